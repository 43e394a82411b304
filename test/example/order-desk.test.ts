import { readFileSync } from 'node:fs';
import { printSchema } from 'graphql';
import { afterEach, expect, test, vi } from 'vitest';
import {
  ContactChoicesDocument,
  OrderDeskDocument,
  OrderDetailsDocument,
  SaveLinesDocument,
  type OrderDeskQuery,
} from '../../src/browser/generated/example.js';
import { startExample } from '../support/example.js';
import { dataOf } from '../support/gateway.js';

afterEach(() => vi.useRealTimers());

const everyOrder = { query: OrderDeskDocument, variables: { count: 200 } };

function expectedOrders({ orders, lines, products, customers, weather }): OrderDeskQuery['orders'] {
  return orders.map(({ id, placedOn, customerId }) => {
    const { name, city } = customers.find((customer) => customer.id === customerId);
    const { sky, celsius } = weather.find((conditions) => conditions.city === city);
    const own = lines
      .filter((line) => line.orderId === id)
      .map(({ quantity, productId }) => {
        const product = products.find((candidate) => candidate.id === productId);
        return { quantity, product: { name: product.name, price: product.price } };
      });
    return { id, placedOn, lines: own, customer: { name, city, weather: { sky, celsius } } };
  });
}

test('one query joins 200 orders to their products, customers and weather, with the fewest calls', async () => {
  const { gateway, data, takeCalls } = await startExample();
  const orders = expectedOrders(data);
  expect(orders).toHaveLength(200);
  expect(await gateway.execute(everyOrder)).toEqual({ data: { orders } });

  const calls = takeCalls();
  expect(calls.catalog).toHaveLength(1);
  expect(calls.crm).toHaveLength(new Set(data.orders.map(({ customerId }) => customerId)).size);
  expect(calls.weather).toHaveLength(new Set(orders.map(({ customer }) => customer.city)).size);
});

test('a cached operation is not called again until its timeToIdle has passed', async () => {
  const { gateway, takeCalls } = await startExample();
  vi.useFakeTimers({ toFake: ['Date'] });
  await gateway.execute(everyOrder);
  const first = takeCalls();

  vi.advanceTimersByTime(299_000);
  await gateway.execute(everyOrder);
  const second = takeCalls();
  expect(second.weather).toEqual([]);
  expect(second.crm).toHaveLength(first.crm.length);

  vi.advanceTimersByTime(2000);
  await gateway.execute(everyOrder);
  expect(takeCalls().weather.sort()).toEqual(first.weather.sort());
});

test.for([
  ['crm', 'GetCustomer', (order) => ({ ...order, customer: null })],
  ['weather', 'weather', (order) => ({ ...order, customer: { ...order.customer, weather: null } })],
  [
    'catalog',
    'listProducts',
    (order) => ({ ...order, lines: order.lines.map((line) => ({ ...line, product: null })) }),
  ],
])('with %s stopped, the other fields arrive and the errors name it', async ([source, operation, without]) => {
  const { gateway, data, backEnds } = await startExample();
  await backEnds.stop(source);
  const response = await gateway.execute(everyOrder);
  expect(response.data).toEqual({ orders: expectedOrders(data).map(without) });
  expect(response.errors.length).toBeGreaterThanOrEqual(200);
  for (const { message, extensions } of response.errors) {
    expect(extensions).toEqual({ code: 'UPSTREAM_UNAVAILABLE', source, operation });
    expect(message).toContain(`${source}.${operation}`);
    expect(message).not.toContain('127.0.0.1');
  }
});

test('lines get their discount by range, and their stock from the warehouse of their order', async () => {
  const { gateway, data } = await startExample();
  const { warehouse, customerId } = data.orders[1];
  const customer = data.customers[customerId - 1];
  const lines = data.lines
    .filter(({ orderId }) => orderId === 2)
    .map(({ id, productId, quantity }) => ({
      id,
      productId,
      quantity,
      discount: quantity < 10 ? null : { percent: quantity < 25 ? 5 : 10 },
      stock: {
        available: data.stock.find((row) => row.productId === productId && row.warehouse === warehouse).available,
      },
    }));
  expect(await dataOf(gateway, OrderDetailsDocument, { id: 2 })).toEqual({
    orders: [{ customerLabel: `${customer.name} - ${customer.city}`, lines }],
  });
});

test("the drop-down offers the chosen customer's contacts", async () => {
  const { gateway, data } = await startExample();
  const office = data.contacts.find(({ customerId, name }) => customerId === 4 && name === 'Back office');
  expect(await dataOf(gateway, ContactChoicesDocument, { customerId: 4, search: 'OFFICE' })).toEqual({
    contactOptions: [{ value: office.id, label: 'Back office (invoices)' }],
  });
});

test('each kind of source takes writes', async () => {
  const { gateway, data } = await startExample();
  const [kept, ...dropped] = data.lines.filter(({ orderId }) => orderId === 2);
  const rows = [
    { ...kept, quantity: 99 },
    { orderId: 2, productId: 1, quantity: 1 },
  ];
  expect(await dataOf(gateway, SaveLinesDocument, { orderId: 2, rows })).toEqual({
    updateOrderLines: { created: 1, updated: 1, deleted: dropped.length },
  });
  expect(
    await dataOf(
      gateway,
      'mutation { repriceProduct(id: 1, input: { price: "9.95" }) { price } MoveCustomer(id: 1, city: "Lyon") { weather { city } } }',
    ),
  ).toEqual({ repriceProduct: { price: '9.95' }, MoveCustomer: { weather: { city: 'Lyon' } } });
  expect((await dataOf(gateway, '{ orderLines(orderId: 2) { quantity } }')).orderLines).toEqual([
    { quantity: 99 },
    { quantity: 1 },
  ]);
});

test('the schema that the types were generated from is current', async () => {
  const { gateway } = await startExample();
  expect(gateway.warnings).toEqual([]);
  expect(readFileSync('schemas/schema.graphql', 'utf8').replaceAll('\r', '')).toBe(`${printSchema(gateway.schema)}\n`);
});
