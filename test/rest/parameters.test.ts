import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { api, array, integer, object, rest, takes, text } from './support/api.js';

const values = {
  one: ['"a b"', text],
  list: ['["n", "s"]', array(text)],
  map: ['{ r: 1, g: 2 }', object({ r: integer, g: integer })],
};

async function sentWith(parameter, argument, options?) {
  const path = parameter.in === 'path' ? '/x/{p}' : '/x';
  const { sent } = await api(
    { [path]: { get: { operationId: 'it', parameters: [{ name: 'p', ...parameter }] } } },
    options,
  );
  return sent(`{ it(p: ${argument}) }`);
}

const wireOf = (request, place) =>
  place === 'header' ? request.headers.p : place === 'cookie' ? request.headers.cookie : request.url.slice(3);

describe('styles', () => {
  test.each([
    ['path', undefined, undefined, 'a%20b', 'n,s', 'r,1,g,2'],
    ['path', 'simple', true, 'a%20b', 'n,s', 'r=1,g=2'],
    ['path', 'label', false, '.a%20b', '.n,s', '.r,1,g,2'],
    ['path', 'label', true, '.a%20b', '.n.s', '.r=1.g=2'],
    ['path', 'matrix', false, ';p=a%20b', ';p=n,s', ';p=r,1,g,2'],
    ['path', 'matrix', true, ';p=a%20b', ';p=n;p=s', ';r=1;g=2'],
    ['query', undefined, undefined, 'p=a%20b', 'p=n&p=s', 'r=1&g=2'],
    ['query', 'form', false, 'p=a%20b', 'p=n,s', 'p=r,1,g,2'],
    ['query', 'spaceDelimited', false, 'p=a%20b', 'p=n%20s', 'p=r%201%20g%202'],
    ['query', 'pipeDelimited', false, 'p=a%20b', 'p=n%7Cs', 'p=r%7C1%7Cg%7C2'],
    ['query', 'deepObject', true, 'p=a%20b', 'p%5B0%5D=n&p%5B1%5D=s', 'p%5Br%5D=1&p%5Bg%5D=2'],
    ['header', undefined, false, 'a b', 'n,s', 'r,1,g,2'],
    ['header', undefined, true, 'a b', 'n,s', 'r=1,g=2'],
    ['cookie', undefined, false, 'p=a%20b', 'p=n,s', 'p=r,1,g,2'],
    ['cookie', undefined, true, 'p=a%20b', 'p=n; p=s', 'r=1; g=2'],
  ])('%s, style %s, explode %s', async (place, style, explode, ...expected) => {
    const found = [];
    for (const [argument, schema] of Object.values(values))
      found.push(wireOf(await sentWith({ in: place, style, explode, schema }, argument), place));
    expect(found).toEqual(expected);
  });

  test.each([
    [undefined, 'p=n,s'],
    ['csv', 'p=n,s'],
    ['ssv', 'p=n%20s'],
    ['tsv', 'p=n%09s'],
    ['pipes', 'p=n%7Cs'],
    ['multi', 'p=n&p=s'],
  ])("Swagger 2's collectionFormat %s", async (collectionFormat, expected) => {
    const request = await sentWith({ in: 'query', ...array(text), collectionFormat }, '["n", "s"]', {
      document: { swagger: '2.0' },
    });
    expect(wireOf(request, 'query')).toBe(expected);
  });

  test('a parameter with JSON content is sent as JSON', async () => {
    const request = await sentWith(
      { in: 'query', content: { 'application/json': { schema: values.map[1] } } },
      '{ r: 1 }',
    );
    expect(request.query.get('p')).toBe('{"r":1}');
  });

  test('allowReserved keeps slashes, but not what would add a parameter', async () => {
    const request = await sentWith({ in: 'query', allowReserved: true, schema: text }, '"a/b:c&d#e"');
    expect(request.url).toBe('/x?p=a/b:c%26d%23e');
  });
});

describe('arguments', () => {
  test('every method is called, and reads are queries', async () => {
    const methods = ['get', 'head', 'options', 'trace', 'post', 'put', 'patch', 'delete'];
    const { fields, sent } = await api({
      '/x': Object.fromEntries(methods.map((method) => [method, { operationId: method }])),
    });
    expect(Object.keys(fields('Query')).sort()).toEqual(methods.slice(0, 4).sort());
    for (const [index, method] of methods.entries()) {
      expect((await sent(`${index < 4 ? '' : 'mutation'} { ${method} }`)).method).toBe(method.toUpperCase());
    }
  });

  test('defaults are left to the server, while false, 0 and "" are sent', async () => {
    const parameters = Object.entries({
      a: { ...integer, default: 5 },
      b: { type: 'boolean' },
      c: integer,
      d: text,
      e: { type: 'number' },
    });
    const { sent } = await api({
      '/x': {
        get: { operationId: 'it', parameters: parameters.map(([name, schema]) => ({ name, in: 'query', schema })) },
      },
    });
    expect((await sent('{ it(b: false, c: 0, d: "", e: 1e-7) }')).url).toBe('/x?b=false&c=0&d=&e=0.0000001');
  });

  test('one name in several places gives several arguments', async () => {
    const parameters = [
      ...['query', 'path', 'header'].map((place) => ({ name: 'id', in: place, schema: text })),
      { name: 'input', in: 'query', schema: text },
    ];
    const { sent } = await api({ '/x/{id}': { post: { operationId: 'it', parameters, ...takes(text) } } });
    const request = await sent('mutation { it(id: "p", id_query: "q", id_header: "h", input_query: "i", input: "b") }');
    expect([request.url, request.headers.id, request.text]).toEqual(['/x/p?id=q&input=i', 'h', '"b"']);
  });

  test("an operation's parameter overrides its path's", async () => {
    const p = (schema) => [{ name: 'p', in: 'query', schema }];
    const { sent } = await api({
      '/x': { parameters: p(text), get: { operationId: 'it', parameters: p({ type: 'boolean' }) } },
    });
    expect((await sent('{ it(p: true) }')).url).toBe('/x?p=true');
  });

  test('a header that the configuration sends is not asked of callers', async () => {
    const parameters = [{ name: 'X-Key', in: 'header', required: true, schema: text }];
    const { sent, gateway } = await api(
      { '/x': { get: { operationId: 'it', parameters } } },
      { headers: { 'x-key': 'k' } },
    );
    expect(gateway.schema.getQueryType().getFields().it.args).toEqual([]);
    expect((await sent('{ it }')).headers['x-key']).toBe('k');
  });

  test('any text arrives as that text, in its own place', async () => {
    const { run, requests } = await rest({ it: { path: '/a/{p}/z?q={q}&k=1' } });
    const word = fc.oneof(fc.string({ unit: 'grapheme' }), fc.string({ unit: fc.constantFrom(...'./\\%2e?#&=@:; ') }));
    const property = fc.asyncProperty(word, word, async (p, q) => {
      const { errors } = await run('query ($p: String!, $q: String) { it(p: $p, q: $q) }', { p, q });
      if (['', '.', '..'].includes(p)) return void expect(errors[0].extensions.code).toBe('BAD_USER_INPUT');
      const { path, query } = requests.at(-1);
      expect([path.split('/').map(decodeURIComponent), [...query]]).toEqual([
        ['', 'a', p, 'z'],
        [
          ['q', q],
          ['k', '1'],
        ],
      ]);
    });
    await fc.assert(property, {
      seed: 4,
      numRuns: 150,
      examples: [
        ['..', ''],
        ['.', ''],
        ['../../b', '&k=2'],
      ],
    });
  });

  test('a variable that may hold slashes still cannot climb', async () => {
    const { sent, error } = await rest({ it: { path: '/files/{+name}' } });
    expect((await sent('{ it(name: "a b/c.txt") }')).url).toBe('/files/a%20b/c.txt');
    expect(await error('{ it(name: "a/../../b") }')).toMatchObject({ code: 'BAD_USER_INPUT' });
  });

  test('a line break cannot add a header', async () => {
    const { error, requests } = await rest({ it: { path: '/', parameters: ['[X-Note]'] } });
    expect(await error('{ it(X_Note: "a\\r\\nb: c") }')).toMatchObject({
      code: 'BAD_USER_INPUT',
      message: expect.stringContaining('X-Note'),
    });
    expect(requests).toEqual([]);
  });
});
