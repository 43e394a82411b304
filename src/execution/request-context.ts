import type { ResultCache } from '../cache/result-cache.js';
import type { Limits } from '../config/schema.js';
import type { SourceNode } from '../model/graph.js';
import type { Log } from '../model/log.js';
import type { CallContext } from '../model/source.js';
import type { Row } from '../model/types.js';
import type { Surroundings } from '../references/values.js';
import type { Explanation } from './explain.js';
import type { Observer } from './observer.js';

/** What outlives a request. */
export interface Services {
  readonly limits: Limits;
  readonly cache: ResultCache;
  readonly observers: readonly Observer[];
  readonly log: Log;
  /** Takes the configuration's secrets out of a text. */
  readonly redact: (text: string) => string;
  /** Anonymous callers may use only public operations. */
  readonly requiresCaller: boolean;
}

export interface Caller {
  /** Tells callers apart for rate limits. */
  readonly id: string;
  readonly roles: readonly string[];
  readonly claims: Row;
}

export interface Headers {
  /** By its name in lower case. */
  get(name: string): string | undefined;
}

export type Notification = Parameters<CallContext['notify']>[0] & {
  readonly source: string;
  readonly operation: string;
};

const noClaims: Row = Object.freeze({});

/** The state of one request. Nothing in it is shared with another. */
export class RequestContext {
  operationName: string | undefined;
  explanation: Explanation | undefined;
  readonly notifications: Notification[] = [];
  /** DataLoaders, by operation and shape. */
  readonly loaders = new Map<string, unknown>();
  calls = 0;
  rows = 0;
  isCancelled = false;
  /** Ends the reads that are in flight. */
  readonly cancellers = new Set<() => void>();

  constructor(
    readonly services: Services,
    readonly id: string,
    readonly headers: Headers,
    readonly caller: Caller | undefined,
  ) {}

  /** The caller has gone. Reads stop; writes run to their end. */
  cancel(): void {
    this.isCancelled = true;
    for (const cancel of this.cancellers) cancel();
  }

  get claims(): Row {
    return this.caller?.claims ?? noClaims;
  }

  surroundings(): Surroundings {
    return { user: this.claims, followed: new Map() };
  }

  /** The caller's headers that a source has declared. */
  headersFor({ source }: SourceNode): Record<string, string> {
    const passed: Record<string, string> = {};
    for (const name of source.callerHeaders ?? []) {
      const value = this.headers.get(name);
      if (value !== undefined) passed[name] = value;
    }
    return passed;
  }
}
