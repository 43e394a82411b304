import { beforeEach, expect, it } from 'vitest';
import { dataOf } from '../support/gateway.js';
import { eachDialect, errorOf } from './support/databases.js';

const lines = {
  retrieve: "SELECT * FROM line WHERE order_id = '{orderId}' ORDER BY id",
  create: "INSERT INTO line (order_id, product, quantity) VALUES ({orderId}, '{product}', '{quantity}')",
  update: "UPDATE line SET product = '{product}', quantity = {quantity} WHERE id = {id}",
  delete: 'DELETE FROM line WHERE id = {id}',
};
const counts = '{ created updated deleted keys { id } }';

eachDialect((db) => {
  const stored = async () => (await db.query('SELECT * FROM line ORDER BY id')).map((row) => Object.values(row).join());
  const gatewayFor = (more = {}) => db.gateway({ queries: { lines: { ...lines, ...more } } });

  beforeEach(async () => {
    await db.run(`DROP TABLE IF EXISTS line; DROP TABLE IF EXISTS purchase; CREATE TABLE purchase (id INT PRIMARY KEY);
      CREATE TABLE line (id ${db.serial}, order_id INT NOT NULL, product ${db.text} NOT NULL, quantity INT,
        CONSTRAINT one_each UNIQUE (order_id, product), CONSTRAINT positive CHECK (quantity > 0),
        CONSTRAINT of_order FOREIGN KEY (order_id) REFERENCES purchase (id));
      INSERT INTO purchase VALUES (1), (2);
      INSERT INTO line (order_id, product, quantity) VALUES (1, 'nut', 5), (1, 'bolt', 6), (2, 'nut', 7)`);
  });

  it('creates many rows, and gives their generated keys', async () => {
    const rows = `[{ orderId: 2, product: "it's" }, { orderId: 2, product: "pin", quantity: 1 }]`;
    expect(await dataOf(await gatewayFor(), `mutation { createLines(rows: ${rows}) ${counts} }`)).toEqual({
      createLines: { created: 2, updated: 0, deleted: 0, keys: [{ id: 4 }, { id: 5 }] },
    });
    expect((await stored()).slice(3)).toEqual(["4,2,it's,", '5,2,pin,1']);
  });

  it.for([
    ['unique', '{ orderId: 1, product: "nut" }'],
    ['foreignKey', '{ orderId: 9, product: "nut" }'],
    ['notNull', '{ orderId: 1 }'],
    ['check', '{ orderId: 1, product: "x", quantity: 0 }'],
  ])('saves nothing when a row breaks a %s constraint, and names the row', async ([constraint, row]) => {
    const [gateway, before] = [await gatewayFor(), await stored()];
    const rows = `[{ orderId: 2, product: "a" }, ${row}, { orderId: 2, product: "b" }]`;
    const error = await errorOf(gateway, `mutation { createLines(rows: ${rows}) { created } }`);
    expect(error).toMatchObject({ code: 'BAD_USER_INPUT', constraint, row: 1 });
    expect(error.message).toMatch(/rows\[1\]: The change breaks a .* constraint/);
    expect(await stored()).toEqual(before);
    expect((await dataOf(gateway, '{ lines(orderId: 2) { id } }')).lines).toEqual([{ id: 3 }]);
  });

  it('updates rows, creates the missing ones, and never creates an unchanged one again', async () => {
    const rows = `[{ id: 1, orderId: 1, product: "nut", quantity: 5 }, { id: 2, orderId: 1, product: "bolt", quantity: 9 },
      { orderId: 1, product: "pin", quantity: 2 }]`;
    expect(await dataOf(await gatewayFor(), `mutation { updateLines(rows: ${rows}) ${counts} }`)).toEqual({
      updateLines: { created: 1, updated: 2, deleted: 0, keys: [{ id: 4 }] },
    });
    expect(await stored()).toEqual(['1,1,nut,5', '2,1,bolt,9', '3,2,nut,7', '4,1,pin,2']);
  });

  it('creates nothing when autocreate is off', async () => {
    const gateway = await gatewayFor({ autocreate: false });
    const query = 'mutation { updateLines(rows: [{ id: 77, product: "x" }]) { created updated } }';
    expect(await dataOf(gateway, query)).toEqual({ updateLines: { created: 0, updated: 0 } });
    expect(await stored()).toHaveLength(3);
  });

  it("deletes omitted rows, within the retrieve statement's parameters alone", async () => {
    const gateway = await gatewayFor({ autodelete: true, deleteKey: 'ID' });
    const rows = '[{ id: 2, product: "bolt", quantity: 6 }, { product: "nut", quantity: 1 }]';
    expect(await dataOf(gateway, `mutation { updateLines(orderId: 1, rows: ${rows}) ${counts} }`)).toEqual({
      updateLines: { created: 1, updated: 1, deleted: 1, keys: [{ id: 4 }] },
    });
    expect(await stored()).toEqual(['2,1,bolt,6', '3,2,nut,7', '4,1,nut,1']);
    await dataOf(gateway, 'mutation { updateLines(orderId: 1, rows: []) { deleted } }');
    expect(await stored()).toEqual(['3,2,nut,7']);
  });

  it('restores the deleted rows when a later row fails', async () => {
    const [gateway, before] = [await gatewayFor({ autodelete: true, deleteKey: 'id' }), await stored()];
    const query = 'mutation { updateLines(orderId: 1, rows: [{ product: "x", quantity: -1 }]) { deleted } }';
    expect(await errorOf(gateway, query)).toMatchObject({ constraint: 'check', row: 0 });
    expect(await stored()).toEqual(before);
  });

  it('finds the deleteKey under the name of the placeholder that meets it', async () => {
    const update = 'UPDATE line SET quantity = {quantity} WHERE id = {lineId}';
    const gateway = await gatewayFor({
      update,
      delete: 'DELETE FROM line WHERE id = {x}',
      autodelete: true,
      deleteKey: 'id',
    });
    await dataOf(gateway, 'mutation { updateLines(orderId: 1, rows: [{ lineId: 1, quantity: 8 }]) { deleted } }');
    expect(await stored()).toEqual(['1,1,nut,8', '3,2,nut,7']);
  });

  it('keeps a row whose key the database finds equal to the one given', async () => {
    await db.run(`CREATE TABLE tag (name VARCHAR(9) ${db.pick({ sqlite: 'COLLATE NOCASE', other: '' })}, uses INT);
      INSERT INTO tag VALUES ('abc', 1)`);
    const tags = {
      retrieve: 'SELECT name FROM tag',
      create: 'INSERT INTO tag VALUES ({name}, 0)',
      update: 'UPDATE tag SET uses = uses + 1 WHERE name = {name}',
      delete: 'DELETE FROM tag WHERE name = {name}',
    };
    const gateway = await db.gateway({ queries: { tags: { ...tags, autodelete: true, deleteKey: 'name' } } });
    await dataOf(gateway, 'mutation { updateTags(rows: [{ name: "ABC" }]) { updated } }');
    const expected = db.pick({ postgres: { name: 'ABC', uses: 0 }, other: { name: 'abc', uses: 2 } });
    expect(await db.query('SELECT * FROM tag')).toEqual([expected]);
  });

  it('refuses an autodelete that could delete rows that are kept', async () => {
    const auto = { autodelete: true, deleteKey: 'id' };
    await expect(gatewayFor({ autodelete: true })).rejects.toThrow(/needs a deleteKey/);
    await expect(gatewayFor({ ...auto, deleteKey: 'idd' })).rejects.toThrow(/Did you mean "id"/);
    await expect(gatewayFor({ ...auto, delete: 'DELETE FROM line WHERE order_id = {orderId}' })).rejects.toThrow(
      /does not use the deleteKey/,
    );
    await expect(
      gatewayFor({ ...auto, update: 'UPDATE line SET quantity = 1 WHERE product = {product}' }),
    ).rejects.toThrow(/has no \{id\}/);
  });

  it.runIf(db.dialect === 'sqlite')('does not create again a row that it updated through a view', async () => {
    await db.run(`CREATE VIEW editable AS SELECT * FROM line; CREATE TRIGGER edit INSTEAD OF UPDATE ON editable
      BEGIN UPDATE line SET quantity = NEW.quantity WHERE id = OLD.id; END`);
    const gateway = await gatewayFor({ update: 'UPDATE editable SET quantity = {quantity} WHERE id = {id}' });
    const query =
      'mutation { updateLines(rows: [{ id: 1, orderId: 1, product: "x", quantity: 8 }]) { created updated } }';
    expect(await dataOf(gateway, query)).toEqual({ updateLines: { created: 0, updated: 1 } });
  });

  it('counts the rows that a delete removed', async () => {
    const query = 'mutation { deleteLines(rows: [{ id: 1 }, { id: 99 }, { id: 3 }]) { deleted } }';
    expect(await dataOf(await gatewayFor(), query)).toEqual({ deleteLines: { deleted: 2 } });
    expect(await stored()).toEqual(['2,1,bolt,6']);
  });

  it('runs several statements for each row', async () => {
    const remove = 'DELETE FROM line WHERE order_id = {id}; DELETE FROM purchase WHERE id = {id};';
    const gateway = await db.gateway({ queries: { orders: { delete: remove } } });
    expect(await dataOf(gateway, 'mutation { deleteOrders(rows: [{ id: 1 }]) { deleted } }')).toEqual({
      deleteOrders: { deleted: 1 },
    });
    expect(await stored()).toEqual(['3,2,nut,7']);
  });

  it('keeps concurrent writes apart', async () => {
    const gateway = await gatewayFor();
    const write = (index) => {
      const rows = `[{ orderId: 2, product: "p${index}" }, { orderId: ${index % 2 ? 2 : 9}, product: "q${index}" }]`;
      return gateway.execute({ query: `mutation { createLines(rows: ${rows}) { created } }` });
    };
    await Promise.all([0, 1, 2, 3, 4, 5].map(write));
    expect(
      (await stored())
        .slice(3)
        .map((row) => row.split(',')[2])
        .sort(),
    ).toEqual(['p1', 'p3', 'p5', 'q1', 'q3', 'q5']);
  });
});
