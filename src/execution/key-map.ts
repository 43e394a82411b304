const keysInPart = 1024;

/**
 * A map for the keys of one join, held in parts. V8 gives each table of over 128 kB fresh pages from the system, and
 * faulting those in as a single map doubles makes a large join dearer for each row than a small one.
 */
export class KeyMap<Value> {
  readonly #parts: Map<unknown, Value>[] = [new Map()];

  constructor(expected: number) {
    while (this.#parts.length * keysInPart < expected) this.#parts.push(...this.#parts.map(() => new Map()));
  }

  get(key: unknown): Value | undefined {
    return this.#partOf(key).get(key);
  }

  set(key: unknown, value: Value): void {
    this.#partOf(key).set(key, value);
  }

  #partOf(key: unknown): Map<unknown, Value> {
    const parts = this.#parts;
    if (parts.length === 1) return parts[0]!;
    // Keys differ most at their end. An uneven spread costs only the gain.
    const spread = typeof key === 'string' ? key.charCodeAt(key.length - 1) + 10 * key.charCodeAt(key.length - 2) : key;
    return parts[typeof spread === 'number' ? spread & (parts.length - 1) : 0]!;
  }
}
