import { describe, expect, test } from 'vitest';
import { api, array, gives, integer, object, rest } from './support/api.js';

const rows = Array.from({ length: 7 }, (_, id) => ({ id }));
const schema = object({ items: array(object({ id: integer })) });

/** Three rows a page, whatever size is asked for. */
function answer({ query }, response) {
  const start = query.has('page')
    ? (query.get('page') - 1) * 3
    : Number(query.get('offset') ?? query.get('cursor') ?? 0);
  const next = start + 3 < rows.length ? start + 3 : null;
  response.setHeader(
    'link',
    `</rows?offset=0&a=1,2>; rel="first"${next ? `, </rows?offset=${next}>; rel="next"` : ''}`,
  );
  response.setHeader('x-total', rows.length);
  return { items: rows.slice(start, start + 3), next };
}

const paged = (paging, reply = answer) => rest({ it: { path: '/rows', schema, paging } }, reply);
const ids = async ({ data }, args = '') => (await data(`{ it${args} { id } }`)).it.map(({ id }) => id);

describe.each([
  { type: 'page' },
  { type: 'offset', sizeParameter: 'n', size: 5 },
  { type: 'cursor', next: '$.next' },
  { type: 'link' },
])('by $type', (paging) => {
  test('gathers every page', async () => {
    const source = await paged(paging);
    expect([await ids(source), source.requests.length]).toEqual([[0, 1, 2, 3, 4, 5, 6], 3]);
  });

  test('fetches only as far as the query needs', async () => {
    const source = await paged(paging);
    expect([await ids(source, '(limit: 3)'), source.requests.length]).toEqual([[0, 1, 2], 1]);
    expect(await ids(source, '(offset: 2, limit: 3)')).toEqual([2, 3, 4]);
    expect(source.requests.length).toBeLessThanOrEqual(3);
  });

  test('filters and sorts over all pages', async () => {
    expect(await ids(await paged(paging), '(where: { id: { lt: 6 } }, orderBy: [{ id: DESC }], limit: 2)')).toEqual([
      5, 4,
    ]);
  });

  test('fails past the cap, and gives no part of the list', async () => {
    const { run } = await paged({ ...paging, maxPages: 2 });
    expect(await run('{ it { id } }')).toMatchObject({
      data: { it: null },
      errors: [{ extensions: { code: 'LIMIT_EXCEEDED' } }],
    });
  });
});

test('a total saves the call that would find the end', async () => {
  const source = await paged(
    { type: 'page', total: 'header=X-Total' },
    (_, response) => (response.setHeader('x-total', 3), { items: rows.slice(0, 3) }),
  );
  expect([await ids(source), source.requests.length]).toEqual([[0, 1, 2], 1]);
});

test('a cursor that comes twice is an error', async () => {
  const { error } = await paged({ type: 'cursor', next: '$.next' }, () => ({ items: rows, next: 'a' }));
  expect(await error('{ it { id } }')).toMatchObject({ code: 'UPSTREAM_INVALID' });
});

test("paging takes over the document's own parameters", async () => {
  const parameters = ['offset', 'limit', 'q'].map((name) => ({ name, in: 'query', required: true, schema: integer }));
  const operations = { rows_list: { name: 'it', paging: { type: 'offset', sizeParameter: 'limit', size: 3 } } };
  const source = await api(
    { '/rows': { get: { operationId: 'rows/list', parameters, ...gives(schema) } } },
    { answer, operations },
  );
  expect(await ids(source, '(q: 1, offset: 4, limit: 2)')).toEqual([4, 5]);
  expect(source.requests.map(({ url }) => url)).toEqual(['/rows?offset=4&limit=3&q=1']);
});

test('settings that cannot work are refused at start', async () => {
  await expect(paged({ type: 'cursor' })).rejects.toThrow('needs "next"');
  await expect(rest({ it: { path: '/', schema: object({ id: integer }), paging: { type: 'page' } } })).rejects.toThrow(
    'needs a list',
  );
});
