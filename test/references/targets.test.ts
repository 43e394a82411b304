import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { eachDialect } from '../sql/support/databases.js';
import { dataOf, gatewayWith } from '../support/gateway.js';
import { restService } from '../support/rest-service.js';

const maybe = (...values) => fc.constantFrom(...values, null);
const words = ['', 'a', 'ab', 'B', '7', "o'k", '50%'];
const days = ['2024-02-29', '2025-01-01', '2025-06-30'];
const numbered = (arbitrary, count, seed) =>
  fc.sample(arbitrary, { seed, numRuns: count }).map((row, id) => ({ id, ...row }));

const targets = numbered(
  fc.record({
    n: maybe(-1, 0, 2, 7),
    price: maybe(0.5, 2, 7.25),
    word: maybe(...words),
    day: maybe(...days),
    flag: maybe(true, false),
  }),
  40,
  1,
);
const parents = numbered(
  fc.record({
    n: maybe(0, 2, 7, 3_000_000_000),
    real: maybe(0.5, 2, -0.5),
    word: maybe(...words),
    day: maybe(...days),
    flag: maybe(true, false),
    keys: fc.option(fc.array(maybe(0, 2, 7, 39), { maxLength: 3 })),
  }),
  12,
  2,
);

const relations = {
  '==': (a, b) => a === b,
  '<>': (a, b) => a !== b,
  '>': (a, b) => a > b,
  '<': (a, b) => a < b,
  '=>': (a, b) => a >= b,
  '<=': (a, b) => a <= b,
};
const asNumber = (value) => (/^-?[\d.]+$/.test(value) ? Number(value) : NaN);
const fromParent = (name) => ({ text: `{!source.${name}!}`, read: (parent) => parent[name] });
const constant = (value) => ({ text: JSON.stringify(value), read: () => value });
// Each target field, how values become its type, and what it is compared with.
const columns = [
  ['n', asNumber, [...['n', 'real', 'word'].map(fromParent), ...[2, 0.5, '7'].map(constant)]],
  ['price', asNumber, [...['n', 'real'].map(fromParent), ...[2, 7.25].map(constant)]],
  ['word', String, [...['word', 'n'].map(fromParent), ...['ab', "o'k", 7].map(constant)]],
  ['day', String, [fromParent('day'), constant(days[1])]],
  ['flag', Boolean, [fromParent('flag'), constant(true)]],
];

/** Each filter is its text, and the same test as plain code. */
const leaf = fc.oneof(
  {
    weight: 6,
    arbitrary: fc.constantFrom(...columns).chain(([name, convert, operands]) =>
      fc
        .tuple(
          fc.constantFrom('==', ...Object.keys(relations).slice(0, name === 'flag' ? 2 : 6)),
          fc.constantFrom(...operands),
        )
        .map(([symbol, { text, read }]) => ({
          text: `{!target.${name}!} ${symbol} ${text}`,
          holds: (parent, row) =>
            row[name] !== null && read(parent) !== null && relations[symbol](row[name], convert(read(parent))),
        })),
    ),
  },
  fc
    .tuple(fc.constantFrom('target', 'source'), fc.constantFrom('word', 'n'), fc.boolean())
    .map(([side, name, has]) => ({
      text: `{!${side}.${name}{"operator":"${has ? 'hasValue' : 'hasNoValue'}"}!}`,
      holds: (parent, row) => ![null, ''].includes((side === 'source' ? parent : row)[name]) === has,
    })),
  fc.constantFrom(
    { text: '{!source.keys{"operator":"in"}!}', holds: (parent, row) => !!parent.keys?.includes(row.id) },
    {
      text: '{!target.n!} match {!source.keys!}',
      holds: (parent, row) => row.n !== null && !!parent.keys?.includes(row.n),
    },
  ),
);
const joined = (part) =>
  fc.tuple(fc.constantFrom('&&', '&&', '||'), part, part).map(([symbol, a, b]) => ({
    text: `(${a.text} ${symbol} ${b.text})`,
    holds: (...pair) => (symbol === '&&' ? a.holds(...pair) && b.holds(...pair) : a.holds(...pair) || b.holds(...pair)),
  }));
const filters = fc.sample(fc.oneof(leaf, joined(leaf), joined(fc.oneof(leaf, joined(leaf)))), {
  seed: 6,
  numRuns: 200,
  unbiased: true,
});

async function expectNestedLoop(source, to, files = {}) {
  const references = filters.map(({ text }, index) => ({
    from: 'parents.parents',
    field: `f${index}`,
    to,
    filter: text,
  }));
  const sources = { parents: { type: 'json', file: 'parents.json' }, things: source };
  const gateway = await gatewayWith({ sources, references }, { ...files, 'parents.json': parents });
  let found = 0;
  for (const [index, { text, holds }] of filters.entries()) {
    const page = 'where: { not: { n: { eq: 0 } } }, orderBy: [{ price: DESC }, { id: ASC }], offset: 1, limit: 2';
    const data = await dataOf(gateway, `{ parents { all: f${index} { id } page: f${index}(${page}) { id } } }`);
    const expected = parents.map((parent) => {
      const rows = targets.filter((row) => holds(parent, row));
      const sorted = rows.filter(({ n }) => n !== 0).sort((a, b) => (b.price ?? 99) - (a.price ?? 99));
      found += rows.length;
      return [rows, sorted.slice(1, 3)].map((some) => some.map(({ id }) => id));
    });
    expect(
      data.parents.map(({ all, page }) => [all.map(({ id }) => id).sort((a, b) => a - b), page.map(({ id }) => id)]),
      text,
    ).toEqual(expected);
  }
  expect(found).toBeGreaterThan(10_000);
}

test('generated filters over a file give the rows of a nested loop', async () => {
  await expectNestedLoop({ type: 'json', file: 'things.json' }, 'things.things', { 'things.json': targets });
});

test('generated filters over a REST list give the rows of a nested loop', async () => {
  const api = await restService({
    Thing: {
      fields: { id: 'int', n: 'int', price: 'decimal', word: 'text', day: 'date', flag: 'bool' },
      rows: targets,
    },
  });
  await expectNestedLoop(api.source(), 'things.listThing', { 'api.json': api.spec });
});

eachDialect((db) => {
  beforeAll(async () => {
    await db.run(
      `CREATE TABLE things (id INT PRIMARY KEY, n SMALLINT, price DECIMAL(6, 2), word ${db.text}, day DATE, flag ${db.bool})`,
    );
    await db.insert('things', targets);
  });

  test.for([
    ['a table', { tables: true }],
    ['a statement', { queries: { things: 'SELECT * FROM things' } }],
  ])('generated filters over %s give the rows of a nested loop', async ([, settings]) => {
    await expectNestedLoop({ type: 'sql', url: db.url, ...settings }, 'things.things');
  });
});
