import { execFileSync, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { createServer } from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { rest } from '../rest/support/api.js';
import { folderWith } from '../support/folder.js';
import { httpServer } from '../support/http-server.js';

const it = { path: '/x' };
const hasOpenssl = spawnSync('openssl', ['version']).status === 0;

async function listening(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return server.address().port;
}

/** New self-signed certificates for a server and a client. */
function certificates() {
  const cwd = folderWith();
  const openssl = (line) => execFileSync('openssl', line.split(' '), { cwd, stdio: 'pipe' });
  for (const name of ['server', 'client']) {
    openssl(
      `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=${name} -addext subjectAltName=IP:127.0.0.1 -keyout ${name}.key -out ${name}.pem`,
    );
  }
  openssl('pkcs12 -export -in client.pem -inkey client.key -passout pass:p -out client.pfx');
  return Object.fromEntries(
    ['server.key', 'server.pem', 'client.key', 'client.pem', 'client.pfx'].map((name) => [
      name,
      readFileSync(join(cwd, name)),
    ]),
  );
}

/** Answers with the name on the client's certificate, unless it is to redirect. */
async function secureServer(files, location?) {
  const options = {
    key: files['server.key'],
    cert: files['server.pem'],
    ca: files['client.pem'],
    requestCert: true,
    rejectUnauthorized: false,
  };
  const server = createServer(options, ({ socket }, response) => {
    response
      .writeHead(location ? 302 : 200, location && { location })
      .end(socket.authorized ? socket.getPeerCertificate().subject.CN : 'nobody');
  });
  return `https://127.0.0.1:${await listening(server)}`;
}

describe.skipIf(!hasOpenssl)(`TLS${hasOpenssl ? '' : ' (skipped: needs the openssl command)'}`, () => {
  const pem = { ca: 'server.pem', cert: 'client.pem', key: 'client.key' };

  test('a private authority is trusted only when it is named', async () => {
    const files = certificates();
    const baseUrl = await secureServer(files);
    expect((await (await rest({ it }, undefined, { baseUrl })).error('{ it }')).message).toContain('tls.ca');
    expect(await (await rest({ it }, undefined, { baseUrl, files, tls: { ca: 'server.pem' } })).data('{ it }')).toEqual(
      { it: 'nobody' },
    );
  });

  test.each([pem, { ca: 'server.pem', pfx: 'client.pfx', passphrase: 'p' }])(
    'the client certificate is shown (%#)',
    async (tls) => {
      const files = certificates();
      const { data } = await rest({ it }, undefined, { baseUrl: await secureServer(files), files, tls });
      expect(await data('{ it }')).toEqual({ it: 'client' });
    },
  );

  test('but not to an origin that a redirect names', async () => {
    const files = certificates();
    const { data } = await rest({ it }, undefined, {
      baseUrl: await secureServer(files, await secureServer(files)),
      files,
      tls: pem,
    });
    expect(await data('{ it }')).toEqual({ it: 'nobody' });
  });

  test('a key that does not fit is refused at start', async () => {
    await expect(
      rest({ it }, undefined, { files: certificates(), tls: { ...pem, key: 'server.key' } }),
    ).rejects.toThrow('client certificate');
  });

  test('a proxy tunnels it, certificates and all', async () => {
    const files = certificates();
    const baseUrl = await secureServer(files);
    const tunnels = [];
    const proxy = createHttpServer().on('connect', ({ url }, socket) => {
      tunnels.push(`https://${url}`);
      socket.write('HTTP/1.1 200 OK\r\n\r\n');
      socket
        .on('error', () => {})
        .pipe(connect(Number(new URL(baseUrl).port), '127.0.0.1').on('error', () => {}))
        .pipe(socket);
    });
    const { data } = await rest({ it }, undefined, {
      baseUrl,
      files,
      tls: pem,
      proxy: `http://127.0.0.1:${await listening(proxy)}`,
    });
    expect([await data('{ it }'), tunnels]).toEqual([{ it: 'client' }, [baseUrl]]);
  });
});

describe('proxies', () => {
  async function proxyServer() {
    const seen = [];
    const port = await listening(
      createHttpServer(({ url, headers }, response) =>
        response.end(`${seen.push([url, headers['proxy-authorization']])}`),
      ),
    );
    return { seen, address: `127.0.0.1:${port}` };
  }

  test('a plain call goes through, with the credentials of the proxy', async () => {
    const { seen, address } = await proxyServer();
    const { data, url, requests } = await rest({ it }, undefined, { proxy: `http://u:p@${address}` });
    await data('{ it }');
    expect([seen, requests]).toEqual([[[`${url}/x`, 'Basic dTpw']], []]);
  });

  test('HTTP_PROXY is used, except for loopback', async () => {
    const { seen, address } = await proxyServer();
    const direct = await httpServer(() => 'direct');
    vi.stubEnv('http_proxy', `http://${address}`).stubEnv('no_proxy', '');
    onTestFinished(() => void vi.unstubAllEnvs());
    const { data } = await rest({ far: { path: 'http://service.invalid/x' }, near: { path: direct.url } });
    expect([await data('{ far near }'), seen[0][0]]).toEqual([{ far: 1, near: 'direct' }, 'http://service.invalid/x']);
  });
});
