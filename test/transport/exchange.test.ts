import { once } from 'node:events';
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { rest, sends } from '../rest/support/api.js';
import { httpServer } from '../support/http-server.js';

const it = { path: '/x' };
const json = 'application/json';

describe('compression', () => {
  test.each([
    ['gzip', gzipSync],
    ['br', brotliCompressSync],
    ['deflate', deflateSync],
    ['deflate', deflateRawSync],
    ['gzip, br', (body) => brotliCompressSync(gzipSync(body))],
  ])('%s is undone (%#)', async (coding, compress) => {
    const { data } = await rest({ it }, sends(compress('[1]'), json, 200, { 'content-encoding': coding }));
    expect(await data('{ it }')).toEqual({ it: [1] });
  });

  test.each([
    ['as sent', {}, (body) => body],
    ['once inflated', { 'content-encoding': 'gzip' }, gzipSync],
  ])('the size limit holds %s', async (_, headers, compress) => {
    const { error } = await rest({ it }, sends(compress(`"${'a'.repeat(5000)}"`), json, 200, headers), {
      limits: { replySize: 1000 },
    });
    expect(await error('{ it }')).toMatchObject({ code: 'LIMIT_EXCEEDED' });
  });

  test('a broken stream is an invalid reply', async () => {
    const { error } = await rest({ it }, sends('[1]', json, 200, { 'content-encoding': 'gzip' }));
    expect(await error('{ it }')).toMatchObject({ code: 'UPSTREAM_INVALID' });
  });
});

describe('redirects', () => {
  const moved = (status, location) => (request, response) =>
    request.path === '/x' ? response.writeHead(status, { location }).end() : [request.method, request.text];

  test.each([
    [301, ['POST', '1']],
    [302, ['GET', '']],
    [303, ['GET', '']],
    [307, ['POST', '1']],
    [308, ['POST', '1']],
  ])('%i after a POST leads to %j, with the credentials', async (status, expected) => {
    const { data, requests } = await rest({ it: { ...it, method: 'POST' } }, moved(status, '/y'), {
      auth: { type: 'bearer', token: 't' },
    });
    expect(await data('mutation { it(input: 1) }')).toEqual({ it: expected });
    expect(requests[1].headers.authorization).toBe('Bearer t');
  });

  test.each([
    { type: 'bearer', token: 'secret' },
    { type: 'apiKey', in: 'query', name: 'k', value: 'secret' },
  ])('no credential reaches another origin, or comes back from it (%j)', async (auth) => {
    const other = await httpServer((_, response) => response.writeHead(302, { location: `${home.url}/back` }).end());
    const settings = { auth, headers: { 'x-key': 'secret' }, forwardHeaders: ['cookie'] };
    const home = await rest({ it: { ...it, parameters: ['[X-Token]'] } }, moved(302, other.url), settings);
    await home.data('{ it(X_Token: "secret") }', undefined, { cookie: 'secret' });
    const leaks = [...home.requests, ...other.requests].map(({ url, headers }) =>
      JSON.stringify([url, headers]).includes('secret'),
    );
    expect(leaks).toEqual([true, false, false]);
  });

  test.each([
    ['/x', 'more than 10 times'],
    ['mailto:a', 'not an HTTP URL'],
  ])('to %s end in an error', async (location, message) => {
    expect((await (await rest({ it }, moved(302, location))).error('{ it }')).message).toContain(message);
  });
});

describe('failures', () => {
  test('a stopped service is unavailable, and its address is not shown', async () => {
    const { error, stop } = await rest({ it });
    await stop();
    const found = await error('{ it }');
    expect(found).toMatchObject({ code: 'UPSTREAM_UNAVAILABLE', source: 'api', operation: 'it' });
    expect(JSON.stringify(found)).not.toContain('127.0.0.1');
  });

  test('a reply that is cut short is never taken for whole', async () => {
    const { error } = await rest(
      { it },
      ({ socket }) => void socket.end('HTTP/1.1 200 OK\r\ncontent-length: 9\r\n\r\n123'),
    );
    expect(await error('{ it }')).toMatchObject({ code: 'UPSTREAM_UNAVAILABLE' });
  });

  test('the deadline closes the connection', async () => {
    let closed;
    const { error } = await rest({ it }, ({ socket }) => void (closed = once(socket, 'close')), { timeout: 0.5 });
    expect(await error('{ it }')).toMatchObject({ code: 'UPSTREAM_TIMEOUT' });
    await closed;
  });
});
