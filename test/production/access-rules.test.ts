import { graphql } from 'graphql';
import { expect, test } from 'vitest';
import { dataOf, gatewayWith } from '../support/gateway.js';
import { codesOf } from '../support/post.js';
import { restService } from '../support/rest-service.js';
import { sqliteWith } from '../support/sqlite.js';

const apiKeys = [
  { name: 'one', key: 'key-one', claims: { shop: 1 } },
  { name: 'two', key: 'key-two', claims: { shop: '2' } },
  { name: 'none', key: 'key-none' },
  { name: 'boss', key: 'key-boss', roles: ['boss'] },
];
const as = (name) => ({ 'x-api-key': `key-${name}` });
const ownRows = '{!target.shop!} == {!user.shop!} || {!user.roles!} match "boss"';
const ids = (...all) => all.map((id) => ({ id }));

async function start(operations = {}, source = {}) {
  const database = sqliteWith(`
    CREATE TABLE clients (id INTEGER PRIMARY KEY, name TEXT);
    CREATE TABLE orders (id INTEGER PRIMARY KEY, shop INT NOT NULL, clientId INT, margin INT NOT NULL DEFAULT 0, note TEXT);
    CREATE TABLE lines (id INTEGER PRIMARY KEY, orderId INT);
    INSERT INTO clients VALUES (1, 'Mill'), (2, 'Pier');
    INSERT INTO orders VALUES (1, 1, 1, 10, 'a'), (2, 2, 1, 20, 'b'), (3, 2, 2, 30, 'c'), (4, 1, 1, 40, 'd');
    INSERT INTO lines VALUES (1, 1), (2, 2), (3, 3)`);
  const rules = {
    orders: { rows: ownRows, fields: { margin: { allow: { roles: 'boss' } } } },
    lines: { rows: '{!target.order{"operator":"hasValue"}!}' },
    ...operations,
  };
  const references = [
    {
      from: 'db.clients',
      field: 'orders',
      to: 'db.orders',
      filter: '{!target.clientId!} == {!source.id!}',
      label: '{!target.note!}',
      options: 'orderChoices',
    },
    {
      from: 'db.clients',
      field: 'rich',
      to: 'db.orders',
      filter: '{!target.margin!} > {!source.id!}',
      options: 'richChoices',
    },
    {
      from: 'db.lines',
      field: 'order',
      to: 'db.orders',
      many: false,
      filter: '{!target.id!} == {!source.orderId!}',
      label: '{!target.margin!}',
    },
    {
      from: 'db.orders',
      field: 'client',
      to: 'db.clients',
      many: false,
      filter: '{!target.id!} == {!source.clientId!}',
    },
  ];
  const lookups = [{ from: 'db.lines', field: 'margin', value: '{!source.order.margin!}' }];
  const db = {
    type: 'sql',
    url: database.url,
    tables: true,
    write: true,
    cache: { timeToIdle: 0 },
    operations: rules,
    ...source,
  };
  const gateway = await gatewayWith({ sources: { db }, references, lookups, auth: { apiKeys } });
  return { gateway, database, ask: (name, query) => gateway.execute({ query, headers: as(name) }) };
}

test('a row rule holds on every path to the rows, and through the cache', async () => {
  const { gateway } = await start();
  const query = `{
    orders(limit: 1) { id }
    ordersByKey(id: 2) { id }
    ordersCount
    counted: ordersCount(where: { client: { name: { eq: "Mill" } } })
    clients { orders { id } ordersLabel }
    probed: clients(where: { orders: { note: { eq: "c" } } }) { id }
    orderChoices(id: 1) { value }
    lines { id }
  }`;
  const one = {
    orders: ids(1),
    ordersByKey: null,
    ordersCount: 2,
    counted: 2,
    clients: [
      { orders: ids(1, 4), ordersLabel: ['a', 'd'] },
      { orders: [], ordersLabel: [] },
    ],
    probed: [],
    orderChoices: [{ value: 1 }, { value: 4 }],
    lines: ids(1),
  };
  expect(await dataOf(gateway, query, {}, as('boss'))).toMatchObject({ ordersCount: 4, lines: ids(1, 2, 3) });
  expect(await dataOf(gateway, query, {}, as('one'))).toEqual(one);
  expect(await dataOf(gateway, query, {}, as('two'))).toEqual({
    orders: ids(2),
    ordersByKey: { id: 2 },
    ordersCount: 2,
    counted: 1,
    clients: [
      { orders: ids(2), ordersLabel: ['b'] },
      { orders: ids(3), ordersLabel: ['c'] },
    ],
    probed: ids(2),
    orderChoices: [{ value: 2 }],
    lines: ids(2, 3),
  });
  expect(await dataOf(gateway, query, {}, as('none'))).toMatchObject({ orders: [], ordersCount: 0, lines: [] });
  expect(await graphql({ schema: gateway.schema, source: query, contextValue: { headers: as('one') } })).toEqual({
    data: one,
  });
});

test.for([
  '{ orders { margin } }',
  '{ orders(where: { not: { margin: { gt: 15 } } }) { id } }',
  '{ orders(orderBy: { margin: DESC }) { id } }',
  '{ ordersCount(where: { margin: { gt: 15 } }) }',
  '{ clients(where: { orders: { margin: { gt: 15 } } }) { id } }',
  '{ lines(orderBy: { order: { margin: ASC } }) { id } }',
  '{ lines(where: { margin: { gt: 1 } }) { id } }',
  '{ lines { orderLabel } }',
  '{ lines { margin } }',
  '{ richChoices(id: 15) { value } }',
  'mutation { deleteOrders(where: { margin: { gt: 99 } }) { deleted } }',
])('a field rule holds in %s', async (query) => {
  const { ask } = await start();
  expect(new Set(codesOf(await ask('one', query)))).toEqual(new Set(['FORBIDDEN']));
  expect(codesOf(await ask('boss', query))).toBeUndefined();
});

test("an operation's rule holds for references to it, and for its look-up, count and writes", async () => {
  const { ask } = await start({ orders: { allow: { roles: 'boss' } }, lines: {} });
  for (const query of [
    '{ clients(limit: 1) { orders { id } } }',
    '{ ordersByKey(id: 1) { id } }',
    '{ ordersCount }',
    '{ orderChoices(id: 1) { value } }',
    'mutation { deleteOrders(id: 1) { deleted } }',
  ]) {
    expect(codesOf(await ask('one', query)), query).toEqual(['FORBIDDEN']);
  }
});

test("writes reach only the caller's rows, and cannot put a row out of reach", async () => {
  const { ask, database } = await start();
  const write = async (field) => {
    const reply = await ask('one', `mutation { it: ${field} { created updated deleted } }`);
    return codesOf(reply)?.[0] ?? Math.max(...Object.values(reply.data.it));
  };
  expect(await write('updateOrders(id: 2, set: { note: "x" })')).toBe(0);
  expect(await write('updateOrders(where: { client: { name: { eq: "Mill" } } }, set: { note: "y" })')).toBe(2);
  expect(await write('updateOrders(id: 1, set: { shop: 2 })')).toBe('FORBIDDEN');
  expect(await write('insertOrders(rows: [{ shop: 1 }, { shop: 2 }])')).toBe('FORBIDDEN');
  expect(await write('insertOrders(rows: [{ shop: 1, note: "new" }])')).toBe(1);
  expect(await write('insertLines(rows: [{ orderId: 2 }])')).toBe('FORBIDDEN');
  expect(await write('deleteLines(id: 2)')).toBe(0);
  expect(await write('deleteOrders')).toBe('BAD_USER_INPUT');
  expect(await write('deleteOrders(where: { or: [{ id: {} }] })')).toBe('BAD_USER_INPUT');
  expect(await write('deleteOrders(where: { id: { gt: 1, lt: 5 } })')).toBe(1);
  expect(database.rows('SELECT id, shop, note FROM orders').map(Object.values)).toEqual([
    [1, 1, 'y'],
    [2, 2, 'b'],
    [3, 2, 'c'],
    [5, 1, 'new'],
  ]);
  expect(database.rows('SELECT id FROM lines')).toHaveLength(3);
});

test('a hand-written write of guarded rows is refused until it has a rule of its own', async () => {
  const queries = {
    notes: {
      retrieve: 'SELECT id, note FROM orders WHERE shop = {shop}',
      update: 'UPDATE orders SET note = {note} WHERE id = {id} AND shop = {shop}',
    },
  };
  const notes = { bind: { shop: '{!user.shop!}' } };
  const save = 'mutation { updateNotes(rows: [{ id: 1, note: "x" }, { id: 2, note: "x" }]) { updated } }';
  const unguarded = await start({ notes }, { queries });
  expect(unguarded.gateway.warnings[0].message).toContain('db.updateNotes is refused');
  expect(codesOf(await unguarded.ask('one', save))).toEqual(['FORBIDDEN']);

  const { ask } = await start({ notes, updateNotes: { bind: { 'rows.shop': '{!user.shop!}' } } }, { queries });
  expect((await ask('one', save)).data).toEqual({ updateNotes: { updated: 1 } });
  expect((await ask('two', '{ notes { note } }')).data.notes).toEqual([{ note: 'b' }, { note: 'c' }]);
});

test('a row rule holds for rows nested in other results, and for what a write returns', async () => {
  const rows = [
    { id: 1, shop: 1 },
    { id: 2, shop: 2 },
  ];
  const api = await restService({
    Order: { fields: { id: 'int', shop: 'int' }, rows },
    Client: {
      fields: { id: 'int', orders: ['#Order'], latest: '#Order' },
      rows: [{ id: 1, orders: rows, latest: rows[1] }],
    },
  });
  const sources = { api: api.source({ cache: { timeToIdle: 0 }, operations: { listOrder: { rows: ownRows } } }) };
  const gateway = await gatewayWith({ sources, auth: { apiKeys } }, { 'api.json': api.spec });
  const query = '{ getClient(id: 1) { orders { id } latest { id } } getOrder(id: 2) { id } }';
  expect(await dataOf(gateway, query, {}, as('one'))).toEqual({
    getClient: { orders: ids(1), latest: null },
    getOrder: null,
  });
  expect(await dataOf(gateway, query, {}, as('two'))).toEqual({
    getClient: { orders: ids(2), latest: { id: 2 } },
    getOrder: { id: 2 },
  });
  expect(await dataOf(gateway, 'mutation { changeOrder(id: 2, input: {}) { id } }', {}, as('one'))).toEqual({
    changeOrder: null,
  });
});

test("a reference to a bound parameter finds rows only for the caller's own value", async () => {
  const api = await restService({ Shop: { fields: { id: 'int' }, rows: ids(1, 2) } });
  const sources = { api: api.source({ operations: { getShop: { bind: { id: 'shop' } } } }) };
  const references = [{ from: 'api.Shop', field: 'mine', to: 'api.getShop', filter: '{!target.id!} == {!source.id!}' }];
  const gateway = await gatewayWith({ sources, references, auth: { apiKeys } }, { 'api.json': api.spec });
  expect(await dataOf(gateway, '{ listShop { mine { id } } }', {}, as('two'))).toEqual({
    listShop: [{ mine: null }, { mine: { id: 2 } }],
  });
});

test('a claim that only the batch operation takes keeps cached entries apart', async () => {
  const api = await restService({
    Order: {
      fields: { id: 'int', shop: 'int' },
      filters: ['shop'],
      rows: [
        { id: 1, shop: 1 },
        { id: 2, shop: 2 },
      ],
    },
  });
  const getOrder = { cache: { timeToIdle: 0 }, batch: { via: 'listOrder', argument: 'ids', key: 'id' } };
  const sources = { api: api.source({ operations: { getOrder, listOrder: { bind: { shop: 'shop' } } } }) };
  const gateway = await gatewayWith({ sources, auth: { apiKeys } }, { 'api.json': api.spec });
  const query = '{ a: getOrder(id: 1) { id } b: getOrder(id: 2) { id } }';
  expect(await dataOf(gateway, query, {}, as('one'))).toEqual({ a: { id: 1 }, b: null });
  expect(await dataOf(gateway, query, {}, as('two'))).toEqual({ a: null, b: { id: 2 } });
});

test('row rules that lead back to each other are refused at start', async () => {
  const operations = {
    clients: { rows: '{!target.orders{"operator":"hasValue"}!}' },
    orders: { rows: '{!target.client{"operator":"hasValue"}!}' },
  };
  await expect(start(operations)).rejects.toThrow('leads back to the rows it guards');
});
