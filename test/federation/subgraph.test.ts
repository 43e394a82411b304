import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { composeServices } from '@apollo/composition';
import { ApolloGateway } from '@apollo/gateway';
import { ApolloServer } from '@apollo/server';
import { ApolloServerPluginUsageReportingDisabled } from '@apollo/server/plugin/disabled';
import { graphql, parse } from 'graphql';
import { listOf, named, scalar } from 'tributary-gateway';
import { expect, onTestFinished, test } from 'vitest';
import YAML from 'yaml';
import { exampleConfig, startBackEnds } from '../../src/demo/back-ends.js';
import { runCli } from '../support/cli.js';
import { fixedSource } from '../support/fixed-source.js';
import { dataOf, gatewayWith } from '../support/gateway.js';
import { sqliteWith } from '../support/sqlite.js';
import { subgraphService } from './support/service.js';

process.env.APOLLO_TELEMETRY_DISABLED = 'true';

const sdlOf = async (gateway, headers?) => (await dataOf(gateway, '{ _service { sdl } }', {}, headers))._service.sdl;
const keysIn = (sdl) =>
  [...sdl.matchAll(/^type (\w+) (@key.*) \{/gm)].map(([, type, keys]) => `${type} ${keys}`).sort();
const entities = (selection) => `query ($all: [_Any!]!) { _entities(representations: $all) { ${selection} } }`;

async function example() {
  const calls = [];
  const backEnds = await startBackEnds((service) => calls.push(service));
  onTestFinished(() => backEnds.close());
  const config = { ...YAML.parse(readFileSync(exampleConfig, 'utf8')), federation: true };
  const options = { directory: dirname(exampleConfig), environment: backEnds.environment, dev: true };
  return { gateway: await gatewayWith(config, {}, options), backEnds, calls };
}

async function federate(subgraphs) {
  const { errors, supergraphSdl } = composeServices(
    Object.entries(subgraphs).map(([name, { url, sdl }]) => ({ name, url, typeDefs: parse(sdl) })),
  );
  expect(errors).toBeUndefined();
  const router = new ApolloServer({
    gateway: new ApolloGateway({ supergraphSdl }),
    plugins: [ApolloServerPluginUsageReportingDisabled()],
    stopOnTerminationSignals: false,
  });
  await router.start();
  onTestFinished(() => router.stop());
  return async (query) => (await router.executeOperation({ query })).body.singleResult;
}

test("the example composes with another subgraph, and Apollo's gateway queries across both", async () => {
  const { gateway, backEnds, calls } = await example();
  const sdl = `extend schema @link(url: "https://specs.apollo.dev/federation/v2.3", import: ["@key"])
    type Query { reviews: [Review!]! }
    type Review { stars: Int! product: CatalogProduct }
    type CatalogProduct @key(fields: "id") { id: Int! rating: Int }`;
  const reviews = Array.from({ length: 100 }, (_, index) => ({ stars: index % 5, product: { id: index + 1 } }));
  const second = await subgraphService(sdl, 'CatalogProduct', ({ id }) => ({ id, rating: id % 5 }), { reviews });
  const ask = await federate({
    desk: { ...(await gateway.listen({ port: 0 })), sdl: await sdlOf(gateway) },
    reviews: { url: second.endpoint, sdl },
  });

  // The example has fewer than 100 products. Those that it lacks are null.
  const { data } = await ask('{ reviews { product { name } } }');
  const { products, lines } = backEnds.data;
  expect(data.reviews.map(({ product }) => product?.name)).toEqual(reviews.map((_, index) => products[index]?.name));
  expect(calls).toEqual(['catalog']);

  expect(await ask('{ orders(limit: 1) { lines { product { name rating } } } }')).toEqual({
    data: {
      orders: [
        {
          lines: lines
            .filter(({ orderId }) => orderId === 1)
            .map(({ productId }) => ({ product: { name: products[productId - 1].name, rating: productId % 5 } })),
        },
      ],
    },
  });
});

test('100 orders cost one statement, and their lines still see the order around them', async () => {
  const { gateway, backEnds } = await example();
  const orders = backEnds.data.orders.slice(0, 100).reverse();
  const { data, errors, extensions } = await gateway.execute({
    query: entities('... on ShopOrders { status lines { stock { warehouse } } }'),
    variables: { all: orders.map(({ id }) => ({ __typename: 'ShopOrders', id })) },
    headers: { 'x-tributary-explain': '1' },
  });
  expect(errors).toBeUndefined();
  expect(data._entities.map(({ status, lines }) => [status, lines[0].stock.warehouse])).toEqual(
    orders.map(({ status, warehouse }) => [status, warehouse]),
  );
  expect(extensions.explain[0].calls).toMatchObject([{ operation: 'shop.orders', keys: 100 }]);
});

test('schema --subgraph prints the SDL that the gateway serves, without "federation" being set', async () => {
  const { gateway, backEnds } = await example();
  const { code, stdout } = await runCli(['schema', '--subgraph', '-c', exampleConfig], { env: backEnds.environment });
  expect([code, stdout.trim()]).toEqual([0, await sdlOf(gateway)]);
  expect(keysIn(stdout)).toEqual([
    'CatalogProduct @key(fields: "id")',
    'CrmCustomer @key(fields: "id")',
    'ShopOrders @key(fields: "id")',
    'ShopStock @key(fields: "productId warehouse")',
    'WeatherConditions @key(fields: "city")',
  ]);
  expect(stdout).not.toMatch(/_entities|_service|_Any/);
});

test('only a look-up that identifies its row makes a key, and unions in arguments compose', async () => {
  const text = (name) => ({ name, type: scalar('String'), nonNull: true });
  const object = (...names) => ({ kind: 'object', fields: names.map(text) });
  const config = fixedSource({
    types: {
      Pet: object('id', 'tag', 'ownerId'),
      Owner: object('id'),
      Secret: object('id'),
      Either: { kind: 'union', members: ['Pet', 'Owner'] },
    },
    operations: [
      { name: 'getPet', parameters: [text('petId')], result: named('Pet') },
      { name: 'petByTag', parameters: [text('tag')], result: named('Pet') },
      { name: 'oldestPet', parameters: [text('ownerId')], result: named('Pet') },
      { name: 'ownerOf', parameters: [text('petId')], result: named('Owner') },
      { name: 'someOwners', parameters: [{ name: 'like', type: named('Either') }], result: listOf(named('Owner')) },
      { name: 'getSecret', parameters: [text('id')], result: named('Secret') },
    ],
  });
  const sdl = await sdlOf(await gatewayWith(config({ exclude: 'getSecret' }, { federation: true })));
  expect(keysIn(sdl)).toEqual(['TestPet @key(fields: "id") @key(fields: "tag")']);
  expect(composeServices([{ name: 'pets', url: '', typeDefs: parse(sdl) }]).errors).toBeUndefined();
});

const files = { 'a.csv': 'id,town\n1,Oslo\n2,Graz', 'b.csv': 'land,Post Code,size\nNO,0150,7' };
const sources = { a: { type: 'csv', file: 'a.csv' }, b: { type: 'csv', file: 'b.csv', key: ['land', 'Post Code'] } };

test('mixed representations keep their order, and a bad one spoils only itself', async () => {
  const gateway = await gatewayWith({ sources, federation: true }, files);
  const all = [
    { __typename: 'ARow', id: '2', town: 'planted' },
    { __typename: 'BRow', land: 'NO', Post_Code: '0150' },
    { __typename: 'ARow', id: 9 },
    { __typename: 'ARow', id: null },
    { __typename: 'Nothing', id: 1 },
    { __typename: 'BRow', land: 'NO' },
    { __typename: 'ARow', id: { gt: 0 } },
    7,
  ];
  const query = entities('__typename ... on ARow { town } ... on BRow { size }');
  const compiled = await gateway.execute({ query, variables: { all } });
  const plain = await graphql({ schema: gateway.schema, source: query, variableValues: { all } });
  for (const { data, errors } of [compiled, plain]) {
    expect(data._entities).toEqual([
      { __typename: 'ARow', town: 'Graz' },
      { __typename: 'BRow', size: 7 },
      ...Array(6).fill(null),
    ]);
    expect(errors.map(({ path, extensions }) => [path[1], extensions.code])).toEqual(
      [4, 5, 6, 7].map((position) => [position, 'BAD_USER_INPUT']),
    );
  }
});

test('without "federation" there are no such fields', async () => {
  const { schema } = await gatewayWith({ sources }, files);
  expect(Object.keys(schema.getQueryType().getFields())).toEqual(['a', 'b']);
});

const auth = {
  apiKeys: [
    { name: 'one', key: 'one', claims: { team: 1 } },
    { name: 'two', key: 'two', roles: ['boss'], claims: { team: 2 } },
  ],
};
const as = (key) => (key ? { 'x-api-key': key } : {});

test('allow, rows and fields hold on entities, also through the cache', async () => {
  const { url } = sqliteWith(`CREATE TABLE staff (id INTEGER PRIMARY KEY, team INTEGER, pay INTEGER);
    CREATE TABLE plans (id INTEGER PRIMARY KEY); INSERT INTO staff VALUES (1, 1, 10), (2, 2, 20); INSERT INTO plans VALUES (1)`);
  const boss = { allow: { roles: 'boss' } };
  const operations = { staff: { rows: '{!target.team!} == {!user.team!}', fields: { pay: boss } }, plans: boss };
  const db = { type: 'sql', url, tables: true, operations, cache: { timeToIdle: 60 } };
  const gateway = await gatewayWith({ sources: { db }, auth, federation: true });
  const all = [...[1, 2].map((id) => ({ __typename: 'DbStaff', id })), { __typename: 'DbPlans', id: 1 }];
  const ask = async (key) => {
    const query = entities('... on DbStaff { id pay } ... on DbPlans { id }');
    const { data, errors = [] } = await gateway.execute({ query, variables: { all }, headers: as(key) });
    return [data?._entities, errors.map(({ extensions }) => extensions.code)];
  };
  expect(await ask('two')).toEqual([[null, { id: 2, pay: 20 }, { id: 1 }], []]);
  expect(await ask('one')).toEqual([
    [{ id: 1, pay: null }, null, null],
    ['FORBIDDEN', 'FORBIDDEN'],
  ]);
  const [found, codes] = await ask(undefined);
  expect([found?.filter(Boolean) ?? [], new Set(codes)]).toEqual([[], new Set(['UNAUTHENTICATED'])]);
  expect((await gateway.execute({ query: '{ _service { sdl } }' })).errors[0].extensions.code).toBe('UNAUTHENTICATED');
  expect(await sdlOf(gateway, as('one'))).toContain('type DbStaff @key');
});

test("bind takes the caller's claim whatever the representation says, and cached keys are not fetched again", async () => {
  const int = (name) => ({ name, type: scalar('Int'), nonNull: true });
  const asked = [];
  const config = fixedSource(
    {
      types: { Doc: { kind: 'object', fields: [int('id'), int('team')] } },
      operations: [{ name: 'doc', parameters: [int('id'), int('team')], result: named('Doc') }],
    },
    { doc: (args) => (asked.push(args), args) },
  );
  const operations = { doc: { bind: { team: '{!user.team!}' }, cache: { timeToIdle: 60 } } };
  const gateway = await gatewayWith(config({ operations }, { auth, federation: true }));
  for (const [key, team] of [
    ['one', 1],
    ['two', 2],
    ['one', 1],
  ]) {
    const all = [{ __typename: 'TestDoc', id: 5, team: 9 }];
    expect(await dataOf(gateway, entities('... on TestDoc { team }'), { all }, as(key))).toEqual({
      _entities: [{ team }],
    });
  }
  expect(asked).toHaveLength(2);
});

test('a key that the caller may not read cannot be probed', async () => {
  const a = { ...sources.a, operations: { a: { fields: { id: { allow: { roles: 'boss' } } } } } };
  const gateway = await gatewayWith({ sources: { a }, auth, federation: true }, files);
  const variables = { all: [{ __typename: 'ARow', id: 1 }] };
  const { data, errors } = await gateway.execute({
    query: entities('... on ARow { town }'),
    variables,
    headers: as('one'),
  });
  expect([data._entities, errors[0].extensions.code]).toEqual([[null], 'FORBIDDEN']);
});

test('one gateway can take in another as a subgraph', async () => {
  const { url } = await (await gatewayWith({ sources, federation: true }, files)).listen({ port: 0 });
  const outer = await gatewayWith({ sources: { inner: { type: 'graphql', endpoint: url } } });
  expect(await dataOf(outer, '{ ARowById(id: 2) { town } a(where: { town: { eq: "Oslo" } }) { id } }')).toEqual({
    ARowById: { town: 'Graz' },
    a: [{ id: 1 }],
  });
});
