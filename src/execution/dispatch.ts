import { limitExceeded, toError } from '../model/errors.js';
import type { OperationNode } from '../model/graph.js';
import type { BatchRequest, Call } from '../model/source.js';
import { millisecondsSince, type FieldExplanation } from './explain.js';
import type { RequestContext } from './request-context.js';
import { attributed, runnerOf, type RunOptions } from './source-runner.js';

export type Shape = Omit<BatchRequest, 'operation' | 'calls'>;

export interface Dispatch extends RunOptions {
  readonly request: RequestContext;
  readonly explained?: FieldExplanation;
}

export const rowCount = (result: unknown): number =>
  Array.isArray(result) ? result.length : result == null || result instanceof Error ? 0 : 1;

/** Sends calls to their source, in as few batches as it takes. Each gets its value or an error; it never rejects. */
export async function dispatch(
  operation: OperationNode,
  shape: Shape,
  calls: readonly Call[],
  how: Dispatch,
): Promise<readonly unknown[]> {
  const { request } = how;
  const { batch } = operation.abilities ?? {};
  const size = batch ? (batch.maxSize ?? Infinity) : 1;
  const limit = request.services.limits.calls;
  const count = Math.max(1, Math.ceil(calls.length / size));
  if (request.calls + count > limit) {
    const error = attributed(
      limitExceeded('calls', `The request needs more than ${limit} back-end calls`),
      operation,
      request,
    );
    return calls.map(() => error);
  }
  request.calls += count;
  if (count === 1) return send(operation, shape, calls, how);
  return (await Promise.all(chunks(calls, size).map((chunk) => send(operation, shape, chunk, how)))).flat();
}

export function chunks<Item>(items: readonly Item[], size: number): Item[][] {
  const all: Item[][] = [];
  for (let start = 0; start < items.length; start += size) all.push(items.slice(start, start + size));
  return all;
}

async function send(
  operation: OperationNode,
  shape: Shape,
  calls: readonly Call[],
  how: Dispatch,
): Promise<readonly unknown[]> {
  const { request, explained } = how;
  const { selection, where, orderBy, limit, offset } = shape;
  const start = explained ? performance.now() : 0;
  let results = await runnerOf(operation.source).run(
    operation,
    { operation: operation.name, calls, selection, where, orderBy, limit, offset },
    request,
    how,
  );
  if (operation.narrow) results = results.map((result) => narrowed(result, operation, request));
  let rows = 0;
  for (const result of results) rows += rowCount(result);
  explained?.calls.push({ operation: operation.id, keys: calls.length, rows, ms: millisecondsSince(start) });

  const maxRows = request.services.limits.requestRows;
  if ((request.rows += rows) <= maxRows || operation.kind === 'mutation') return results;
  const error = attributed(
    limitExceeded('requestRows', `The request fetches more than ${maxRows} rows`),
    operation,
    request,
  );
  return calls.map(() => error);
}

function narrowed(result: unknown, operation: OperationNode, request: RequestContext): unknown {
  try {
    return result == null || result instanceof Error ? result : operation.narrow!(result);
  } catch (error) {
    return attributed(toError(error), operation, request);
  }
}
