import { createServer } from 'node:http';
import { buildSchema, parse, validate } from 'graphql';
import { expect, onTestFinished, test } from 'vitest';
import { exampleQuery } from '../../src/pages/example-query.js';
import { gatewayWith } from '../support/gateway.js';
import { browserTest, openPage, overflowOf } from './support.js';

const towns = (options = {}) =>
  gatewayWith(
    { sources: { towns: { type: 'json', file: 'towns.json' } } },
    { 'towns.json': [{ id: 1, name: 'Oslo' }] },
    { dev: true, ...options },
  );

async function runQuery(page) {
  await page.locator('.graphiql-execute-button').click();
  await page.locator('.result-window', { hasText: '"Oslo"' }).waitFor();
}

browserTest("with no internet, GraphiQL opens on a query from the user's schema, and runs it", async () => {
  const { url } = await (await towns()).listen({ port: 0 });
  const { page, blocked, faults } = await openPage({ viewport: { width: 390, height: 800 } });
  await page.goto(new URL('/', url).href);
  await runQuery(page);
  expect(await page.locator('.graphiql-query-editor').innerText()).toContain('towns(limit: 5)');
  expect(new Set(blocked.map((address) => new URL(address).hostname.split('.').at(-2)))).toEqual(
    new Set(['apollographql']),
  );
  expect([faults, await overflowOf(page)]).toEqual([[], 0]);
});

browserTest("where Apollo's hosts answer, Sandbox gets the query as text, with telemetry off", async () => {
  const query = '# </script><b>"&\n{ towns { name } }';
  const { url } = await (await towns({ exampleQuery: query })).listen({ port: 0 });
  const { page, faults } = await openPage();
  // A stand-in answers for them, inside the browser.
  const body = 'window.EmbeddedSandbox = class { constructor(options) { window.given = options; } };';
  await page.route(/apollographql\.com/, (route) => route.fulfill({ contentType: 'text/javascript', body }));
  await page.goto(url);
  await expect
    .poll(() => page.evaluate('window.given'), { timeout: 20_000 })
    .toMatchObject({
      initialEndpoint: url,
      initialState: { document: query },
      runTelemetry: false,
    });
  expect([faults, await page.locator('.graphiql-container').count()]).toEqual([[], 0]);
});

browserTest('it falls back when a firewall leaves the request hanging, also mounted under a path', async () => {
  const { handler } = await towns();
  const server = createServer((request, response) =>
    /^\/api\/data(\?|$)/.test(request.url) ? handler(request, response) : response.writeHead(404).end(),
  );
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => server.close().closeAllConnections());
  const { page } = await openPage();
  await page.route(/apollographql\.com/, () => {});
  await page.goto(`http://127.0.0.1:${server.address().port}/api/data`, { waitUntil: 'commit' });
  await runQuery(page);
  expect(await page.title()).toContain('Explorer');
});

browserTest('#graphiql asks no other host', async () => {
  const { url } = await (await towns()).listen({ port: 0 });
  const { page, blocked } = await openPage();
  await page.goto(`${url}#graphiql`);
  await runQuery(page);
  expect(blocked).toEqual([]);
});

test('only the bundled files are served, and none when the pages are off', async () => {
  const [on, off] = await Promise.all([{}, { dev: false }].map(async (one) => (await towns(one)).listen({ port: 0 })));
  const statusOf = async ({ url }, name) => (await fetch(`${url}?asset=${name}`)).status;
  expect(await statusOf(on, 'explorer.js')).toBe(200);
  expect(await statusOf(on, '../src/index.js')).toBe(404);
  expect(await statusOf(off, 'explorer.js')).toBe(400);
  expect((await fetch(new URL('/orders', on.url))).status).toBe(404);
});

test.for([
  ['type Query { logout: String  item(id: Int!): Item  all: [Item] }', '{ all { id } }'],
  ['type Query { logout: String  item(id: Int!): Item }', '{ item(id: 1) { id } }'],
  [
    'type Query { by(state: [State!]!): [Item]  item(id: Int!): Item } enum State { NEW }',
    '{ by(state: [NEW]) { id } }',
  ],
  [
    'type Query { find(ask: Ask!): Any } input Ask { a: String!  b: Int } union Any = Item',
    '{ find(ask: {a: "1"}) { __typename } }',
  ],
  ['type Query { page: Page } type Page { rows: [Item] }', '{ page { rows { id } } }'],
  ['type Query { by(rule: Rule!): Item } input Rule { all: [Rule!]! }', '{ by(rule: {all: []}) { id } }'],
  [
    'type Query { by(rule: Rule!): Item } input Rule @oneOf { not: Not  is: Int } input Not { rule: Rule! }',
    '{ by(rule: {not: {rule: {is: 1}}}) { id } }',
  ],
  ['type Query { _empty: Boolean }', '{ __typename }'],
])('the opening query for %s', ([sdl, expected]) => {
  const schema = buildSchema(`${sdl} type Item { id: Int  part(at: Int!): Int }`);
  expect([exampleQuery(schema), validate(schema, parse(expected))]).toEqual([expected, []]);
});
