import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { dataOf, gatewayWith } from '../support/gateway.js';
import { pythonWith } from '../support/tools.js';
import { connectorWith, seal, secretKey, sign } from './support/connector.js';

const python = pythonWith('cryptography');

describe.skipIf(!python)('a service written in Python', () => {
  async function start(more = {}) {
    const script = fileURLToPath(new URL('support/connector.py', import.meta.url));
    const child = spawn(python, [script, secretKey], { stdio: ['ignore', 'pipe', 'inherit'] });
    onTestFinished(() => void child.kill());
    const url = `http://127.0.0.1:${String((await once(child.stdout, 'data'))[0]).trim()}/api`;
    return { type: 'connector', url, secretKey, settings: { accessCode: 'sésame' }, ...more };
  }

  test('is described, queried and joined, each time with the token that it last returned', async () => {
    const filter = '{!target.filter!} == {!source.countryName!}';
    const gateway = await gatewayWith({
      sources: { geo: await start() },
      references: [{ from: 'geo.Countries', field: 'cities', to: 'geo.cities', filter }],
    });
    for (let round = 0; round < 3; round++) {
      expect(
        await dataOf(gateway, '{ Countries { ISOCode cities(orderBy: [{ cityName: DESC }]) { cityName } } }'),
      ).toEqual({
        Countries: [
          { ISOCode: '578', cities: [{ cityName: 'Tromsø' }] },
          { ISOCode: '40', cities: [{ cityName: 'Linz' }, { cityName: 'Graz' }] },
        ],
      });
    }
  });

  test.for([
    [{ secretKey: Buffer.alloc(32, 8).toString('base64') }, 'has no signature, so it is refused. Check "secretKey".'],
    [{ settings: { accessCode: 'wrong-code' } }, "The connector's test failed: The code *** is not known"],
  ])('is reported when the settings are wrong: %j', async ([settings, message]) => {
    const gateway = await gatewayWith({ sources: { geo: await start(settings) } });
    expect(gateway.warnings[0].message).toContain(message);
  });
});

const gatewayOn = async (answer, more = {}) => gatewayWith({ sources: { own: await connectorWith(answer) }, ...more });

test.for([
  ['the signature of another request', { signature: sign('another') }, 'has a wrong signature'],
  ['no signature', { signature: null }, 'has no signature'],
  ['a garbled bag', { encryptedSettingsPropertyBag: 'AAAA' }, 'cannot be decrypted'],
  ['another shape', { queryResult: 'fine' }, "not a connector's response"],
  [
    'only some of its rows',
    { queryResult: { success: true, items: [{ id: 1 }], resultCount: '9' } },
    'only 1 of its 9',
  ],
])('a reply with %s is refused', async ([, reply, message]) => {
  const { data, errors } = await (await gatewayOn(() => reply)).execute({ query: '{ things { id } }' });
  expect(data).toEqual({ things: null });
  expect(errors).toMatchObject([
    { message: expect.stringContaining(message), extensions: { code: 'UPSTREAM_INVALID' } },
  ]);
});

test('neither a forged reply nor a slow echo replaces the settings', async () => {
  const seen = [];
  let release;
  const gateway = await gatewayOn(async ({ query: { filter }, settings }) => {
    seen.push(settings.token);
    if (filter === 'slow') await new Promise((resolve) => (release = resolve));
    if (filter === 'renew') return seal({ token: 'new' });
    return filter === 'forge' ? { ...seal({ token: 'forged' }), signature: sign('x') } : {};
  });
  const ask = (filter) => gateway.execute({ query: `{ things(filter: "${filter}") { id } }` });
  const slow = ask('slow');
  await vi.waitFor(() => expect(seen).toHaveLength(1));
  await ask('renew');
  release();
  await slow;
  await ask('forge');
  await ask('last');
  expect(seen).toEqual([undefined, undefined, 'new', 'new']);
});

test('a list that reaches the row limit is refused, not cut', async () => {
  const rows = ({ query }) => ({ queryResult: { success: true, items: Array(query.rowLimit).fill({ id: 1 }) } });
  const gateway = await gatewayOn(rows, { limits: { rows: 5 } });
  expect((await gateway.execute({ query: '{ things { id } }' })).errors[0].extensions.code).toBe('LIMIT_EXCEEDED');
});

test('objects of one name in two folders are told apart', async () => {
  const folder = (name) => ({ name, nodes: [{ name: 'items', fields: [[{ name: 'id', type: 'number' }]] }] });
  const own = await connectorWith(undefined, [{ name: 'root', nodes: [folder('a'), folder('b')] }]);
  const { schema } = await gatewayWith({ sources: { own } });
  expect(Object.keys(schema.getQueryType().getFields())).toEqual(['a_items', 'b_items']);
});

test.for([
  [{ url: 'http://127.0.0.1:1', secretKey: 'short' }, '"secretKey" must be 32 bytes in base64'],
  [{ testUrl: 'http://127.0.0.1:1', secretKey }, 'Give "metadataUrl"'],
])('a slip in the settings is named: %#', async ([settings, message]) => {
  await expect(gatewayWith({ sources: { own: { type: 'connector', ...settings } } })).rejects.toThrow(message);
});
