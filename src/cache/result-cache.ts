import { GatewayError } from '../model/errors.js';
import type { CachePolicy } from '../model/graph.js';
import { isCacheable } from '../model/uncached.js';
import { fullKey, type CacheStore, type Entry, type Key, type Shelf } from './store.js';

export interface CachedRead {
  readonly shelf: Shelf;
  readonly policy: CachePolicy;
  readonly keys: readonly Key[];
  /** Gives a value or an error for the keys at these positions. It never rejects. */
  fetch(positions: readonly number[]): Promise<readonly unknown[]>;
  /** Hears how many keys needed no fetch of their own. */
  count(hits: number): void;
}

/** Expiry, one fetch for concurrent misses, and stale results in place of failures, over any store. */
export class ResultCache {
  readonly #flights = new Map<string, { readonly results: Promise<readonly unknown[]>; readonly index: number }>();

  constructor(private readonly store: CacheStore) {}

  async read({ shelf, policy, keys, fetch, count }: CachedRead): Promise<readonly unknown[]> {
    const snapshot = await this.store.read(shelf, keys);
    if (!snapshot) {
      count(0);
      return fetch(keys.map((_, position) => position));
    }
    const { generation, entries } = snapshot;
    const now = Date.now();
    const results: unknown[] = [];
    const renewed: [Key, Entry][] = [];
    const missing: number[] = [];
    const waits: Promise<unknown>[] = [];

    const settle = (position: number, result: unknown): void => {
      const stale = entries[position];
      const standsIn = isOutage(result) && stale !== undefined && stale.keepUntil > Date.now();
      results[position] = standsIn ? stale.value : result;
    };
    const follow = async (position: number, theirs: Promise<readonly unknown[]>, index: number): Promise<void> => {
      const result = (await theirs)[index];
      // The other request ran into a limit of its own, which says nothing of this one.
      const isTheirs = result instanceof GatewayError && result.code === 'LIMIT_EXCEEDED';
      settle(position, isTheirs ? (await fetch([position]))[0] : result);
    };

    keys.forEach((key, position) => {
      const entry = entries[position];
      results.push(entry?.value);
      if (entry && entry.freshUntil > now) {
        if (policy.sliding) renewed.push([key, entryOf(entry.value, entry.fetchedAt, now, policy)]);
        return;
      }
      const flight = this.#flights.get(generation + fullKey(shelf, key));
      if (flight) waits.push(follow(position, flight.results, flight.index));
      else missing.push(position);
    });
    count(keys.length - missing.length);
    if (renewed.length > 0) void this.store.write(shelf, generation, renewed);

    if (missing.length > 0) {
      const fetching = fetch(missing);
      missing.forEach((position, index) =>
        this.#flights.set(generation + fullKey(shelf, keys[position]!), { results: fetching, index }),
      );
      try {
        const fetched = await fetching;
        const at = Date.now();
        const fresh: [Key, Entry][] = [];
        missing.forEach((position, index) => {
          settle(position, fetched[index]);
          if (isCacheable(fetched[index])) fresh.push([keys[position]!, entryOf(fetched[index], at, at, policy)]);
        });
        await this.store.write(shelf, generation, fresh);
      } finally {
        for (const position of missing) this.#flights.delete(generation + fullKey(shelf, keys[position]!));
      }
    }
    if (waits.length > 0) await Promise.all(waits);
    return results;
  }

  async invalidate(scopes: readonly string[]): Promise<void> {
    if (scopes.length > 0) await this.store.invalidate(scopes);
  }
}

function entryOf(value: unknown, fetchedAt: number, readAt: number, policy: CachePolicy): Entry {
  const { timeToIdle, timeToLive = Infinity, staleIfError = 0 } = policy;
  const freshUntil = Math.min(readAt + (timeToIdle || Infinity) * 1000, fetchedAt + timeToLive * 1000);
  return { value, fetchedAt, freshUntil, keepUntil: freshUntil + staleIfError * 1000 };
}

/** A refusal such as 403 is an answer, and an old result must not get round it. */
function isOutage(result: unknown): boolean {
  if (!(result instanceof GatewayError) || !result.code.startsWith('UPSTREAM_')) return false;
  const { status = 500 } = result.details;
  return result.code !== 'UPSTREAM_ERROR' || status >= 500 || status === 429;
}
