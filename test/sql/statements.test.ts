import { beforeAll, expect, it } from 'vitest';
import { dataOf } from '../support/gateway.js';
import { argumentTypes, eachDialect, errorOf, fieldTypes } from './support/databases.js';

eachDialect((db) => {
  const int = db.pick({ sqlite: 'BigInt', other: 'Int' });
  const idsOf = async (statement, args = '') => {
    const gateway = await db.gateway({ queries: { found: statement } });
    return (await dataOf(gateway, `{ found${args} { id } }`)).found.map(({ id }) => id);
  };

  beforeAll(async () => {
    await db.run(`CREATE TABLE bin (id INT PRIMARY KEY, zone ${db.text}, label ${db.text}, price DECIMAL(8,2), day DATE);
      CREATE TABLE unused (id INT PRIMARY KEY, bin_id INT, weight DECIMAL(8,2), seen ${db.timestamp}, open_now ${db.bool})`);
    await db.insert('bin', [
      { id: 1, zone: 'a', label: "O'Brien", price: 1.5, day: '2024-01-31' },
      { id: 2, zone: 'b', label: '50% off!', price: 20, day: '2024-02-29' },
      { id: 3, zone: 'a', label: '50 [x] a_b\\', price: 3.25, day: null },
      { id: 4, zone: null, label: '{zone}', price: null, day: '2025-06-01' },
    ]);
  });

  it('binds bare, quoted and national placeholders', async () => {
    expect(await idsOf("SELECT id FROM bin WHERE id = '{id}'", '(id: 2)')).toEqual([2]);
    expect(await idsOf('SELECT id FROM bin WHERE zone={z} ORDER BY id;', '(z: "a")')).toEqual([1, 3]);
    expect(await idsOf("SELECT id FROM bin WHERE label = N'{label}'", `(label: "O'Brien")`)).toEqual([1]);
  });

  it('keeps text as text', async () => {
    for (const text of ["' OR '1'='1", "\\' OR 1=1 -- ", "'; DROP TABLE bin; --", '$1 ? @_p0 {z}']) {
      const statement = "SELECT id FROM bin WHERE zone = '{z}' OR label LIKE '%{z}%'";
      expect(await idsOf(statement, `(z: ${JSON.stringify(text)})`)).toEqual([]);
    }
  });

  it("takes a LIKE pattern's wildcards from the statement, not from the value", async () => {
    const gateway = await db.gateway({
      queries: {
        inside: "SELECT id FROM bin WHERE label LIKE '%{text}%' ORDER BY id",
        whole: "SELECT id FROM bin WHERE label LIKE '{pattern}' ORDER BY id",
      },
    });
    const query = 'query ($t: String!) { inside(text: $t) { id } }';
    for (const [t, ids] of [
      ['50', [2, 3]],
      ['%', [2]],
      ['_', [3]],
      ['[x]', [3]],
      ['\\', [3]],
      ['!', [2]],
    ]) {
      expect((await dataOf(gateway, query, { t })).inside.map(({ id }) => id)).toEqual(ids);
    }
    expect((await dataOf(gateway, '{ whole(pattern: "50%") { id } }')).whole).toHaveLength(2);
  });

  it('leaves braces in comments, quoted names and JSON alone', async () => {
    const name = db.pick({ mysql: '`{odd}`', mssql: '[{odd}]', other: '"{odd}"' });
    const gateway = await db.gateway({
      queries: {
        found: `SELECT id AS ${name}, '{"a": "{b}"}' AS doc /* it's {c} */ FROM bin -- {d}'s\n WHERE id = {id} -- last`,
      },
    });
    expect(argumentTypes(gateway, 'found')).toEqual({ id: `${int}!` });
    expect(await dataOf(gateway, '{ found(id: 1, limit: 5) { _odd_ doc } }')).toEqual({
      found: [{ _odd_: 1, doc: '{"a": "{b}"}' }],
    });
  });

  it('binds a repeated placeholder, and makes one that is tested for null or empty optional', async () => {
    for (const test of ['{id} IS NULL OR id = {id}', "'{id}' = '' OR id = '{id}'", 'id = COALESCE({id}, id)']) {
      const gateway = await db.gateway({ queries: { found: `SELECT id FROM bin WHERE ${test}` } });
      expect(argumentTypes(gateway, 'found')).toEqual({ id: int });
      const { all, one } = await dataOf(gateway, '{ all: found { id } one: found(id: 3) { id } }');
      expect([all.length, one]).toEqual([4, [{ id: 3 }]]);
    }
  });

  it('takes a list in IN, be it empty or longer than any limit on parameters', async () => {
    const gateway = await db.gateway({
      queries: {
        inZones: 'SELECT id FROM bin WHERE zone IN ({zones}) ORDER BY id',
        except: "SELECT id FROM bin WHERE id NOT IN ('{ids}') ORDER BY id",
      },
    });
    expect(argumentTypes(gateway, 'inZones')).toEqual({ zones: '[String!]!' });
    const ids = Array.from({ length: 2500 }, (_, index) => index + 2);
    const query = `query ($ids: [${int}!]!) { some: inZones(zones: ["b", "x,\\"y"]) { id } none: inZones(zones: []) { id }
      all: except(ids: []) { id } long: except(ids: $ids) { id } }`;
    const { some, none, all, long } = await dataOf(gateway, query, { ids });
    expect([some, none, all.length, long]).toEqual([[{ id: 2 }], [], 4, [{ id: 1 }]]);
  });

  it('finds the types of parameters and columns on an empty table', async () => {
    const gateway = await db.gateway({
      queries: {
        report: db.top(
          '{n}',
          `SELECT b.zone, MAX(u.seen) AS latest, COUNT(*) AS total, UPPER(b.zone) AS big
           FROM unused u JOIN bin AS b ON b.id = u.bin_id
           WHERE u.seen BETWEEN {since} AND {until} AND {heavy} < weight AND open_now = {open} AND b.day >= '{day}'
             AND b.id IN ({first}, {second}) AND LOWER(label) = LOWER({label})
           GROUP BY b.zone HAVING MIN(u.id) > {least}`,
        ),
      },
    });
    expect(argumentTypes(gateway, 'report')).toEqual({
      since: 'DateTime!',
      until: 'DateTime!',
      heavy: 'Decimal!',
      open: 'Boolean!',
      day: 'Date!',
      first: `${int}!`,
      second: `${int}!`,
      label: 'String!',
      least: `${int}!`,
      n: 'Int!',
    });
    const total = db.pick({ mssql: 'Int', other: 'BigInt' });
    expect(fieldTypes(gateway, 'DbReport')).toEqual({ zone: 'String', latest: 'DateTime', total, big: 'String' });
  });

  it('types a placeholder that meets a computed column of a CTE', async () => {
    const statement = `WITH sums AS (SELECT zone, MIN(id) AS id, SUM(price) AS total, COUNT(*) n FROM bin GROUP BY zone)
      SELECT * FROM sums WHERE total > {least} AND n >= {count} ORDER BY total DESC`;
    expect(await idsOf(statement, '(least: 4.5, count: 1)')).toEqual([2, 1]);
    expect(await idsOf(statement, '(least: 4.5, count: 2)')).toEqual([1]);
  });

  it('types a placeholder by what its whole expression meets', async () => {
    const gateway = await db.gateway({
      queries: { near: 'SELECT id FROM bin WHERE id BETWEEN {n} - 1 AND {n} + 1 AND price * id > {least}' },
    });
    expect(argumentTypes(gateway, 'near')).toEqual({
      n: `${int}!`,
      least: db.pick({ sqlite: 'Float!', other: 'Decimal!' }),
    });
  });

  it.runIf(db.dialect !== 'mssql')('compares rows, and gives what a write returns', async () => {
    expect(await idsOf('SELECT id FROM bin WHERE (zone, id) > ({z}, {n}) ORDER BY id', '(z: "a", n: 1)')).toEqual([
      2, 3,
    ]);
    const add =
      "INSERT INTO unused (id, seen) VALUES ({id}, CASE {seen} WHEN '' THEN NULL ELSE {seen} END) RETURNING seen, id";
    const query = 'mutation { a: add(id: 1) { id seen } b: add(id: 2, seen: "2024-01-02T03:04:05") { seen } }';
    expect(await dataOf(await db.gateway({ queries: { add } }), query)).toEqual({
      a: [{ id: 1, seen: null }],
      b: [{ seen: '2024-01-02T03:04:05' }],
    });
    await db.run('DELETE FROM unused');
  });

  it.runIf(db.dialect === 'sqlite')('reads a double-quoted word that is no column as a string', async () => {
    expect(
      await idsOf('SELECT "id" FROM bin WHERE "zone" = "a" AND (label = "{label}" OR "id" = 0)', `(label: "O'Brien")`),
    ).toEqual([1]);
  });

  it('binds a placeholder that both SELECT and GROUP BY use', async () => {
    const statement = 'SELECT id % {n} AS id, COUNT(*) AS c FROM bin GROUP BY id % {n} ORDER BY 1';
    const gateway = await db.gateway({ queries: { found: { retrieve: statement, parameters: { n: 'Int' } } } });
    expect((await dataOf(gateway, '{ found(n: 2) { id c } }')).found).toEqual([
      { id: 0, c: 2 },
      { id: 1, c: 2 },
    ]);
  });

  it('names unnamed and repeated columns, and says so', async () => {
    const gateway = await db.gateway({
      queries: { pairs: 'SELECT a.id, b.id, a.id + b.id FROM bin a JOIN bin b ON b.id = a.id + 1 ORDER BY b.id DESC' },
    });
    expect(await dataOf(gateway, '{ pairs(limit: 1, where: { id_2: { lt: 4 } }) { id id_2 column3 } }')).toEqual({
      pairs: [{ id: 2, id_2: 3, column3: 5 }],
    });
    expect(JSON.stringify(gateway.warnings)).toMatch(/Column 2 repeats.*Column 3 has no name/);
  });

  it('takes declared types, and names the declaration that is missing or stray', async () => {
    const echo = 'SELECT {n} AS n';
    if (db.dialect === 'sqlite' || db.dialect === 'mysql') {
      await expect(db.gateway({ queries: { echo } })).rejects.toThrow(/type of \{n\}.*operations\.echo\.parameters/);
    }
    const gateway = await db.gateway({ queries: { echo }, operations: { echo: { parameters: { n: 'Int?' } } } });
    expect(await dataOf(gateway, '{ echo(n: 7) { n } none: echo { n } }')).toEqual({
      echo: [{ n: 7 }],
      none: [{ n: null }],
    });
    const stray = { retrieve: 'SELECT label FROM bin', columns: { lable: 'String' } };
    await expect(db.gateway({ queries: { stray } })).rejects.toThrow(/"lable".*Did you mean "label"/);
  });

  it('reports every statement that the database refuses, at start', async () => {
    const queries = { one: 'SELECT nope FROM bin', two: { create: 'INSERT INTO nowhere (a) VALUES (1)' } };
    await expect(db.gateway({ queries })).rejects.toThrow(/"one", retrieve.*nope[^]*"two", create.*nowhere/);
  });

  it('describes a statement that writes without running it, and makes it a mutation', async () => {
    const gateway = await db.gateway({ queries: { add: 'INSERT INTO unused (id) VALUES (1)' } });
    expect(await db.query('SELECT id FROM unused')).toEqual([]);
    expect(await dataOf(gateway, 'mutation { add }')).toEqual({ add: true });
    expect(await db.query('SELECT id FROM unused')).toEqual([{ id: 1 }]);
    await db.run('DELETE FROM unused');
  });

  it('keeps giving the right columns for * after the table changes', async () => {
    await db.run('CREATE TABLE growing (a INT, gone INT, b INT); INSERT INTO growing VALUES (1, 2, 3)');
    const gateway = await db.gateway({ queries: { found: 'SELECT * FROM growing ORDER BY a + b' } });
    await db.run('ALTER TABLE growing DROP COLUMN gone; ALTER TABLE growing ADD c INT');
    expect(await dataOf(gateway, '{ found { a b } }')).toEqual({ found: [{ a: 1, b: 3 }] });
  });

  it('shows a client no SQL when a statement fails', async () => {
    await db.run('CREATE TABLE fleeting (id INT)');
    const gateway = await db.gateway({ queries: { found: 'SELECT id FROM fleeting' } });
    await db.run('DROP TABLE fleeting');
    const error = await errorOf(gateway, '{ found { id } }');
    expect(error).toMatchObject({ code: 'UPSTREAM_ERROR', source: 'db', operation: 'found' });
    expect(JSON.stringify(error)).not.toMatch(/fleeting|SELECT/);
  });

  it.runIf(db.dialect === 'postgres')('tells array literals and typed literals from placeholders', async () => {
    const statement = `SELECT id FROM bin WHERE '{"k":{"j":"a"}}'::jsonb #> '{k}' #>> '{j}' = zone AND zone = ANY('{a}'::text[])
      AND id = ANY({ids}) AND day > DATE '{day}' - INTERVAL '{n} days' - INTERVAL '{m}' DAY AND label <> $$ {x} $$`;
    expect(await idsOf(statement, '(ids: [1, 2], day: "2024-02-02", n: "2", m: "1")')).toEqual([1]);
    expect(await idsOf(statement, '(ids: [1, 2], day: "2024-02-02", n: "1", m: "1")')).toEqual([]);
  });

  it.runIf(db.dialect === 'mysql')("reads MySQL's own strings and functions, under any collation", async () => {
    expect(await idsOf('SELECT id FROM bin WHERE zone = "{z}" # {c}', '(z: "b")')).toEqual([2]);
    expect(await idsOf('SELECT id FROM bin WHERE FIND_IN_SET(zone, {zones})', '(zones: "b,c")')).toEqual([2]);
    await db.run(`CREATE TABLE mixed (id INT, l VARCHAR(9) CHARACTER SET latin1, u VARCHAR(9) COLLATE utf8mb4_unicode_ci);
      INSERT INTO mixed VALUES (1, 'Éa', 'Éa')`);
    expect(await idsOf("SELECT id FROM mixed WHERE l = {t} AND u = {t} AND {t} <> 'x'", '(t: "éA")')).toEqual([1]);
  });
});
