import { named, scalar } from 'tributary-gateway';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { fixedSource } from '../support/fixed-source.js';
import { dataOf, gatewayWith } from '../support/gateway.js';
import { codesOf, post } from '../support/post.js';
import { redisProxy, redisUrl, sharedCache } from '../support/redis.js';
import { restService } from '../support/rest-service.js';

afterEach(() => vi.useRealTimers());

const vans = () =>
  restService({
    Van: { fields: { id: 'int', name: 'text' }, rows: [1, 2, 3].map((id) => ({ id, name: `van ${id}` })) },
  });
const gatewayOn = (api, source, more) =>
  gatewayWith({ sources: { api: api.source({ retries: 0, ...source }) }, ...more }, { 'api.json': api.spec });
const nameOf = async (gateway, id = 1, headers?) =>
  (await dataOf(gateway, `{ getVan(id: ${id}) { name } }`, {}, headers)).getVan?.name;
const rename = (gateway, name) => dataOf(gateway, `mutation { changeVan(id: 1, input: { name: "${name}" }) { name } }`);
const forever = { cache: { timeToIdle: 0 } };

function gate() {
  let open;
  return { opened: new Promise((resolve) => (open = resolve)), open };
}

describe.for(['memory', 'Redis'])('in %s', (store) => {
  const it = test.skipIf(store === 'Redis' && !redisUrl);
  const storeSettings = () => (store === 'Redis' ? { cache: sharedCache().cache } : {});
  async function start(source) {
    const api = await vans();
    return { api, gateway: await gatewayOn(api, source, storeSettings()) };
  }
  /** Whether a read after each pause, in seconds, reached the back end. */
  async function fetchesAfter({ api, gateway }, pauses) {
    vi.useFakeTimers({ toFake: ['Date'] });
    const fetched = [];
    for (const seconds of pauses) {
      vi.advanceTimersByTime(seconds * 1000);
      await nameOf(gateway);
      fetched.push(api.takeCalls().length);
    }
    return fetched;
  }

  it('nothing is shared between requests without a setting', async () => {
    expect(await fetchesAfter(await start({}), [0, 0])).toEqual([1, 1]);
  });

  it('timeToIdle counts from the fetch, and 0 has no end', async () => {
    expect(await fetchesAfter(await start({ cache: { timeToIdle: 100 } }), [0, 60, 60, 60])).toEqual([1, 0, 1, 0]);
    expect(await fetchesAfter(await start(forever), [0, 1e6])).toEqual([1, 0]);
  });

  it('sliding restarts the clock at each read, up to timeToLive', async () => {
    const started = await start({ cache: { timeToIdle: 100, sliding: true, timeToLive: 200 } });
    expect(await fetchesAfter(started, [0, 60, 60, 60, 60, 101])).toEqual([1, 0, 0, 0, 1, 1]);
  });

  it('a batch fetches only the keys that it lacks', async () => {
    const { api, gateway } = await start({
      operations: { getVan: { ...forever, batch: { via: 'listVan', argument: 'ids', key: 'id' } } },
    });
    await nameOf(gateway, 2);
    const query = '{ a: getVan(id: 1) { id } b: getVan(id: 2) { id } c: getVan(id: 9) { id } }';
    for (const _ of [1, 2]) expect(await dataOf(gateway, query)).toEqual({ a: { id: 1 }, b: { id: 2 }, c: null });
    expect(api.takeCalls()).toEqual(['/Van/2', '/Van?ids=1&ids=9']);
  });

  it('callers with different forwarded tokens never share an entry', async () => {
    const { api, gateway } = await start({ ...forever, forwardHeaders: ['Authorization'] });
    api.before = ({ headers }, response) =>
      response
        .writeHead(200, { 'content-type': 'application/json' })
        .end(JSON.stringify({ name: headers.authorization ?? 'nobody' }));
    const names = [];
    for (const authorization of ['a', 'b', undefined, 'a'])
      names.push(await nameOf(gateway, 1, { authorization, 'x-other': `${names.length}` }));
    expect([names, api.takeCalls().length]).toEqual([['a', 'b', 'nobody', 'a'], 3]);
  });

  it('arguments of nested fields are part of the key', async () => {
    const types = {
      Van: {
        kind: 'object',
        fields: [{ name: 'trip', type: scalar('Int'), parameters: [{ name: 'n', type: scalar('Int') }] }],
      },
    };
    const van = (_, { selection }) => Object.fromEntries(selection.map(({ key, args }) => [key, args.n * 10]));
    const config = fixedSource(
      { types, operations: [{ name: 'van', result: named('Van'), abilities: { select: true } }] },
      { van },
    );
    const gateway = await gatewayWith(config(forever, storeSettings()));
    for (const n of [1, 2])
      expect(await dataOf(gateway, 'query($n: Int) { van { trip(n: $n) } }', { n })).toEqual({ van: { trip: n * 10 } });
  });

  it('values keep their types', async () => {
    const row = {
      big: 2n ** 70n,
      day: new Date('2026-03-04'),
      bytes: Buffer.from('hi'),
      code: '007',
      open: { none: null },
    };
    const fields = Object.entries({ big: 'BigInt', day: 'Date', bytes: 'Binary', code: 'String', open: 'JSON' }).map(
      ([name, type]) => ({ name, type: scalar(type) }),
    );
    const answer = vi.fn(() => row);
    const config = fixedSource(
      { types: { Row: { kind: 'object', fields } }, operations: [{ name: 'row', result: named('Row') }] },
      { row: answer },
    );
    const gateway = await gatewayWith(config(forever, storeSettings()));
    for (const _ of [1, 2]) {
      const data = await dataOf(gateway, '{ row { big day bytes code open } }');
      expect(data.row).toEqual({
        big: '1180591620717411303424',
        day: '2026-03-04',
        bytes: 'aGk=',
        code: '007',
        open: { none: null },
      });
      data.row.open.none = 'changed by the caller';
    }
    expect(answer).toHaveBeenCalledTimes(1);
  });

  it('concurrent misses make one call, which outlives the caller that began it', async () => {
    const { api, gateway } = await start(forever);
    const { opened, open } = gate();
    api.before = () => opened;
    const leaving = new AbortController();
    const first = gateway.execute({ query: '{ getVan(id: 1) { name } }', signal: leaving.signal });
    await vi.waitFor(() => expect(api.requests).toHaveLength(1));
    const others = Promise.all(Array.from({ length: 20 }, () => nameOf(gateway)));
    leaving.abort();
    setTimeout(open, 50);
    expect(new Set(await others)).toEqual(new Set(['van 1']));
    await first;
    expect(api.takeCalls()).toHaveLength(1);
  });

  it('a read that a write overtakes does not store its result, nor share it', async () => {
    const { api, gateway } = await start(forever);
    const { opened, open } = gate();
    api.before = async (_, response) => {
      api.before = undefined;
      await opened;
      return response.writeHead(200, { 'content-type': 'application/json' }).end('{"name": "old"}');
    };
    const slow = nameOf(gateway);
    await vi.waitFor(() => expect(api.requests).toHaveLength(1));
    await rename(gateway, 'new');
    expect(await nameOf(gateway)).toBe('new');
    open();
    expect([await slow, await nameOf(gateway)]).toEqual(['old', 'new']);
  });

  it('a write invalidates its source, even if it reports a failure, and "invalidates" narrows that', async () => {
    const { api, gateway } = await start({ ...forever, operations: { changeVan: { invalidates: ['api.get*'] } } });
    const read = () => dataOf(gateway, '{ getVan(id: 1) { name } listVan { name } }');
    await read();
    api.before = ({ method }, response) => method === 'PATCH' && response.writeHead(500).end();
    await gateway.execute({ query: 'mutation { changeVan(id: 1, input: {}) { name } }' });
    api.takeCalls();
    await read();
    expect(api.takeCalls()).toEqual(['/Van/1']);
  });

  it('failures are not cached, and staleIfError stands in for outages alone', async () => {
    const { api, gateway } = await start({
      operations: {
        getVan: { cache: { timeToIdle: 100, staleIfError: 500 } },
        listVan: { cache: { timeToIdle: 100 } },
      },
    });
    vi.useFakeTimers({ toFake: ['Date'] });
    const ask = async (status) => {
      api.before = (_, response) => status !== 200 && response.writeHead(status).end();
      const { data } = await gateway.execute({ query: '{ getVan(id: 1) { id } listVan { id } }' });
      return [data.getVan !== null, data.listVan !== null];
    };
    expect([await ask(500), await ask(200)]).toEqual([
      [false, false],
      [true, true],
    ]);
    vi.advanceTimersByTime(101_000);
    expect([await ask(500), await ask(403)]).toEqual([
      [true, false],
      [false, false],
    ]);
    vi.advanceTimersByTime(500_000);
    expect(await ask(500)).toEqual([false, false]);
  });
});

test('memory is bounded in bytes, and the least recently used entry goes first', async () => {
  const api = await restService({
    Van: { fields: { id: 'int', name: 'text' }, rows: [1, 2, 3].map((id) => ({ id, name: 'x'.repeat(10_000) })) },
  });
  const gateway = await gatewayOn(api, forever, { cache: { maxBytes: 50_000 } });
  for (const id of [1, 2, 1, 3, 1, 2]) await nameOf(gateway, id);
  expect(api.takeCalls()).toEqual(['/Van/1', '/Van/2', '/Van/3', '/Van/2']);
});

test('an envelope around a failure is not cached', async () => {
  const api = await vans();
  const gateway = await gatewayOn(api, { ...forever, operations: { getVan: { envelope: true } } });
  const statuses = [];
  for (const isDown of [true, false, true]) {
    api.before = (_, response) => isDown && response.writeHead(500).end();
    statuses.push((await dataOf(gateway, '{ getVan(id: 1) { status } }')).getVan.status);
  }
  expect(statuses).toEqual([500, 200, 200]);
});

test('"invalidates" can reach another source', async () => {
  const api = await vans();
  const sources = { api: api.source(forever), writer: api.source({ prefix: 'w_', invalidates: ['api'] }) };
  const gateway = await gatewayWith({ sources }, { 'api.json': api.spec });
  await nameOf(gateway);
  await dataOf(gateway, 'mutation { w_changeVan(id: 1, input: { name: "new" }) { id } }');
  expect(await nameOf(gateway)).toBe('new');
});

describe.skipIf(!redisUrl)('two instances on one Redis', () => {
  test('share entries, and a write through one invalidates both', async () => {
    const [api, { cache, keys, redis }] = [await vans(), sharedCache()];
    const source = { ...forever, forwardHeaders: ['authorization'] };
    const headers = { authorization: 'Bearer caller-secret' };
    const first = await gatewayOn(api, source, { cache });
    await nameOf(first, 1, headers);
    const second = await gatewayOn(api, source, { cache });
    expect([await nameOf(second, 1, headers), api.takeCalls()]).toEqual(['van 1', ['/Van/1']]);
    await rename(first, 'new');
    expect(await nameOf(second, 1, headers)).toBe('new');
    for (const key of await keys()) expect(key + (await redis.get(key))).not.toContain('caller-secret');
  });

  test('go to the sources while it is down, and leave no stale entry once it is back', async () => {
    const [api, { cache }, proxy] = [await vans(), sharedCache(), await redisProxy()];
    const settings = { cache: { ...cache, url: proxy.url } };
    const [reader, writer] = [await gatewayOn(api, forever, settings), await gatewayOn(api, forever, settings)];
    await nameOf(reader);
    proxy.cut();
    await rename(writer, 'new');
    expect(await nameOf(reader)).toBe('new');
    // The writer dies with its invalidation unsent.
    await writer.close();
    proxy.mend();
    await vi.waitFor(async () => {
      api.takeCalls();
      if ((await nameOf(reader)) !== 'new') expect.soft('stale').toBe('fresh');
      expect(api.takeCalls()).toEqual([]);
    }, 20_000);
  });

  test('start while it is down', async () => {
    const [api, proxy] = [await vans(), await redisProxy()];
    proxy.cut();
    expect(await nameOf(await gatewayOn(api, forever, { cache: { url: proxy.url } }))).toBe('van 1');
  });

  test("share a caller's rate, and persisted queries", async () => {
    const [api, { cache }] = [await vans(), sharedCache()];
    const settings = { cache, limits: { rate: { requests: 3, seconds: 60 } } };
    const urls = [];
    for (const _ of [1, 2]) urls.push((await (await gatewayOn(api, {}, settings)).listen({ port: 0 })).url);
    const query = '{ __typename }';
    const extensions = {
      persistedQuery: { version: 1, sha256Hash: (await import('node:crypto')).hash('sha256', query) },
    };
    const replies = [await post(urls[0], { query, extensions })];
    for (const url of [urls[0], urls[1], urls[1]]) replies.push(await post(url, { extensions }));
    expect(replies.map(codesOf)).toEqual([undefined, undefined, undefined, ['LIMIT_EXCEEDED']]);
  });
});
