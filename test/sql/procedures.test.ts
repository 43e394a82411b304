import { beforeAll, expect, it } from 'vitest';
import { dataOf } from '../support/gateway.js';
import { argumentTypes, eachDialect, errorOf, servers } from './support/databases.js';

const definitions = {
  postgres: [
    `CREATE PROCEDURE list_bins(wanted TEXT, OUT total NUMERIC(9,2), OUT a refcursor, OUT b refcursor) LANGUAGE plpgsql AS $$ BEGIN
       SELECT SUM(price) INTO total FROM bin WHERE zone = wanted;
       OPEN a FOR SELECT id, price FROM bin WHERE zone = wanted ORDER BY id;
       OPEN b FOR SELECT COUNT(*) AS n FROM bin; END $$`,
    `CREATE PROCEDURE log_visit(who TEXT) LANGUAGE plpgsql AS $$ BEGIN
       IF who = '' THEN RAISE EXCEPTION 'A visitor needs a name.'; END IF; INSERT INTO visit VALUES (who); COMMIT; END $$`,
    'CREATE PROCEDURE twice(INOUT n INT) LANGUAGE plpgsql AS $$ BEGIN n := n * 2; END $$',
  ],
  mysql: [
    `CREATE PROCEDURE list_bins(wanted VARCHAR(9), OUT total NUMERIC(9,2)) BEGIN
       SELECT SUM(price) INTO total FROM bin WHERE zone = wanted;
       SELECT id, price FROM bin WHERE zone = wanted ORDER BY id;
       SELECT COUNT(*) AS n FROM bin; END`,
    `CREATE PROCEDURE log_visit(who VARCHAR(9)) BEGIN
       IF who = '' THEN SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'A visitor needs a name.'; END IF; INSERT INTO visit VALUES (who); END`,
    'CREATE PROCEDURE twice(INOUT n INT) SET n = n * 2',
    'CREATE PROCEDURE GetNewOrderNum() BEGIN SELECT max(id) + 1 as onum FROM bin; END',
    `CREATE PROCEDURE pick(cheap BOOLEAN, n INT) main: BEGIN DECLARE label, other VARCHAR(9) DEFAULT 'picked';
       DECLARE EXIT HANDLER FOR SQLEXCEPTION BEGIN ROLLBACK; SELECT 'failed' AS outcome; END;
       IF cheap THEN SELECT id, label, CASE WHEN id > n THEN 'x' END AS mark FROM bin ORDER BY price LIMIT n;
       ELSE SELECT id, label, 'y' AS mark FROM bin ORDER BY price DESC LIMIT n; END IF; END main`,
    "CREATE PROCEDURE dynamic() BEGIN PREPARE s FROM 'SELECT zone, id FROM bin WHERE id = 1'; EXECUTE s; END",
  ],
  mssql: [
    `CREATE PROCEDURE list_bins @wanted NVARCHAR(9), @total NUMERIC(9,2) OUTPUT AS BEGIN
       SELECT @total = SUM(price) FROM bin WHERE zone = @wanted;
       SELECT id, price FROM bin WHERE zone = @wanted ORDER BY id;
       SELECT COUNT(*) AS n FROM bin; END`,
    `CREATE PROCEDURE log_visit @who NVARCHAR(9) AS BEGIN
       IF @who = '' THROW 50001, 'A visitor needs a name.', 1; INSERT INTO visit VALUES (@who); END`,
    'CREATE PROCEDURE twice @n INT OUTPUT AS SET @n = @n * 2',
  ],
};

eachDialect((db) => {
  const call = (name, args) => db.pick({ mssql: `exec ${name} ${args}`, other: `call ${name}(${args})` });

  beforeAll(async () => {
    await db.run(`CREATE TABLE bin (id INT, zone ${db.text}, price NUMERIC(9,2)); CREATE TABLE visit (who ${db.text});
      INSERT INTO bin VALUES (1, 'a', 1.50), (2, 'b', 9), (3, 'a', 2.25)`);
    for (const definition of definitions[db.dialect]) await db.run(definition);
  });

  it('gives several result sets and the output parameters', async () => {
    const args = db.pick({ postgres: "wanted => '{zone}'", mssql: "@wanted = '{zone}'", mysql: "'{zone}'" });
    const declared =
      db.dialect === 'mysql' ? {} : { resultSets: [{ id: 'Int', price: 'numeric(9,2)' }, { n: 'BigInt' }] };
    const gateway = await db.gateway({ queries: { bins: { retrieve: call('list_bins', args), ...declared } } });
    expect(await dataOf(gateway, 'mutation { bins(zone: "a") { total rows { id price } rows2 { n } } }')).toEqual({
      bins: {
        total: '3.75',
        rows: [
          { id: 1, price: '1.50' },
          { id: 3, price: '2.25' },
        ],
        rows2: [{ n: 3 }],
      },
    });
  });

  it('is a mutation that runs once for each call, and never at start', async () => {
    const gateway = await db.gateway({ queries: { visit: call('log_visit', '{who}') } });
    expect(await db.query('SELECT who FROM visit')).toEqual([]);
    expect(await dataOf(gateway, 'mutation { a: visit(who: "Ada") b: visit(who: "Ada") }')).toEqual({
      a: true,
      b: true,
    });
    expect(await db.query('SELECT who FROM visit')).toHaveLength(2);
    expect((await errorOf(gateway, 'mutation { visit(who: "") }')).message).toContain('A visitor needs a name.');
  });

  it('is a query when it has a cache or its kind says so, and passes a value in and out', async () => {
    const retrieve = call('twice', db.pick({ mssql: '{n} OUTPUT', other: '{n}' }));
    const queries = { cached: { retrieve, cache: { timeToIdle: 60 } }, told: retrieve };
    const gateway = await db.gateway({ queries, operations: { told: { kind: 'query' } } });
    expect(argumentTypes(gateway, 'cached')).toEqual({ n: 'Int' });
    expect(await dataOf(gateway, '{ cached(n: 4) { n } told(n: 5) { n } }')).toEqual({
      cached: { n: 8 },
      told: { n: 10 },
    });
  });

  it('serves as the statement of a write', async () => {
    await db.run('DELETE FROM visit');
    const create = call('twice', '{n}');
    const gateway = await db.gateway({ queries: { doubles: { create } } });
    expect(
      await dataOf(gateway, 'mutation { createDoubles(rows: [{ n: 1 }, { n: 2 }]) { created keys { n } } }'),
    ).toEqual({
      createDoubles: { created: 2, keys: [{ n: 2 }, { n: 4 }] },
    });
  });

  it('names a procedure or parameter that does not exist', async () => {
    await expect(db.gateway({ queries: { a: call('nothing_here', '1') } })).rejects.toThrow(
      /no procedure nothing_here/,
    );
    await expect(db.gateway({ queries: { a: call('twice', '1, 2') } })).rejects.toThrow(/twice takes 1 argument/);
  });

  it.runIf(db.dialect === 'mysql')(
    "finds a procedure's columns from its body, or says that they must be declared",
    async () => {
      const queries = { next: '{call GetNewOrderNum()}', pick: 'CALL pick({cheap}, {n})' };
      const gateway = await db.gateway({
        queries: { ...queries, dynamic: { retrieve: 'CALL dynamic', columns: { id: 'Int' } } },
      });
      expect(
        await dataOf(gateway, 'mutation { next { onum } pick(cheap: false, n: 1) { id label mark } dynamic { id } }'),
      ).toEqual({
        next: [{ onum: 4 }],
        pick: [{ id: 2, label: 'picked', mark: 'y' }],
        dynamic: [{ id: 1 }],
      });
      await expect(db.gateway({ queries: { dynamic: 'CALL dynamic' } })).rejects.toThrow(
        /operations\.dynamic\.columns/,
      );
    },
  );
}, servers);
