import { buildSchema, introspectionFromSchema } from 'graphql';
import { expect, test } from 'vitest';
import { dataOf, gatewayWith } from '../support/gateway.js';
import { httpServer } from '../support/http-server.js';
import { graphqlService, subgraphService } from './support/service.js';

const sdl = `
  scalar Long scalar Colour
  enum Role { ADMIN GUEST }
  interface Named { name: String }
  type User implements Named {
    id: ID! name: String role: Role big: Long colour: Colour risky: String team: Team
    greeting(word: String! = "Hi", times: Int): String
  }
  type Team implements Named { id: Int! name: String lead: String! }
  union Hit = User | Team
  input Search { text: String! or: [Search!] role: Role }
  type Edge { node: User } type Page { edges: [Edge!]! }
  type Query {
    user(id: ID!): User strictUser(id: ID!): User! byNumber(n: Int!): User users(ids: [ID!]!): [User!]!
    search(by: Search): [Hit!]! named: [Named] page: Page version: String
  }
  type Mutation { rename(id: ID!, name: String!): User version: Int }`;

const fail = (message) => Promise.reject(new Error(message));
const user = (id) => ({
  __typename: 'User',
  id,
  name: `user ${id}`,
  role: 'GUEST',
  big: '9007199254740993',
  colour: { r: 1 },
  greeting: ({ word, times }) => `${word} ${id}`.repeat(times ?? 1),
  risky: () => (id === '2' ? fail('No luck at http://db.internal/x with key-12345') : 'fine'),
  team: { id: 5, lead: id === '2' ? null : 'x' },
});
const find = ({ id }) => (id.startsWith('bad') ? fail(`No ${id}`) : id === '0' ? null : user(id));
const both = [user('1'), { __typename: 'Team', id: 5, name: 'Blue' }];
const root = {
  user: find,
  strictUser: find,
  byNumber: ({ n }) => user(`${n}`),
  users: ({ ids }) => ids.map(user).reverse(),
  search: ({ by }) => (by.or[0].role === 'ADMIN' ? both : []),
  named: both,
  page: { edges: [{ node: user('1') }, { node: user('2') }] },
  version: 'v1',
  rename: ({ id, name }) => ({ ...user(id), name }),
};

async function start({ ids = ['1', '2'], to = 'user', by = 'id', settings = {}, references = [] } = {}) {
  const service = await graphqlService(sdl, root);
  const gateway = await gatewayWith(
    {
      sources: {
        api: { type: 'graphql', endpoint: service.endpoint, headers: { 'X-Key': 'key-12345' }, ...settings },
        posts: { type: 'json', file: 'posts.json' },
      },
      references: [
        { from: 'posts.posts', field: 'author', to: `api.${to}`, filter: `{!target.${by}!} == {!source.by!}` },
        ...references,
      ],
    },
    { 'posts.json': ids.map((id) => ({ by: id })) },
  );
  return { gateway, sent: service.sent };
}

test('300 keys are one request, for the selected fields alone, with the values as variables', async () => {
  const ids = [...Array.from({ length: 299 }, (_, index) => `${index + 1}`), '") { big } #'];
  const { gateway, sent } = await start({ ids });
  const { posts } = await dataOf(gateway, '{ posts { author { name } } }');
  expect(posts.map(({ author }) => author.name)).toEqual(ids.map((id) => `user ${id}`));
  expect(sent).toHaveLength(1);
  expect(sent[0].query).toMatch(/fragment Row on User \{ name \}$/);
  expect(sent[0].query).not.toContain('big');
});

test('a reference from its rows fetches the key that the query left out', async () => {
  const references = [
    { from: 'api.User', field: 'posts', to: 'posts.posts', filter: '{!target.by!} == {!source.id!}' },
  ];
  const { gateway, sent } = await start({ references });
  expect(await dataOf(gateway, '{ user(id: "2") { posts { by } } }')).toEqual({ user: { posts: [{ by: '2' }] } });
  expect(sent[0].query).toBe('query($c0_id: ID!) { c0: user(id: $c0_id) { id } }');
});

test('arguments, aliases, inputs, enums, scalars, unions and interfaces pass through', async () => {
  const { gateway } = await start();
  const query = `query ($word: String) {
    user(id: "1") { role big colour a: greeting b: greeting(word: $word, times: 2) team { __typename } }
    search(by: { text: "x", or: [{ text: "y", role: ADMIN }] }) { ... on ApiUser { id } ... on ApiTeam { n: id } }
    named { __typename name } version }`;
  expect(await dataOf(gateway, query, { word: 'Yo' })).toEqual({
    user: {
      role: 'GUEST',
      big: '9007199254740993',
      colour: { r: 1 },
      a: 'Hi 1',
      b: 'Yo 1Yo 1',
      team: { __typename: 'ApiTeam' },
    },
    search: [{ id: '1' }, { n: 5 }],
    named: [
      { __typename: 'ApiUser', name: 'user 1' },
      { __typename: 'ApiTeam', name: 'Blue' },
    ],
    version: 'v1',
  });
});

test("each mutation is a request of its own, with the caller's forwarded headers", async () => {
  const { gateway, sent } = await start({ settings: { forwardHeaders: ['authorization'] } });
  const query = 'mutation { a: rename(id: "1", name: "A") { name } b: rename(id: "1", name: "A") { id } }';
  expect(await dataOf(gateway, query, {}, { authorization: 'Bearer x' })).toEqual({ a: { name: 'A' }, b: { id: '1' } });
  expect(sent.map(({ query: text, headers }) => [text.slice(0, 8), headers.authorization])).toEqual(
    Array(2).fill(['mutation', 'Bearer x']),
  );
});

test("a field's error stays on that field, tells no secret and is not cached", async () => {
  const { gateway, sent } = await start({ settings: { cache: { timeToIdle: 60 } } });
  for (let round = 0; round < 2; round++) {
    const { data, errors } = await gateway.execute({ query: '{ posts { author { name risky team { lead } } } }' });
    expect(data.posts.map(({ author }) => author)).toEqual([
      { name: 'user 1', risky: 'fine', team: { lead: 'x' } },
      { name: 'user 2', risky: null, team: null },
    ]);
    expect(errors).toMatchObject([
      {
        message: 'api.user: No luck at (a URL) with ***',
        path: ['posts', 1, 'author', 'risky'],
        extensions: { code: 'UPSTREAM_ERROR', source: 'api', operation: 'user' },
      },
      { path: ['posts', 1, 'author', 'team'] },
    ]);
  }
  expect(sent.map(({ variables }) => Object.values(variables))).toEqual([['1', '2'], ['2']]);
});

test.for(['user', 'strictUser'])('a key that fails in %s spoils no other', async (to) => {
  const { gateway } = await start({ ids: ['1', 'bad1', '3', 'bad2', '4'], to });
  const { data, errors } = await gateway.execute({ query: '{ posts { author { id } } }' });
  expect(data.posts.map(({ author }) => author?.id)).toEqual(['1', undefined, '3', undefined, '4']);
  expect(errors.map(({ message }) => message)).toEqual([`api.${to}: No bad1`, `api.${to}: No bad2`]);
});

test('a key that the service refuses as a variable spoils no other', async () => {
  const { gateway } = await start({ ids: ['1', 'x'], to: 'byNumber', by: 'n', settings: { scalars: { Int: 'JSON' } } });
  const { data, errors } = await gateway.execute({ query: '{ a: byNumber(n: 1) { id } b: byNumber(n: "x") { id } }' });
  expect([data, errors.length]).toEqual([{ a: { id: '1' }, b: null }, 1]);
});

test('a row rule holds on nested rows, and a result hook sees the fields that it needs', async () => {
  const operations = { user: { rows: '{!target.id!} == "1"' } };
  const hooks = { operations: ['byNumber'], result: (row) => ({ ...row, name: row.role }) };
  const { gateway } = await start({ settings: { operations, hooks } });
  expect(await dataOf(gateway, '{ page { edges { node { name } } } byNumber(n: 1) { name } }')).toEqual({
    page: { edges: [{ node: { name: 'user 1' } }, { node: null }] },
    byNumber: { name: 'GUEST' },
  });
});

test('batch, outputPath and filterable hold as on any source', async () => {
  const operations = {
    user: { batch: { via: 'users', argument: 'ids', key: 'id' } },
    page: { outputPath: '$.edges[*].node', filterable: true },
  };
  const { gateway, sent } = await start({ settings: { operations } });
  expect(await dataOf(gateway, '{ posts { author { name } } }')).toEqual({
    posts: [{ author: { name: 'user 1' } }, { author: { name: 'user 2' } }],
  });
  expect(await dataOf(gateway, '{ page(where: { id: { eq: "2" } }) { team { id } } }')).toEqual({
    page: [{ team: { id: 5 } }],
  });
  expect(sent.map(({ query }) => query)).toEqual([
    'query($c0_ids: [ID!]!) { c0: users(ids: $c0_ids) { id name } }',
    'query { c0: page { edges { node { id team { id } } } } }',
  ]);
});

test('a service without introspection needs its schema in a file, and is then not called at start', async () => {
  const { endpoint, requests } = await graphqlService(sdl, root, { introspection: false });
  const files = {
    'api.graphql': sdl,
    'api.json': { data: introspectionFromSchema(buildSchema(sdl)) },
    'bad.graphql': 'type {',
  };
  const open = (schema) => gatewayWith({ sources: { api: { type: 'graphql', endpoint, schema } } }, files);
  const gateways = [await open('api.graphql'), await open('api.json')];
  expect(requests).toEqual([]);
  for (const gateway of gateways) expect(await dataOf(gateway, '{ version }')).toEqual({ version: 'v1' });
  await expect(open(undefined)).rejects.toThrow(/introspection has been disabled.*name that in "schema"/);
  await expect(open('bad.graphql')).rejects.toThrow(/bad\.graphql:1:6 /);
});

test.for([
  [502, '<html>', { code: 'UPSTREAM_ERROR', status: 502 }],
  [200, '<html>', { code: 'UPSTREAM_INVALID' }],
  [200, '{"data":{}}', { code: 'UPSTREAM_INVALID' }],
  [
    400,
    '{"errors":[{"message":"No","extensions":{"code":"NOPE"}}]}',
    { code: 'UPSTREAM_ERROR', status: 400, upstreamCode: 'NOPE' },
  ],
  [200, '{"data":{"c0":null},"errors":[{"message":"No"}]}', { code: 'UPSTREAM_ERROR' }],
])('HTTP %i with %s is an error', async ([status, body, extensions]) => {
  const { url } = await httpServer((_, response) => response.writeHead(status).end(body));
  const api = { type: 'graphql', endpoint: url, schema: 'api.graphql', retries: 0 };
  const gateway = await gatewayWith({ sources: { api } }, { 'api.graphql': sdl });
  expect((await gateway.execute({ query: '{ version }' })).errors).toMatchObject([{ extensions }]);
});

const subgraph = `
  type Query { ping: Int }
  type Product @key(fields: "upc") @key(fields: "sku maker { id }") {
    upc: ID! sku: String maker: Maker stock: Int weight: Int @external cost: Int @requires(fields: "weight")
  }
  type Maker @key(fields: "id", resolvable: false) { id: Int! }
  extend type Review @key(fields: "id") { id: ID! @external stars: Int }`;

test.for([true, false])("a subgraph's entities are targets, with introspection %s", async (introspection) => {
  const entity = ({ upc, sku, maker }) =>
    upc === '13' ? fail('Unlucky') : upc === '0' ? null : { stock: upc ? Number(upc) : sku.length + maker.id };
  const service = await subgraphService(subgraph, 'Product | Review', entity, {}, { introspection });
  const gateway = await gatewayWith(
    {
      sources: { shop: { type: 'graphql', endpoint: service.endpoint }, lines: { type: 'json', file: 'lines.json' } },
      references: [
        { from: 'lines.lines', field: 'product', to: 'shop.ProductByUpc', filter: '{!target.upc!} == {!source.upc!}' },
      ],
    },
    { 'lines.json': Array.from({ length: 100 }, (_, upc) => ({ upc })) },
  );
  const fieldsOf = (name) => Object.keys(gateway.schema.getType(name).getFields());
  expect(fieldsOf('Query')).toEqual(['ping', 'ProductByUpc', 'ProductBySkuAndMakerId', 'ReviewById', 'lines']);
  expect([fieldsOf('ShopProduct'), fieldsOf('ShopReview')]).toEqual([
    ['upc', 'sku', 'maker', 'stock'],
    ['id', 'stars'],
  ]);

  const { data, errors } = await gateway.execute({ query: '{ lines { upc product { stock } } }' });
  for (const { upc, product } of data.lines) expect(product).toEqual(upc === 0 || upc === 13 ? null : { stock: upc });
  expect(errors).toMatchObject([{ message: 'shop.ProductByUpc: Unlucky', path: ['lines', 13, 'product'] }]);
  expect(service.sent.map(({ query }) => query)).toEqual([
    'query($representations: [_Any!]!) { _entities(representations: $representations) { ... on Product { stock } } }',
  ]);
  expect(await dataOf(gateway, '{ p: ProductBySkuAndMakerId(sku: "ab", maker_id: 5) { stock } }')).toEqual({
    p: { stock: 7 },
  });
});
