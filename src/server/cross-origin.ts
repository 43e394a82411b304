import type { IncomingMessage, ServerResponse } from 'node:http';
import { isIP } from 'node:net';
import type { Config } from '../config/schema.js';

/** Adds CORS headers for a listed origin. True if the request was a preflight, which has then been answered. */
export function answerCors(
  { cors }: Config['server'],
  { headers, method }: IncomingMessage,
  response: ServerResponse,
): boolean {
  const { origin } = headers;
  const isListed = origin !== undefined && cors?.origins.includes(origin);
  if (cors) response.setHeader('vary', 'origin');
  if (isListed || cors?.origins.includes('*')) {
    response.setHeader('access-control-allow-origin', isListed ? origin : '*');
    response.setHeader('access-control-expose-headers', 'x-request-id, retry-after');
    if (isListed && cors?.credentials) response.setHeader('access-control-allow-credentials', 'true');
    if (method === 'OPTIONS') {
      response.setHeader('access-control-allow-methods', 'GET, POST');
      response.setHeader('access-control-allow-headers', headers['access-control-request-headers'] ?? '');
      response.setHeader('access-control-max-age', '600');
    }
  }
  if (method === 'OPTIONS') response.writeHead(204).end();
  return method === 'OPTIONS';
}

/** A page elsewhere can point its own name at this machine, and so get round CORS. It cannot fake the Host header. */
export function isRebound({ hosts }: Config['server'], { headers, socket }: IncomingMessage): boolean {
  if (!/^(127\.|::1$|::ffff:127\.)/.test(socket.localAddress ?? '')) return false;
  const name = (headers.host ?? 'localhost')
    .replace(/:\d+$/, '')
    .replace(/^\[(.*)\]$/, '$1')
    .toLowerCase();
  return !(isIP(name) || /(^|\.)localhost$/.test(name) || hosts.includes(name));
}
