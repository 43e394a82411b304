import type { IncomingMessage, ServerResponse } from 'node:http';
import { HeaderMap, type HTTPGraphQLRequest } from '@apollo/server';
import { mayLoseDigits, parseJson } from '../formats/json.js';
import { GatewayError, type ErrorCode } from '../model/errors.js';
import { isRow, type Row } from '../model/types.js';
import type { OperationContext } from './operation-runner.js';
import { errorBody, requestId, type Pipeline } from './pipeline.js';
import { readBody } from './read-body.js';
import type { Answer } from './repeats.js';

const json = 'application/json; charset=utf-8';
const statuses: Partial<Record<ErrorCode, number>> = {
  UNAUTHENTICATED: 401,
  FORBIDDEN: 403,
  UPSTREAM_UNAVAILABLE: 503,
};
const limitStatuses: Readonly<Record<string, number>> = { rate: 429, bodySize: 413 };

export function send(
  response: ServerResponse,
  status: number,
  type: string,
  body: string,
  headers: string[] = [],
): void {
  // Node would copy a large text twice more on its way out.
  const content = body.length > 65_536 ? Buffer.from(body) : body;
  headers.push('content-type', type, 'content-length', `${Buffer.byteLength(content)}`);
  headers.push('cache-control', 'no-store', 'x-content-type-options', 'nosniff');
  response.writeHead(status, headers).end(content);
}

export function sendJson(response: ServerResponse, status: number, value: unknown, headers?: string[]): void {
  send(response, status, json, JSON.stringify(value), headers);
}

export function headersOf({ headers: given }: IncomingMessage): HeaderMap {
  const headers = new HeaderMap();
  for (const name in given) {
    const value = given[name];
    if (value !== undefined) headers.set(name, typeof value === 'string' ? value : value.join(', '));
  }
  return headers;
}

/** Answers GraphQL over HTTP. */
export async function serveGraphql(
  pipeline: Pipeline,
  incoming: IncomingMessage,
  response: ServerResponse,
  search: string,
): Promise<void> {
  const { config, isDev } = pipeline.parts;
  const method = incoming.method ?? 'GET';
  const headers = headersOf(incoming);
  const id = requestId(headers);
  const sent = ['x-request-id', id];
  try {
    const wantsPage =
      method === 'GET' &&
      search === '' &&
      (config.server.explorer ?? isDev) &&
      headers.get('accept')?.includes('text/html');
    const request = wantsPage
      ? undefined
      : await pipeline.admit(headers, addressOf(incoming, config.server.trustedProxies), id);
    response.on('close', () => response.writableEnded || request?.cancel());

    const { body, query, variables, exact } =
      method === 'GET' ? fromSearch(search) : await fromBody(incoming, config.limits.bodySize);
    pipeline.check(query, variables);
    const mayIntrospect = config.server.introspection ?? config.server.explorer ?? isDev;
    const context = { request: request!, mayIntrospect, exact };
    const repeated =
      method === 'POST' ? pipeline.repeats.answer(body, headers.get('accept') ?? '', context) : undefined;
    const {
      status,
      type,
      text,
      headers: more,
    } = await (repeated ?? askApollo(pipeline, { method, headers, search, body }, context));
    for (const [name, value] of more) if (name !== 'content-type' && name !== 'cache-control') sent.push(name, value);
    send(response, status === 400 && type === json && wasWellFormed(text) ? 200 : status, type, text, sent);
  } catch (error) {
    if (!(error instanceof GatewayError)) throw error;
    const { extensions, retryAfter } = error.details;
    const isLegacy = error.code === 'LIMIT_EXCEEDED' && !headers.get('accept')?.includes('graphql-response');
    const status = statuses[error.code] ?? limitStatuses[String(extensions?.limit)] ?? (isLegacy ? 200 : 400);
    if (retryAfter !== undefined) sent.push('retry-after', `${retryAfter}`);
    if (status === 401) sent.push('www-authenticate', 'Bearer');
    sendJson(response, status, errorBody(error), sent);
  }
}

async function askApollo(
  { apollo, repeats }: Pipeline,
  asked: HTTPGraphQLRequest,
  context: OperationContext,
): Promise<Answer> {
  const {
    status = 200,
    headers,
    body,
  } = await apollo.executeHTTPGraphQLRequest({ httpGraphQLRequest: asked, context: async () => context });
  const type = headers.get('content-type') ?? json;
  if (status === 200 && asked.method === 'POST') repeats.rememberType(asked.headers.get('accept') ?? '', type);
  return { status, type, headers, text: body.kind === 'complete' ? body.string : '' };
}

/** GraphQL over HTTP, section 6.4.1: a client that takes plain JSON gets 200 for any well-formed request. */
function wasWellFormed(text: string): boolean {
  const { errors } = JSON.parse(text) as { errors?: { extensions?: { code?: string } }[] };
  const code = errors?.[0]?.extensions?.code;
  return code !== 'BAD_REQUEST' && code !== 'INTERNAL_SERVER_ERROR';
}

interface Sent {
  readonly body?: unknown;
  readonly query?: unknown;
  readonly variables?: unknown;
  readonly exact?: Row;
}

async function fromBody(incoming: IncomingMessage & { body?: unknown }, limit: number): Promise<Sent> {
  // A server that this handler is mounted in may have read the body already.
  const parsed = incoming.readableEnded ? (incoming.body ?? '') : await readBody(incoming, limit);
  if (!/^application\/([\w.-]+\+)?json\s*(;|$)/i.test(incoming.headers['content-type'] ?? '')) return {};
  const text = typeof parsed === 'string' || Buffer.isBuffer(parsed) ? parsed.toString() : undefined;
  const body = text === undefined ? parsed : text === '' ? undefined : parse(text, 'body');
  if (!isRow(body)) return { body };
  const exact =
    text !== undefined && isRow(body.variables) && mayLoseDigits(text)
      ? (parseJson(text) as { variables: Row }).variables
      : undefined;
  return { body, query: body.query, variables: body.variables, exact };
}

function fromSearch(search: string): Sent {
  const parameters = new URLSearchParams(search);
  const text = parameters.get('variables');
  const variables = text === null ? undefined : parse(text, '"variables" parameter');
  return { query: parameters.get('query'), variables, exact: isRow(variables) ? (parseJson(text!) as Row) : undefined };
}

function parse(text: string, what: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new GatewayError('BAD_USER_INPUT', `The request's ${what} is not valid JSON.`);
  }
}

/** Each trusted proxy has added the address that it heard from; anything before those is the caller's own claim. */
function addressOf({ socket, headers }: IncomingMessage, trustedProxies: number): string {
  const forwarded =
    trustedProxies > 0
      ? String(headers['x-forwarded-for'] ?? '')
          .split(',')
          .at(-trustedProxies)
          ?.trim()
      : '';
  return forwarded || (socket.remoteAddress ?? '');
}
