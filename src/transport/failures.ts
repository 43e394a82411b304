import { GatewayError } from '../model/errors.js';
import type { HttpReply } from './message.js';

const transient = new Set([429, 502, 503, 504]);

/** The error for a reply whose status is a failure. It quotes nothing of the reply, which may hold secrets. */
export function statusError(reply: HttpReply, extensions?: Readonly<Record<string, unknown>>): GatewayError {
  const { status, headers } = reply;
  return new GatewayError('UPSTREAM_ERROR', `The service answered HTTP ${status}.`, {
    status,
    retryable: transient.has(status),
    retryAfter: secondsUntil(headers['retry-after']),
    extensions,
  });
}

function secondsUntil(retryAfter: string | undefined): number | undefined {
  if (retryAfter === undefined) return undefined;
  const seconds = /^[\d.]+$/.test(retryAfter) ? Number(retryAfter) : (Date.parse(retryAfter) - Date.now()) / 1000;
  return Number.isNaN(seconds) ? undefined : Math.max(0, seconds);
}

/** The error for a request that got no whole reply. */
export function connectionError(cause: Error): GatewayError {
  const code = String((cause as NodeJS.ErrnoException).code ?? '');
  const unavailable = (message: string, retryable: boolean): GatewayError =>
    new GatewayError('UPSTREAM_UNAVAILABLE', message, { cause, retryable });
  const proxyStatus = /^Proxy (?:response|Authentication Required) \((\d+)\)/.exec(cause.message)?.[1];
  if (proxyStatus) return unavailable(`The proxy answered HTTP ${proxyStatus}.`, proxyStatus.startsWith('5'));
  if (/SELF_SIGNED|UNABLE_TO_(VERIFY|GET_ISSUER)/.test(code)) {
    return unavailable("The service's certificate is not trusted. Name its authority under tls.ca.", false);
  }
  if (/CERT|^ERR_(SSL|TLS)/.test(code)) return unavailable(`The TLS connection failed (${code}).`, false);
  if (cause.name === 'HTTPParserError') {
    return new GatewayError('UPSTREAM_INVALID', 'The reply is not valid HTTP.', { cause });
  }
  const cut = /^(ECONNRESET|EPIPE|UND_ERR_SOCKET|UND_ERR_RES_CONTENT_LENGTH_MISMATCH)$/.test(code);
  return unavailable(cut ? 'The service closed the connection.' : 'The service cannot be reached.', true);
}
