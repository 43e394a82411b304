import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { SetupError } from '../../src/model/problems.js';
import { loadDialect } from '../../src/sources/sql/dialects/index.js';
import { parseAddress } from '../../src/sources/sql/dialects/mssql/address.js';
import { insertClauses, mayWrite, selectClauses } from '../../src/sources/sql/statement/clauses.js';
import { ExpressionTypes } from '../../src/sources/sql/statement/expression-types.js';
import { counterpart, testAt } from '../../src/sources/sql/statement/surroundings.js';
import { parseTemplate } from '../../src/sources/sql/statement/template.js';
import { StatementError } from '../../src/sources/sql/statement/tokens.js';
import { dateFormat } from '../../src/sources/sql/values/date-format.js';

/** One of the samples, with pieces cut out and others put in. */
const mangled = (samples, insertions) =>
  fc
    .tuple(
      fc.constantFrom(...samples),
      fc.array(fc.tuple(fc.nat(300), fc.nat(8), fc.constantFrom('', ...insertions)), { maxLength: 5 }),
    )
    .map(([sample, edits]) =>
      edits.reduce(
        (text, [at, length, added]) =>
          text.slice(0, at % (text.length + 1)) + added + text.slice((at % (text.length + 1)) + length),
        sample,
      ),
    );

const urls = [
  'postgres://ada:hunter2@db:5432/shop?sslmode=require',
  'mysql://ada:hunter2@db/shop?ssl-mode=required',
  'mssql://ada:hunter2@db:1433/shop?encrypt=false',
];
// Making a dialect reads its URL and opens no connection.
const dialectOf = (url) => loadDialect({ url, directory: import.meta.dirname, timeout: 1, timeZone: undefined });

describe('statements', () => {
  const samples = [
    "WITH c (a) AS (SELECT a FROM t WHERE b LIKE N'%{x}%') SELECT TOP {n} a, CASE WHEN a > {y} THEN {z} ELSE 0 END b FROM c ORDER BY 1 DESC",
    'INSERT INTO "t" (a, [b]) VALUES (\'{a}\', COALESCE({b}, 1)), ({c} + 1, -{d}); /* {e} */ -- {f}',
    "UPDATE t SET a = DATE '{d}' - INTERVAL '{n}' DAY WHERE (b, c) IN (SELECT b, c FROM u) AND a NOT IN ({ids}) OR b BETWEEN ({x}) AND {y}",
  ];
  const insertions = [
    ...'\'"`[](){},;.\\$#?',
    '--',
    '/*',
    '*/',
    '$$',
    '{a}',
    ' CASE ',
    ' END ',
    ' SELECT ',
    ' AS ',
    ' THEN ',
    ' IN ',
    '\0',
    '😀',
  ];

  it('are read, or refused with a position, however they are mangled', async () => {
    const dialects = await Promise.all(urls.map(dialectOf));
    const property = fc.asyncProperty(
      mangled(samples, insertions),
      fc.constantFrom(...dialects),
      async (text, dialect) => {
        let statements;
        try {
          statements = parseTemplate(text, dialect.lexicon);
        } catch (error) {
          expect(error).toBeInstanceOf(StatementError);
          expect(error.offset).toBeLessThanOrEqual(text.length);
          return;
        }
        for (const pieces of statements) {
          const types = await ExpressionTypes.of(
            pieces,
            async () => [{ name: 'a', type: dialect.typeFor('Int') }],
            dialect,
          );
          for (const read of [selectClauses, insertClauses, mayWrite]) read(pieces);
          expect(types.ofResult(['a', 'b'])).toHaveLength(2);
          for (const [index, piece] of pieces.entries()) {
            expect(piece.kind === 'placeholder').toBe(piece.hole !== undefined);
            if (!piece.hole) continue;
            counterpart(pieces, types, index);
            testAt(pieces, index);
          }
        }
      },
    );
    await fc.assert(property, { seed: 11, numRuns: 2000 });
  });
});

describe('connection strings', () => {
  const strings = [
    'Server=tcp:db,1444;Database=shop;User Id=ada;Password="hunter2;";Encrypt=false',
    'jdbc:sqlserver://db:1444;databaseName=shop;user=ada;password={hunter2;}',
  ];

  it.for(strings)('reads %s', (text) => {
    const expected = { server: 'db', port: 1444, database: 'shop', user: 'ada', password: 'hunter2;' };
    expect(parseAddress(text.replace('jdbc:', ''))).toMatchObject(expected);
  });

  it('reads a named instance and an encoded password', () => {
    expect(parseAddress('Data Source=db\\EXPRESS;UID=ada;PWD=x')).toMatchObject({
      server: 'db',
      options: { instanceName: 'EXPRESS' },
    });
    expect(parseAddress('mssql://ada:p%40ss@db/shop?trustServerCertificate=true')).toMatchObject({
      password: 'p@ss',
      options: { encrypt: true, trustServerCertificate: true },
    });
  });

  it.for([
    ['oracle://db', /names no known database/],
    ['sqlite:missing.db', /no SQLite database at .*missing\.db/],
    ['postgres://ada:pa/ss#@db/shop', /percent-encode/],
    ['mssql://db/shop?encript=true', /Did you mean "encrypt"/],
    ['Server=db;Integrated Security=SSPI', /Windows account/],
  ])('says what is wrong with %s', async ([url, message]) => {
    await expect(dialectOf(url)).rejects.toThrow(message);
  });

  it('are read, or refused at the setting without the password, however they are mangled', async () => {
    const property = fc.asyncProperty(mangled([...urls, ...strings], [...'@:/?#%;={}"\'\\[], \0']), async (url) => {
      const error = await dialectOf(url).then(
        () => undefined,
        (thrown) => thrown,
      );
      if (!error) return;
      expect(error).toBeInstanceOf(SetupError);
      expect(error.problems[0].setting).toEqual(['url']);
      expect(error.message).not.toContain('hunter2');
    });
    await fc.assert(property, { seed: 5, numRuns: 1000 });
  });
});

it('reads back what a date format writes', () => {
  const patterns = [
    'yyyyMMddHHmmss',
    "EEE, d MMMM yyyy 'at' h:mm:ss a",
    "yyyy-MM-dd'T'HH:mm:ss.SSSXXX",
    'M/d/yyyy H.m.s',
  ];
  const instants = fc.date({ min: new Date('1000-01-01Z'), max: new Date('9999-01-01Z'), noInvalidDate: true });
  const property = fc.property(fc.constantFrom(...patterns), instants, (pattern, date) => {
    const [format, wall] = [dateFormat(pattern), date.toISOString().slice(0, 19)];
    expect(format.parse(format.format({ wall, fraction: '', offset: 0 })).wall).toBe(wall);
  });
  fc.assert(property, { seed: 2, numRuns: 300 });
  expect(dateFormat('dd/MM/yyyy').parse('31/02/2024')).toBeUndefined();
});
