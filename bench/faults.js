// Holds load on two instances while each back end in turn hangs, resets, sends garbage and restarts, Redis restarts, and
// the configuration reloads. Needs TEST_POSTGRES_URL, and redis-server on the PATH. Usage: node bench/faults.js [rounds]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { parse } from 'yaml';
import { exampleConfig, startBackEnds } from '../dist/src/demo/back-ends.js';
import { faultyProxy } from './lib/faulty-proxy.js';
import { megabytes } from './lib/load.js';
import { rowsOf, withDatabase } from './lib/postgres.js';
import { folderWith, freePort, startTributary } from './lib/server-process.js';

const rounds = Number(process.argv[2] ?? 3);
const tally = { requests: 0, withErrors: 0, dropped: 0, wrong: 0, stale: 0, notRecovered: 0 };
const acknowledged = { sql: [], rest: [] };

/** A REST service that takes writes, and whose count of them the gateway caches. */
async function startLedger() {
  const entries = [];
  const server = createServer(({ method, url }, response) => {
    if (method === 'POST') entries.push(Number(url.split('/').at(-1)));
    response.writeHead(200, { 'content-type': 'application/json' }).end(`{"count":${entries.length}}`);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    entries,
    url: `http://127.0.0.1:${server.address().port}`,
    stop: () => server.close().closeAllConnections(),
  };
}

async function startRedis() {
  const port = await freePort();
  const start = () =>
    spawn('redis-server', ['--bind', '127.0.0.1', '--port', `${port}`, '--save', '', '--dir', folderWith({})], {
      stdio: 'ignore',
    });
  let child = start();
  process.on('exit', () => child.kill('SIGKILL'));
  const stop = () => (child.kill('SIGKILL'), once(child, 'exit'));
  return {
    url: `redis://127.0.0.1:${port}`,
    stop,
    restart: async (during) => (await stop(), await during(), (child = start())),
  };
}

function configuration(proxies, redis) {
  const config = parse(
    readFileSync(exampleConfig, 'utf8').replace(/\b[\w.]+\.(xml|yaml|wsdl|json)\b/g, (file) =>
      join(dirname(exampleConfig), file),
    ),
  );
  const operations = {
    total: { path: '/total', schema: 'count.json', cache: { timeToIdle: 0 } },
    enter: { method: 'POST', path: '/entries/{id}', schema: 'count.json' },
  };
  config.sources.ledger = { type: 'rest', baseUrl: proxies.ledger.url, operations };
  config.sources.books = { type: 'sql', url: proxies.books.url, tables: true, write: true };
  for (const source of Object.values(config.sources)) source.timeout = 1;
  return { ...config, cache: { url: redis.url } };
}

async function ask({ origin }, query) {
  tally.requests++;
  try {
    const headers = { 'content-type': 'application/json' };
    const reply = await (
      await fetch(`${origin}/graphql`, { method: 'POST', headers, body: JSON.stringify({ query }) })
    ).json();
    if (reply.errors) tally.withErrors++;
    if (reply.errors?.some(({ extensions }) => !extensions.code.startsWith('UPSTREAM_'))) tally.wrong++;
    return reply;
  } catch {
    tally.dropped++;
    return { data: {}, errors: [] };
  }
}

/** Every value must be the right one, or a null that an error accounts for. */
function isRight(got, expected, errors, path = []) {
  if (got === null) return errors.some((error) => isDeepStrictEqual(error.path, path));
  if (typeof expected !== 'object') return got === expected;
  const keys = Object.keys(expected).map((key) => (Array.isArray(expected) ? Number(key) : key));
  return (
    Object.keys(got ?? {}).length === keys.length &&
    keys.every((key) => isRight(got[key], expected[key], errors, [...path, key]))
  );
}

async function read(gateway, data, index) {
  const { id, customerId } = data.orders[index % 200];
  const { name, city } = data.customers[customerId - 1];
  const lines = data.lines
    .filter(({ orderId }) => orderId === id)
    .map(({ productId }) => ({ product: { name: data.products[productId - 1].name } }));
  const expected = { orders: [{ lines, customer: { name, weather: { city } } }], squaresByKey: { square: id * id } };
  const query = `{ orders(where: { id: { eq: ${id} } }) { lines { product { name } } customer { name weather { city } } } squaresByKey(id: ${id}) { square } }`;
  const { data: got, errors = [] } = await ask(gateway, query);
  if (!isRight(got, expected, errors)) tally.wrong++;
  return errors.length === 0;
}

/** Writes through one instance, and then reads the cached count through the other. */
async function write(writer, reader, id) {
  const { data, errors } = await ask(
    writer,
    `mutation { insertEntries(rows: [{ id: ${id} }]) { created } enter(id: "${id}") { count } }`,
  );
  if (data.insertEntries) acknowledged.sql.push(id);
  if (data.enter) acknowledged.rest.push(id);
  const { total } = (await ask(reader, '{ total { count } }')).data;
  if (data.enter && total && total.count < data.enter.count) tally.stale++;
  return !errors && !!total;
}

function audit(ids, stored) {
  const distinct = new Set(stored);
  return {
    acknowledged: ids.length,
    lost: ids.filter((id) => !distinct.has(id)).length,
    doubled: stored.length - distinct.size,
  };
}

const tables =
  'CREATE TABLE entries (id INT); CREATE TABLE squares AS SELECT id, id * id AS square FROM generate_series(1, 200) id; ALTER TABLE squares ADD PRIMARY KEY (id)';

await withDatabase(tables, async (databaseUrl) => {
  const [backEnds, ledger, redis] = await Promise.all([startBackEnds(), startLedger(), startRedis()]);
  const { CATALOG_URL, CRM_URL, WEATHER_URL } = backEnds.environment;
  const books = Object.assign(new URL(databaseUrl), { port: new URL(databaseUrl).port || 5432 }).href;
  const targets = Object.entries({
    catalog: CATALOG_URL,
    crm: CRM_URL,
    weather: WEATHER_URL,
    ledger: ledger.url,
    books,
  });
  const proxies = Object.fromEntries(
    await Promise.all(targets.map(async ([name, url]) => [name, await faultyProxy(url)])),
  );
  const env = {
    ...backEnds.environment,
    CATALOG_URL: proxies.catalog.url,
    CRM_URL: proxies.crm.url,
    WEATHER_URL: proxies.weather.url,
    WEATHER_SECONDS: '0.5',
  };
  const files = { 'count.json': { type: 'object', properties: { count: { type: 'integer' } } } };
  const gateways = [];
  for (const _ of [1, 2]) gateways.push(await startTributary(configuration(proxies, redis), files, env));

  let [isLoading, next] = [true, 0];
  const act = (index, isWrite) =>
    isWrite
      ? write(gateways[index % 2], gateways[1 - (index % 2)], index)
      : read(gateways[index % 2], backEnds.data, index);
  const load = Array.from({ length: 16 }, async (_, caller) => {
    while (isLoading) await act(next++, caller < 4);
  });
  async function recovery() {
    for (const deadline = Date.now() + 20_000; Date.now() < deadline; await sleep(100)) {
      const start = (next += 4) - 4;
      if ((await Promise.all([0, 1, 2, 3].map((at) => act(start + at, at > 1)))).every(Boolean)) return;
    }
    tally.notRecovered++;
  }

  const heaps = [];
  for (let round = 1; round <= rounds; round++) {
    for (const proxy of Object.values(proxies)) {
      for (const fault of ['hangs', 'resets', 'sends garbage', 'restarts'])
        await proxy.suffer(fault, () => sleep(1500)).then(recovery);
    }
    await redis.restart(() => sleep(1500));
    await sleep(3000);
    for (const { child } of gateways) child.kill('SIGHUP');
    await sleep(3000);
    heaps.push(
      (await Promise.all(gateways.map((gateway) => gateway.collect())))
        .map(({ heapUsed }) => megabytes(heapUsed))
        .join(' and '),
    );
    console.log(`Round ${round}: heaps of ${heaps.at(-1)} MB after ${tally.requests} requests`);
  }
  isLoading = false;
  await Promise.all(load);

  const writes = {
    PostgreSQL: audit(
      acknowledged.sql,
      (await rowsOf(databaseUrl, 'SELECT id FROM entries')).map(({ id }) => id),
    ),
    REST: audit(acknowledged.rest, ledger.entries),
  };
  const crashes = gateways.filter(({ child }) => child.exitCode !== null).length;
  const reloads = gateways.flatMap((gateway) => gateway.log().match(/"Reloaded\."/g) ?? []).length;
  console.table([{ ...tally, crashes, reloads }]);
  console.table(writes);
  const faults = [
    crashes,
    tally.dropped,
    tally.wrong,
    tally.stale,
    tally.notRecovered,
    ...Object.values(writes).flatMap(({ lost, doubled }) => [lost, doubled]),
  ];
  process.exitCode = faults.some(Boolean) || reloads !== 2 * rounds ? 1 : 0;
  await Promise.all([...gateways, ...Object.values(proxies), ledger, redis].map((part) => part.stop()));
  await backEnds.close();
});
