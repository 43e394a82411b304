import { HeaderMap } from '@apollo/server';
import { print, type DocumentNode, type FormattedExecutionResult } from 'graphql';
import { parseJson } from '../formats/json.js';
import { GatewayError } from '../model/errors.js';
import type { Row } from '../model/types.js';
import { stringifyResult } from '../server/apollo.js';
import { errorBody, requestId, type Pipeline } from '../server/pipeline.js';

/** A query. One made by GraphQL Code Generator gives its types to `variables` and to the result. */
export type Query<Data, Variables> = string | (DocumentNode & { __apiType?: (variables: Variables) => Data });

export interface GatewayRequest<Data = Row, Variables = Row> {
  readonly query: Query<Data, Variables>;
  /** Given as JSON text, long numbers keep their digits. */
  readonly variables?: Variables | string;
  readonly operationName?: string;
  readonly headers?: Readonly<Record<string, string | readonly string[] | undefined>> | Headers;
  /** Adds `extensions.explain`. */
  readonly explain?: boolean;
  /** Cancels the operation's reads. */
  readonly signal?: AbortSignal;
}

export type GatewayResponse<Data = Row> = FormattedExecutionResult<Data, Row>;

export function toHeaders(given: NonNullable<GatewayRequest['headers']>): HeaderMap {
  const headers = new HeaderMap();
  for (const [name, value] of Symbol.iterator in given ? (given as Headers) : Object.entries(given)) {
    if (value !== undefined) headers.set(name, [value].flat().join(', '));
  }
  return headers;
}

/** Runs an operation as HTTP would. */
export async function execute<Data, Variables>(
  pipeline: Pipeline,
  asked: GatewayRequest<Data, Variables>,
): Promise<GatewayResponse<Data>> {
  const { operationName, signal } = asked;
  const query = typeof asked.query === 'object' ? print(asked.query) : asked.query;
  const text = typeof asked.variables === 'string' ? asked.variables : undefined;
  const variables = (text === undefined ? (asked.variables ?? undefined) : JSON.parse(text)) as Row | undefined;
  const exact = text === undefined ? undefined : (parseJson(text) as Row);
  const headers = toHeaders(asked.headers ?? {});
  const listening = new AbortController();
  try {
    const request = await pipeline.admit(headers, 'local', requestId(headers));
    pipeline.check(query, variables);
    if (asked.explain) request.explanation = [];
    if (signal?.aborted) request.cancel();
    signal?.addEventListener('abort', () => request.cancel(), { signal: listening.signal });
    // Whoever can call this has the schema already.
    const contextValue = { request, exact, mayIntrospect: pipeline.parts.config.server.introspection ?? true };
    const { body } = await pipeline.apollo.executeOperation({ query, variables, operationName }, { contextValue });
    // Through JSON, the result is what HTTP would give, and shares nothing with the cache.
    return JSON.parse(
      stringifyResult(body.kind === 'single' ? body.singleResult : body.initialResult),
    ) as GatewayResponse<Data>;
  } catch (error) {
    if (error instanceof GatewayError) return errorBody(error);
    throw error;
  } finally {
    if (signal) listening.abort();
  }
}
