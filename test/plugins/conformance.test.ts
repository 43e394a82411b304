import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { defineSource, listOf, named, scalar, z } from 'tributary-gateway';
import { checkConformance } from 'tributary-gateway/testing';
import { describe, expect, onTestFinished, test } from 'vitest';
import { exampleConfig, startBackEnds } from '../../src/demo/back-ends.js';
import { graphqlService, subgraphService } from '../federation/support/service.js';
import { eachDialect } from '../sql/support/databases.js';
import { folderWith } from '../support/folder.js';
import { httpServer } from '../support/http-server.js';
import { connectorWith } from './support/connector.js';

const ids = [3, 1, 999, 2].map((id) => ({ id }));
const never = () => new Promise(() => {});

async function expectPassed(options, operation, checks) {
  const { passed } = await checkConformance(options);
  expect(passed).toEqual(expect.arrayContaining(checks.split(' ').map((check) => `${operation}: ${check}`)));
}

describe('the built-in source', () => {
  eachDialect((db) =>
    test('sql passes', async () => {
      await db.run(
        `CREATE TABLE t (id INT PRIMARY KEY, name ${db.text}, price DECIMAL(8, 2), day DATE, ok ${db.bool})`,
      );
      await db.insert('t', [
        { id: 1, name: 'a%c', price: 2.5, day: '2026-03-04', ok: true },
        { id: 2, name: 'abc', price: null, day: '2026-01-01', ok: false },
        { id: 3, name: null, price: 10, day: null, ok: null },
        { id: 4, name: 'B', price: 2.5, day: null, ok: true },
      ]);
      const source = { type: 'sql', url: db.url, tables: true };
      const { passed } = await checkConformance({ source, calls: { tByKey: ids } });
      expect(passed).toEqual(
        expect.arrayContaining(['t: pushDown', 't: select', 'tByKey: batch', 'tByKey: order', 't: abort']),
      );
    }),
  );

  test('openapi, rest and soap pass', async () => {
    const { environment, close } = await startBackEnds();
    onTestFinished(close);
    const directory = dirname(exampleConfig);
    const openapi = { type: 'openapi', spec: 'catalog.yaml', baseUrl: environment.CATALOG_URL };
    await expectPassed(
      { directory, source: openapi, calls: { getProduct: ids } },
      'getProduct',
      'types batch order abort',
    );
    const soap = { type: 'soap', wsdl: 'crm.wsdl', endpoint: environment.CRM_URL };
    const calls = { GetCustomer: [{ id: 2 }, { id: 1 }] };
    await expectPassed({ directory, source: soap, calls }, 'GetCustomer', 'types batch order abort');

    const { url } = await httpServer(({ path }, response) =>
      path === '/5' ? response.writeHead(500).end() : path === '/6' ? never() : { path },
    );
    const rest = { type: 'rest', baseUrl: url, operations: { one: { path: '/{id}', sample: { path: '' } } } };
    const examples = {
      calls: { one: [{ id: '1' }, { id: '2' }] },
      failing: { one: { id: '5' } },
      slow: { one: { id: '6' } },
    };
    await expectPassed({ source: rest, ...examples }, 'one', 'types batch order errors abort');
  });

  test('graphql passes, by root fields and by entities', async () => {
    const user = ({ id }) => (id === 5 ? Promise.reject(new Error('No')) : id === 6 ? never() : { id, name: `n${id}` });
    const type = 'type User @key(fields: "id") { id: Int! name: String }';
    const services = {
      user: await graphqlService(`type Query { user(id: Int!): User! } ${type}`, { user }),
      UserById: await subgraphService(`type Query { ping: Int } ${type}`, 'User', user),
    };
    for (const [name, { endpoint }] of Object.entries(services)) {
      const examples = { calls: { [name]: ids }, failing: { [name]: { id: 5 } }, slow: { [name]: { id: 6 } } };
      await expectPassed(
        { source: { type: 'graphql', endpoint }, ...examples },
        name,
        'types batch order errors select abort',
      );
    }
  });

  test.for(Object.entries({ csv: 'id\n1\n2\n3', json: '[{"id":1},{"id":2}]', xml: '<r><p id="1"/><p id="2"/></r>' }))(
    '%s passes',
    async ([type, content]) => {
      const options = { source: { type, file: 'data' }, name: 'rows', directory: folderWith({ data: content }) };
      await expectPassed(options, 'rows', 'test types pushDown abort');
    },
  );

  test('connector passes', async () => {
    const source = await connectorWith(({ query: { filter } }) =>
      filter === 'bad' ? { queryResult: { success: false } } : filter === 'slow' ? never() : {},
    );
    const examples = {
      calls: { things: [{}, { filter: 'a' }] },
      failing: { things: { filter: 'bad' } },
      slow: { things: { filter: 'slow' } },
    };
    await expectPassed({ source, ...examples }, 'things', 'types batch order errors pushDown abort');
  });
});

/** A sound source, but for the one fault that is named. */
function sourceWith(fault) {
  const rows = [3, null, 1, 2].map((size, index) => ({ id: index + 1, size }));
  const fields = ['id', 'size'].map((name) => ({ name, type: scalar('Int') }));
  const holds = (where, row, slots) => {
    if (where.kind === 'not') return !holds(where.of, row, slots);
    if (where.of) return where.of[where.kind === 'and' ? 'every' : 'some']((part) => holds(part, row, slots));
    const value = where.operand.value ?? slots[where.operand.index];
    return (fault === 'null differs' || (row.size !== null && value !== null)) && row.size !== value;
  };
  const list = ({ calls: [{ slots }], where, orderBy: [order] = [], offset = 0, limit = 9 }) => {
    const rank = ({ size }) => size ?? (fault === 'null first' ? -9 : 9);
    const found = rows.filter((row) => !where || holds(where, row, slots));
    if (order) found.sort((a, b) => (rank(a) - rank(b)) * (order.descending ? -1 : 1));
    return [found.slice(fault === 'no offset' ? 0 : offset).slice(0, limit)];
  };
  const find = async ({ calls, selection }, { signal }) => {
    const keys = calls.map(({ args }) => args.id);
    if (keys.includes(6)) await sleep(5000, 0, fault === 'deaf' ? { ref: false } : { signal });
    if (fault === 'all fail' && keys.includes(5)) throw new Error('No');
    if (fault === 'sorted') keys.sort((a, b) => a - b);
    const found = keys.map((id) => (id === 5 ? new Error('No') : (rows[id - 1] ?? null)));
    if (fault === 'wrong type') return found.map((row) => (row?.id ? { ...row, size: 'big' } : row));
    if (fault === 'drops selected' && selection) return found.map(() => ({}));
    return fault === 'no misses' && keys.length > 1 ? found.filter(Boolean) : found;
  };
  const abilities = { where: { size: ['ne'] }, orderBy: ['size'], limit: true };
  const operations = [
    { name: 'list', kind: 'query', parameters: [], result: listOf(named('Row')), abilities },
    {
      name: 'find',
      kind: 'query',
      parameters: [fields[0]],
      result: named('Row'),
      abilities: { batch: {}, select: true },
    },
    { name: 'wipe', kind: 'mutation', parameters: [], result: scalar('Boolean') },
  ];
  const open = () => ({
    describe: () => ({ types: { Row: { kind: 'object', fields } }, operations }),
    run: async (request, context) => ({ list, find })[request.operation](request, context),
  });
  const plugin = defineSource({ type: 'mine', settings: z.object({}), open });
  return {
    plugin,
    source: { type: 'mine' },
    calls: { find: ids },
    failing: { find: { id: 5 } },
    slow: { find: { id: 6 } },
  };
}

test('a sound plugin passes, and is told what was not checked', async () => {
  const { passed, skipped } = await checkConformance(sourceWith(undefined));
  expect(passed).toContain('list: pushDown');
  expect(skipped).toEqual(expect.arrayContaining(['source: test', 'list: errors']));
  expect([...passed, ...skipped].join()).not.toContain('wipe');
});

test.for([
  ['null differs', 'list: pushDown'],
  ['null first', 'list: pushDown'],
  ['no offset', 'list: pushDown'],
  ['sorted', 'find: order'],
  ['no misses', 'find: batch'],
  ['all fail', 'find: errors'],
  ['wrong type', 'find: types'],
  ['drops selected', 'find: select'],
  ['deaf', 'find: abort'],
])('the fault "%s" is caught', async ([fault, caught]) => {
  const { faults } = await checkConformance(sourceWith(fault)).catch((error) => error);
  expect(faults.map(({ operation, check }) => `${operation}: ${check}`)).toContain(caught);
});

test('examples for an unknown operation are refused', async () => {
  await expect(checkConformance({ ...sourceWith(), calls: { fnd: [] } })).rejects.toThrow('Did you mean "find"?');
});
