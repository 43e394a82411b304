import Database from 'libsql';
import { expect, onTestFinished } from 'vitest';
import { startExample } from '../support/example.js';
import { browserTest, openPage, overflowOf } from './support.js';

async function openForm(options = {}) {
  const { gateway, backEnds, data } = await startExample({}, { dev: true, orderForm: true });
  const database = new Database(backEnds.environment.SHOP_URL.slice('sqlite:'.length));
  onTestFinished(() => database.close());
  const opened = await openPage(options);
  const { page } = opened;
  await page.goto(new URL('/orders', (await gateway.listen({ port: 0 })).url).href);
  const line = (number) => page.getByRole('group', { name: `Line ${number}` });
  return {
    ...opened,
    data,
    database,
    line,
    linesOf: (order) =>
      database.prepare('SELECT id, productId, quantity FROM order_lines WHERE orderId = ? ORDER BY id').all([order]),
    async fill(number, productId, quantity) {
      await line(number).getByLabel('Product').selectOption(`${productId}`);
      await line(number).getByLabel('Quantity').fill(`${quantity}`);
    },
    async save() {
      await page.getByRole('button', { name: 'Save' }).click();
      return page.locator('[role=status]:not(:empty)').innerText();
    },
  };
}

browserTest('one save adds, edits and removes lines, and a second adds nothing twice', async () => {
  const { page, line, fill, save, linesOf, data, blocked, faults } = await openForm();
  const [kept, ...dropped] = linesOf(200);
  expect(dropped).toHaveLength(1);
  await line(2).getByRole('button', { name: 'Remove' }).click();
  await fill(1, 3, 2);
  await page.getByRole('button', { name: 'Add a line' }).click();
  await fill(2, 5, 100);
  const price = (id) => Number(data.products[id - 1].price);
  const total = price(3) * 2 + price(5) * 85;
  expect(await page.locator('#total').innerText()).toBe(`€${total.toLocaleString('en', { minimumFractionDigits: 2 })}`);

  expect(await save()).toBe('Saved order 200. Lines: 1 added, 1 updated, 1 removed.');
  const saved = linesOf(200);
  expect(saved).toEqual([
    { id: kept.id, productId: 3, quantity: 2 },
    { id: expect.any(Number), productId: 5, quantity: 100 },
  ]);
  await fill(1, 3, 4);
  expect(await save()).toContain('0 added, 2 updated, 0 removed');
  expect(linesOf(200)).toEqual([{ ...saved[0], quantity: 4 }, saved[1]]);
  expect([blocked, faults]).toEqual([[], []]);
});

browserTest('the customer narrows the contacts, and a new order is stored with its lines', async () => {
  const { page, fill, save, linesOf, data, database } = await openForm({ viewport: { width: 390, height: 800 } });
  await page.getByLabel('Order').selectOption('');
  await page.locator('[name=customer]').selectOption('4');
  const contacts = data.contacts.filter(({ customerId }) => customerId === 4);
  await page.locator('[name=contact]').selectOption(`${contacts[1].id}`);
  expect(await page.locator('[name=contact] option').allInnerTexts()).toEqual([
    'No contact',
    ...contacts.map(({ name, role }) => `${name} (${role})`),
  ]);
  await fill(1, 7, 12);
  expect(await save()).toContain('Saved order 201');
  expect(database.prepare('SELECT customerId, contactId FROM orders WHERE id = 201').all()).toEqual([
    { customerId: 4, contactId: contacts[1].id },
  ]);
  expect(linesOf(201)).toMatchObject([{ productId: 7, quantity: 12 }]);
  expect(await overflowOf(page)).toBe(0);
});

browserTest('when the database refuses one line, none is saved and the form keeps what was typed', async () => {
  const { page, line, fill, save, linesOf, database } = await openForm();
  database.exec(`CREATE TRIGGER sold_out BEFORE INSERT ON order_lines BEGIN SELECT RAISE(ABORT, 'Sold out'); END`);
  const before = linesOf(200);
  await fill(1, 3, 2);
  await page.getByRole('button', { name: 'Add a line' }).click();
  await fill(3, 5, 6);
  expect(await save()).toContain('Sold out');
  expect(linesOf(200)).toEqual(before);
  expect(await line(3).getByLabel('Quantity').inputValue()).toBe('6');
});
