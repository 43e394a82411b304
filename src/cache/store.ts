/** Times are milliseconds since 1970. */
export interface Entry {
  readonly value: unknown;
  readonly fetchedAt: number;
  readonly freshUntil: number;
  /** When even `staleIfError` has no use for it. */
  readonly keepUntil: number;
}

export interface Snapshot {
  /** Changes whenever the scope is invalidated. */
  readonly generation: string;
  readonly entries: readonly (Entry | undefined)[];
}

/**
 * Holds entries in scopes, one for each operation. An entry is written under the generation that was read before its
 * fetch began, and is found only while that is current. So a read that a write overtakes never leaves its result.
 */
export interface CacheStore {
  /** Undefined while the store cannot be trusted, and then nothing is cached. */
  read(scope: string, keys: readonly string[]): Snapshot | undefined | Promise<Snapshot | undefined>;
  write(
    scope: string,
    generation: string,
    entries: readonly (readonly [key: string, entry: Entry])[],
  ): void | Promise<void>;
  invalidate(scopes: readonly string[]): void | Promise<void>;
}
