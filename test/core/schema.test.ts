import { lexicographicSortSchema, printSchema, printType } from 'graphql';
import { listOf, named, parseJson, scalar } from 'tributary-gateway';
import { expect, test } from 'vitest';
import { fixedSource } from '../support/fixed-source.js';
import { dataOf, gatewayWith } from '../support/gateway.js';
import { codesOf, post } from '../support/post.js';

const text = scalar('String');
const object = (...names) => ({ kind: 'object', fields: names.map((name) => ({ name, type: text })) });

test('names that GraphQL forbids are mended, and clashes are settled whatever the order', async () => {
  const names = ['a-b', 'a_b', 'a b', '1st', '__proto__', 'constructor', 'größe'];
  const schemaFor = async (arrange) => {
    const types = Object.fromEntries(
      arrange([
        ['order_line', object(...arrange(names))],
        ['OrderLine', object('x')],
      ]),
    );
    const operations = arrange([
      { name: 'get/it', result: named('order_line') },
      { name: 'get-it', result: named('OrderLine') },
    ]);
    const row = Object.fromEntries(names.filter((name) => name !== 'constructor').map((name) => [name, name]));
    return gatewayWith(fixedSource({ types, operations }, { 'get/it': () => row })());
  };
  const [gateway, reversed] = [await schemaFor((items) => items), await schemaFor((items) => items.toReversed())];
  expect(printSchema(lexicographicSortSchema(reversed.schema))).toBe(
    printSchema(lexicographicSortSchema(gateway.schema)),
  );
  expect(await dataOf(gateway, '{ get_it_2 { __typename a_b a_b_2 a_b_3 _1st _proto__ constructor gr__e } }')).toEqual({
    get_it_2: {
      __typename: 'TestOrderLine_2',
      a_b: 'a_b',
      a_b_2: 'a b',
      a_b_3: 'a-b',
      _1st: '1st',
      _proto__: '__proto__',
      constructor: null,
      gr__e: 'größe',
    },
  });
});

test('prefix, naming, name, include and exclude shape the root fields', async () => {
  const operations = ['GET_ORDER', 'GetHTTPStatus', 'get-old', 'other', 'getLong'].map((name) => ({
    name,
    result: named('Row'),
    parameters: [{ name: 'ORDER_ID', type: text }],
  }));
  const config = fixedSource(
    { types: { Row: object('UnitPrice') }, operations },
    { GET_ORDER: (args) => ({ UnitPrice: args.ORDER_ID }) },
  );
  const rootsOf = (gateway) => Object.keys(gateway.schema.getQueryType().getFields());
  const settings = { include: ['G*', 'get*'], exclude: '*old', operations: { getLong: { name: 'short' } } };
  expect(rootsOf(await gatewayWith(config({ ...settings, prefix: 'x_' })))).toEqual([
    'x_GET_ORDER',
    'x_GetHTTPStatus',
    'short',
  ]);
  const camel = await gatewayWith(config({ ...settings, prefix: 'shop', naming: 'camelCase' }));
  expect(rootsOf(camel)).toEqual(['shopGetOrder', 'shopGetHttpStatus', 'short']);
  expect(await dataOf(camel, '{ shopGetOrder(orderId: "7") { unitPrice } }')).toEqual({
    shopGetOrder: { unitPrice: '7' },
  });
});

test("a source's own limit wins, and the gateway's gets an underscore", async () => {
  const operations = [
    {
      name: 'rows',
      result: listOf(named('Row')),
      filterable: true,
      parameters: [{ name: 'limit', type: scalar('Int') }],
    },
  ];
  const gateway = await gatewayWith(
    fixedSource(
      { types: { Row: object('or') }, operations },
      { rows: ({ limit }) => [...'abcd'].slice(0, limit).map((or) => ({ or })) },
    )(),
  );
  expect(
    await dataOf(
      gateway,
      '{ rows(limit: 3, _limit: 1, orderBy: { or: DESC }, where: { _or: [{ or: { ne: "x" } }] }) { or } }',
    ),
  ).toEqual({ rows: [{ or: 'c' }] });
  expect(codesOf(await gateway.execute({ query: '{ rows(_limit: -1) { or } }' }))).toEqual(['BAD_USER_INPUT']);
});

const scalars = ['BigInt', 'Decimal', 'Float', 'Date', 'DateTime', 'Time', 'Binary', 'JSON', 'Int'];
const echo = fixedSource(
  {
    operations: scalars.map((name) => ({
      name,
      result: scalar(name),
      parameters: [{ name: 'value', type: scalar(name) }],
    })),
  },
  Object.fromEntries(scalars.map((name) => [name, ({ value }) => value])),
);

test.for([
  ['BigInt', '9007199254740991', 9007199254740991],
  ['BigInt', '9007199254740993', '9007199254740993'],
  ['BigInt', '"-42"', -42],
  ['Decimal', '900719925474099312.0001', '900719925474099312.0001'],
  ['Decimal', '"12.50"', '12.50'],
  ['Decimal', '1e-7', '0.0000001'],
  ['Float', '0.10000000000000001', 0.1],
  ['DateTime', '"2024-01-02T03:04:05.1234567+09:00"', '2024-01-02T03:04:05.1234567+09:00'],
  ['JSON', '[12345678901234567890, 1.5]', ['12345678901234567890', 1.5]],
])('%s keeps %s, as a literal and as a variable', async ([type, written, value]) => {
  const { url } = await (await gatewayWith(echo())).listen({ port: 0 });
  const query = `query($v: ${type}) { literal: ${type}(value: ${written}) variable: ${type}(value: $v) }`;
  const expected = { literal: value, variable: value };
  expect((await post(url, `{"query": ${JSON.stringify(query)}, "variables": {"v": ${written}}}`)).data).toEqual(
    expected,
  );
  const viaGet = await fetch(`${url}?${new URLSearchParams({ query, variables: `{"v": ${written}}` })}`, {
    headers: { 'apollo-require-preflight': '1' },
  });
  expect((await viaGet.json()).data).toEqual(expected);
});

test.for([
  ['BigInt', 1.5],
  ['BigInt', 2 ** 60],
  ['Decimal', '1,5'],
  ['Date', '2026-02-30'],
  ['Date', '03/04/2026'],
  ['DateTime', 'noon'],
  ['Time', '25:00'],
  ['Binary', 'a b'],
])('%s refuses %s', async ([type, v]) => {
  const response = await (
    await gatewayWith(echo())
  ).execute({ query: `query($v: ${type}) { ${type}(value: $v) }`, variables: { v } });
  expect(codesOf(response)).toEqual(['BAD_USER_INPUT']);
});

test('a result that breaks its description spoils only its own field, unless strict is off', async () => {
  const fields = [
    { name: 'count', type: scalar('Int') },
    { name: 'ratio', type: scalar('Float') },
    { name: 'state', type: named('State') },
    { name: 'code', type: text, nonNull: true },
  ];
  const types = { Row: { kind: 'object', fields }, State: { kind: 'enum', base: 'String', values: ['on'] } };
  const rows = [{ count: 2 ** 31, ratio: '9007199254740993', state: 'off', code: 7 }, { count: '5' }];
  const config = fixedSource(
    { types, operations: [{ name: 'rows', result: listOf(named('Row')) }] },
    { rows: () => rows },
  );
  const query = '{ rows { count ratio state code } }';
  const strict = await (await gatewayWith(config())).execute({ query });
  expect(strict.data.rows).toEqual([{ count: null, ratio: null, state: null, code: '7' }, null]);
  expect(strict.errors.map(({ path }) => path.join('.'))).toEqual([
    'rows.0.count',
    'rows.0.ratio',
    'rows.0.state',
    'rows.1.code',
  ]);
  expect(strict.errors[3].extensions).toEqual({ code: 'UPSTREAM_INVALID', source: 'test', operation: 'rows' });
  const relaxed = await (await gatewayWith(config({ strict: false }))).execute({ query: '{ rows { state code } }' });
  expect(relaxed).toEqual({
    data: {
      rows: [
        { state: 'off', code: '7' },
        { state: null, code: null },
      ],
    },
  });
});

test('a long number is found wherever it lies in the text', () => {
  for (let pad = 0; pad < 40; pad++) expect(parseJson(`${' '.repeat(pad)}9007199254740993`)).toBe('9007199254740993');
});

test('an enum that GraphQL cannot name is its scalar, checked on input', async () => {
  const types = { Unit: { kind: 'enum', base: 'String', values: ['km/h', 'm/s'] } };
  const operations = [{ name: 'unit', result: named('Unit'), parameters: [{ name: 'is', type: named('Unit') }] }];
  const gateway = await gatewayWith(fixedSource({ types, operations }, { unit: ({ is }) => is })());
  const { data, errors } = await gateway.execute({ query: '{ a: unit(is: "m/s") b: unit(is: "mph") }' });
  expect(data).toEqual({ a: 'm/s', b: null });
  expect(errors).toMatchObject([
    { message: '"is" cannot be "mph". Choose from: km/h, m/s.', extensions: { code: 'BAD_USER_INPUT' } },
  ]);
});

test('a union with shared fields is an interface in results, and a one-of in arguments', async () => {
  const types = {
    Van: object('id', 'load'),
    Bike: object('id', 'gears'),
    Ride: { kind: 'union', members: ['Van', 'Bike'], shared: ['id'] },
  };
  const operations = [{ name: 'ride', result: named('Ride'), parameters: [{ name: 'input', type: named('Ride') }] }];
  const gateway = await gatewayWith(fixedSource({ types, operations }, { ride: ({ input }) => input })());
  expect(printType(gateway.schema.getType('TestRideInput'))).toContain('@oneOf');
  expect(
    await dataOf(
      gateway,
      '{ ride(input: { Bike: { id: "1", gears: "3" } }) { id __typename ... on TestBike { gears } } }',
    ),
  ).toEqual({
    ride: { id: '1', __typename: 'TestBike', gears: '3' },
  });
});

test('a catalog that breaks the contract is refused by name', async () => {
  const config = fixedSource({
    operations: [
      { name: 'a', result: named('Gone') },
      { name: 'b', result: scalar('Integer') },
    ],
  });
  await expect(gatewayWith(config())).rejects.toThrow(
    /source "test": The result of a names the missing type "Gone"[^]*unknown scalar "Integer"/,
  );
});
