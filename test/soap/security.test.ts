import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { descendants, parseXml, textOf } from '../../src/formats/xml.js';
import { folderWith } from '../support/folder.js';
import { gatewayWith } from '../support/gateway.js';
import { httpServer } from '../support/http-server.js';
import { plainTypes, schema, serviceOn, wsdlOf } from './support/service.js';
import { hasCommand } from '../support/tools.js';

const wsdl = wsdlOf(schema(plainTypes));
const textsOf = ({ request }) =>
  Object.fromEntries(descendants(parseXml(request.text, 'request')).map((node) => [node.name, textOf(node)]));

describe('a UsernameToken', () => {
  it('carries a text password', async () => {
    const sent = await (await serviceOn(wsdl, { wsSecurity: { username: 'a&b', password: '<p$&>' } })).call('{ Get }');
    expect(textsOf(sent)).toMatchObject({ Username: 'a&b', Password: '<p$&>' });
    expect(sent.header).toMatch(/Security\[\S+mustUnderstand=1\].*#PasswordText/);
    expect(sent.header).not.toMatch(/Timestamp|Nonce/);
  });

  it('carries a digest over a fresh nonce', async () => {
    const service = await serviceOn(wsdl, {
      wsSecurity: { username: 'u', password: 'pässword', passwordType: 'digest' },
    });
    const [first, second] = [textsOf(await service.call('{ Get }')), textsOf(await service.call('{ Get }'))];
    expect(first.Password).toBe(
      createHash('sha1').update(Buffer.from(first.Nonce, 'base64')).update(`${first.Created}pässword`).digest('base64'),
    );
    expect(second.Nonce).not.toBe(first.Nonce);
  });

  it('does not follow a redirect to another origin', async () => {
    const other = await httpServer(() => ({}));
    const { url } = await httpServer((_, response) => response.writeHead(307, { location: other.url }).end());
    const source = { type: 'soap', wsdl: 'a.wsdl', endpoint: url, wsSecurity: { username: 'u', password: 'p' } };
    const gateway = await gatewayWith({ sources: { source } }, { 'a.wsdl': wsdl });
    const { errors } = await gateway.execute({ query: '{ Get }' });
    expect(errors[0].message).toContain('redirects to another origin');
    expect(other.requests).toEqual([]);
  });

  it('needs its password', async () => {
    await expect(serviceOn(wsdl, { wsSecurity: { username: 'u' } })).rejects.toThrow('"username" needs "password"');
  });
});

it('sends a timestamp that lasts five minutes, when the settings or the policy ask', async () => {
  const withPolicy = wsdlOf(schema(plainTypes), {
    binding: '<p:Policy xmlns:p="urn:policy"><p:IncludeTimestamp/></p:Policy>',
  });
  for (const service of [
    await serviceOn(wsdl, { wsSecurity: { timestamp: true } }),
    await serviceOn(withPolicy, { wsSecurity: { username: 'u', password: 'p' } }),
  ]) {
    const { Created, Expires } = textsOf(await service.call('{ Get }'));
    expect(Date.parse(Expires) - Date.parse(Created)).toBe(300_000);
  }
});

describe.skipIf(!hasCommand('openssl', 'version') || !hasCommand('xmlsec1', '--version'))('X.509 signing', () => {
  function keyPair() {
    const folder = folderWith();
    execFileSync(
      'openssl',
      'req -x509 -newkey rsa:2048 -subj /CN=test -passout pass:open -keyout key.pem -out cert.pem'.split(' '),
      { cwd: folder, stdio: 'ignore' },
    );
    return {
      certificate: join(folder, 'cert.pem'),
      privateKey: readFileSync(join(folder, 'key.pem'), 'utf8'),
      passphrase: 'open',
    };
  }

  function verify(xml, certificate) {
    const ids = ['Body', 'Timestamp', 'UsernameToken', 'Action', 'MessageID', 'ReplyTo', 'To'].flatMap((name) => [
      '--id-attr:Id',
      name,
    ]);
    const file = join(folderWith({ 'request.xml': xml }), 'request.xml');
    return spawnSync('xmlsec1', ['--verify', '--pubkey-cert-pem', certificate, ...ids, file], { encoding: 'utf8' });
  }

  it.for(['rsa-sha1', 'rsa-sha256', 'rsa-sha512'])(
    'with %s passes xmlsec1, over the body and every header of its own',
    async (algorithm) => {
      const keys = keyPair();
      const service = await serviceOn(wsdl, {
        addressing: true,
        wsSecurity: { ...keys, algorithm, username: 'u', password: 'p' },
      });
      for (const name of ['first', 'é <&> \r\n\t\u0085\u2028 </wsse:Security> $&']) {
        const sent = await service.call('query($name: String) { Get(name: $name) }', undefined, { name });
        expect(textsOf(sent).name).toBe(name);
        expect(verify(sent.request.text, keys.certificate)).toMatchObject({
          status: 0,
          stderr: expect.stringContaining('7/7'),
        });
        expect(verify(sent.request.text.replace('name>', 'name>x'), keys.certificate).status).not.toBe(0);
      }
    },
  );

  it('names a wrong passphrase or key at start-up', async () => {
    const keys = keyPair();
    await expect(serviceOn(wsdl, { wsSecurity: { ...keys, passphrase: 'shut' } })).rejects.toThrow('"passphrase"');
    await expect(serviceOn(wsdl, { wsSecurity: { ...keys, privateKey: keyPair().privateKey } })).rejects.toThrow(
      'not the RSA key of that certificate',
    );
  });
});
