import { describe, expect, it, vi } from 'vitest';
import { dataOf } from '../support/gateway.js';
import { argumentTypes, errorOf } from './support/databases.js';
import { eachCommand, sqlServerGateway, syntaxErrors } from './support/sql-server.js';

const ints = (name, values) => ({ columns: { [name]: 'int' }, rows: values.map((value) => [value]) });
const range = (length) => Array.from({ length }, (_, index) => index + 1);
const bins = {
  columns: { id: 'int', sku: 'varchar(20)', name: 'nvarchar(50)', price: 'decimal(28,4)', seen: 'datetime2(7)' },
  key: 'id',
  identity: 'id',
};
const idColumn = (text) => (/^\s*(INSERT|UPDATE|DELETE)/.test(text) ? {} : { id: 'int' });

it("has a parser that refuses other dialects' SQL", () => {
  for (const text of ['SELECT a FROM t ORDER BY a LIMIT 1', 'SELECT a::int FROM t', 'SELECT a FROM t WHERE a IN ()']) {
    expect(syntaxErrors(text), text).not.toEqual([]);
  }
});

describe('values', () => {
  it('come back with every digit', async () => {
    const cases = {
      big: ['bigint', '-9223372036854775808'],
      wide: ['decimal(28,4)', '900719925474099312.0001'],
      widest: ['numeric(38,38)', `-0.${'0'.repeat(36)}19`],
      cash: ['money', '-922337203685477.5808'],
      single: ['real', 0.1],
      fine: ['datetime2(7)', '2024-01-02T03:04:05.1234567', '2024-01-02T03:04:05.1234567+09:00'],
      old: ['datetime', '2024-03-05T08:00:00.997', '2024-03-05T08:00:00.997+09:00'],
      zoned: [
        'datetimeoffset(7)',
        { utc: '2024-01-01T02:00:00.0000001', minutes: -330 },
        '2023-12-31T20:30:00.0000001-05:30',
      ],
      day: ['date', '0001-01-01'],
      clock: ['time(3)', '23:59:59.010'],
      uid: ['uniqueidentifier', 'A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11'],
      bytes: ['varbinary(9)', Buffer.from([0, 255]), 'AP8='],
      flag: ['bit', true],
      narrow: ['varchar(9)', 'é'],
      words: ['nvarchar(9)', '日本😀'],
    };
    const each = (pick) => Object.fromEntries(Object.entries(cases).map(([name, parts]) => [name, pick(parts)]));
    const columns = each(([type]) => type);
    const answer = () => [
      { columns, rows: [Object.values(each(([, value]) => value)), Object.values(each(() => null))] },
    ];
    const { gateway } = await sqlServerGateway(
      { tables: { sample: { columns } }, answer },
      { tables: true, timeZone: 'Asia/Tokyo' },
    );
    expect((await dataOf(gateway, `{ sample { ${Object.keys(cases)} } }`)).sample).toEqual([
      each((parts) => parts.at(-1)),
      each(() => null),
    ]);
  });

  it("are bound as their column's kind of text, and with every digit", async () => {
    const find =
      "SELECT id FROM bins WHERE sku = '{sku}' AND name = N'{name}' AND sku LIKE '{start}%' AND price > {price} AND seen < {seen}";
    const { gateway, sent } = await sqlServerGateway(
      { tables: { bins }, describe: idColumn, answer: () => [ints('id', [1])] },
      { queries: { find } },
    );
    const query = (sku) =>
      `{ find(sku: "${sku}", name: "日本", start: "[a", price: "900719925474099312.0001", seen: "2024-01-02T03:04:05.1234567") { id } }`;
    await dataOf(gateway, query('é'));
    expect(sent[0].declarations).toBe(
      '@_p0 varchar(8000), @_p1 nvarchar(4000), @_p2 varchar(8000), @_p3 varchar(64), @_p4 varchar(64)',
    );
    expect(sent[0].parameters).toEqual(['é', '日本', '![a%', '900719925474099312.0001', '2024-01-02T03:04:05.1234567']);
    expect(sent[0].text).toMatch(/CAST\(@_p3 AS decimal\(34,10\)\).*CAST\(@_p4 AS datetime2\(7\)\)/);
    expect((await errorOf(gateway, query('日本'))).message).toMatch(/"sku" does not fit/);
  });

  it('take their type from the server where no column tells it', async () => {
    const { gateway } = await sqlServerGateway(
      { tables: { bins }, describe: idColumn },
      { queries: { find: 'SELECT id FROM dbo.near({place})' } },
    );
    expect(argumentTypes(gateway, 'find')).toEqual({ place: 'Int!' });
  });

  it('in a list stay under the limit on parameters', async () => {
    const server = { tables: { bins }, describe: idColumn, answer: () => [ints('id', [])] };
    const { gateway, sent } = await sqlServerGateway(server, {
      queries: { find: 'SELECT id FROM bins WHERE id IN ({ids})' },
    });
    for (const ids of [[], [4, 5], range(2500)])
      await dataOf(gateway, 'query ($ids: [Int!]!) { find(ids: $ids) { id } }', { ids });
    expect(sent.map(({ parameters }) => parameters)).toEqual([[], [4, 5], [JSON.stringify(range(2500))]]);
  });
});

describe('batches', () => {
  const references = [{ from: 'db.parents', field: 'best', to: 'db.best', filter: '{!target.key!} == {!source.id!}' }];
  const answer = (call) => {
    if (call.text.includes('CROSS APPLY')) {
      const rows = JSON.parse(call.parameters[0]).flatMap(([position, key]) => [
        [key * 10, position],
        [key * 10 + 1, position],
      ]);
      return [{ columns: { _c0: 'int', _n: 'int' }, rows }];
    }
    return eachCommand(call, (_, [key]) => [ints('id', key === undefined ? range(3000) : [key * 10, key * 10 + 1])]);
  };

  it.for([
    ['CROSS APPLY', 'SELECT TOP 2 id FROM bins WHERE id > {key} ORDER BY price DESC', 160, 2],
    [
      'several statements, for a CTE with a placeholder',
      ';WITH b AS (SELECT * FROM bins WHERE id > {key}) SELECT TOP (2) id FROM b ORDER BY price',
      160,
      3,
    ],
    [
      'several statements, on a server without OPENJSON',
      'SELECT TOP 2 id FROM bins WHERE id > {key} ORDER BY price DESC',
      110,
      3,
    ],
  ])('serve 3,000 parents through %s', async ([, best, level, roundTrips]) => {
    const queries = { parents: 'SELECT id FROM bins', best };
    const { gateway, sent } = await sqlServerGateway(
      { tables: { bins }, describe: idColumn, level, answer },
      { queries },
      { references },
    );
    const { parents } = await dataOf(gateway, '{ parents { best { id } } }');
    expect(parents).toEqual(range(3000).map((key) => ({ best: [{ id: key * 10 }, { id: key * 10 + 1 }] })));
    expect(sent).toHaveLength(roundTrips);
  });

  it('carry where, orderBy, limit and offset in valid T-SQL', async () => {
    const tables = {
      bins,
      parts: {
        columns: { id: 'int', bin_id: 'int', uid: 'uniqueidentifier', note: 'ntext' },
        key: 'id',
        foreign: ['bin_id', 'bins', 'id'],
      },
    };
    const queries = {
      parents: 'SELECT id FROM bins',
      best: {
        retrieve:
          'WITH b AS (SELECT * FROM bins) SELECT TOP {n} id FROM b WHERE id > {key} OR sku IN ({skus}) ORDER BY LEN(sku) DESC',
        parameters: { n: 'Int?', skus: 'String?' },
      },
    };
    const scripted = ({ text }) => [
      text.includes('APPLY') ? ints('id', []) : ints('id', text.includes('COUNT') ? [7] : [1, 2]),
    ];
    const { gateway, sent } = await sqlServerGateway(
      { tables, describe: idColumn, answer: scripted },
      { tables: true, queries },
      { references },
    );
    const where =
      '{ or: [{ not: { uid: { gt: "A" } } }, { note: { contains: "x" } }, { uid: { ne: "B" } }, { id: { in: [1, 2] } }, { note: { isNull: false } }] }';
    const query = `{ bins(offset: 1) { parts(where: ${where}, orderBy: [{ uid: DESC }, { id: ASC }], limit: 2, offset: 1) { id } all: parts { id } }
      parents { best(n: 3, skus: ["a"], limit: 1) { id } } partsCount(where: ${where}) partsByKey(id: 1) { id } }`;
    expect(await dataOf(gateway, query)).toMatchObject({ partsCount: 7, partsByKey: { id: 1 } });
    expect(sent.filter(({ text }) => text.includes('CROSS APPLY'))).toHaveLength(3);
    expect(sent.find(({ text }) => text.includes('LEN')).text).toMatch(
      /^WITH b AS .* FETCH NEXT @_p\d ROWS ONLY\) AS _r ORDER BY _r._o0 DESC$/,
    );
  });
});

describe('procedures', () => {
  const procedures = {
    list_bins: [
      ['@zone', 'varchar', 2, 0, 0, 0],
      ['@least', 'numeric', 5, 9, 2, 0],
      ['@total', 'decimal', 13, 28, 4, 1],
    ],
  };
  const retrieve = "EXEC dbo.list_bins @least = {least}, @zone = '{zone}'";
  const answer = () => [
    { columns: { price: 'numeric(9,2)' }, rows: [['1.50']] },
    { columns: { other: 'int', n: 'int' }, rows: [[0, 3]] },
    { columns: { total: 'decimal(28,4)' }, rows: [['900719925474099312.0001']] },
  ];
  const server = { procedures, describe: () => ({ price: 'numeric(9,2)' }), answer };

  it('are mutations that give their result sets and output parameters', async () => {
    const { gateway, sent } = await sqlServerGateway(server, {
      queries: { bins: { retrieve, resultSets: [{}, { n: 'Int' }] } },
    });
    const query = (zone) => `mutation { bins(zone: "${zone}", least: "1.25") { rows { price } rows2 { n } total } }`;
    expect((await dataOf(gateway, query('a'))).bins).toEqual({
      rows: [{ price: '1.50' }],
      rows2: [{ n: 3 }],
      total: '900719925474099312.0001',
    });
    expect(sent).toMatchObject([
      {
        text: expect.stringMatching(/@least =\s+@_p0\s*, @zone =\s+@_p1\s*, @total = @_o0 OUTPUT/),
        parameters: ['1.25', 'a'],
      },
    ]);
    expect((await errorOf(gateway, query('too long'))).message).toMatch(/"zone" does not fit/);
  });

  it('tell the caller of result sets that are not declared', async () => {
    const { gateway } = await sqlServerGateway(server, { queries: { bins: retrieve } });
    const { extensions } = await gateway.execute({ query: 'mutation { bins { total } }' });
    expect(JSON.stringify(extensions.notifications)).toMatch(/gave 2 result sets/);
  });

  it('need declared columns when the server cannot describe them', async () => {
    const describe = () => ({ error: { number: 11526, message: 'The statement uses a temp table.' } });
    await expect(sqlServerGateway({ ...server, describe }, { queries: { bins: retrieve } })).rejects.toThrow(
      /operations\.bins\.columns/,
    );
  });
});

describe('writes', () => {
  const stock = {
    create: "INSERT INTO bins (sku) VALUES ('{sku}')",
    update: "UPDATE bins SET sku = '{sku}' WHERE id = {id} -- by key",
  };
  const duplicate = {
    error: { number: 2627, message: "Violation of UNIQUE KEY constraint 'one_sku'. Cannot insert duplicate key." },
  };
  const answer = (call) =>
    eachCommand(call, (text, values) => {
      if (values.includes('taken')) return [duplicate];
      return text.includes('INSERT')
        ? [ints('id', [values[0]?.length ?? 0])]
        : [ints('_count', [values.includes(1) ? 1 : 0])];
    });
  const server = { tables: { bins }, describe: idColumn, answer };
  const steps = (sent) =>
    sent.map(({ text, inTransaction }) => (inTransaction ? /INSERT|UPDATE|DELETE|TRY/.exec(text)[0] : text));

  it('run in one transaction, and give their keys', async () => {
    const { gateway, sent } = await sqlServerGateway(server, { queries: { stock } });
    const query =
      'mutation { updateStock(rows: [{ id: 1, sku: "a" }, { sku: "four" }]) { created updated keys { id } } }';
    expect((await dataOf(gateway, query)).updateStock).toEqual({ created: 1, updated: 1, keys: [{ id: 4 }] });
    expect(steps(sent)).toEqual(['BEGIN', 'UPDATE', 'UPDATE', 'INSERT', 'COMMIT']);
  });

  it('roll back when a row fails', async () => {
    const { gateway, sent } = await sqlServerGateway(server, { queries: { stock } });
    const error = await errorOf(
      gateway,
      'mutation { createStock(rows: [{ sku: "a" }, { sku: "taken" }, { sku: "b" }]) { created } }',
    );
    expect(error).toMatchObject({
      code: 'BAD_USER_INPUT',
      constraint: 'unique',
      row: 1,
      message: expect.stringContaining('one_sku'),
    });
    expect(steps(sent)).toEqual(['BEGIN', 'TRY', 'ROLLBACK']);
  });

  it('change tables', async () => {
    const { gateway } = await sqlServerGateway(server, { tables: true, write: true });
    const query = `mutation { insertBins(rows: [{ sku: "ab" }, {}]) { created keys { id } }
      updateBins(id: 1, set: { price: "1.5" }) { updated } deleteBins(where: { sku: { startsWith: "x" } }) { deleted } }`;
    expect(await dataOf(gateway, query)).toEqual({
      insertBins: { created: 2, keys: [{ id: 2 }, { id: 0 }] },
      updateBins: { updated: 1 },
      deleteBins: { deleted: 0 },
    });
  });
});

describe('connections', () => {
  it.for([
    ['drop', 'UPSTREAM_UNAVAILABLE'],
    ['hang', 'UPSTREAM_TIMEOUT'],
  ])('that %s fail the write in flight, and the next request works', async ([fault, code]) => {
    const answer = ({ text }) => (text.includes('DELETE') ? fault : [ints('n', [5])]);
    const { gateway, sent, sockets } = await sqlServerGateway(
      { tables: { bins }, answer },
      { tables: true, write: true, timeout: 1 },
    );
    expect(await errorOf(gateway, 'mutation { deleteBins(id: 1) { deleted } }')).toMatchObject({ code });
    expect(await dataOf(gateway, '{ binsCount }')).toEqual({ binsCount: 5 });
    expect(sent.at(-1).inTransaction).toBe(false);
    expect(sent.map(({ text }) => text)).not.toContain('COMMIT');
    await gateway.close();
    await vi.waitFor(() => expect(sockets.size).toBe(0), 5000);
  });

  it('stop reading at limits.rows', async () => {
    const { gateway } = await sqlServerGateway(
      { tables: { bins }, answer: () => [ints('id', range(50))] },
      { tables: true },
      { limits: { rows: 10 } },
    );
    expect(await errorOf(gateway, '{ bins { id } }')).toMatchObject({ code: 'LIMIT_EXCEEDED' });
  });
});
