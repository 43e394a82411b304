import { GatewayError } from '../model/errors.js';
import type { HttpReply, HttpRequest } from './message.js';

const redirecting = new Set([301, 302, 303, 307, 308]);

export const isRedirect = (reply: HttpReply): boolean => redirecting.has(reply.status) && !!reply.headers.location;

/**
 * A GET of a URL that the reply to `request` named. Any header may be a credential, so another origin gets none but
 * `Accept`, and nor does whatever that origin leads to.
 */
export function followUp(request: HttpRequest, reply: HttpReply, reference: string): HttpRequest {
  const url = URL.parse(reference, reply.url);
  if (!url || !/^https?:$/.test(url.protocol)) {
    const { status } = reply;
    throw new GatewayError('UPSTREAM_INVALID', 'The reply points to something that is not an HTTP URL.', { status });
  }
  const { origin } = new URL(request.url);
  const leaves = url.origin !== origin || new URL(reply.url).origin !== origin;
  const headers = Object.entries(request.headers ?? {}).filter(([name]) =>
    leaves ? name === 'accept' : !name.startsWith('content-'),
  );
  return {
    method: 'GET',
    url: url.origin + url.pathname + url.search,
    headers: Object.fromEntries(headers),
    anonymous: request.anonymous || leaves,
  };
}

/** The request that a redirect asks for. */
export function redirected(request: HttpRequest, reply: HttpReply): HttpRequest {
  const { method, body, confidential } = request;
  const { status } = reply;
  const next = followUp(request, reply, reply.headers.location!);
  // Browsers also turn a POST into a GET on 301, but that would report a write as done that never was.
  if (method !== 'HEAD' && (status === 303 || (status === 302 && method === 'POST'))) return next;
  if (confidential && next.anonymous) {
    throw new GatewayError('UPSTREAM_ERROR', 'The service redirects to another origin, where credentials may not go.', {
      status,
    });
  }
  const ofBody = Object.entries(request.headers ?? {}).filter(([name]) => /^(content-|soapaction$)/.test(name));
  return { ...next, method, body, confidential, headers: { ...next.headers, ...Object.fromEntries(ofBody) } };
}
