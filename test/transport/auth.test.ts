import { createHmac } from 'node:crypto';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { gives, rest, sends, text } from '../rest/support/api.js';
import { dataOf, gatewayWith } from '../support/gateway.js';
import { httpServer } from '../support/http-server.js';

const it = { path: '/x?n={n}' };
const many = `{ ${[1, 2, 3, 4, 5].map((n) => `a${n}: it(n: "${n}")`).join(' ')} }`;

test.each([
  [
    { type: 'basic', username: 'é', password: 'a:b' },
    { headers: { authorization: `Basic ${Buffer.from('é:a:b').toString('base64')}` } },
  ],
  [{ type: 'bearer', token: 't\n' }, { headers: { authorization: 'Bearer t' } }],
  [{ type: 'apiKey', name: 'X-Key', value: 'k' }, { headers: { 'x-key': 'k' } }],
  [{ type: 'apiKey', in: 'query', name: 'key', value: 'a&b' }, { url: '/x?n=1&key=a%26b' }],
  [{ type: 'apiKey', in: 'cookie', name: 'sid', value: 'k' }, { headers: { cookie: 'sid=k' } }],
  [{ type: 'caller' }, { headers: { authorization: 'Bearer mine' } }],
])('%j signs each call', async (auth, expected) => {
  const { sent } = await rest({ it }, undefined, { auth });
  expect(await sent('{ it(n: "1") }', undefined, { authorization: 'Bearer mine' })).toMatchObject(expected);
});

test("only the caller's headers that are named go on, and callers share no cache entry", async () => {
  const answer = ({ headers }) => [headers.authorization, headers['x-other'] ?? 'none'];
  const { data } = await rest({ it }, answer, { forwardHeaders: ['Authorization'], cache: { timeToIdle: 60 } });
  expect(await data('{ it }', undefined, { authorization: 'a', 'x-other': 'o' })).toEqual({ it: ['a', 'none'] });
  expect(await data('{ it }', undefined, { authorization: 'b' })).toEqual({ it: ['b', 'none'] });
});

describe('OAuth 2', () => {
  afterEach(() => vi.useRealTimers());

  async function provider() {
    const tokens = await httpServer(() => ({ access_token: `t${tokens.requests.length}`, expires_in: 2 }));
    return { tokens, auth: { type: 'oauth2', tokenUrl: tokens.url, clientId: 'id', clientSecret: 's' } };
  }
  const echo = ({ headers }) => headers.authorization;

  test('renews ahead of expiry, once for concurrent calls', async () => {
    vi.useFakeTimers({ toFake: ['Date'] });
    const { tokens, auth } = await provider();
    const { data } = await rest({ it }, echo, { auth: { ...auth, scope: ['a', 'b'] } });
    const used = async () => [...new Set(Object.values(await data(many)))];
    expect([await used(), await used()]).toEqual([['Bearer t1'], ['Bearer t1']]);
    vi.advanceTimersByTime(1800);
    expect(await used()).toEqual(['Bearer t2']);
    expect(tokens.requests).toHaveLength(2);
    expect(tokens.requests[0]).toMatchObject({
      text: 'grant_type=client_credentials&scope=a+b',
      headers: { authorization: 'Basic aWQ6cw==' },
    });
  });

  test('renews once on a 401, and then gives up', async () => {
    const { tokens, auth } = await provider();
    let valid = 'Bearer t2';
    const { data, error } = await rest(
      { it },
      (request, response) => (echo(request) === valid ? 'ok' : response.writeHead(401).end()),
      { auth },
    );
    expect([(await data(many)).a5, tokens.requests.length]).toEqual(['ok', 2]);
    valid = 'none';
    expect([(await error('{ it }')).status, tokens.requests.length]).toEqual([401, 3]);
  });

  test('takes the password grant, with the client in the body', async () => {
    const { tokens, auth } = await provider();
    await (
      await rest({ it }, echo, { auth: { ...auth, username: 'u', password: 'p&', clientAuth: 'body' } })
    ).data('{ it }');
    expect(tokens.requests[0].text).toBe('grant_type=password&username=u&password=p%26&client_id=id&client_secret=s');
  });

  test('serves for fetching the description too', async () => {
    const { auth } = await provider();
    const document = { openapi: '3.0.0', paths: { '/it': { get: gives(text) } } };
    const { url } = await httpServer((request, response) =>
      !echo(request) ? response.writeHead(401).end() : request.path === '/it' ? 'ok' : document,
    );
    expect(
      await dataOf(
        await gatewayWith({ sources: { api: { type: 'openapi', spec: `${url}/spec`, auth } } }),
        '{ getIt }',
      ),
    ).toEqual({ getIt: 'ok' });
  });

  test('reports a refusal without its details', async () => {
    const tokens = await httpServer(
      sends('{"error":"invalid_client","error_description":"hunter2"}', 'application/json', 401),
    );
    const { error } = await rest({ it }, echo, { auth: { type: 'oauth2', tokenUrl: tokens.url, clientId: 'id' } });
    expect((await error('{ it }')).message).toMatch(/gave no token \(HTTP 401, invalid_client\)\.$/);
  });
});

describe('NTLM', () => {
  // NTOWFv2 of User, Domain and Password, from the worked example in [MS-NLMP] 4.2.4.1.1.
  const key = Buffer.from('0c868a403bfd7a93a3001ef22ef02e3f', 'hex');
  const nonce = Buffer.from('0123456789abcdef', 'hex');
  const targetInfo = Buffer.from('02000c0044006f006d00610069006e0000000000', 'hex');
  const challenge = Buffer.concat([
    Buffer.from('NTLMSSP\0'),
    Buffer.from('02000000000000003000000005828aa2', 'hex'),
    nonce,
    Buffer.alloc(8),
    Buffer.from('1400140030000000', 'hex'),
    targetInfo,
  ]);

  /** Like IIS, it keeps the state of the handshake with the connection. */
  const windows =
    (scheme) =>
    ({ headers, socket, text: body }, response) => {
      const [offered, token = ''] = (headers.authorization ?? '').split(' ');
      const message = Buffer.from(offered === scheme ? token : '', 'base64');
      const field = (at) => message.subarray(message.readUInt32LE(at + 4)).subarray(0, message.readUInt16LE(at));
      if (message[8] === 1) {
        socket.challenged = true;
        return response.writeHead(401, { 'www-authenticate': `${scheme} ${challenge.toString('base64')}` }).end();
      }
      if (message[8] === 3 && socket.challenged) {
        const proof = createHmac('md5', key).update(nonce).update(field(20).subarray(16)).digest();
        if (proof.equals(field(20).subarray(0, 16)))
          socket.user = `${field(28).toString('utf16le')}/${field(36).toString('utf16le')}`;
      }
      return socket.user ? socket.user + body : response.writeHead(401, { 'www-authenticate': scheme }).end();
    };
  const auth = { type: 'ntlm', username: 'Domain\\User', password: 'Password' };

  test.each(['NTLM', 'Negotiate'])('completes the handshake as %s, on one connection, and keeps it', async (scheme) => {
    const { data, requests } = await rest({ it, add: { path: '/', method: 'POST' } }, windows(scheme), { auth });
    expect(Object.values(await data(many))).toEqual(Array(5).fill('Domain/User'));
    const before = requests.length;
    expect(await data('mutation { add(input: 1) }')).toEqual({ add: 'Domain/User1' });
    expect(requests).toHaveLength(before + 1);
  });

  test('a wrong password is a 401', async () => {
    const { error } = await rest({ it }, windows('NTLM'), { auth: { ...auth, password: 'wrong' } });
    expect(await error('{ it }')).toMatchObject({ code: 'UPSTREAM_ERROR', status: 401 });
  });
});
