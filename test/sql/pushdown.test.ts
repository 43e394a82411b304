import fc from 'fast-check';
import { beforeAll, expect, it } from 'vitest';
import { dataOf } from '../support/gateway.js';
import { eachDialect } from './support/databases.js';

const stored = {
  n: [-3, 0, 1, 2, 300],
  price: ['-1.50', '0.00', '1.01', '1.10', '20.00'],
  word: ['', 'a', 'ab', 'Ab', 'a%', 'a_b', 'b!', '[a]*', "it's", 'a\\b'],
  day: ['1999-12-31', '2024-02-29', '2024-03-01'],
  seen: ['2024-03-01 00:00:00', '2024-03-01 09:30:00', '2024-03-02 23:59:59'],
  flag: [true, false],
};
const operands = {
  ...stored,
  n: [...stored.n, 70_000],
  price: [...stored.price, '1.005', '1.1', '123456789012'],
  word: [...stored.word, '%', '_', '*', '?', '\\'],
  seen: ['2024-03-01T09:30:00', '2024-03-01T10:30:00+01:00', '2024-03-01T00:00:00.5Z', '2024-03-02T23:59:59Z'],
};
const fields = Object.keys(stored);
const row = fc.record(Object.fromEntries(fields.map((field) => [field, fc.constantFrom(null, ...stored[field])])));
const rows = fc
  .sample(row, { seed: 1, numRuns: 50 })
  .map((values, index) => ({ id: index + 1, owner: index % 3, ...values }));

const comparison = fc.constantFrom(...fields).chain((field) => {
  const value = fc.constantFrom(...operands[field]);
  const ordered = field === 'flag' ? [] : ['gt', 'gte', 'lt', 'lte'];
  const operator = fc.constantFrom('eq', 'ne', ...ordered, ...(field === 'word' ? ['contains', 'startsWith'] : []));
  return fc
    .oneof(
      { weight: 5, arbitrary: fc.tuple(operator, value) },
      fc.tuple(fc.constant('in'), fc.array(value, { maxLength: 3 })),
      fc.tuple(fc.constant('isNull'), fc.boolean()),
    )
    .map(([name, operand]) => ({ [field]: { [name]: operand } }));
});
const { where } = fc.letrec((tie) => ({
  where: fc.oneof(
    { maxDepth: 3 },
    comparison,
    tie('where').map((not) => ({ not })),
    fc.array(tie('where'), { minLength: 1, maxLength: 3 }).map((or) => ({ or })),
    fc.array(tie('where'), { minLength: 1, maxLength: 2 }).map((and) => ({ and })),
  ),
}));
const request = fc.record({
  where,
  orderBy: fc.uniqueArray(fc.tuple(fc.constantFrom(...fields), fc.constantFrom('ASC', 'DESC')), {
    maxLength: 2,
    selector: ([field]) => field,
  }),
  limit: fc.option(fc.nat(12), { nil: undefined }),
  offset: fc.option(fc.nat(3), { nil: undefined }),
});

function comparable(field, value) {
  if (field === 'seen') return Date.parse(/[Z+]/.test(value) ? value : `${value.replace(' ', 'T')}Z`);
  return field === 'price' ? Number(value) : value;
}

function holds(condition, values) {
  const [[key, detail]] = Object.entries(condition);
  if (key === 'not') return !holds(detail, values);
  if (key === 'and' || key === 'or') return detail[key === 'and' ? 'every' : 'some']((each) => holds(each, values));
  const [[operator, operand]] = Object.entries(detail);
  if (operator === 'isNull') return (values[key] === null) === operand;
  if (values[key] === null) return false;
  const a = comparable(key, values[key]);
  if (operator === 'in') return operand.some((each) => comparable(key, each) === a);
  const b = comparable(key, operand);
  if (operator === 'contains' || operator === 'startsWith')
    return a[operator === 'contains' ? 'includes' : operator](b);
  return { eq: a === b, ne: a !== b, gt: a > b, gte: a >= b, lt: a < b, lte: a <= b }[operator];
}

function inMemory(source, { where: condition, orderBy, limit = Infinity, offset = 0 }) {
  const order = (a, b) => {
    for (const [field, direction] of orderBy) {
      const [x, y] = [a, b].map((values) => (values[field] === null ? null : comparable(field, values[field])));
      const sign = x === y ? 0 : x === null ? 1 : y === null ? -1 : x < y ? -1 : 1;
      if (sign) return direction === 'ASC' ? sign : -sign;
    }
    return 0;
  };
  const found = source.filter((values) => holds(condition, values)).sort(order);
  return found.slice(offset, offset + limit).map(({ id }) => ({ id }));
}

const literal = (value) => JSON.stringify(value).replace(/"(\w+)":/g, '$1:');

eachDialect((db) => {
  beforeAll(async () => {
    await db.run(`CREATE TABLE owner (id INT PRIMARY KEY); INSERT INTO owner VALUES (0), (1), (2);
      CREATE TABLE thing (id INT PRIMARY KEY, owner INT, n SMALLINT, price DECIMAL(6,2), word ${db.text}, day DATE,
        seen ${db.timestamp}, flag ${db.bool}, FOREIGN KEY (owner) REFERENCES owner (id))`);
    await db.insert('thing', rows);
  });

  it('filters, sorts and pages in the database as a plain loop does', async () => {
    const gateway = await db.gateway({
      tables: true,
      queries: {
        latest: db.top(30, 'SELECT * FROM thing ORDER BY id * 2 DESC'),
        backwards: 'SELECT * FROM thing ORDER BY -id',
      },
    });
    const property = fc.asyncProperty(request, async (asked) => {
      const order = asked.orderBy.map(([field, direction]) => `{ ${field}: ${direction} }`);
      const page = ['limit', 'offset'].flatMap((name) => (asked[name] === undefined ? [] : `${name}: ${asked[name]}`));
      const list = `(where: ${literal(asked.where)}, orderBy: [${order}], ${page}) { id }`;
      const query = `{ thing${list} latest${list} backwards${list} owner { thing${list} } thingCount(where: ${literal(asked.where)}) }`;
      expect(await dataOf(gateway, query)).toEqual({
        thing: inMemory(rows, asked),
        latest: inMemory(rows.toReversed().slice(0, 30), asked),
        backwards: inMemory(rows.toReversed(), asked),
        owner: [0, 1, 2].map((id) => ({
          thing: inMemory(
            rows.filter(({ owner }) => owner === id),
            asked,
          ),
        })),
        thingCount: rows.filter((values) => holds(asked.where, values)).length,
      });
    });
    await fc.assert(property, { seed: 7, numRuns: 60 });
  });

  it('reads no more rows than the request needs', async () => {
    const gateway = await db.gateway({ queries: { all: 'SELECT * FROM thing ORDER BY -id' } }, { limits: { rows: 5 } });
    const query =
      '{ some: all(where: { id: { lt: 3 } }) { id } page: all(orderBy: [{ owner: DESC }], limit: 1) { id } }';
    expect(await dataOf(gateway, query)).toEqual({ some: [{ id: 2 }, { id: 1 }], page: [{ id: 48 }] });
  });
});
