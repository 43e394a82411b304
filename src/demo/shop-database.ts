import Database from 'libsql';
import type { OrderDeskData } from './data.js';

const tables = `
CREATE TABLE orders (
  id INTEGER PRIMARY KEY, customerId INTEGER NOT NULL, contactId INTEGER, placedOn DATE NOT NULL,
  status TEXT NOT NULL, warehouse TEXT NOT NULL
);
CREATE TABLE order_lines (
  id INTEGER PRIMARY KEY, orderId INTEGER NOT NULL REFERENCES orders, productId INTEGER NOT NULL,
  quantity INTEGER NOT NULL CHECK (quantity > 0)
);
CREATE INDEX order_lines_by_order ON order_lines (orderId);
CREATE TABLE stock (
  productId INTEGER NOT NULL, warehouse TEXT NOT NULL, available INTEGER NOT NULL, PRIMARY KEY (productId, warehouse)
);`;

export function createShopDatabase(file: string, { orders, lines, stock }: OrderDeskData): void {
  const database = new Database(file);
  database.exec(`${tables} BEGIN`);
  for (const [table, rows] of Object.entries({ orders, order_lines: lines, stock })) {
    const columns = Object.keys(rows[0]!);
    const insert = database.prepare(
      `INSERT INTO ${table} (${columns.join()}) VALUES (${columns.map(() => '?').join()})`,
    );
    for (const row of rows) insert.run(Object.values(row));
  }
  database.exec('COMMIT');
  database.close();
}
