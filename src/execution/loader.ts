import DataLoader from 'dataloader';
import type { Key } from '../cache/store.js';
import type { Call } from '../model/source.js';
import type { FieldExplanation } from './explain.js';
import { fetchCalls, keyOf, type Fetch } from './fetch.js';
import type { RequestContext } from './request-context.js';

/** The calls that one field's parents make. No two of them are equal. */
export interface Load {
  readonly calls: readonly Call[];
  readonly isRoot: boolean;
  readonly explained: FieldExplanation | undefined;
}

interface Batch {
  readonly calls: readonly Call[];
  readonly results: Promise<readonly unknown[]>;
}

/** Gives each call its value or an error. Equal calls anywhere in a request are made once, and the rest go together. */
export function load(fetch: Fetch, asked: Load, request: RequestContext): Promise<readonly unknown[]> {
  if (fetch.isFresh) return fetchCalls(fetch, asked.calls, asked, request);
  let loader = request.loaders.get(fetch.id) as Loader | undefined;
  if (!loader) request.loaders.set(fetch.id, (loader = new Loader(fetch, request)));
  return loader.gatherer.load(asked);
}

/**
 * One request's calls for one fetch. DataLoader gathers whole fields and not single keys, which would cost a promise
 * each. Most fetches serve one field, so calls are given keys only once a second field asks.
 */
class Loader {
  readonly gatherer = new DataLoader<Load, readonly unknown[]>((loads) => this.#loadAll(loads), { cache: false });
  #first: Batch | undefined;
  #known: Map<Key, readonly [batch: number, index: number]> | undefined;
  readonly #results: Promise<readonly unknown[]>[] = [];

  constructor(
    private readonly fetch: Fetch,
    private readonly request: RequestContext,
  ) {}

  async #loadAll(loads: readonly Load[]): Promise<(readonly unknown[])[]> {
    const [first] = loads as [Load];
    if (loads.length === 1 && this.#results.length === 0) {
      this.#first = { calls: first.calls, results: this.#send(first.calls, first) };
      return [await this.#first.results];
    }

    const known = (this.#known ??= new Map(
      this.#first?.calls.map((call, index) => [keyOf(call, this.fetch.operation), [0, index]]),
    ));
    const fresh: Call[] = [];
    const places = loads.map(({ calls }) =>
      calls.map((call) => {
        const key = keyOf(call, this.fetch.operation);
        if (!known.has(key)) known.set(key, [this.#results.length, fresh.push(call) - 1]);
        return known.get(key)!;
      }),
    );
    if (fresh.length > 0) void this.#send(fresh, { ...first, isRoot: loads.every(({ isRoot }) => isRoot) });
    const needed = new Set(places.flatMap((all) => all.map(([batch]) => batch)));
    const batches = await Promise.all(this.#results.map((results, batch) => (needed.has(batch) ? results : [])));
    return places.map((all) => all.map(([batch, index]) => batches[batch]![index]));
  }

  #send(calls: readonly Call[], asked: Load): Promise<readonly unknown[]> {
    const results = fetchCalls(this.fetch, calls, asked, this.request);
    this.#results.push(results);
    return results;
  }
}
