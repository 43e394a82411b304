import { defineHooks, GatewayError, scalar } from 'tributary-gateway';
import { expect, test } from 'vitest';
import { dataOf, gatewayWith } from '../support/gateway.js';
import { httpServer } from '../support/http-server.js';
import { sqliteWith } from '../support/sqlite.js';

function people(hooks, settings = {}, files = {}) {
  const { url } = sqliteWith(`CREATE TABLE people (id INTEGER PRIMARY KEY, first TEXT, last TEXT);
    INSERT INTO people VALUES (1, 'a', 'x'), (2, 'b', 'y'), (3, 'c', 'z')`);
  const sources = { db: { type: 'sql', url, tables: true, hooks, ...settings }, ids: { type: 'csv', file: 'ids.csv' } };
  const references = [
    { from: 'ids.ids', field: 'person', to: 'db.peopleByKey', filter: '{!target.id!} == {!source.id!}' },
  ];
  return gatewayWith({ sources, references }, { 'ids.csv': 'id\n1\n2\n3', ...files });
}

test('a field that the catalog hook adds is filled by the result hook, from fields that were not selected', async () => {
  const gateway = await people(
    defineHooks({
      operations: ['people'],
      catalog({ types }) {
        types.people.fields.push({ name: 'full', type: scalar('String') });
      },
      result: (rows) => rows.map((row) => ({ ...row, full: `${row.first} ${row.last}` })),
    }),
  );
  expect(await dataOf(gateway, '{ people(where: { full: { ne: "a x" } }, limit: 1) { full } peopleCount }')).toEqual({
    people: [{ full: 'b y' }],
    peopleCount: 3,
  });
});

test('a request hook changes arguments and headers, and the headers that it reads keep cached callers apart', async () => {
  const server = await httpServer(({ query, headers }) => [query.get('q'), headers['x-account'], headers['x-tenant']]);
  const hooks = {
    callerHeaders: ['X-Tenant'],
    request(call, { callerHeaders }) {
      call.args.q = call.args.q.toUpperCase();
      call.headers['X-Account'] = `account-${callerHeaders['x-tenant']}`;
    },
  };
  const operations = { find: { path: '/find?q={q}' } };
  const gateway = await gatewayWith({
    sources: { api: { type: 'rest', baseUrl: server.url, hooks, operations, cache: { timeToIdle: 60 } } },
  });
  for (const tenant of ['a', 'b', 'a']) {
    const { find } = await dataOf(gateway, '{ find(q: "oslo") }', {}, { 'x-tenant': tenant });
    expect(find).toEqual(['OSLO', `account-${tenant}`, null]);
  }
  expect(server.requests).toHaveLength(2);
});

test('hooks in files run in order, on a copy of the rows that a source keeps', async () => {
  const adding = (mark) => `import { defineHooks } from 'tributary-gateway';
    export default defineHooks({ result(rows) { for (const row of rows) row.town += '${mark}'; } });`;
  const gateway = await gatewayWith(
    { sources: { towns: { type: 'csv', file: 'towns.csv', hooks: ['./one.ts', './two.mjs'] } } },
    { 'towns.csv': 'town\nOslo', 'one.ts': adding(1), 'two.mjs': adding(2) },
  );
  for (let round = 0; round < 2; round++)
    expect(await dataOf(gateway, '{ towns { town } }')).toEqual({ towns: [{ town: 'Oslo12' }] });
});

test('a hook that drops rows needs the gateway to do the paging', async () => {
  const hooks = { operations: ['people'], result: (rows) => rows.slice(1).map((row) => ({ ...row, last: '*' })) };
  const { errors } = await (await people(hooks)).execute({ query: '{ people(limit: 1) { id } }' });
  expect(errors[0].message).toContain('Give it "pushDown: false"');
  const query = '{ people(limit: 1) { id } masked: people(where: { last: { eq: "z" } }) { id } }';
  expect(await dataOf(await people({ ...hooks, pushDown: false }), query)).toEqual({ people: [{ id: 2 }], masked: [] });
});

const onSecond = (id, act) => (id === 2 ? act() : undefined);
test.for([
  [
    { request: ({ args }) => onSecond(args.id, () => args.no.such) },
    'UPSTREAM_ERROR',
    'The "request" hook of the configuration failed',
  ],
  [
    { result: ({ id }) => onSecond(id, () => Promise.reject('x')) },
    'UPSTREAM_ERROR',
    'The "result" hook of the configuration failed',
  ],
  [
    { result: ({ id }) => onSecond(id, () => new Promise(() => {})) },
    'UPSTREAM_TIMEOUT',
    'The "result" hook of the configuration did not end',
  ],
  [
    { request: ({ args }) => onSecond(args.id, () => Promise.reject(new GatewayError('FORBIDDEN', 'No.'))) },
    'FORBIDDEN',
    'No.',
  ],
])('a failing hook spoils one key of a batch: %#', async ([hooks, code, message]) => {
  const gateway = await people(hooks, { timeout: 1 });
  const { data, errors } = await gateway.execute({ query: '{ ids { person { first } } }' });
  expect(data.ids.map(({ person }) => person?.first)).toEqual(['a', undefined, 'c']);
  expect(errors).toMatchObject([
    { message: expect.stringContaining(`db.peopleByKey: ${message}`), extensions: { code } },
  ]);
});

test.for([
  ['./none.js', 'The hooks cannot be loaded'],
  [{ reslt() {} }, 'unknown key "reslt". Did you mean "result"?'],
  [{ operations: ['peple'], result() {} }, 'Did you mean "people"?'],
  [{ catalog: () => Promise.reject(new Error('oops')) }, 'The "catalog" hook of the configuration failed: oops'],
  [{ catalog: ({ operations }) => void (operations[0].name = 'staff') }, 'adds the operation "staff"'],
])('a slip in the hooks is named at start: %#', async ([hooks, message]) => {
  await expect(people(hooks)).rejects.toThrow(message);
});
