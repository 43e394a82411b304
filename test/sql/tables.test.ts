import { beforeAll, expect, it } from 'vitest';
import { dataOf } from '../support/gateway.js';
import { eachDialect, errorOf, fieldTypes } from './support/databases.js';

eachDialect((db) => {
  const rootFields = (type) => Object.keys(type?.getFields() ?? {}).sort();

  beforeAll(async () => {
    await db.run(`CREATE TABLE person (id INT PRIMARY KEY, name ${db.text} NOT NULL, boss INT, FOREIGN KEY (boss) REFERENCES person (id));
      CREATE TABLE shelf (aisle INT NOT NULL, bay ${db.text} NOT NULL, keeper_id INT, PRIMARY KEY (aisle, bay),
        FOREIGN KEY (keeper_id) REFERENCES person (id));
      CREATE TABLE crate (id INT PRIMARY KEY, aisle INT, bay ${db.text}, sender_id INT, receiver_id INT,
        FOREIGN KEY (aisle, bay) REFERENCES shelf (aisle, bay), FOREIGN KEY (sender_id) REFERENCES person (id),
        FOREIGN KEY (receiver_id) REFERENCES person (id));
      CREATE TABLE note (id ${db.serial}, body ${db.text} DEFAULT 'blank', stars INT);
      INSERT INTO person VALUES (1, 'Ada', NULL), (2, 'Bo', 1), (3, 'Cy', 1);
      INSERT INTO shelf VALUES (1, 'a', 2), (1, 'b', NULL), (2, 'a', 2);
      INSERT INTO crate VALUES (1, 1, 'b', 1, 2), (2, 2, 'a', 1, 3), (3, 1, 'b', 2, 1), (4, NULL, NULL, 3, 3)`);
    await db.run('CREATE VIEW loads AS SELECT aisle, COUNT(*) AS crates FROM crate WHERE aisle > 0 GROUP BY aisle');
  });

  it('exposes the chosen tables under their own names, read-only', async () => {
    const { schema } = await db.gateway({ tables: ['PERSON', 'load*'] });
    expect(rootFields(schema.getQueryType())).toEqual(['loads', 'loadsCount', 'person', 'personByKey', 'personCount']);
    expect(rootFields(schema.getMutationType())).toEqual([]);
    await expect(db.gateway({ tables: ['persons'] })).rejects.toThrow(
      /no table or view "persons". Did you mean "person"/,
    );
  });

  it('looks rows up by key, counts them, and reads views', async () => {
    const gateway = await db.gateway({ tables: true });
    expect(fieldTypes(gateway, 'DbPerson').name).toBe('String!');
    const query = `{ a: shelfByKey(aisle: 1, bay: "a") { keeper_id } b: shelfByKey(aisle: 2, bay: "b") { keeper_id }
      crateCount some: crateCount(where: { bay: { eq: "b" } }) loads(orderBy: [{ crates: ASC }]) { aisle crates } }`;
    expect(await dataOf(gateway, query)).toEqual({
      a: { keeper_id: 2 },
      b: null,
      crateCount: 4,
      some: 2,
      loads: [
        { aisle: 2, crates: 1 },
        { aisle: 1, crates: 2 },
      ],
    });
  });

  it('follows foreign keys both ways, composite and self-referring ones too', async () => {
    const query = `{ personByKey(id: 2) { personByBoss { name personListByBoss { name } }
        crateListBySenderId { id receiver { name } } shelf { bay aisle crate { id } } }
      crate { shelf { keeper { name } } } }`;
    expect(await dataOf(await db.gateway({ tables: true }), query)).toEqual({
      personByKey: {
        personByBoss: { name: 'Ada', personListByBoss: [{ name: 'Bo' }, { name: 'Cy' }] },
        crateListBySenderId: [{ id: 3, receiver: { name: 'Ada' } }],
        shelf: [
          { bay: 'a', aisle: 1, crate: [] },
          { bay: 'a', aisle: 2, crate: [{ id: 2 }] },
        ],
      },
      crate: [
        { shelf: { keeper: null } },
        { shelf: { keeper: { name: 'Bo' } } },
        { shelf: { keeper: null } },
        { shelf: null },
      ],
    });
  });

  it('gives way to a query of the same name', async () => {
    const gateway = await db.gateway({
      tables: ['person'],
      queries: { person: 'SELECT name FROM person WHERE id = 1' },
    });
    expect(await dataOf(gateway, '{ person { name } personTableCount }')).toEqual({
      person: [{ name: 'Ada' }],
      personTableCount: 3,
    });
  });

  it('inserts, updates and deletes', async () => {
    const gateway = await db.gateway({ tables: ['note'], write: true });
    const query = `mutation {
      insertNote(rows: [{ stars: 1 }, {}, { body: null, stars: 3 }, { body: "x", stars: 4 }]) { created keys { id } }
      one: updateNote(id: 1, set: { body: "blank" }) { updated }
      some: updateNote(where: { stars: { gte: 3 } }, set: { stars: 5 }) { updated }
      none: deleteNote(id: 2, where: { stars: { eq: 5 } }) { deleted }
      deleteNote(where: { body: { eq: "x" } }) { deleted } }`;
    expect(await dataOf(gateway, query)).toEqual({
      insertNote: { created: 4, keys: [{ id: 1 }, { id: 2 }, { id: 3 }, { id: 4 }] },
      one: { updated: 1 },
      some: { updated: 2 },
      none: { deleted: 0 },
      deleteNote: { deleted: 1 },
    });
    expect(await db.query('SELECT * FROM note ORDER BY id')).toEqual([
      { id: 1, body: 'blank', stars: 1 },
      { id: 2, body: 'blank', stars: null },
      { id: 3, body: null, stars: 5 },
    ]);
  });

  it('refuses an update or delete that does not say which rows', async () => {
    const gateway = await db.gateway({ tables: ['shelf'], write: true });
    for (const call of [
      'deleteShelf',
      'deleteShelf(aisle: 1)',
      'deleteShelf(where: {})',
      'updateShelf(set: { keeper_id: 1 })',
    ]) {
      expect(await errorOf(gateway, `mutation { ${call} { deleted } }`)).toMatchObject({
        code: 'BAD_USER_INPUT',
        message: expect.stringContaining('where'),
      });
    }
    const referred = await errorOf(gateway, 'mutation { deleteShelf(aisle: 1, bay: "b") { deleted } }');
    expect(referred).toMatchObject({ code: 'BAD_USER_INPUT', constraint: 'foreignKey' });
    expect(await dataOf(gateway, '{ shelfCount }')).toEqual({ shelfCount: 3 });
  });

  it('handles names that need quoting', async () => {
    const quote = (name) => db.pick({ mysql: `\`${name}\``, other: `"${name}"` });
    await db.run(
      `CREATE TABLE ${quote('Order Details')} (${quote('select')} INT PRIMARY KEY, ${quote("it's? [€]")} INT, ${quote('constructor')} INT)`,
    );
    const gateway = await db.gateway({ tables: ['Order Details'], write: true });
    const insert = 'mutation { insertOrder_Details(rows: [{ select: 1, it_s_____: 2 }]) { keys { select } } }';
    expect((await dataOf(gateway, insert)).insertOrder_Details).toEqual({ keys: [{ select: 1 }] });
    const { Order_Details: rows } = await dataOf(
      gateway,
      '{ Order_Details(where: { it_s_____: { eq: 2 } }) { select constructor } }',
    );
    expect(JSON.stringify(rows)).toBe('[{"select":1,"constructor":null}]');
  });

  it.runIf(db.dialect === 'postgres' || db.dialect === 'mssql')('exposes another schema when it is named', async () => {
    await db.run('CREATE SCHEMA sales');
    await db.run(
      'CREATE TABLE sales.deal (id INT PRIMARY KEY, person_id INT REFERENCES person (id)); INSERT INTO sales.deal VALUES (7, 3)',
    );
    expect(
      await dataOf(
        await db.gateway({ tables: ['sales.*', 'person'] }),
        '{ sales_deal { person { name sales_deal { id } } } }',
      ),
    ).toEqual({
      sales_deal: [{ person: { name: 'Cy', sales_deal: [{ id: 7 }] } }],
    });
  });
});
