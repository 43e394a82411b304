import { LRUCache } from 'lru-cache';
import type { CacheStore, Entry, Key, Shelf, Snapshot } from './store.js';

interface Held {
  readonly shelf: string;
  readonly key: Key;
  readonly generation: string;
  entry: Entry;
}

/** Drops the least recently used entries to stay within a number of bytes. */
export class MemoryStore implements CacheStore {
  /** Two levels, so that a read need not build and hash a long key. */
  readonly #shelves = new Map<string, Map<Key, Held>>();
  readonly #uses: LRUCache<Held, true>;
  readonly #generations = new Map<string, number>();

  constructor(maxBytes: number) {
    this.#uses = new LRUCache({
      maxSize: maxBytes,
      sizeCalculation: (_, { key, entry }) => 400 + sizeOf(key) + sizeOf(entry.value),
      dispose: (_, { shelf, key }) => {
        const held = this.#shelves.get(shelf)!;
        if (held.delete(key) && held.size === 0) this.#shelves.delete(shelf);
      },
    });
  }

  read({ scope, id }: Shelf, keys: readonly Key[]): Snapshot {
    const [generation, shelf] = [this.#generation(scope), this.#shelves.get(id)];
    const entries = keys.map((key) => {
      const held = shelf?.get(key);
      return held?.generation === generation && this.#uses.get(held) ? held.entry : undefined;
    });
    return { generation, entries };
  }

  write({ scope, id }: Shelf, generation: string, entries: readonly (readonly [Key, Entry])[]): void {
    if (generation !== this.#generation(scope)) return;
    for (const [key, entry] of entries) {
      const before = this.#shelves.get(id)?.get(key);
      if (before?.generation === generation && before.entry.value === entry.value) {
        before.entry = entry;
        continue;
      }
      if (before) this.#uses.delete(before);
      const held = { shelf: id, key, generation, entry };
      // One that is larger than the whole cache is not taken.
      if (this.#uses.set(held, true).has(held))
        this.#shelves.set(id, (this.#shelves.get(id) ?? new Map<Key, Held>()).set(key, held));
    }
  }

  invalidate(scopes: readonly string[]): void {
    for (const scope of scopes) this.#generations.set(scope, (this.#generations.get(scope) ?? 0) + 1);
  }

  #generation(scope: string): string {
    return `${this.#generations.get(scope) ?? 0}`;
  }
}

/** An estimate of the bytes on the heap, erring high. */
function sizeOf(value: unknown, depth = 0): number {
  if (typeof value === 'string') return 24 + 2 * value.length;
  if (typeof value !== 'object' || value === null) return 16;
  if (value instanceof Uint8Array) return 100 + value.length;
  // Only a cycle goes this deep, and it is too large to keep.
  if (depth > 1000) return Number.MAX_SAFE_INTEGER / 2 ** 10;
  let size = 32;
  for (const item of Array.isArray(value) ? value : Object.values(value)) {
    size += 8 + sizeOf(item, depth + 1);
    if (size > 2 ** 40) break;
  }
  return Math.ceil(size);
}
