import { defineRowSource, defineSource, GatewayError, scalar, z } from 'tributary-gateway';
import { expect, test, vi } from 'vitest';
import { dataOf, gatewayWith } from '../support/gateway.js';

const objects = { things: { key: 'id', filters: { kind: 'String' }, fields: { id: 'Int!', kind: 'String' } } };
const files = { 'towns.csv': 'town,thing\nOslo,1\nGraz,2\nLyon,1' };

function gatewayOn(definition, settings = {}, more = {}) {
  const plugin = definition.open ? definition : defineRowSource({ type: 'mine', objects, ...definition });
  const sources = { own: { type: 'mine', ...settings }, towns: { type: 'csv', file: 'towns.csv' } };
  return gatewayWith({ plugins: [plugin], sources, ...more }, files, { dev: true });
}

test('rows alone earn references, where, caching and explain', async () => {
  const rows = vi.fn(({ settings, filters }) => [1, 2].map((id) => ({ id, kind: filters.kind ?? settings.kind })));
  const references = [
    { from: 'towns.towns', field: 'it', to: 'own.things', filter: '{!target.id!} == {!source.thing!}', many: false },
  ];
  const settings = z.object({ kind: z.string().default('plain') });
  const gateway = await gatewayOn({ settings, rows }, { cache: { timeToIdle: 60 } }, { references });
  expect(await dataOf(gateway, '{ towns(where: { it: { id: { eq: 1 } } }) { town it { kind } } }')).toEqual({
    towns: ['Oslo', 'Lyon'].map((town) => ({ town, it: { kind: 'plain' } })),
  });
  const { extensions } = await gateway.execute({ query: '{ things { id } }', headers: { 'x-tributary-explain': '1' } });
  expect(extensions.explain[0].cacheHits).toBe(1);
  expect(rows).toHaveBeenCalledTimes(1);
  expect(await dataOf(gateway, '{ things(kind: "odd", offset: 1) { id kind } }')).toEqual({
    things: [{ id: 2, kind: 'odd' }],
  });
});

test('objects may be nested and discovered, over a connection that is closed', async () => {
  const close = vi.fn();
  const gateway = await gatewayOn({
    connect: async () => ({ table: 'boxes' }),
    close,
    objects: async ({ connection }) => ({
      [connection.table]: { fields: { sizes: ['Int!'], lid: { open: 'Boolean' } } },
    }),
    rows: ({ object }) => new Set([{ sizes: [object.length], lid: { open: true } }]),
  });
  expect(await dataOf(gateway, '{ boxes { sizes lid { open } } }')).toEqual({
    boxes: [{ sizes: [5], lid: { open: true } }],
  });
  await gateway.close();
  expect(close).toHaveBeenCalledWith({ table: 'boxes' });
});

function endless() {
  const state = { made: 0, ended: 0 };
  async function* rows() {
    try {
      for (;;) yield { id: ++state.made };
    } finally {
      state.ended++;
    }
  }
  return Object.assign(state, { rows });
}

test('an endless iterable is ended at the page, and at the row limit', async () => {
  const stream = endless();
  const gateway = await gatewayOn({ rows: stream.rows }, {}, { limits: { rows: 50 } });
  expect(await dataOf(gateway, '{ things(limit: 2, offset: 1) { id } }')).toEqual({ things: [{ id: 2 }, { id: 3 }] });
  expect(stream).toMatchObject({ made: 3, ended: 1 });
  const { errors } = await gateway.execute({ query: '{ things { id } }' });
  expect(errors[0].extensions).toMatchObject({ code: 'LIMIT_EXCEEDED', limit: 'rows', source: 'own' });
  expect(stream).toMatchObject({ made: 54, ended: 2 });
});

test('an iterable that never waits is still ended at the deadline', async () => {
  const stream = endless();
  const gateway = await gatewayOn({ rows: stream.rows }, { timeout: 0.05 });
  const { errors } = await gateway.execute({ query: '{ things(offset: 2000000000) { id } }' });
  expect(errors[0].extensions.code).toBe('UPSTREAM_TIMEOUT');
  await vi.waitFor(() => expect(stream.ended).toBe(1));
});

const miscounting = defineSource({
  type: 'mine',
  settings: z.object({}),
  open: () => ({
    describe: () => ({
      types: {},
      operations: [{ name: 'things', kind: 'query', parameters: [], result: scalar('Int') }],
    }),
    run: async () => [1, 2],
  }),
});

test.for([
  [
    'throws',
    { rows: () => Promise.reject(new Error('password=x')) },
    'UPSTREAM_ERROR',
    'The "mine" source type failed',
  ],
  ['refuses', { rows: () => Promise.reject(new GatewayError('FORBIDDEN', 'No.')) }, 'FORBIDDEN', 'No.'],
  ['hangs', { rows: () => new Promise(() => {}) }, 'UPSTREAM_TIMEOUT', 'No answer came from the "mine" source'],
  ['gives no rows', { rows: () => ({ id: 1 }) }, 'UPSTREAM_INVALID', 'The "mine" source type gave no array'],
  ['miscounts', miscounting, 'UPSTREAM_INVALID', 'The "mine" source type gave 2 results for 1 calls'],
])('a plugin that %s spoils only its own field', async ([, definition, code, message]) => {
  const gateway = await gatewayOn(definition, { timeout: 0.1 });
  const { data, errors } = await gateway.execute({
    query: `{ things ${definition.open ? '' : '{ id }'} towns(limit: 1) { town } }`,
  });
  expect(data).toEqual({ things: null, towns: [{ town: 'Oslo' }] });
  expect(errors).toMatchObject([
    {
      message: expect.stringContaining(`own.things: ${message}`),
      path: ['things'],
      extensions: { code, source: 'own' },
    },
  ]);
  expect(JSON.stringify(errors)).not.toContain('password');
});

test('an error inside a row shows no secret', async () => {
  const rows = ({ settings }) => [{ id: new GatewayError('UPSTREAM_ERROR', `Refused ${settings.token}`) }];
  const plugin = defineRowSource({
    type: 'mine',
    settings: z.object({ token: z.string() }),
    objects: { things: { fields: { id: 'Int' } } },
    rows,
  });
  const config = { plugins: [plugin], sources: { own: { type: 'mine', token: '${TOKEN}' } } };
  const gateway = await gatewayWith(config, {}, { environment: { TOKEN: 'open-sesame' } });
  expect((await gateway.execute({ query: '{ things { id } }' })).errors).toMatchObject([
    { message: 'Refused [hidden]' },
  ]);
});

test.for([
  ['export const type = "mine";', 'as its default export'],
  ['export default { type: "mine", settings: { url: "text" }, open() {} };', 'a z.object(…) as its settings'],
  ['export default {', 'The plugin "./mine.mjs" cannot be loaded'],
])('a file that is no plugin is named at start: %s', async ([code, message]) => {
  const config = { plugins: ['./mine.mjs'], sources: { own: { type: 'mine' } } };
  await expect(gatewayWith(config, { 'mine.mjs': code })).rejects.toThrow(message);
});

test.for([
  [{ a: { fields: { id: 'Integer' } } }, 'a.id has the unknown scalar "Integer"'],
  [{ a: { fields: { id: 'Int' }, key: 'Id' } }, 'The key "Id" of "a" is not among its fields. Did you mean "id"?'],
  [{ a: { id: 'Int' } }, 'The object "a" needs "fields"'],
])('a slip in the objects is named at start: %j', async ([given, message]) => {
  await expect(gatewayOn({ objects: given, rows: () => [] })).rejects.toThrow(message);
});
