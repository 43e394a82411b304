import { hash } from 'node:crypto';
import { createServer, get } from 'node:http';
import { auditServer } from 'graphql-http';
import { expect, onTestFinished, test } from 'vitest';
import { gatewayWith } from '../support/gateway.js';
import { codesOf, post } from '../support/post.js';

const files = { 'towns.json': [{ id: 1, name: 'Oslo' }] };
const sources = { towns: { type: 'json', file: 'towns.json' } };
const start = async (server = {}, more = {}, options = {}) =>
  (await (await gatewayWith({ sources, server }, { ...files, ...more }, options)).listen({ port: 0 })).url;
const query = '{ towns { name } }';

test('the graphql-http audit misses only the GET cases that CSRF prevention blocks', async () => {
  const results = await auditServer({ url: await start({ introspection: true }) });
  const missed = results.filter(({ status }) => status !== 'ok').map(({ name }) => name);
  expect(missed.filter((name) => !/^MAY .*GET/.test(name))).toEqual([]);
  expect([results.length - missed.length, results.length]).toEqual([58, 61]);
});

test.for(['*/*', 'application/graphql-response+json', 'text/plain'])(
  'a repeated request gets what the first did, accepting %s',
  async (accept) => {
    const paged = 'query A($n: Int) { towns(limit: $n) { name } } query B { __typename }';
    const bodies = [
      { query },
      { query: '{ town }' },
      { query: '{ __schema { description } }' },
      { query: 'mutation { a }' },
      ...['A', 'B', 'C', undefined, 1].map((operationName) => ({ query: paged, operationName })),
      ...[{ n: 1 }, { n: -1 }, { n: 'x' }, null, [], 'x'].map((variables) => ({
        query: paged,
        operationName: 'A',
        variables,
      })),
      ...[{ client: 1 }, { persistedQuery: { version: 1, sha256Hash: 'x' } }, []].map((extensions) => ({
        query,
        extensions,
      })),
    ];
    const send = async (url, body) => {
      const reply = await fetch(url, {
        method: 'POST',
        headers: { accept, 'content-type': 'application/json' },
        body: JSON.stringify(body),
      });
      return [reply.status, reply.headers.get('content-type'), await reply.text()];
    };
    const used = await start();
    for (const body of bodies) await send(used, body);
    for (const body of bodies)
      expect(await send(used, body), JSON.stringify(body)).toEqual(await send(await start(), body));
  },
);

test('a request that a form on another site could send is refused', async () => {
  const url = await start();
  expect((await post(url, { query }, { 'content-type': 'text/plain' })).status).toBe(400);
  expect((await fetch(`${url}?query=${query}`)).status).toBe(400);
});

test('CORS is closed, except to listed origins', async () => {
  const allowed = async (url, origin) =>
    (await fetch(url, { method: 'OPTIONS', headers: { origin } })).headers.get('access-control-allow-origin');
  expect(await allowed(await start(), 'https://app.example')).toBeNull();
  const url = await start({ cors: { origins: ['https://app.example'] } });
  expect([await allowed(url, 'https://app.example'), await allowed(url, 'https://other.example')]).toEqual([
    'https://app.example',
    null,
  ]);
  expect(
    (await post(url, { query }, { origin: 'https://app.example' })).headers.get('access-control-allow-origin'),
  ).toBe('https://app.example');
});

test('under dev, a host name that only points at this machine is refused', async () => {
  const url = await start({}, {}, { dev: true });
  const statusFor = (host) =>
    new Promise((resolve) =>
      get(new URL('/healthz', url), { headers: { host } }, (response) => resolve(response.resume().statusCode)),
    );
  expect([await statusFor('other.example'), await statusFor('localhost:4000')]).toEqual([403, 200]);
});

test('replies are not to be stored, and without introspection they suggest no names', async () => {
  const { headers, errors } = await post(await start(), { query: '{ town { name } }' });
  expect(headers.get('cache-control')).toBe('no-store');
  expect(errors[0].message).not.toContain('towns');
});

test('a persisted query runs by its hash once it is known', async () => {
  const url = await start();
  const extensions = { persistedQuery: { version: 1, sha256Hash: hash('sha256', query) } };
  expect(codesOf(await post(url, { extensions }))).toEqual(['PERSISTED_QUERY_NOT_FOUND']);
  await post(url, { query, extensions });
  expect((await post(url, { extensions })).data).toEqual({ towns: [{ name: 'Oslo' }] });
});

test('with an allow-list, only its operations run', async () => {
  const url = await start(
    { allowList: 'allowed' },
    {
      'allowed/names.graphql': 'query Names { towns { ...Name } }',
      'allowed/parts/name.graphql': 'fragment Name on TownsRow { name }',
      'allowed/manifest.json': { operations: [{ id: 'x', body: '{ towns { id } }' }] },
    },
  );
  const codes = async (body) => codesOf(await post(url, body));
  expect(
    await codes({ query: 'fragment Name on TownsRow{name __typename} query Names{towns{...Name}}' }),
  ).toBeUndefined();
  expect(await codes({ query: '{towns{id}}' })).toBeUndefined();
  expect(await codes({ query: 'query Names { towns { ...Name } } fragment Name on TownsRow { name id }' })).toEqual([
    'FORBIDDEN',
  ]);
  expect(
    await codes({
      query: 'query Names { towns { ...Name } } fragment Name on TownsRow { name } query Other { towns { id name } }',
      operationName: 'Other',
    }),
  ).toEqual(['FORBIDDEN']);
});

test('the handler can be mounted at any path of another server', async () => {
  const server = createServer((await gatewayWith({ sources }, files)).handler);
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => server.close().closeAllConnections());
  expect((await post(`http://127.0.0.1:${server.address().port}/api`, { query })).data).toEqual({
    towns: [{ name: 'Oslo' }],
  });
});
