import { hash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import type { RedisLink } from '../cache/redis-link.js';
import type { Limits } from '../config/schema.js';
import { GatewayError } from '../model/errors.js';

type Rate = Exclude<Limits['rate'], false>;

interface Period {
  endsAt: number;
  used: number;
  /** Requests that Redis has granted this instance and that it has not yet used. */
  granted: number;
}

const reserve = `local used = redis.call('INCRBY', KEYS[1], ARGV[1])
if redis.call('PTTL', KEYS[1]) < 0 then redis.call('PEXPIRE', KEYS[1], ARGV[2]) end
return {used, redis.call('PTTL', KEYS[1])}`;

/** Counts each caller's requests in a period that starts with the first. Without Redis, each instance counts its own. */
export class RateLimiter {
  readonly #periods = new LRUCache<string, Period>({ maxSize: 50_000, sizeCalculation: () => 1 });

  constructor(private readonly link: RedisLink | undefined) {}

  /** Throws `LIMIT_EXCEEDED`. It returns a promise only when it must ask Redis. */
  admit(caller: string, rate: Rate): Promise<void> | undefined {
    const now = Date.now();
    let period = this.#periods.get(caller);
    if (!period || period.endsAt <= now)
      this.#periods.set(caller, (period = { endsAt: now + rate.seconds * 1000, used: 0, granted: 0 }));
    if (++period.used > rate.requests) throw tooMany(rate, period);
    if (!this.link?.isUp) return undefined;
    if (period.granted === 0) return this.#reserve(this.link, caller, rate, period);
    period.granted--;
    return undefined;
  }

  async #reserve(link: RedisLink, caller: string, rate: Rate, period: Period): Promise<void> {
    // A high limit is taken a thousandth at a time, which spares most requests the round trip.
    const block = Math.ceil(rate.requests / 1000);
    const key = `${link.prefix}:rate:v1:${hash('sha256', `${rate.requests}/${rate.seconds} ${caller}`, 'base64url')}`;
    const reply = await link.run(
      (redis) => redis.eval(reserve, 1, key, block, Math.ceil(rate.seconds * 1000)) as Promise<[number, number]>,
    );
    if (!reply) return;
    const [used, life] = reply;
    const share = Math.min(block, rate.requests - (used - block));
    period.endsAt = Date.now() + life;
    if (share <= 0) throw tooMany(rate, period);
    period.granted += share - 1;
  }
}

function tooMany({ requests, seconds }: Rate, { endsAt }: Period): GatewayError {
  const retryAfter = Math.max(1, Math.ceil((endsAt - Date.now()) / 1000));
  const message = `You have sent more than ${requests} requests in ${seconds} seconds (limits.rate).`;
  return new GatewayError('LIMIT_EXCEEDED', message, { retryAfter, extensions: { limit: 'rate', retryAfter } });
}
