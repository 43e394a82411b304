import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { createSecureContext, rootCertificates, type SecureContext } from 'node:tls';
import { Agent, type Dispatcher, EnvHttpProxyAgent, ProxyAgent } from 'undici';
import { decodeText } from '../formats/text.js';
import { messageOf } from '../model/errors.js';
import { SetupError } from '../model/problems.js';
import type { HttpSettings } from './settings.js';

/** `anonymous` shows no client certificate. `single` keeps to one connection for each origin. */
export type Connect = (kind: 'shared' | 'anonymous' | 'single') => Dispatcher;

/** Makes connection pools with a source's TLS and proxy settings. Throws `SetupError` for a bad certificate file. */
export function connector({ tls = {}, proxy }: HttpSettings, directory: string): Connect {
  const read = (key: 'ca' | 'cert' | 'key' | 'pfx'): Buffer | undefined => {
    const value = tls[key];
    if (value === undefined) return undefined;
    try {
      return value.includes('-----BEGIN') ? Buffer.from(value) : readFileSync(resolve(directory, value));
    } catch (error) {
      const reason = (error as NodeJS.ErrnoException).code;
      throw new SetupError(`The file cannot be read (${reason}). Its path is relative to the configuration.`, {
        setting: ['tls', key],
      });
    }
  };
  const readPem = (key: 'ca' | 'cert' | 'key'): string | undefined => {
    const bytes = read(key);
    const text = bytes && decodeText(bytes);
    if (text === undefined || text.includes('-----BEGIN')) return text;
    throw new SetupError('The file is not in PEM form. Export it as Base-64 text.', { setting: ['tls', key] });
  };
  const authority = readPem('ca');
  const ca = authority === undefined ? undefined : [...rootCertificates, authority];
  const identity = { cert: readPem('cert'), key: readPem('key'), pfx: read('pfx'), passphrase: tls.passphrase };
  const trusting = ca && createSecureContext({ ca });
  let identified: SecureContext | undefined;
  try {
    identified = (identity.cert ?? identity.pfx) ? createSecureContext({ ca, ...identity }) : trusting;
  } catch (error) {
    const message = `The client certificate cannot be used: ${messageOf(error)}. Check its key and passphrase.`;
    throw new SetupError(message, { setting: ['tls'] });
  }

  return (kind) => {
    const connect = { secureContext: kind === 'anonymous' ? trusting : identified };
    // The call's own deadline is the only one.
    const pool = { headersTimeout: 0, bodyTimeout: 0, ...(kind === 'single' && { connections: 1 }) };
    // Many proxies refuse to tunnel to port 80, but only a tunnel keeps one connection from end to end.
    const route = { requestTls: connect, proxyTls: { secureContext: trusting }, proxyTunnel: kind === 'single' };
    if (proxy) return new ProxyAgent({ ...pool, ...route, uri: proxy });
    const { http_proxy, HTTP_PROXY, https_proxy, HTTPS_PROXY, no_proxy, NO_PROXY } = process.env;
    const exempt = no_proxy ?? NO_PROXY ?? '';
    if (proxy === false || exempt === '*' || !(http_proxy || HTTP_PROXY || https_proxy || HTTPS_PROXY)) {
      return new Agent({ ...pool, connect });
    }
    return new EnvHttpProxyAgent({ ...pool, ...route, noProxy: `${exempt},localhost,127.0.0.1,[::1]` });
  };
}
