import { hash } from 'node:crypto';
import { canonical } from '../model/canonical.js';
import type { OperationNode } from '../model/graph.js';
import type { Call } from '../model/source.js';
import { batchVia } from './batch-via.js';
import { dispatch, type Shape } from './dispatch.js';
import type { FieldExplanation } from './explain.js';
import type { RequestContext } from './request-context.js';

/** One operation with one shape of request. Calls for it can share a batch. */
export interface Fetch {
  readonly operation: OperationNode;
  readonly shape: Shape;
  readonly id: string;
  /** Goes past the request's memory and the cache. */
  readonly isFresh?: boolean;
}

export function fetchOf(operation: OperationNode, shape: Shape, isFresh?: boolean): Fetch {
  return { operation, shape, isFresh, id: operation.id + canonical(shape) };
}

/** The same for equal calls. */
export const keyOf = ({ args, slots }: Call): string => (slots ? canonical(args) + canonical(slots) : canonical(args));

/** Answers calls from the cache where there is one, and otherwise from the source. */
export function fetchCalls(
  fetch: Fetch,
  calls: readonly Call[],
  { isRoot, explained }: { readonly isRoot: boolean; readonly explained: FieldExplanation | undefined },
  request: RequestContext,
): Promise<readonly unknown[]> {
  const { operation, shape } = fetch;
  const send = (some: readonly Call[], isCancellable: boolean): Promise<readonly unknown[]> => {
    // The other operation could not apply what was pushed to this one, and a root field's lone call gains nothing by it.
    const isPlain = !shape.where && !shape.orderBy && shape.limit === undefined && shape.offset === undefined;
    const route = operation.batch && isPlain && !(isRoot && some.length === 1) ? batchVia : dispatch;
    return route(operation, shape, some, { request, explained, isCancellable });
  };
  if (!operation.cache || fetch.isFresh) return send(calls, !fetch.isFresh);

  const prefix = cachePrefix(fetch, request);
  return request.services.cache.read({
    scope: operation.id,
    keys: calls.map((call) => prefix + keyOf(call)),
    policy: operation.cache,
    fetch: (positions) =>
      send(
        positions.map((position) => calls[position]!),
        false,
      ),
    count(hits) {
      if (explained) explained.cacheHits += hits;
      for (const observer of request.services.observers) observer.cache?.(operation, hits, calls.length - hits);
    },
  });
}

const prefixes = new WeakMap<Fetch, string>();

/** Whatever could make the source answer otherwise, but for the call itself. A caller's token enters only as a hash. */
function cachePrefix(fetch: Fetch, request: RequestContext): string {
  const { source, result } = fetch.operation;
  let prefix = prefixes.get(fetch);
  if (prefix === undefined) prefixes.set(fetch, (prefix = digest(source.fingerprint + canonical(result) + fetch.id)));
  return source.source.callerHeaders?.length ? digest(prefix + canonical(request.headersFor(source))) : prefix;
}

// 132 bits are beyond any collision, and every key that starts with them is hashed again at each read.
const digest = (text: string): string => hash('sha256', text, 'base64url').slice(0, 22);
