import fc from 'fast-check';
import { beforeAll, expect, it } from 'vitest';
import { dataOf } from '../support/gateway.js';
import { eachDialect } from './support/databases.js';
import { watched } from './support/proxy.js';

const range = (length) => Array.from({ length }, (_, index) => index + 1);
const children = range(9000).map((id) => ({
  id,
  parent_id: ((id * 7) % 3000) + 1,
  score: (id * 7919) % 101,
  kind: id % 4,
}));
const reference = (field, to, filter = '{!target.key!} == {!source.id!}') => ({
  from: 'db.parents',
  field,
  to: `db.${to}`,
  filter,
});

eachDialect((db) => {
  beforeAll(async () => {
    await db.run(`CREATE TABLE parent (id INT PRIMARY KEY);
      CREATE TABLE child (id INT PRIMARY KEY, parent_id INT, score INT, kind INT, FOREIGN KEY (parent_id) REFERENCES parent (id));
      CREATE INDEX child_parent ON child (parent_id)`);
    await db.insert(
      'parent',
      range(3000).map((id) => ({ id })),
    );
    await db.insert('child', children);
    await db.run('CREATE TABLE few (id INT PRIMARY KEY, parent_id INT, score INT, kind INT)');
    await db.insert(
      'few',
      range(60).map((id) => ({ id, parent_id: (id * id) % 11, score: (id * 37) % 13, kind: id % 3 })),
    );
  });

  it.for([
    ['a statement with its own limit', '{ parents { id top: best { id } } }'],
    ['a limit on a reference', '{ parents { id top: all(limit: 2) { id } } }'],
    ['a statement with a CTE', '{ parents { id top: ranked { id } } }'],
    ['a foreign key with no limit', '{ parents: parent { id top: child(orderBy: [{ score: DESC }]) { id } } }'],
    ['a foreign key', '{ parents: parent { id top: child(orderBy: [{ score: DESC }], limit: 2) { id } } }'],
  ])('gives 3,000 parents their top two children in two round trips, through %s', async ([, query]) => {
    const link = await watched(db.url);
    const all = 'SELECT id FROM child WHERE parent_id = {key} ORDER BY score DESC, id';
    const ranked = `WITH r AS (SELECT id, ROW_NUMBER() OVER (ORDER BY score DESC, id) AS n FROM child WHERE parent_id = {key})
      SELECT id FROM r WHERE n <= 2 ORDER BY n`;
    const gateway = await db.gateway(
      {
        url: link.url,
        tables: ['parent', 'child'],
        queries: { parents: 'SELECT id FROM parent ORDER BY id', all, best: db.top(2, all), ranked },
      },
      { references: ['all', 'best', 'ranked'].map((name) => reference(name, name)) },
    );
    link.roundTrips = 0;
    const { parents } = await dataOf(gateway, query);
    const expected = range(3000).map((id) => ({ id, top: [] }));
    for (const { id, parent_id } of children.toSorted((a, b) => b.score - a.score || a.id - b.id)) {
      if (expected[parent_id - 1].top.length < 2) expected[parent_id - 1].top.push({ id });
    }
    expect(parents.map(({ id, top }) => ({ id, top: query.includes('}])') ? top.slice(0, 2) : top }))).toEqual(
      expected,
    );
    // SQL Server cannot apply a CTE, and splits the statements under its limit on parameters.
    expect(link.roundTrips).toBe(db.dialect === 'mssql' && query.includes('ranked') ? 3 : 2);
  });

  it('gives each parent of a batch what its statement gives when run alone', async () => {
    const condition = fc.constantFrom(
      'parent_id = {key}',
      "parent_id = '{key}' AND kind <> 1",
      'parent_id < {key} AND score > {key}',
      '(parent_id = {key} OR id = {key})',
      'score IN (SELECT score FROM few WHERE parent_id = {key})',
    );
    const direction = fc.constantFrom('', ' ASC', ' DESC');
    const order = fc.tuple(fc.constantFrom('score', 'few.score', 'b', '2', 'score * kind', '-id', 'kind'), direction);
    const shapes = [
      (where, by) => `SELECT id AS a, score AS b FROM few WHERE ${where} ORDER BY ${by}, id`,
      (where, by, n) => db.top(n, `SELECT id a, score b FROM few WHERE ${where} ORDER BY ${by}, 1 DESC`),
      (where) => `SELECT COUNT(*) AS a, MAX(score) AS b FROM few WHERE ${where}`,
      (where, _, n) =>
        db.top(
          n,
          `SELECT kind AS a, MIN(score) AS b FROM few WHERE ${where} GROUP BY kind ORDER BY SUM(score) DESC, kind`,
        ),
      (where) => `SELECT DISTINCT kind AS a, score % 2 AS b FROM few WHERE ${where} ORDER BY b DESC, kind`,
      (where, by) =>
        `WITH few2 AS (SELECT * FROM few WHERE ${where}) SELECT id AS a, score AS b FROM few2 few ORDER BY ${by}, id`,
      (where) =>
        `SELECT id AS a, score AS b FROM few WHERE ${where} UNION SELECT 0, kind FROM few WHERE id = {key} ORDER BY b DESC, a`,
      (where) =>
        `SELECT id AS a, ROW_NUMBER() OVER (ORDER BY score, id) AS b FROM few WHERE ${where} ORDER BY kind DESC, a`,
      (where) => `SELECT id AS score, score AS a, id AS b FROM few WHERE ${where} ORDER BY score DESC`,
    ];
    const cases = fc.sample(fc.tuple(condition, order, fc.integer({ min: 1, max: 4 })), { seed: 3, numRuns: 27 });
    const statements = cases.map(([where, by, n], index) => shapes[index % shapes.length](where, by.join(''), n));
    const names = statements.map((_, index) => `q${index}`);
    const gateway = await db.gateway(
      {
        queries: {
          parents: 'SELECT id FROM parent WHERE id <= 12 ORDER BY id',
          ...Object.fromEntries(names.map((name, index) => [name, statements[index]])),
        },
      },
      { references: names.map((name) => reference(name, name)) },
    );
    for (const [index, statement] of statements.entries()) {
      const expected = [];
      for (const key of range(12)) {
        const rows = await db.query(statement.replace(/'?\{key\}'?/g, key));
        const all = rows.map(({ a, b }) => ({ a: Number(a), b: b === null ? null : Number(b) }));
        expected.push({ all, one: all.map(({ a }) => ({ a })), page: all.filter(({ b }) => b > 0).slice(1, 3) });
      }
      const name = names[index];
      const query = `{ parents { all: ${name} { a b } one: ${name} { a } page: ${name}(where: { b: { gt: 0 } }, offset: 1, limit: 2) { a b } } }`;
      expect((await dataOf(gateway, query)).parents, statement).toEqual(expected);
    }
  });

  it('pairs rows with parents by position, so that keys which the database finds equal all get their rows', async () => {
    const loose = db.pick({ sqlite: 'TEXT COLLATE NOCASE', postgres: 'CHAR(5)', other: 'VARCHAR(5)' });
    await db.run(`CREATE TABLE code (code ${loose}, n INT); INSERT INTO code VALUES ('ab', 1), ('', 2);
      CREATE TABLE asked (n INT, id ${db.text})`);
    await db.insert(
      'asked',
      ['ab', db.pick({ postgres: 'ab ', other: 'AB' }), 'zz', '', null].map((id, n) => ({ n, id })),
    );
    const gateway = await db.gateway(
      { queries: { parents: 'SELECT id FROM asked ORDER BY n', codes: 'SELECT n FROM code WHERE code = {key}' } },
      { references: [reference('codes', 'codes')] },
    );
    const { parents } = await dataOf(gateway, '{ parents { codes { n } } }');
    expect(parents.map(({ codes }) => (codes ?? []).map(({ n }) => n))).toEqual([[1], [1], [], [2], []]);
  });

  it('batches statements that take a list', async () => {
    const picked = 'SELECT id FROM child WHERE parent_id = {key} AND kind IN ({kinds}) ORDER BY id';
    const gateway = await db.gateway(
      {
        queries: {
          parents: 'SELECT id FROM parent WHERE id < 4 ORDER BY id',
          picked: { retrieve: picked, parameters: { kinds: 'Int?' } },
        },
      },
      { references: [reference('picked', 'picked')] },
    );
    const expected = range(3).map((key) => ({
      some: children.filter(({ parent_id, kind }) => parent_id === key && kind !== 3).map(({ id }) => ({ id })),
      none: [],
    }));
    const query = '{ parents { some: picked(kinds: [0, 1, 2]) { id } none: picked(kinds: []) { id } } }';
    expect((await dataOf(gateway, query)).parents).toEqual(expected);
  });

  it('joins 3,000 parents to a statement that takes their keys in IN', async () => {
    const queries = {
      parents: 'SELECT id FROM parent ORDER BY id',
      one: 'SELECT id, score FROM child WHERE id = {key}',
      many: 'SELECT id, score FROM child WHERE id IN ({ids})',
    };
    const gateway = await db.gateway(
      { queries, operations: { one: { batch: { via: 'many', argument: 'ids', key: 'id', maxSize: 3000 } } } },
      { references: [{ ...reference('twin', 'one'), many: false }] },
    );
    const { parents } = await dataOf(gateway, '{ parents { twin { score } } }');
    expect(parents).toEqual(children.slice(0, 3000).map(({ score }) => ({ twin: { score } })));
  });

  it('spoils only the parent whose own value makes the statement fail', async () => {
    const risky = db.pick({
      sqlite: 'SELECT abs(-9223372036854775807 - (id = 3)) > 0 AS n FROM parent WHERE id = {key}',
      other:
        'SELECT (SELECT 1 FROM parent p WHERE p.id = parent.id OR (p.id = 1 AND parent.id = 3)) AS n FROM parent WHERE id = {key}',
    });
    const gateway = await db.gateway(
      { queries: { parents: 'SELECT id FROM parent WHERE id <= 5 ORDER BY id', risky } },
      { references: [reference('risky', 'risky')] },
    );
    const { data, errors } = await gateway.execute({ query: '{ parents { risky { n } } }' });
    expect(data.parents.map(({ risky: rows }) => rows?.[0].n)).toEqual([1, 1, undefined, 1, 1]);
    expect(errors.map(({ path }) => path)).toEqual([['parents', 2, 'risky']]);
  });

  it.runIf(db.dialect === 'postgres')(
    'leaves indexes usable beneath a where, and sends only what is asked for',
    async () => {
      const link = await watched(db.url);
      const gateway = await db.gateway({ url: link.url, queries: { all: 'SELECT * FROM child ORDER BY score' } });
      link.sent = '';
      await dataOf(gateway, '{ all(where: { parent_id: { eq: 5 } }) { id } }');
      const sent = /SELECT [ -~]+/.exec(link.sent)[0];
      expect(sent).toMatch(/^SELECT _q."id" FROM/);
      await db.run('ANALYZE child');
      expect(JSON.stringify(await db.query(`EXPLAIN ${sent.replace('$1', '5')}`))).toContain('child_parent');
    },
  );
});
