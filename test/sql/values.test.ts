import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { dataOf } from '../support/gateway.js';
import { eachDialect, errorOf, fieldTypes } from './support/databases.js';

function inProcessZone(zone) {
  const before = process.env.TZ;
  process.env.TZ = zone;
  onTestFinished(() => void (before === undefined ? delete process.env.TZ : (process.env.TZ = before)));
}

eachDialect((db) => {
  const wide = db.pick({ sqlite: '9007199254.0001', other: '900719925474099312.0001' });
  const digits = db.pick({ sqlite: '1234567', mssql: '1234567', other: '123456' });
  const uuid = 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11';
  const sample = {
    big: '9223372036854775807',
    wide,
    ratio: 1.2345678901234567e-100,
    moment: `2024-01-02T03:04:05.${digits}`,
    day: '2024-03-10',
    clock: '23:59:59',
    uid: db.pick({ mssql: uuid.toUpperCase(), other: uuid }),
    doc: { a: [1, null, 'é"'] },
    bytes: 'AP9cJwA=',
    flag: true,
    words: '"a\\b" \'c\' {d} 😀 日本',
  };
  const all = Object.keys(sample).join(' ');
  const operations = db.pick({ mssql: { sample: { columns: { doc: 'JSON' } } }, other: {} });

  beforeAll(async () => {
    const types = db.pick({
      sqlite: ['DATETIME', 'TIME', 'UUID', 'JSON', 'BLOB'],
      postgres: ['TIMESTAMP', 'TIME', 'UUID', 'JSONB', 'BYTEA'],
      mysql: ['DATETIME(6)', 'TIME', 'CHAR(36)', 'JSON', 'BLOB'],
      mssql: ['DATETIME2(7)', 'TIME(0)', 'UNIQUEIDENTIFIER', 'NVARCHAR(MAX)', 'VARBINARY(MAX)'],
    });
    const columns = ['moment', 'clock', 'uid', 'doc', 'bytes'].map((name, index) => `${name} ${types[index]}`);
    await db.run(`CREATE TABLE sample (id INT PRIMARY KEY, big BIGINT, wide DECIMAL(28,4), ratio DOUBLE PRECISION, day DATE,
        flag ${db.bool}, words ${db.text}, ${columns});
      CREATE TABLE visit (id INT PRIMARY KEY, seen ${db.timestamp});
      INSERT INTO visit VALUES (1, '2024-03-05 08:00:00'), (2, '2024-07-05 08:00:00');
      CREATE TABLE ledger (amount DECIMAL(28,4) PRIMARY KEY, big BIGINT);
      INSERT INTO ledger VALUES (${wide}, 9007199254740993), (${wide.replace(/1$/, '2')}, 9007199254740992)`);
  });

  it.for(['America/Denver', 'Pacific/Kiritimati'])(
    'writes and reads every kind of value exactly under TZ=%s',
    async (zone) => {
      inProcessZone(zone);
      await db.run('DELETE FROM sample');
      const gateway = await db.gateway({ tables: ['sample'], write: true, operations });
      const input = gateway.schema.getMutationType().getFields().insertSample.args[0].type;
      await dataOf(gateway, `mutation ($rows: ${input}) { insertSample(rows: $rows) { created } }`, {
        rows: [{ id: 1, ...sample }, { id: 2 }],
      });
      const nulls = Object.fromEntries(Object.keys(sample).map((name) => [name, null]));
      expect((await dataOf(gateway, `{ sample { ${all} } }`)).sample).toEqual([sample, nulls]);
      const equalities = ['big', 'wide', 'ratio', 'moment', 'day', 'clock', 'uid', 'flag', 'words'].map(
        (name) => `${name}: { eq: ${JSON.stringify(sample[name])} }`,
      );
      expect(await dataOf(gateway, `{ sampleCount(where: { ${equalities} }) }`)).toEqual({ sampleCount: 1 });
    },
  );

  it('maps each column to the scalar that loses nothing', async () => {
    expect(fieldTypes(await db.gateway({ tables: ['sample'], operations }), 'DbSample')).toMatchObject({
      big: 'BigInt',
      wide: 'Decimal',
      ratio: 'Float',
      moment: 'DateTime',
      day: 'Date',
      clock: 'Time',
      uid: 'String',
      doc: 'JSON',
      bytes: 'Binary',
      flag: 'Boolean',
    });
  });

  it('joins on wide decimals and 64-bit integers', async () => {
    const queries = {
      byAmount: 'SELECT big FROM ledger WHERE amount = {key}',
      byBig: 'SELECT amount FROM ledger WHERE big = {key}',
    };
    const references = [
      ['byAmount', 'amount'],
      ['byBig', 'big'],
    ].map(([field, source]) => ({
      from: 'db.ledger',
      field,
      to: `db.${field}`,
      filter: `{!target.key!} == {!source.${source}!}`,
      many: false,
    }));
    const gateway = await db.gateway({ tables: ['ledger'], queries }, { references });
    expect((await dataOf(gateway, '{ ledger { byAmount { big } byBig { amount } } }')).ledger).toEqual([
      { byAmount: { big: '9007199254740993' }, byBig: { amount: wide } },
      { byAmount: { big: '9007199254740992' }, byBig: { amount: wide.replace(/1$/, '2') } },
    ]);
  });

  it('finds no row for a value that the column cannot hold', async () => {
    const gateway = await db.gateway({ tables: ['sample', 'ledger'] });
    const query = `{ a: sampleCount(where: { uid: { in: ["no uuid"] } }) b: ledgerCount(where: { big: { eq: "99999999999999999999" } })
      c: ledgerCount(where: { big: { ne: "99999999999999999999" } }) d: sampleCount(where: { words: { eq: "a\\u0000" } }) }`;
    expect(await dataOf(gateway, query)).toEqual({ a: 0, b: 0, c: 2, d: 0 });
  });

  it.for([
    [undefined, '2024-03-05T08:00:00', '2024-07-05T08:00:00', '2024-07-05T09:00:00+01:00'],
    ['Asia/Tokyo', '2024-03-05T08:00:00+09:00', '2024-07-05T08:00:00+09:00', '2024-07-04T23:00:00Z'],
    ['Europe/Oslo', '2024-03-05T08:00:00+01:00', '2024-07-05T08:00:00+02:00', '2024-07-05T06:00:00Z'],
  ])('reads and compares zone-less timestamps with timeZone %s', async ([timeZone, winter, summer, sameAsSummer]) => {
    inProcessZone('America/Denver');
    const gateway = await db.gateway({
      timeZone,
      tables: ['visit'],
      queries: { at: 'SELECT id FROM visit WHERE seen = {t}' },
    });
    const query = `{ visit { seen } at(t: "${sameAsSummer}") { id } late: visit(where: { seen: { gte: "${sameAsSummer}" } }) { id } }`;
    expect(await dataOf(gateway, query)).toEqual({
      visit: [{ seen: winter }, { seen: summer }],
      at: [{ id: 2 }],
      late: [{ id: 2 }],
    });
  });

  it("reads and writes dates stored as text in the queryset's formats", async () => {
    await db.run(`CREATE TABLE legacy (id INT, day ${db.text}, stamp ${db.text});
      INSERT INTO legacy VALUES (1, '31/01/2024', 'Feb 3, 2024 1:05 PM'), (2, '', NULL)`);
    const xml = `<dbconnector><queryset name="q" dateFormat="dd/MM/yyyy" timeStampFormat="MMM d, yyyy h:mm a" xmlDateFormat="yyyy">
      <query name="legacy"><retrieve><statement>SELECT * FROM legacy</statement></retrieve>
      <create><statement>INSERT INTO legacy VALUES ({id}, '{day}', '{stamp}')</statement></create></query></queryset></dbconnector>`;
    const types = { day: 'Date', stamp: 'DateTime' };
    const source = { querysets: 'q.xml', operations: { legacy: { columns: types, parameters: types } } };
    const gateway = await db.gateway(source, {}, { 'q.xml': xml });
    const create = (stamp) =>
      `mutation { createLegacy(rows: [{ id: 3, day: "2023-12-01", stamp: "${stamp}" }]) { created } }`;
    expect(await errorOf(gateway, create('2024-12-24T00:30:15'))).toMatchObject({ code: 'BAD_USER_INPUT' });
    await dataOf(gateway, create('2024-12-24T00:30:00'));
    expect(await db.query('SELECT day, stamp FROM legacy WHERE id = 3')).toEqual([
      { day: '01/12/2023', stamp: 'Dec 24, 2024 12:30 AM' },
    ]);
    expect((await dataOf(gateway, '{ legacy(orderBy: [{ day: ASC }]) { day stamp } }')).legacy).toEqual([
      { day: '2023-12-01', stamp: '2024-12-24T00:30:00' },
      { day: '2024-01-31', stamp: '2024-02-03T13:05:00' },
      { day: null, stamp: null },
    ]);
  });

  it.runIf(db.dialect !== 'sqlite')('refuses text that is too long for its column', async () => {
    const gateway = await db.gateway({ tables: ['sample'], write: true });
    const insert = `mutation { insertSample(rows: [{ id: 9, words: "${'x'.repeat(61)}" }]) { created } }`;
    expect(await errorOf(gateway, insert)).toMatchObject({ code: 'BAD_USER_INPUT', row: 0 });
  });

  it.runIf(db.dialect === 'sqlite')('follows the form in which a column stores its dates', async () => {
    await db.run(`CREATE TABLE forms (iso DATETIME, epoch TIMESTAMP, midnight DATE, anything);
      INSERT INTO forms VALUES ('2024-01-02T03:04:05.000Z', 1704164645, '2024-01-02 00:00:00', '7')`);
    const gateway = await db.gateway({
      queries: { at: 'SELECT * FROM forms WHERE iso = {t} AND epoch = {t} AND midnight = {d}' },
    });
    expect(
      (await dataOf(gateway, '{ at(t: "2024-01-02T04:04:05+01:00", d: "2024-01-02") { iso epoch midnight anything } }'))
        .at,
    ).toEqual([
      { iso: '2024-01-02T03:04:05.000Z', epoch: '2024-01-02T03:04:05Z', midnight: '2024-01-02', anything: '7' },
    ]);
  });

  it.runIf(db.dialect === 'sqlite')(
    'refuses a decimal that would be rounded, and survives text that is not UTF-8',
    async () => {
      await db.run("CREATE TABLE latin (word TEXT); INSERT INTO latin VALUES (CAST(x'e9' AS TEXT))");
      const gateway = await db.gateway({ tables: ['ledger', 'latin'], write: true });
      const insert = 'mutation { insertLedger(rows: [{ amount: "900719925474099312.0001" }]) { created } }';
      expect((await errorOf(gateway, insert)).message).toMatch(/"amount" does not fit/);
      expect((await errorOf(gateway, '{ latin { word } }')).message).toMatch(/not UTF-8/);
      expect(await dataOf(gateway, '{ ledgerCount }')).toEqual({ ledgerCount: 2 });
    },
  );

  it.runIf(db.dialect === 'postgres')(
    'reads arrays, enums, domains and types with no scalar of their own',
    async () => {
      await db.run(`CREATE TYPE mood AS ENUM ('sad', 'glad'); CREATE DOMAIN positive AS INT CHECK (VALUE > 0);
      CREATE TABLE rich (n positive, mood mood, tags TEXT[], counts INT8[], address INET, span INTERVAL, at TIMESTAMPTZ, doc JSON, single REAL);
      INSERT INTO rich VALUES (1, 'sad', '{"a,b",NULL}', '{9007199254740993}', '10.0.0.1', '1 day', '2024-01-02 03:04:05.5+02', '[9007199254740993]', 0.1),
        (2, 'glad', '{}', NULL, NULL, NULL, NULL, NULL, NULL)`);
      const gateway = await db.gateway({ url: `${db.url}?options=-c%20TimeZone%3DAsia/Kolkata`, tables: ['rich'] });
      const where =
        '{ address: { eq: "10.0.0.1" }, single: { eq: 0.1 }, mood: { ne: "other" }, at: { eq: "2024-01-02T01:04:05.5Z" } }';
      const query = `{ rich(where: ${where}) { n tags counts span at doc single } sorted: rich(orderBy: [{ mood: ASC }]) { mood } }`;
      expect(await dataOf(gateway, query)).toEqual({
        rich: [
          {
            n: 1,
            tags: ['a,b', null],
            counts: ['9007199254740993'],
            span: '1 day',
            at: '2024-01-02T06:34:05.5+05:30',
            doc: ['9007199254740993'],
            single: 0.1,
          },
        ],
        sorted: [{ mood: 'glad' }, { mood: 'sad' }],
      });
    },
  );

  it.runIf(db.dialect === 'mysql')('reads unsigned integers, bits, enums and TIMESTAMP', async () => {
    await db.run(`CREATE TABLE rich (n INT UNSIGNED, huge BIGINT UNSIGNED, one BIT, many BIT(12), mood ENUM('sad', 'glad'), at TIMESTAMP NULL, single FLOAT, level TINYINT(1));
      INSERT INTO rich VALUES (4294967295, 18446744073709551615, 1, 300, 'sad', FROM_UNIXTIME(1704164645), 0.1, 3), (1, 1, 0, 1, 'glad', NULL, NULL, 0)`);
    const gateway = await db.gateway({
      tables: ['rich'],
      timeZone: 'Asia/Tokyo',
      operations: { rich: { columns: { level: 'Int' } } },
    });
    const where = '{ single: { eq: 0.1 }, one: { eq: true }, at: { eq: "2024-01-02T03:04:05Z" } }';
    const { rich, sorted } = await dataOf(
      gateway,
      `{ rich(where: ${where}) { n huge one many at level } sorted: rich(orderBy: [{ mood: ASC }]) { mood } }`,
    );
    expect(rich).toMatchObject([{ n: 4294967295, huge: '18446744073709551615', one: true, many: 300, level: 3 }]);
    expect(Date.parse(rich[0].at)).toBe(1704164645000);
    expect(sorted).toEqual([{ mood: 'glad' }, { mood: 'sad' }]);
  });
});
