import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { serveCli } from '../support/cli.js';
import { folderWith } from '../support/folder.js';
import { dataOf, gatewayWith } from '../support/gateway.js';
import { httpServer } from '../support/http-server.js';
import { post } from '../support/post.js';
import { restService } from '../support/rest-service.js';

const read = { query: 'query One { getVan(id: 1) { name } }' };
const vans = () => restService({ Van: { fields: { id: 'int', name: 'text' }, rows: [{ id: 1, name: 'old' }] } });
const eventually = (check) => vi.waitFor(check, 30_000);
const logOf = ({ stderr }) =>
  stderr
    .split('\n')
    .slice(0, -1)
    .map((line) => JSON.parse(line));

async function serving(args, source = {}, more = {}) {
  const api = await vans();
  const configWith = (settings) => ({ sources: { api: api.source(settings) }, ...more });
  const cwd = folderWith({ 'api.json': api.spec, 'tributary.yaml': configWith(source) });
  const save = (name, content) =>
    writeFileSync(join(cwd, name), typeof content === 'string' ? content : JSON.stringify(content));
  return { api, configWith, save, run: await serveCli(args, { cwd }) };
}

/** Starts a request that the back end holds until `release` is called. */
async function held(api, url) {
  let release;
  api.before = () => new Promise((resolve) => ([release, api.before] = [resolve, undefined]));
  const reply = post(url, read);
  await eventually(() => expect(release).toBeDefined());
  return () => (release(), reply);
}

test('SIGHUP reloads without dropping a request, and a broken edit keeps the old schema', async () => {
  const { api, run, save, configWith } = await serving(['serve']);
  const release = await held(api, run.url);
  save('tributary.yaml', configWith({ prefix: 'new_' }));
  run.child.kill('SIGHUP');
  const renamed = async () =>
    expect((await post(run.url, { query: '{ new_getVan(id: 1) { id } }' })).data).toEqual({ new_getVan: { id: 1 } });
  await eventually(renamed);
  expect((await release()).data).toEqual({ getVan: { name: 'old' } });

  save('tributary.yaml', configWith({ prefx: 'x' }));
  run.child.kill('SIGHUP');
  await eventually(() =>
    expect(logOf(run).at(-1)).toMatchObject({ level: 'error', msg: expect.stringContaining('Did you mean "prefix"?') }),
  );
  await renamed();
});

test('dev reloads when a description changes, also after a broken one', async () => {
  const { api, run, save } = await serving(['dev']);
  save('api.json', '{');
  await eventually(() => expect(run.stderr).toMatch(/previous schema stays[^]*api\.json/));
  expect((await post(run.url, read)).errors).toBeUndefined();
  save('api.json', JSON.stringify(api.spec).replace('getVan', 'findVan'));
  await eventually(async () =>
    expect((await post(run.url, { query: '{ findVan(id: 1) { id } }' })).errors).toBeUndefined(),
  );
});

test('SIGTERM lets a request finish, takes no new one, and exits with 0', async () => {
  const { api, run } = await serving(['serve']);
  const release = await held(api, run.url);
  run.child.kill('SIGTERM');
  await eventually(() => expect(fetch(new URL('/healthz', run.url))).rejects.toThrow());
  expect((await release()).data).toEqual({ getVan: { name: 'old' } });
  expect(await run.exited).toBe(0);
});

test('the log is JSON with request ids, and neither it nor an error holds a secret', async () => {
  const { api, run } = await serving(['serve'], {
    headers: { 'X-Api-Key': 'upstream-secret' },
    forwardHeaders: ['authorization'],
  });
  api.before = ({ headers }, response) =>
    response
      .writeHead(400, { 'content-type': 'application/json' })
      .end(JSON.stringify({ message: `Bad ${headers['x-api-key']} or ${headers.authorization}` }));
  const reply = await post(run.url, read, { 'x-request-id': 'abc-1', authorization: 'Bearer caller-secret-0123' });
  expect(reply.headers.get('x-request-id')).toBe('abc-1');
  await eventually(() =>
    expect(logOf(run)).toMatchObject([
      { level: 'warn', requestId: 'abc-1', source: 'api', operation: 'getVan', code: 'UPSTREAM_ERROR' },
      { level: 'info', msg: 'request', requestId: 'abc-1', operationName: 'One', calls: 1, errors: 1 },
    ]),
  );
  expect(run.stderr + JSON.stringify(reply.errors)).not.toMatch(/upstream-secret|caller-secret/);
});

test('workers share a port, invalidations and metrics, and one that dies is replaced', async () => {
  const { run } = await serving(
    ['serve', '--workers', '2'],
    { cache: { timeToIdle: 0 } },
    { server: { metrics: true } },
  );
  const names = async () =>
    new Set(
      await Promise.all(
        Array.from({ length: 8 }, async () => (await post(run.url, read, { connection: 'close' })).data.getVan.name),
      ),
    );
  const pids = () => [
    ...new Set(
      logOf(run)
        .filter(({ msg }) => msg === 'request')
        .map(({ pid }) => pid),
    ),
  ];
  let requests = 0;
  await eventually(async () => expect((await names(), (requests += 8), pids())).toHaveLength(2));
  await post(run.url, { query: 'mutation { changeVan(id: 1, input: { name: "new" }) { id } }' });
  expect(await names()).toEqual(new Set(['new']));
  expect(await (await fetch(new URL('/metrics', run.url))).text()).toContain(
    `tributary_request_duration_seconds_count{outcome="ok"} ${requests + 9}`,
  );

  process.kill(pids()[0], 'SIGKILL');
  await eventually(() => expect(run.stderr).toContain('is replaced'));
  await eventually(async () => expect((await names(), pids())).toHaveLength(3));
  run.child.kill('SIGTERM');
  expect(await run.exited).toBe(0);
});

test('metrics count calls and cache reads by source and operation', async () => {
  const api = await vans();
  const gateway = await gatewayWith(
    { sources: { api: api.source({ cache: { timeToIdle: 0 } }) }, server: { metrics: true } },
    { 'api.json': api.spec },
  );
  for (const _ of [1, 2, 3]) await dataOf(gateway, read.query);
  const text = await (await fetch(new URL('/metrics', (await gateway.listen({ port: 0 })).url))).text();
  expect(text).toContain('tributary_upstream_calls_total{source="api",operation="getVan",outcome="ok"} 1');
  expect(text).toContain('tributary_cache_reads_total{source="api",operation="getVan",result="hit"} 2');
});

test("a caller's trace goes on upstream, with spans of ours when there is a collector", async () => {
  const [api, collector] = [await vans(), await httpServer(() => ({}))];
  const [traceId, callerSpan] = ['0123456789abcdef0123456789abcdef', '0123456789abcdef'];
  const traceparent = `00-${traceId}-${callerSpan}-01`;
  for (const telemetry of [{}, { otlpUrl: collector.url }]) {
    const gateway = await gatewayWith({ sources: { api: api.source() }, telemetry }, { 'api.json': api.spec });
    await dataOf(gateway, read.query, {}, { traceparent });
    await gateway.close();
  }
  const [call, operation] = JSON.parse(collector.requests[0].text).resourceSpans[0].scopeSpans[0].spans;
  expect(operation).toMatchObject({ traceId, parentSpanId: callerSpan });
  expect(call).toMatchObject({ name: 'api.getVan', traceId, parentSpanId: operation.spanId });
  expect(api.requests.map(({ headers }) => headers.traceparent)).toEqual([
    traceparent,
    `00-${traceId}-${call.spanId}-01`,
  ]);
});
