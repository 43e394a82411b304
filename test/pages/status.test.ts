import { expect, test } from 'vitest';
import { exampleQuery } from '../../src/demo/back-ends.js';
import { startExample } from '../support/example.js';
import { gatewayWith } from '../support/gateway.js';
import { httpServer } from '../support/http-server.js';
import { sqliteWith } from '../support/sqlite.js';
import { browserTest, openPage, overflowOf } from './support.js';

const statusUrl = async (gateway) => new URL('/status', (await gateway.listen({ port: 0 })).url).href;
const reportAt = async (url) => (await fetch(url, { headers: { accept: 'application/json' } })).json();
const serviceAt = (baseUrl, more = {}) => ({ type: 'rest', baseUrl, operations: { item: { path: '/item' } }, ...more });

browserTest('it shows which source is down, the map, and each new request as a waterfall', async () => {
  const { gateway, backEnds } = await startExample({}, { dev: true });
  await backEnds.stop('weather');
  const { page, blocked, faults } = await openPage({ viewport: { width: 390, height: 800 } });
  await page.goto(await statusUrl(gateway));
  const badges = () => page.locator('.card.source header .badge').allInnerTexts();
  await expect.poll(badges, { timeout: 20_000 }).toEqual(['Up', 'Up', 'Up', 'Down']);
  expect(await page.locator('#source-weather [role=status]').innerText()).toContain('cannot be reached');
  expect((await page.locator('.map .reference text').allTextContents()).map((text) => text.trim())).toEqual([
    'product, discount',
    'customer, contacts',
    'weather',
  ]);

  await page.locator('#references summary').click();
  await gateway.execute({ query: await exampleQuery(), variables: { count: 1 } });
  await page.locator('.request', { hasText: 'OrderDesk' }).waitFor();
  const calls = (await page.locator('.waterfall .call').allInnerTexts()).map((text) => text.split(' ')[0]);
  expect(new Set(calls)).toEqual(
    new Set(['shop.orders', 'shop.orderLines', 'crm.GetCustomer', 'catalog.listProducts', 'weather.weather']),
  );
  expect(await page.locator('.waterfall .failed').first().innerText()).toContain('weather.weather');

  await backEnds.stop('catalog');
  await page.locator('#source-catalog').getByRole('button', { name: 'Test connection' }).click();
  await expect.poll(badges, { timeout: 20_000 }).toEqual(['Up', 'Down', 'Up', 'Down']);
  expect(await page.locator('#references').getAttribute('open')).not.toBeNull();
  expect([blocked, faults, await overflowOf(page)]).toEqual([[], [], 0]);
});

test('it counts calls, errors and cache hits, and keeps only the latest requests', async () => {
  const service = await httpServer(({ path }, response) => (path === '/item' ? {} : response.writeHead(400).end()));
  const operations = { item: { path: '/item', cache: { timeToIdle: 300 } }, bad: { path: '/bad' } };
  const gateway = await gatewayWith({
    sources: { api: serviceAt(service.url, { operations }) },
    server: { status: true },
  });
  for (let turn = 0; turn < 24; turn++) await gateway.execute({ query: 'query Same { item }' });
  await gateway.execute({ query: 'query Last { bad }' });
  const url = await statusUrl(gateway);
  const { sources, requests } = await reportAt(url);
  const named = Object.fromEntries(sources[0].operations.map((operation) => [operation.name, operation]));
  expect(named).toMatchObject({
    item: { calls: 1, errors: 0, medianMs: expect.any(Number), cache: { hits: 23, misses: 1 } },
    bad: { calls: 1, errors: 1 },
  });
  expect(sources[0].health).toBe('up');
  expect([requests.length, requests[0].name, requests[0].errors]).toEqual([20, 'Last', 1]);
  expect(await (await fetch(url)).text()).toContain('95%</td>');
});

test("disabled operations and warnings are listed, with the source's text escaped and its secrets hidden", async () => {
  const secret = 'key-3f9a7c11';
  const service = await httpServer((_, response) => response.writeHead(400).end(`Bad key ${secret}`));
  const responses = {
    200: { description: '', content: { 'application/json': { schema: { $ref: `#/<u>${secret}` } } } },
  };
  const gateway = await gatewayWith(
    {
      sources: {
        api: { type: 'openapi', spec: 'api.json', baseUrl: service.url, headers: { 'X-Key': '${API_KEY}' } },
        shop: {
          type: 'sql',
          url: sqliteWith('CREATE TABLE t (id INTEGER)').url,
          queries: { ids: 'SELECT id FROM t', retired: { retrieve: 'SELECT id FROM t', enabled: false } },
        },
      },
    },
    { 'api.json': { openapi: '3.0.0', paths: { '/a': { get: { operationId: '<img src=x>', responses } } } } },
    { dev: true, environment: { API_KEY: secret } },
  );
  await gateway.execute({ query: '{ _img_src_x_ }' });
  const url = await statusUrl(gateway);
  const [page, report] = [await (await fetch(url)).text(), await reportAt(url)];
  expect(report.sources[0].warnings).toEqual([expect.stringContaining('<u>[hidden]')]);
  expect(report.sources[1].operations).toContainEqual(expect.objectContaining({ name: 'retired', kind: 'disabled' }));
  expect(page).toContain('api.&#60;img src=x&#62;');
  expect(page).toContain('retired');
  expect(page).not.toMatch(/<img src=x|<u>/);
  expect(page + JSON.stringify(report)).not.toContain(secret);
});

test('only the page itself can start a connection test, whatever CORS allows', async () => {
  const service = await httpServer(() => ({}));
  const server = { status: true, cors: { origins: ['*'] } };
  const url = await statusUrl(await gatewayWith({ sources: { api: serviceAt(service.url) }, server }));
  const ask = (headers) => fetch(`${url}?test=api`, { method: 'POST', headers });
  const marked = { 'x-tributary-test': '1' };
  const refused = [{}, { ...marked, origin: 'http://other.example' }, { ...marked, 'sec-fetch-site': 'cross-site' }];
  for (const headers of refused) expect((await ask(headers)).status).toBe(403);
  const { headers } = await fetch(`${url}?test=api`, { headers: { origin: 'http://other.example' } });
  expect([headers.get('access-control-allow-origin'), headers.get('x-frame-options')]).toEqual([null, 'DENY']);
  expect(service.requests).toEqual([]);

  expect(await (await ask({ ...marked, origin: new URL(url).origin })).json()).toMatchObject({ health: 'up' });
  expect(service.requests).toHaveLength(1);
});

test('a test of a source that never answers ends at its time-out', async () => {
  const service = await httpServer(() => {});
  const gateway = await gatewayWith({ sources: { api: serviceAt(service.url, { timeout: 0.2 }) } }, {}, { dev: true });
  const reply = await fetch(`${await statusUrl(gateway)}?test=api`, {
    method: 'POST',
    headers: { 'x-tributary-test': '1' },
  });
  expect(await reply.json()).toMatchObject({ health: 'down', message: 'No answer came within 0.2 seconds.' });
});

test('server.status turns it off under dev', async () => {
  const config = { sources: { api: serviceAt('http://127.0.0.1:9') }, server: { status: false } };
  expect((await fetch(await statusUrl(await gatewayWith(config, {}, { dev: true })))).status).toBe(404);
});
