import { LRUCache } from 'lru-cache';
import type { CacheStore, Entry, Snapshot } from './store.js';

interface Held {
  readonly generation: string;
  readonly entry: Entry;
  readonly size: number;
}

/** Drops the least recently used entries to stay within a number of bytes. */
export class MemoryStore implements CacheStore {
  readonly #held: LRUCache<string, Held>;
  readonly #generations = new Map<string, number>();

  constructor(maxBytes: number) {
    this.#held = new LRUCache({ maxSize: maxBytes, sizeCalculation: ({ size }) => size });
  }

  read(scope: string, keys: readonly string[]): Snapshot {
    const generation = this.#generation(scope);
    const entries = keys.map((key) => {
      const held = this.#held.get(key);
      return held?.generation === generation ? held.entry : undefined;
    });
    return { generation, entries };
  }

  write(scope: string, generation: string, entries: readonly (readonly [string, Entry])[]): void {
    if (generation !== this.#generation(scope)) return;
    for (const [key, entry] of entries) {
      const before = this.#held.peek(key);
      const isRenewal = before !== undefined && before.entry.value === entry.value;
      this.#held.set(key, {
        generation,
        entry,
        size: isRenewal ? before.size : 200 + sizeOf(key) + sizeOf(entry.value),
      });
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
