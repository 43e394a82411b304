import { exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from 'jose';
import { scalar } from 'tributary-gateway';
import { expect, test } from 'vitest';
import { fixedSource } from '../support/fixed-source.js';
import { gatewayWith } from '../support/gateway.js';
import { httpServer } from '../support/http-server.js';
import { codesOf, post } from '../support/post.js';

const secret = 'a-test-secret-that-is-long-enough-for-hs256';
const names = ['open', 'closed', 'staff', 'scoped'];
const source = fixedSource(
  {
    operations: [
      ...names.map((name) => ({ name, result: scalar('Int') })),
      { name: 'own', result: scalar('BigInt'), parameters: [{ name: 'id', type: scalar('BigInt') }] },
    ],
  },
  { ...Object.fromEntries(names.map((name) => [name, () => 1])), own: ({ id }) => id },
);
const rules = {
  staff: { allow: { roles: ['staff', 'admin'] } },
  scoped: { allow: { claims: { scope: 'read', 'org.tier': [1, 2] } } },
  own: { bind: { id: '{!user.account!}' } },
};
const jwt = { secret, issuer: 'issuer', audience: 'gateway' };

async function start(auth, operations = {}) {
  const { url } = await (
    await gatewayWith(source({ operations: { ...rules, ...operations } }, { auth }))
  ).listen({ port: 0 });
  return (query, headers?) => post(url, { query }, headers);
}

async function bearer(claims = {}, key = Buffer.from(secret), header = { alg: 'HS256' }) {
  return {
    authorization: `Bearer ${await new SignJWT({ iss: 'issuer', aud: 'gateway', ...claims }).setProtectedHeader(header).sign(key)}`,
  };
}

test('once auth is set, anonymous callers are refused', async () => {
  const ask = await start({ jwt });
  const refused = await ask('{ closed }');
  expect([refused.status, codesOf(refused), refused.data]).toEqual([401, ['UNAUTHENTICATED'], undefined]);
  expect((await ask('{ closed }', await bearer())).data).toEqual({ closed: 1 });
});

test('a public operation serves them, and the rest still does not', async () => {
  const reply = await (await start({ jwt }, { open: { public: true } }))('{ open closed }');
  expect([reply.data, codesOf(reply)]).toEqual([{ open: 1, closed: null }, ['UNAUTHENTICATED']]);
});

test.for([
  ['expired', () => bearer({ exp: 1000 })],
  ['from another issuer', () => bearer({ iss: 'other' })],
  ['for another audience', () => bearer({ aud: 'other' })],
  ['signed with another secret', () => bearer({}, Buffer.from(`${secret}!`))],
  ['unsigned', () => ({ authorization: `Bearer ${new UnsecuredJWT({ iss: 'issuer', aud: 'gateway' }).encode()}` })],
  ['not a token', () => ({ authorization: 'Bearer x.y' })],
])('a token that is %s is refused, even for a public operation', async ([, headers]) => {
  const reply = await (await start({ jwt }, { open: { public: true } }))('{ open }', await headers());
  expect([reply.status, codesOf(reply)]).toEqual([401, ['UNAUTHENTICATED']]);
});

test('keys come from a JWKS URL, and a public key is no HMAC secret', async () => {
  const { publicKey, privateKey } = await generateKeyPair('ES256');
  const key = { ...(await exportJWK(publicKey)), kid: 'one' };
  const keySet = await httpServer(() => ({ keys: [key] }));
  const ask = await start({ jwt: { jwksUrl: keySet.url } });
  expect((await ask('{ closed }', await bearer({}, privateKey, { alg: 'ES256', kid: 'one' }))).data).toEqual({
    closed: 1,
  });
  expect(
    (await ask('{ closed }', await bearer({}, Buffer.from(JSON.stringify(key)), { alg: 'HS256', kid: 'one' }))).status,
  ).toBe(401);
  expect(keySet.requests).toHaveLength(1);

  await keySet.stop();
  const blind = await (
    await start({ jwt: { jwksUrl: keySet.url } })
  )('{ closed }', await bearer({}, privateKey, { alg: 'ES256' }));
  expect([blind.status, codesOf(blind)]).toEqual([503, ['UPSTREAM_UNAVAILABLE']]);
});

test('roles and claims decide what a caller may use', async () => {
  const ask = await start({ jwt });
  const allowed = async (claims) => (await ask('{ staff scoped }', await bearer(claims))).data;
  expect(await allowed({ roles: ['admin'], scope: 'write read', org: { tier: 2 } })).toEqual({ staff: 1, scoped: 1 });
  expect(await allowed({ roles: 'guest', scope: 'read', org: { tier: 3 } })).toEqual({ staff: null, scoped: null });
  expect(codesOf(await ask('{ staff }', await bearer()))).toEqual(['FORBIDDEN']);
});

test('an API key stands for a service with its own roles and claims', async () => {
  const ask = await start({
    apiKeys: [{ name: 'billing', key: 'key-of-billing', roles: ['staff'], claims: { account: '9007199254740993' } }],
  });
  expect((await ask('{ staff own }', { 'x-api-key': 'key-of-billing' })).data).toEqual({
    staff: 1,
    own: '9007199254740993',
  });
  expect((await ask('{ staff }', { 'x-api-key': 'key-of-nobody' })).status).toBe(401);
});

test('a bound parameter is no argument, and needs its claim', async () => {
  const ask = await start({ jwt });
  expect((await ask('{ own }', await bearer({ account: '7' }))).data).toEqual({ own: 7 });
  expect(codesOf(await ask('{ own(id: 8) }', await bearer({ account: 7 })))).toEqual(['GRAPHQL_VALIDATION_FAILED']);
  for (const account of [undefined, 'x', [1, 2]])
    expect(codesOf(await ask('{ own }', await bearer({ account })))).toEqual(['FORBIDDEN']);
});
