import { randomBytes } from 'node:crypto';
import { Redis } from 'ioredis';
import { messageOf } from '../model/errors.js';
import type { Log } from '../model/log.js';

const longestRetry = 500;

export const newToken = (): string => randomBytes(9).toString('base64url');

/**
 * A Redis connection that never keeps a request waiting. Invalidations may have been missed while it was in trouble, by
 * this instance or by one that has since died. So it comes back only after renewing the epoch, which ends every entry.
 */
export class RedisLink {
  readonly epochKey: string;
  readonly #redis: Redis;
  readonly #timer: NodeJS.Timeout;
  #troubles = 0;
  #mended = 0;
  #settlesAt = 0;

  private constructor(
    url: string,
    readonly prefix: string,
    private readonly log: Log,
  ) {
    this.epochKey = `${prefix}:epoch`;
    this.#redis = new Redis(url, {
      lazyConnect: true,
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      maxRetriesPerRequest: 0,
      connectTimeout: 2000,
      commandTimeout: 1000,
      disconnectTimeout: 200,
      retryStrategy: (tries) => Math.min(tries * 100, longestRetry),
    });
    this.#redis.on('error', (error) => this.#fail(error));
    this.#redis.on('reconnecting', () => this.#fail('The connection closed.'));
    this.#redis.on('ready', () => void this.#mend());
    this.#timer = setInterval(() => void this.#mend(), 500).unref();
  }

  static async open(url: string, prefix: string, log: Log): Promise<RedisLink> {
    const link = new RedisLink(url, prefix, log);
    await link.#redis.connect().catch((error) => link.#fail(error));
    return link;
  }

  get isUp(): boolean {
    return this.#troubles === this.#mended;
  }

  /** After an outage, the other instances need time to reconnect before their writes are sure to invalidate. */
  get isSettled(): boolean {
    return performance.now() >= this.#settlesAt;
  }

  /** Undefined if Redis is down or the command fails. */
  async run<Result>(command: (redis: Redis) => Promise<Result>): Promise<Result | undefined> {
    if (!this.isUp) return undefined;
    try {
      return await command(this.#redis);
    } catch (error) {
      this.#fail(error);
      return undefined;
    }
  }

  /** Notes an invalidation that did not get through. */
  missed(): void {
    this.#troubles++;
  }

  async close(): Promise<void> {
    clearInterval(this.#timer);
    await this.#mend();
    this.#redis.removeAllListeners('reconnecting').disconnect();
  }

  #fail(error: unknown): void {
    if (this.isUp)
      this.log('warn', 'Redis cannot be used, so requests go to the sources.', { cause: messageOf(error) });
    this.#troubles++;
  }

  async #mend(): Promise<void> {
    if (this.isUp || this.#redis.status !== 'ready') return;
    const troubles = this.#troubles;
    if (!(await this.#redis.set(this.epochKey, newToken()).catch(() => false)) || troubles <= this.#mended) return;
    this.#mended = troubles;
    this.#settlesAt = performance.now() + 3 * longestRetry;
    if (this.isUp) this.log('info', 'Redis is back.');
  }
}
