/** Times are milliseconds since 1970. */
export interface Entry {
  readonly value: unknown;
  readonly fetchedAt: number;
  readonly freshUntil: number;
  /** When even `staleIfError` has no use for it. */
  readonly keepUntil: number;
}

/** Tells the calls on one shelf apart. */
export type Key = string | number;

export interface Shelf {
  /** What is invalidated together: an operation. */
  readonly scope: string;
  /** Stands for all that the calls here have in common, the scope included. */
  readonly id: string;
}

export interface Snapshot {
  /** Changes whenever the scope is invalidated. */
  readonly generation: string;
  readonly entries: readonly (Entry | undefined)[];
}

/**
 * An entry is written under the generation that was read before its fetch began, and is found only while that is
 * current. So a read that a write overtakes never leaves its result.
 */
export interface CacheStore {
  /** Undefined while the store cannot be trusted, and then nothing is cached. */
  read(shelf: Shelf, keys: readonly Key[]): Snapshot | undefined | Promise<Snapshot | undefined>;
  write(shelf: Shelf, generation: string, entries: readonly (readonly [Key, Entry])[]): void | Promise<void>;
  invalidate(scopes: readonly string[]): void | Promise<void>;
}

export const fullKey = ({ id }: Shelf, key: Key): string => `${id}${typeof key === 'number' ? '#' : ' '}${key}`;
