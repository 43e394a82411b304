import { hash } from 'node:crypto';
import type { Key } from '../cache/store.js';
import { canonical } from '../model/canonical.js';
import type { OperationNode } from '../model/graph.js';
import type { Call } from '../model/source.js';
import { follower } from '../references/values.js';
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

/** The same for equal calls of one operation. The usual call has its first argument alone, which is then its key. */
export function keyOf({ args, slots }: Call, { parameters: [first] }: OperationNode): Key {
  if (slots) return canonical(args) + canonical(slots);
  let sole: unknown;
  for (const name in args) {
    if (name !== first?.name) return canonical(args);
    sole = args[name];
  }
  return typeof sole === 'number' || (typeof sole === 'string' && sole[0] !== '{') ? sole : canonical(args);
}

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

  return request.services.cache.read({
    shelf: { scope: operation.id, id: shelfId(fetch, request) },
    keys: calls.map((call) => keyOf(call, operation)),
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

const shapeIds = new WeakMap<Fetch, string>();

/** Whatever could make the source answer otherwise, but for the call itself. A caller's token enters only as a hash. */
function shelfId(fetch: Fetch, request: RequestContext): string {
  const { source, parameters, result, batch } = fetch.operation;
  let id = shapeIds.get(fetch);
  if (id === undefined)
    shapeIds.set(fetch, (id = digest(source.fingerprint + canonical([parameters, result]) + fetch.id)));
  // The batch operation may take claims that this one does not, and those are not among the call's arguments.
  const claims =
    batch?.via.bound.map(({ claim }) => follower(claim.steps)(request.claims, request.surroundings())) ?? [];
  return source.source.callerHeaders?.length || claims.length > 0
    ? digest(id + canonical([request.headersFor(source), claims]))
    : id;
}

const digest = (text: string): string => hash('sha256', text, 'base64url');
