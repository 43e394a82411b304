import type { GatewayError } from '../model/errors.js';
import type { CallPolicy } from '../model/graph.js';

/** Whether a failure speaks of the back end as a whole. A plain 500 is often about one key alone. */
export function isOutage({ code, details: { status = 0 } }: GatewayError): boolean {
  return code === 'UPSTREAM_UNAVAILABLE'
    ? status !== 429
    : code === 'UPSTREAM_TIMEOUT' || (status >= 502 && status <= 504);
}

/**
 * Stops calling a back end that keeps failing. It counts requests and not calls, so one request with many keys cannot
 * shut everyone else out; such a request gives up its own remaining calls.
 */
export class Breaker {
  #failedRequests = 0;
  #openings = 0;
  #openUntil = 0;
  #prober: object | undefined;
  #failuresOf = new WeakMap<object, number>();

  constructor(private readonly policy: CallPolicy) {}

  get isOpen(): boolean {
    return this.#openings > 0;
  }

  admits(request: object): boolean {
    const { breaker, timeout } = this.policy;
    if (!breaker || this.#failedRequests === 0) return true;
    if ((this.#failuresOf.get(request) ?? 0) >= breaker.failures) return false;
    if (!this.isOpen || this.#prober === request) return true;
    if (Date.now() < this.#openUntil) return false;
    // One request tries the back end. Should it never report, the next may once its time is up.
    [this.#prober, this.#openUntil] = [request, Date.now() + timeout * 1000];
    return true;
  }

  record(request: object, failed: boolean): void {
    const { breaker } = this.policy;
    if (!breaker || (!failed && this.#failedRequests === 0)) return;
    if (!failed) {
      [this.#failedRequests, this.#openings, this.#prober, this.#failuresOf] = [0, 0, undefined, new WeakMap()];
      return;
    }
    const before = this.#failuresOf.get(request) ?? 0;
    this.#failuresOf.set(request, before + 1);
    if (before === 0) this.#failedRequests++;
    if (this.isOpen ? this.#prober !== request : this.#failedRequests < breaker.failures) return;
    // The pause starts short, since most outages are a restart.
    this.#openUntil = Date.now() + Math.min(500 * 2 ** this.#openings++, breaker.pause * 1000);
    this.#prober = undefined;
  }

  /** The request's call ended with no verdict on the back end. */
  abandon(request: object): void {
    if (this.#prober === request) [this.#prober, this.#openUntil] = [undefined, 0];
  }
}
