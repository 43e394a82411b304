import { expect, test } from 'vitest';
import { dataOf, gatewayWith } from '../support/gateway.js';
import { restService } from '../support/rest-service.js';
import { sqliteWith } from '../support/sqlite.js';

const range = (count) => Array.from({ length: count }, (_, index) => index);
const depot = { from: 'api.Van', field: 'depot', to: 'api.getDepot', filter: '{!target.id!} == {!source.depotId!}' };
const batched = (maxSize = 100) => ({ getDepot: { batch: { via: 'listDepot', argument: 'ids', key: 'id', maxSize } } });

async function start({
  vans = [],
  depots = [],
  jobs = [],
  operations = {},
  references = [depot],
  source = {},
  ...more
}) {
  const api = await restService({
    Van: { fields: { id: 'int', depotId: 'text', stops: ['text'] }, rows: vans.map((van, id) => ({ id, ...van })) },
    Depot: { fields: { id: 'text', city: 'text' }, rows: depots },
    Job: {
      fields: { id: 'int', depot: 'text', state: 'text', size: 'int' },
      filters: ['depot', 'state'],
      rows: jobs.map((job, id) => ({ id, ...job })),
    },
  });
  const settings = api.source({ ...source, operations: { listVan: { filterable: true }, ...operations } });
  return {
    api,
    gateway: await gatewayWith({ sources: { api: settings }, references, ...more }, { 'api.json': api.spec }),
  };
}

const fleet = (count) => ({
  vans: range(count).map((id) => ({ depotId: `${id}` })),
  depots: range(count).map((id) => ({ id: `${id}`, city: `c${id}` })),
});

test('rows of a batch find their parents by key, not by position', async () => {
  const vans = ['7', '3', '5', '3'].map((depotId) => ({ depotId }));
  const { gateway, api } = await start({ vans, depots: [{ id: '3' }, { id: '7' }], operations: batched() });
  const { listVan } = await dataOf(gateway, '{ listVan { depot { id } } }');
  expect(listVan.map((van) => van.depot?.id)).toEqual(['7', '3', undefined, '3']);
  expect(api.takeCalls()).toEqual(['/Van', '/Depot?ids=7&ids=3&ids=5']);
});

test('a null key makes no call, while 0 and "" are looked up', async () => {
  const { gateway, api } = await start({
    vans: [{ depotId: null }, { depotId: 0 }, { depotId: '' }, {}],
    depots: [{ id: '0' }, { id: '' }],
    operations: batched(),
  });
  const { listVan } = await dataOf(gateway, '{ listVan { depot { id } } }');
  expect(listVan.map((van) => van.depot)).toEqual([null, { id: '0' }, { id: '' }, null]);
  expect(api.takeCalls()).toEqual(['/Van', '/Depot?ids=0&ids=']);
});

test('parents whose keys are all null do not fetch the list either', async () => {
  const { gateway, api } = await start({ vans: [{}], references: [{ ...depot, to: 'api.listDepot' }] });
  expect(await dataOf(gateway, '{ listVan { depot { id } } }')).toEqual({ listVan: [{ depot: [] }] });
  expect(api.takeCalls()).toEqual(['/Van']);
});

test.for([
  [40, 100, 1],
  [40, 15, 3],
  [250, 100, 3],
])('%i parents with a batch size of %i take %i calls', async ([count, maxSize, calls]) => {
  const { gateway, api } = await start({ ...fleet(count), operations: batched(maxSize) });
  const { listVan } = await dataOf(gateway, '{ listVan { a: depot { city } b: depot { id } } }');
  expect(listVan).toEqual(range(count).map((id) => ({ a: { city: `c${id}` }, b: { id: `${id}` } })));
  expect(api.takeCalls()).toHaveLength(1 + calls);
});

test('root fields for several keys share a batch, and a lone one goes direct', async () => {
  const { gateway, api } = await start({ ...fleet(3), operations: batched() });
  expect(await dataOf(gateway, '{ a: getDepot(id: "1") { city } b: getDepot(id: "2") { city } }')).toEqual({
    a: { city: 'c1' },
    b: { city: 'c2' },
  });
  await dataOf(gateway, '{ getDepot(id: "1") { city } }');
  expect(api.takeCalls()).toEqual(['/Depot?ids=1&ids=2', '/Depot/1']);
});

test('calls that cannot be batched stay under the concurrency cap', async () => {
  const { gateway, api } = await start({ ...fleet(20), source: { concurrency: 3 } });
  let [open, most] = [0, 0];
  api.before = async () => {
    most = Math.max(most, ++open);
    await new Promise((resolve) => setTimeout(resolve, 15));
    open--;
  };
  expect((await dataOf(gateway, '{ listVan { depot { city } } }')).listVan.at(-1)).toEqual({ depot: { city: 'c19' } });
  expect(most).toBe(3);
});

test('a list of keys fans out into one batch, and keeps its order', async () => {
  const stops = { from: 'api.Van', field: 'route', to: 'api.getDepot', filter: '{!source.stops{"operator":"in"}!}' };
  const vans = [{ stops: ['2', '9', '0'] }, { stops: ['0', '1', '0'] }, { stops: [] }];
  const { gateway, api } = await start({ ...fleet(3), vans, operations: batched(), references: [stops] });
  const { listVan } = await dataOf(
    gateway,
    '{ listVan { route { id } last: route(orderBy: [{ city: DESC }], limit: 1) { id } } }',
  );
  expect(listVan.map(({ route, last }) => [route, last].map((rows) => rows.map(({ id }) => id).join()))).toEqual([
    ['2,0', '2'],
    ['0,1', '1'],
    ['', ''],
  ]);
  expect(api.takeCalls()).toEqual(['/Van', '/Depot?ids=2&ids=9&ids=0&ids=1']);
});

test('alternatives for a required parameter become a call for each', async () => {
  const either = { ...depot, filter: '{!target.id!} == {!source.depotId!} || {!target.id!} == "2"' };
  const { gateway } = await start({ ...fleet(3), references: [either] });
  const { listVan } = await dataOf(gateway, '{ listVan { depot { id } } }');
  expect(listVan.map((van) => van.depot.map(({ id }) => id))).toEqual([['0', '2'], ['1', '2'], ['2']]);
});

const jobs = [
  { depot: '0', state: 'open', size: 1 },
  { depot: '0', state: 'done', size: 5 },
  { depot: '1', state: 'open', size: 3 },
  { depot: '0', state: 'open', size: 9 },
];
const jobsOf = (filter) => [{ from: 'api.Depot', field: 'jobs', to: 'api.listJob', filter }];
const jobIds = async (gateway, args = '') =>
  (await dataOf(gateway, `{ listDepot { jobs${args} { id } } }`)).listDepot.map((row) => row.jobs.map(({ id }) => id));

test('a constant in the filter becomes an argument, and the keys are still batched', async () => {
  const references = jobsOf('{!target.depot!} == {!source.id!} && {!target.state!} == "open"');
  const { gateway, api } = await start({
    ...fleet(3),
    jobs,
    references,
    operations: { listJob: { batch: { via: 'listJob', argument: 'depot', key: 'depot' } } },
  });
  api.before = ({ path, query }, response) => {
    const rows = jobs
      .map((job, id) => ({ id, ...job }))
      .filter((job) => query.get('depot')?.split(',').includes(job.depot) && job.state === query.get('state'));
    return path === '/Job'
      ? response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify(rows))
      : undefined;
  };
  expect(await jobIds(gateway)).toEqual([[0, 3], [2], []]);
  expect(api.takeCalls()).toEqual(['/Depot', '/Job?depot=0,1,2&state=open']);
});

test('an equality under "||" is not sent as an argument, and the parents share one fetch', async () => {
  const { gateway, api } = await start({
    ...fleet(3),
    jobs,
    references: jobsOf('{!target.depot!} == {!source.id!} || {!target.size!} > 8'),
  });
  expect(await jobIds(gateway)).toEqual([[0, 1, 3], [2, 3], [3]]);
  expect(api.takeCalls()).toEqual(['/Depot', '/Job']);
});

test('free parameters are arguments of the reference, and the list arguments apply for each parent', async () => {
  const { gateway } = await start({ ...fleet(2), jobs, references: jobsOf('{!target.depot!} == {!source.id!}') });
  expect(await jobIds(gateway, '(state: "done")')).toEqual([[1], []]);
  expect(await jobIds(gateway, '(orderBy: [{ size: DESC }], limit: 2)')).toEqual([[3, 1], [2]]);
  expect(await jobIds(gateway, '(where: { size: { gt: 1 } }, offset: 1)')).toEqual([[3], []]);
});

test('where reaches into another source, and filters the parents before limit and offset', async () => {
  const api = await restService({
    Depot: {
      fields: { id: 'int', city: 'text' },
      rows: [
        { id: 1, city: 'Oslo' },
        { id: 2, city: 'Lyon' },
      ],
    },
  });
  const { url } = sqliteWith(
    'CREATE TABLE vans (id INTEGER PRIMARY KEY, depotId INT); INSERT INTO vans (depotId) VALUES (2), (1), (NULL), (2), (1), (1)',
  );
  const references = [
    { from: 'db.vans', field: 'depot', to: 'api.getDepot', filter: '{!target.id!} == {!source.depotId!}' },
    { from: 'api.Depot', field: 'vans', to: 'db.vans', filter: '{!target.depotId!} == {!source.id!}' },
  ];
  const sources = {
    db: { type: 'sql', url, tables: true },
    api: api.source({ operations: { ...batched(), listDepot: { filterable: true } } }),
  };
  const gateway = await gatewayWith({ sources, references }, { 'api.json': api.spec });
  const query = `{
    page: vans(where: { depot: { city: { eq: "Oslo" } } }, offset: 1, limit: 1) { id }
    others: vans(where: { not: { depot: { city: { eq: "Oslo" } } } }) { id }
    sorted: vans(orderBy: [{ depot: { city: ASC } }, { id: DESC }], limit: 3) { id }
    listDepot(where: { vans: { id: { gt: 4 } } }) { city }
  }`;
  const ids = (...all) => all.map((id) => ({ id }));
  expect(await dataOf(gateway, query)).toEqual({
    page: ids(5),
    others: ids(1, 3, 4),
    sorted: ids(4, 1, 6),
    listDepot: [{ city: 'Oslo' }],
  });
});

test('what where asks through a reference is pushed to that source', async () => {
  const { url } = sqliteWith(`CREATE TABLE depots (id INTEGER PRIMARY KEY); INSERT INTO depots VALUES (1), (2);
    CREATE TABLE vans (id INTEGER PRIMARY KEY, depotId INT REFERENCES depots); INSERT INTO vans (depotId) VALUES (1), (1), (1), (2)`);
  const gateway = await gatewayWith({ sources: { db: { type: 'sql', url, tables: true } }, limits: { rows: 3 } });
  const query =
    '{ some: depots(where: { vans: { id: { gt: 3 } } }) { id } none: depots(where: { not: { vans: { id: { gt: 3 } } } }) { id } }';
  expect(await dataOf(gateway, query)).toEqual({ some: [{ id: 2 }], none: [{ id: 1 }] });
});

test('a reference that would hold too many rows is refused by name', async () => {
  const { gateway } = await start({
    ...fleet(2),
    jobs,
    references: jobsOf('{!target.size!} > {!source.id!}'),
    limits: { rows: 3 },
  });
  const { data, errors } = await gateway.execute({ query: '{ listDepot { id jobs { id } } }' });
  expect(data.listDepot).toEqual([
    { id: '0', jobs: null },
    { id: '1', jobs: null },
  ]);
  expect(errors[0]).toMatchObject({
    message: expect.stringMatching(/reference "jobs".*limits\.rows/),
    extensions: { code: 'LIMIT_EXCEEDED' },
  });
});

test('explain shows the calls, their keys, the cache hits and who filtered', async () => {
  const references = [{ ...depot, filter: `${depot.filter} && {!target.city!} <> "c1"` }];
  const { gateway } = await start({
    ...fleet(3),
    references,
    operations: { getDepot: { ...batched().getDepot, cache: { timeToIdle: 60 } } },
  });
  await dataOf(gateway, '{ getDepot(id: "2") { id } }');
  const { extensions } = await gateway.execute({ query: '{ listVan(limit: 3) { depot { id } } }', explain: true });
  expect(extensions.explain).toMatchObject([
    { field: 'listVan', operation: 'api.listVan', rows: 3, pushedDown: [], inGateway: ['limit 3'] },
    {
      field: 'listVan.depot',
      parents: 3,
      cacheHits: 1,
      calls: [{ operation: 'api.listDepot', keys: 2, rows: 2, ms: expect.any(Number) }],
      arguments: ['id = source.depotId'],
      inGateway: ['target.city <> "c1"'],
    },
  ]);
});

test('thousands of keys of any kind find their own rows', async () => {
  const rows = Array.from({ length: 3000 }, (_, id) => ({
    id,
    whole: (id >> 1) - 700,
    part: (id >> 1) / 4,
    text: id < 2 ? '' : `${id >> 1}`,
  }));
  const keys = ['whole', 'part', 'text'];
  const references = keys.map((key) => ({
    from: 'a.a',
    field: `by_${key}`,
    to: 'a.a',
    filter: `{!target.${key}!} == {!source.${key}!}`,
  }));
  const gateway = await gatewayWith(
    { sources: { a: { type: 'json', file: 'a.json' } }, references },
    { 'a.json': rows },
  );
  const { a } = await dataOf(gateway, '{ a { by_whole { id } by_part { id } by_text { id } } }');
  const pairOf = (id) => [{ id: id & ~1 }, { id: id | 1 }];
  expect(a).toEqual(rows.map(({ id }) => ({ by_whole: pairOf(id), by_part: pairOf(id), by_text: pairOf(id) })));
});
