import { hash } from 'node:crypto';
import { deserialize, serialize } from 'node:v8';
import { newToken, type RedisLink } from './redis-link.js';
import { fullKey, type CacheStore, type Entry, type Key, type Shelf, type Snapshot } from './store.js';

/** The stored format. It is part of each entry's key, so instances of different versions never read each other's. */
const version = 'v1';

/**
 * Entries that all instances share. A scope's generation is a random token and not a counter, so one that Redis has
 * lost or evicted can never come round again.
 */
export class RedisStore implements CacheStore {
  constructor(private readonly link: RedisLink) {}

  read(shelf: Shelf, keys: readonly Key[]): Promise<Snapshot | undefined> | undefined {
    if (!this.link.isSettled) return undefined;
    const tokenKeys = [this.link.epochKey, this.#scopeKey(shelf.scope)];
    return this.link.run(async (redis) => {
      const [epoch, token, ...stored] = await redis.mgetBuffer([
        ...tokenKeys,
        ...keys.map((key) => this.#entryKey(shelf, key)),
      ]);
      if (epoch && token) {
        const generation = `${epoch}.${token}`;
        return { generation, entries: stored.map((bytes) => (bytes ? decode(bytes, generation) : undefined)) };
      }
      await Promise.all(tokenKeys.map((key) => redis.setnx(key, newToken())));
      const made = await redis.mget(tokenKeys);
      return made.includes(null) ? undefined : { generation: made.join('.'), entries: [] };
    });
  }

  async write(shelf: Shelf, generation: string, entries: readonly (readonly [Key, Entry])[]): Promise<void> {
    const encoded = entries.flatMap(([key, entry]) => {
      const [bytes, life] = [encode(generation, entry), Math.ceil(entry.keepUntil - Date.now())];
      return bytes && life > 0 ? [{ key: this.#entryKey(shelf, key), bytes, life }] : [];
    });
    if (encoded.length === 0) return;
    await this.link.run(async (redis) => {
      const pipeline = redis.pipeline();
      for (const { key, bytes, life } of encoded) {
        if (Number.isSafeInteger(life)) pipeline.set(key, bytes, 'PX', life);
        else pipeline.set(key, bytes);
      }
      await pipeline.exec();
    });
  }

  async invalidate(scopes: readonly string[]): Promise<void> {
    // Deleting works even when Redis is too full to take a write.
    const deleted = await this.link.run((redis) => redis.del(scopes.map((scope) => this.#scopeKey(scope))));
    if (deleted === undefined) this.link.missed();
  }

  #scopeKey(scope: string): string {
    return `${this.link.prefix}:generation:${scope}`;
  }

  #entryKey(shelf: Shelf, key: Key): string {
    return `${this.link.prefix}:${version}:${hash('sha256', fullKey(shelf, key), 'base64url')}`;
  }
}

// V8's format keeps what JSON would change, such as a plugin's bigints, dates and bytes.
function encode(generation: string, entry: Entry): Buffer | undefined {
  try {
    return serialize([generation, entry]);
  } catch {
    return undefined;
  }
}

function decode(bytes: Buffer, generation: string): Entry | undefined {
  try {
    const [written, entry] = deserialize(bytes) as [string, Entry];
    return written === generation ? entry : undefined;
  } catch {
    return undefined;
  }
}
