import { join } from 'node:path';
import { createGateway } from 'tributary-gateway';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { folderWith } from '../support/folder.js';
import { dataOf, gatewayWith } from '../support/gateway.js';
import { httpServer } from '../support/http-server.js';
import { codesOf, post } from '../support/post.js';
import { restService } from '../support/rest-service.js';

afterEach(() => vi.useRealTimers());

const read = { query: '{ getVan(id: 1) { id } }' };
const write = { query: 'mutation { changeVan(id: 1, input: {}) { id } }' };
const hang = (_, response) => response;
const answering =
  (status, headers = {}) =>
  (_, response) =>
    response.writeHead(status, headers).end();
const vans = (count = 3) =>
  restService({ Van: { fields: { id: 'int' }, rows: Array.from({ length: count }, (_, id) => ({ id })) } });

async function start(source = {}, count?) {
  const api = await vans(count);
  const references = [{ from: 'api.Van', field: 'self', to: 'api.getVan', filter: '{!target.id!} == {!source.id!}' }];
  return {
    api,
    gateway: await gatewayWith({ sources: { api: api.source(source) }, references }, { 'api.json': api.spec }),
  };
}

test('a call that passes its deadline is abandoned, and its connection closed', async () => {
  const { api, gateway } = await start({ timeout: 0.5 });
  api.before = hang;
  expect((await gateway.execute(read)).errors[0].extensions).toEqual({
    code: 'UPSTREAM_TIMEOUT',
    source: 'api',
    operation: 'getVan',
  });
  await vi.waitFor(() => expect(api.requests[0].socket.destroyed).toBe(true));
});

test('a read is retried a bounded number of times, and a write never', async () => {
  const { api, gateway } = await start();
  const callsFor = async (request, before) => {
    api.before = before;
    return [codesOf(await gateway.execute(request)) !== undefined, api.takeCalls().length];
  };
  const reset = ({ socket }, response) => (socket.destroy(), response);
  expect(await callsFor(read, (request, response) => api.requests.length < 3 && reset(request, response))).toEqual([
    false,
    3,
  ]);
  expect(await callsFor(read, answering(503))).toEqual([true, 3]);
  expect(await callsFor(read, answering(400))).toEqual([true, 1]);
  expect(await callsFor(write, answering(503))).toEqual([true, 1]);
  expect(await callsFor(write, reset)).toEqual([true, 1]);
});

test('Retry-After is waited for, unless it lies beyond the deadline', async () => {
  const { api, gateway } = await start({ timeout: 20 });
  const arrivals = [];
  api.before = (request, response) =>
    arrivals.push(Date.now()) === 1 && answering(429, { 'retry-after': '1' })(request, response);
  await dataOf(gateway, read.query);
  expect(arrivals[1] - arrivals[0]).toBeGreaterThanOrEqual(1000);
  api.takeCalls();
  api.before = answering(429, { 'retry-after': '60' });
  expect([(await gateway.execute(read)).errors[0].extensions.status, api.takeCalls().length]).toEqual([429, 1]);
});

test('the breaker stops calls to a failing source, and one request then tries it again', async () => {
  const { api, gateway } = await start({ retries: 0, breaker: { failures: 3, pause: 5 } });
  vi.useFakeTimers({ toFake: ['Date'] });
  api.before = answering(503);
  for (let count = 0; count < 6; count++) await gateway.execute(read);
  expect(api.takeCalls()).toHaveLength(3);
  expect(codesOf(await gateway.execute(read))).toEqual(['UPSTREAM_UNAVAILABLE']);
  vi.advanceTimersByTime(5000);
  await Promise.all([gateway.execute(read), gateway.execute(read)]);
  expect(api.takeCalls()).toHaveLength(1);
  api.before = undefined;
  vi.advanceTimersByTime(5000);
  expect((await dataOf(gateway, '{ listVan { self { id } } }')).listVan).toHaveLength(3);
});

test('one request with many failing keys gives up, without shutting others out', async () => {
  const { api, gateway } = await start({ retries: 0, concurrency: 2 }, 100);
  api.before = (request, response) => request.path !== '/Van' && answering(503)(request, response);
  expect((await gateway.execute({ query: '{ listVan { self { id } } }' })).errors).toHaveLength(100);
  expect(api.takeCalls().length).toBeLessThan(15);
  api.before = undefined;
  expect(await dataOf(gateway, read.query)).toEqual({ getVan: { id: 1 } });
});

test('calls beyond the queue are refused', async () => {
  const { gateway } = await start({ concurrency: 1, queue: 2 }, 5);
  const { data, errors } = await gateway.execute({ query: '{ listVan { self { id } } }' });
  expect(data.listVan.map(({ self }) => self?.id)).toEqual([0, 1, 2, undefined, undefined]);
  expect(errors[0]).toMatchObject({
    message: expect.stringContaining('queue'),
    extensions: { code: 'UPSTREAM_UNAVAILABLE' },
  });
});

test('a client that disconnects cancels its reads, but not its write', async () => {
  const { api, gateway } = await start();
  const { url } = await gateway.listen({ port: 0 });
  api.before = hang;
  const leaving = new AbortController();
  const replies = [read, write].map((body) => post(url, body, {}, leaving.signal).catch(() => {}));
  await vi.waitFor(() => expect(api.requests).toHaveLength(2), 10_000);
  leaving.abort();
  await Promise.all(replies);
  const isClosed = (method) => api.requests.find((request) => request.method === method).socket.destroyed;
  await vi.waitFor(() => expect(isClosed('GET')).toBe(true), 10_000);
  expect(isClosed('PATCH')).toBe(false);
  await api.stop();
});

test('a source that is down at start is retried while the rest serve, on its last good description if it has one', async () => {
  const api = await vans();
  let isUp = false;
  const descriptions = await httpServer((_, response) => (isUp ? api.spec : response.writeHead(503).end()));
  const sources = {
    api: api.source({ spec: `${descriptions.url}/api.json` }),
    towns: { type: 'json', file: 'towns.json' },
  };
  const references = [
    { from: 'towns.towns', field: 'van', to: 'api.getVan', filter: '{!target.id!} == {!source.id!}' },
  ];
  const file = join(
    folderWith({ 'tributary.yaml': { sources, references }, 'towns.json': [{ id: 1 }] }),
    'tributary.yaml',
  );
  const open = async () => {
    const gateway = await createGateway(file, { log: false });
    onTestFinished(() => gateway.close());
    return gateway;
  };
  const joined = '{ towns { id van { id } } }';
  const recover = async (gateway) => {
    isUp = true;
    await vi.waitFor(
      async () => expect(await dataOf(gateway, joined)).toEqual({ towns: [{ id: 1, van: { id: 1 } }] }),
      20_000,
    );
    await gateway.close();
    isUp = false;
  };

  const first = await open();
  expect(first.warnings[0].message).toMatch(/source "api".*left out/);
  expect(await dataOf(first, '{ towns { id } }')).toEqual({ towns: [{ id: 1 }] });
  const ready = await fetch(new URL('/readyz', (await first.listen({ port: 0 })).url));
  expect([ready.status, await ready.json()]).toEqual([200, { status: 'ready', down: ['api'] }]);
  await recover(first);

  const second = await open();
  const { data, errors } = await second.execute({ query: joined });
  expect([data, errors[0].extensions]).toEqual([
    { towns: [{ id: 1, van: null }] },
    { code: 'UPSTREAM_UNAVAILABLE', source: 'api', operation: 'getVan' },
  ]);
  await recover(second);
});
