import type { GatewayError } from '../model/errors.js';
import type { OperationNode } from '../model/graph.js';
import type { RequestContext } from './request-context.js';

/** Watches requests for logs, metrics, traces and the status page. */
export interface Observer {
  /** An operation is about to run. What this returns hears of its end. */
  request?(request: RequestContext): ((errors: number) => void) | void;
  /** A call with this many keys is about to be sent. Each retry is a call of its own. */
  call?(operation: OperationNode, keys: number, request: RequestContext): ObservedCall | void;
  cache?(operation: OperationNode, hits: number, misses: number): void;
}

export interface ObservedCall {
  /** Headers that tie the back end's own trace to this call. */
  readonly trace?: Readonly<Record<string, string>>;
  end(error: GatewayError | undefined): void;
}
