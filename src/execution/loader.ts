import { hash } from 'node:crypto';
import DataLoader from 'dataloader';
import { canonical } from '../model/canonical.js';
import type { OperationNode } from '../model/graph.js';
import type { Call } from '../model/source.js';
import { batchVia } from './batch-via.js';
import { dispatch, type Dispatch, type Shape } from './dispatch.js';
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

export interface KeyedCall extends Call {
  /** The same for equal calls. */
  readonly key: string;
  /** A root field's lone call gains nothing from going through `batch`. */
  readonly isRoot: boolean;
  readonly explained: FieldExplanation | undefined;
}

export function fetchOf(operation: OperationNode, shape: Shape, isFresh?: boolean): Fetch {
  return { operation, shape, isFresh, id: operation.id + canonical(shape) };
}

/** Gives each call its value or an error. Equal calls anywhere in a request are made once, and the rest go together. */
export function load(fetch: Fetch, calls: readonly KeyedCall[], request: RequestContext): Promise<readonly unknown[]> {
  if (fetch.isFresh) return send(fetch, calls, { request, isCancellable: false });
  let loader = request.loaders.get(fetch.id) as DataLoader<KeyedCall, unknown, string> | undefined;
  if (!loader) {
    loader = new DataLoader((gathered) => loadBatch(fetch, gathered, request), { cacheKeyFn: ({ key }) => key });
    request.loaders.set(fetch.id, loader);
  }
  return loader.loadMany(calls);
}

function loadBatch(fetch: Fetch, calls: readonly KeyedCall[], request: RequestContext): Promise<readonly unknown[]> {
  const { operation } = fetch;
  const { explained } = calls[0]!;
  if (!operation.cache) return send(fetch, calls, { request, explained, isCancellable: true });

  const prefix = cachePrefix(fetch, request);
  return request.services.cache.read({
    scope: operation.id,
    policy: operation.cache,
    keys: calls.map(({ key }) => prefix + key),
    fetch: (positions) =>
      send(
        fetch,
        positions.map((position) => calls[position]!),
        { request, explained, isCancellable: false },
      ),
    count(hits) {
      if (explained) explained.cacheHits += hits;
      for (const observer of request.services.observers) observer.cache?.(operation, hits, calls.length - hits);
    },
  });
}

function send({ operation, shape }: Fetch, keyed: readonly KeyedCall[], how: Dispatch): Promise<readonly unknown[]> {
  const calls = keyed.map(({ args, slots }): Call => (slots ? { args, slots } : { args }));
  // The other operation could not apply what was pushed to this one.
  const isPlain = !shape.where && !shape.orderBy && shape.limit === undefined && shape.offset === undefined;
  const goesVia = operation.batch && isPlain && !(keyed.length === 1 && keyed[0]!.isRoot);
  return goesVia ? batchVia(operation, shape, calls, how) : dispatch(operation, shape, calls, how);
}

const prefixes = new WeakMap<Fetch, string>();

/** Whatever could make the source answer otherwise, but for the call itself. A caller's token enters only as a hash. */
function cachePrefix(fetch: Fetch, request: RequestContext): string {
  const { source, result } = fetch.operation;
  let prefix = prefixes.get(fetch);
  if (prefix === undefined) prefixes.set(fetch, (prefix = digest(source.fingerprint + canonical(result) + fetch.id)));
  return source.source.callerHeaders?.length ? digest(prefix + canonical(request.headersFor(source))) : prefix;
}

const digest = (text: string): string => hash('sha256', text, 'base64url');
