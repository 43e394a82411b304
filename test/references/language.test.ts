import { describe, expect, test } from 'vitest';
import { dataOf, gatewayWith } from '../support/gateway.js';
import { restService } from '../support/rest-service.js';

const items = [
  {
    id: 1,
    projectName: 'a',
    amount: 4,
    name: 'Salt',
    status: 'on',
    mainIngredient: 1,
    allIngredients: [1, 2],
    active: true,
  },
  {
    id: 2,
    projectName: 'b',
    amount: 5,
    name: 'Rice',
    status: 'off',
    mainIngredient: 2,
    allIngredients: [2],
    active: false,
  },
  {
    id: 3,
    projectName: '',
    amount: 7,
    name: 'Leek',
    status: 'on',
    mainIngredient: 3,
    allIngredients: [],
    active: true,
  },
  { id: 4, projectName: null, amount: 10, name: 'Say "hi"', status: null, mainIngredient: null, allIngredients: null },
];

async function start(references, more = {}) {
  const api = await restService({
    Item: {
      fields: {
        id: 'int',
        projectName: 'text',
        amount: 'int',
        name: 'text',
        status: 'text',
        mainIngredient: 'int',
        allIngredients: ['int'],
        active: 'bool',
      },
      rows: items,
    },
    Restaurant: {
      fields: { id: 'int', name: 'text', city: 'text', employees: ['int'], defaultOrderTaker: 'text' },
      rows: [{ id: 2, name: 'Pier', city: 'Oslo', employees: [3, 1], defaultOrderTaker: 'Front desk' }],
    },
    Order: {
      fields: {
        id: 'int',
        projectName: 'text',
        restaurantId: 'text',
        ingredientId: 'int',
        demandedIngredient: 'int',
        wanted: ['int'],
        address: { floor: 'int' },
        lines: [{ price: 'int', ingredientId: 'int', preferredIngredients: ['int'] }],
      },
      rows: [
        {
          id: 1,
          projectName: 'a',
          restaurantId: '2',
          ingredientId: 1,
          demandedIngredient: 2,
          wanted: [4, 2],
          address: { floor: 7 },
          lines: [{ price: 5, ingredientId: 2, preferredIngredients: [1, 3] }],
        },
      ],
    },
  });
  const base = [
    {
      from: 'api.Order',
      field: 'restaurant',
      to: 'api.getRestaurant',
      filter: '{!target.id!} == {!source.restaurantId!}',
      label: '{!target.name!} - {!target.city!}',
    },
    { from: 'api.Order', field: 'ingredient', to: 'api.getItem', filter: '{!target.id!} == {!source.ingredientId!}' },
    {
      from: 'api.Order',
      line: 'lines',
      field: 'ingredient',
      to: 'api.getItem',
      filter: '{!target.id!} == {!sourceLine.ingredientId!}',
    },
  ];
  // The references under test come first, so that they lean on ones that are declared after them.
  const config = { sources: { api: api.source() }, references: [...references, ...base], ...more };
  return { api, gateway: await gatewayWith(config, { 'api.json': api.spec }) };
}

const found = (filter, more = {}) => ({ from: 'api.listOrder', field: 'found', to: 'api.listItem', filter, ...more });

test.for([
  ['{!target.projectName!} == {!source.projectName!}', [1]],
  ['{!target.projectName!} <> {!source.projectName!}', [2, 3]],
  ['{!target.amount!} > 5', [3, 4]],
  ['{!target.amount!} => 5', [2, 3, 4]],
  ['{!target.amount!} >= 5.5', [3, 4]],
  ['{!target.amount!} < 5', [1]],
  ['{!target.amount!} <= 5', [1, 2]],
  ['5 < {!target.amount!}', [3, 4]],
  ['{!target.amount!} > 5 &&{!target.amount!} < 10', [3]],
  ['{!target.amount!} > 5 || {!target.amount!} < 10', [1, 2, 3, 4]],
  ['{!target.id!} == 1 || {!target.id!} == 2 && {!target.amount!} > 4', [1, 2]],
  ['({!target.id!} == 1 || {!target.id!} == 2) && {!target.amount!} > 4', [2]],
  ['{!source.restaurant{"fieldName":"employees","operator":"in"}!}', [3, 1]],
  ['{!source.restaurant{"operator":"in"}!}', [2]],
  ['{!source.wanted{"operator":"in"}!} || {!target.id!} == 1', [1, 2, 4]],
  ['{!target.projectName{"operator":"hasValue"}!}', [1, 2]],
  ['{!target.projectName{"operator":"hasNoValue"}!}', [3, 4]],
  ['{!target.allIngredients{"operator":"hasNoValue"}!}', [3, 4]],
  ['{!target.status!} == {!source.ingredient{"fieldName": "status"}!}', [1, 3]],
  ['{!target.allIngredients!} match {!source.demandedIngredient!}', [1, 2]],
  ['{!target.allIngredients!} match {!source.wanted!}', [1, 2]],
  ['{!target.mainIngredient!} match {!source.ingredient!}', [1]],
  ['{!target.amount!} == {!source.address.floor!}', [3]],
  ['{!target.id!} == {!source.restaurantId!}', [2]],
  ['{!target.amount!} == "7"', [3]],
  ['{!target.active!} == false', [2]],
  ['{!target.name!} == "Say \\"hi\\"" || {!target.name!} == \'Rice\'', [2, 4]],
  ['{!target.id!} == {!target.mainIngredient!}', [1, 2, 3]],
  ['{!source.projectName!} == "b" || {!target.id!} == 4', [4]],
  ['{!source.projectName!} == "b"', []],
])('%s', async ([filter, ids]) => {
  const { gateway } = await start([found(filter)]);
  expect((await dataOf(gateway, '{ listOrder { found { id } } }')).listOrder[0].found.map(({ id }) => id)).toEqual(ids);
});

test.for([
  ['{!target.mainIngredient!} match {!sourceLine.preferredIngredients!}', [1, 3]],
  ['{!target.name!} == {!sourceLine.ingredient{"fieldName": "name"}!}', [2]],
  [
    '{!target.amount!} >= {!sourceLine.price!} && {!target.status!} == {!source.ingredient{"fieldName":"status"}!}',
    [3],
  ],
])('on a line: %s', async ([filter, ids]) => {
  const { gateway } = await start([found(filter, { line: 'lines' })]);
  expect(
    (await dataOf(gateway, '{ listOrder { lines { found { id } } } }')).listOrder[0].lines[0].found.map(({ id }) => id),
  ).toEqual(ids);
});

test('labels and lookups fetch what they need, and share the calls', async () => {
  const lookups = [
    {
      from: 'api.Order',
      field: 'orderTaker',
      value: '{!source.restaurant{"fieldName":"defaultOrderTaker", "propagate": false}!}',
    },
    { from: 'api.Order', field: 'staff', value: '{!source.restaurant{"fieldName":"employees"}!}' },
    {
      from: 'api.Order',
      line: 'lines',
      field: 'title',
      value: '{!sourceLine.ingredient.name!} for {!source.restaurant.name!}',
    },
  ];
  const { gateway, api } = await start(
    [found('{!source.staff{"operator":"in"}!}', { label: '{!target.name!} ({!source.id!})' })],
    { lookups },
  );
  expect(
    await dataOf(gateway, '{ listOrder { restaurantLabel foundLabel orderTaker staff lines { title } } }'),
  ).toEqual({
    listOrder: [
      {
        restaurantLabel: 'Pier - Oslo',
        foundLabel: ['Leek (1)', 'Salt (1)'],
        orderTaker: 'Front desk',
        staff: [3, 1],
        lines: [{ title: 'Rice for Pier' }],
      },
    ],
  });
  expect(api.takeCalls().sort()).toEqual(['/Item', '/Item/2', '/Order', '/Restaurant/2']);
});

test('many: false gives the one match, null for none and an error for several', async () => {
  const { gateway } = await start(
    ['== 4', '== 6', '> 4'].map((rest, index) =>
      found(`{!target.amount!} ${rest}`, { field: `f${index}`, many: false }),
    ),
  );
  const { data, errors } = await gateway.execute({ query: '{ listOrder { f0 { id } f1 { id } f2 { id } } }' });
  expect(data.listOrder).toEqual([{ f0: { id: 1 }, f1: null, f2: null }]);
  expect(errors).toMatchObject([
    { path: ['listOrder', 0, 'f2'], message: expect.stringContaining('3 rows match reference "f2"') },
  ]);
});

test('options take the values that the filter reads, also through a followed reference', async () => {
  const filter =
    '{!source.restaurant{"fieldName":"employees","operator":"in"}!} && {!target.amount!} > {!sourceLine.price!}';
  const { gateway } = await start([found(filter, { line: 'lines', options: 'choices', label: '{!target.name!}!' })]);
  const ask = async (args) => (await dataOf(gateway, `{ choices(${args}) { value label node { amount } } }`)).choices;
  const [leek, salt] = [
    { value: 3, label: 'Leek!', node: { amount: 7 } },
    { value: 1, label: 'Salt!', node: { amount: 4 } },
  ];
  expect(await ask('restaurantId: "2", price: 0')).toEqual([leek, salt]);
  expect(await ask('restaurantId: "2", price: 4')).toEqual([leek]);
  expect(await ask('restaurantId: "2", price: 0, limit: 1')).toEqual([leek]);
  expect(await ask('restaurantId: "2", price: 0, search: "sAL", limit: 1')).toEqual([salt]);
  expect(await ask('price: 0')).toEqual([]);
});

describe('a fault is found at start', () => {
  test.for([
    ['{!target.amuont!} > 5', 'has no parameter or field "amuont". Did you mean "amount"?'],
    ['{!target.id!} == {!source.address.flor!}', 'has no field "flor". Did you mean "floor"?'],
    ['{!target.amount!} == "many"', '{!target.amount!} (Int) cannot be compared with "many"'],
    ['{!target.active!} == {!source.id!}', '(Boolean) cannot be compared with {!source.id!} (Int)'],
    ['{!target.id!} == {!source.address!}', 'is an object with no key'],
    ['{!target.amount!} > {!source.wanted!}', 'is a list. Use "match"'],
    ['{!target.id!} = 1', 'Did you mean "=="?'],
    ['{!target.id!} == 1 and {!target.id!} == 2', 'Did you mean "&&"?'],
    ['({!target.id!} == 1', 'Expected ")"'],
    ['{!taget.id!} == 1', 'Did you mean "target"?'],
    ['{!target.id!} == {!sourceLine.price!}', '"sourceLine" needs "line"'],
    ['{!target.name!} == "{!source.projectName!}"', 'needs no quotes'],
    ['{!target.name{"operator":"hasvalue"}!}', 'Did you mean "hasValue"?'],
    ['{!target.ids!} == 1 || {!target.amount!} == 2', '"ids" is a parameter of api.listItem and not a field'],
    ['{!target.id!} == {!source.found{"fieldName":"id"}!}', 'It needs itself: found → found'],
  ])('%s', async ([filter, message]) => {
    await expect(start([found(filter)])).rejects.toThrow(message);
  });

  test('a required parameter that an "||" leaves unbound', async () => {
    const reference = found('{!target.id!} == {!source.id!} || {!target.amount!} == 5', { to: 'api.getItem' });
    await expect(start([reference])).rejects.toThrow('The required parameter "id" of api.getItem is unbound');
  });

  test('a cycle of two references, once', async () => {
    const cycle = [
      found('{!target.id!} == {!source.b.id!}', { field: 'a' }),
      found('{!target.id!} == {!source.a.id!}', { field: 'b' }),
    ];
    const error = await start(cycle).catch((thrown) => thrown);
    expect(error.problems).toMatchObject([{ message: expect.stringContaining('a → b → a') }]);
  });

  test('a name that the type has already', async () => {
    await expect(start([found(undefined, { field: 'wanted' })])).rejects.toThrow('already has a field "wanted"');
  });
});
