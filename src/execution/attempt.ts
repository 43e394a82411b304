import { GatewayError, toError } from '../model/errors.js';
import type { OperationNode } from '../model/graph.js';
import type { BatchRequest, CallContext } from '../model/source.js';
import type { RequestContext } from './request-context.js';

export const cancelled = new GatewayError('UPSTREAM_UNAVAILABLE', 'The caller has gone.', { retryable: false });

/** One try of a call, as its source sees it. */
export class Attempt implements CallContext {
  readonly headers: Readonly<Record<string, string>>;
  readonly limits: CallContext['limits'];
  #controller: AbortController | undefined;
  #listeners: ((reason: Error) => void)[] = [];
  #reason: Error | undefined;

  constructor(
    private readonly operation: OperationNode,
    private readonly request: RequestContext,
    readonly trace: CallContext['trace'],
  ) {
    this.headers = request.headersFor(operation.source);
    this.limits = request.services.limits;
  }

  get signal(): AbortSignal {
    if (!this.#controller) {
      const controller = (this.#controller = new AbortController());
      this.onAbort((reason) => controller.abort(reason));
    }
    return this.#controller.signal;
  }

  // Arrow functions, so that a source may destructure its context.
  readonly onAbort = (listener: (reason: Error) => void): void => {
    if (this.#reason) listener(this.#reason);
    else this.#listeners.push(listener);
  };

  readonly notify: CallContext['notify'] = (notification) => {
    this.request.notifications.push({
      ...notification,
      source: this.operation.source.name,
      operation: this.operation.name,
    });
  };

  /**
   * Gives the results, or one error for them all. It settles at the deadline even if the source never does;
   * `onLate` hears when such a source has ended after all.
   */
  run(
    batch: BatchRequest,
    milliseconds: number,
    isCancellable: boolean,
    onLate?: () => void,
  ): Promise<readonly unknown[] | Error> {
    const { operation, request } = this;
    return new Promise((resolve) => {
      const finish = (outcome: readonly unknown[] | Error): void => {
        clearTimeout(timer);
        request.cancellers.delete(cancel);
        resolve(outcome);
      };
      const abort = (reason: Error): void => {
        this.#reason = reason;
        finish(reason);
        for (const listener of this.#listeners) {
          try {
            listener(reason);
          } catch {
            // The call has its error already, and a source's failure to stop must not end the process.
          }
        }
      };
      const cancel = (): void => abort(cancelled);
      const timer = setTimeout(() => abort(timedOut(operation)), milliseconds);
      if (isCancellable) request.cancellers.add(cancel);

      const settle = (outcome: readonly unknown[] | Error): void => (this.#reason ? onLate?.() : finish(outcome));
      const check = (results: readonly unknown[]): void =>
        settle(
          Array.isArray(results) && results.length === batch.calls.length
            ? results
            : miscounted(operation, results, batch),
        );
      try {
        Promise.resolve(operation.source.source.run(batch, this)).then(check, (error) => settle(toError(error)));
      } catch (error) {
        settle(toError(error));
      }
    });
  }
}

function timedOut({ kind, source }: OperationNode): GatewayError {
  const caveat = kind === 'mutation' ? ' The write may still have been made.' : '';
  const fault = `No answer came from the "${source.type}" source within ${source.policy.timeout} seconds.`;
  return new GatewayError('UPSTREAM_TIMEOUT', `${fault}${caveat}`);
}

function miscounted({ source }: OperationNode, results: unknown, { calls }: BatchRequest): GatewayError {
  const given = Array.isArray(results) ? `${results.length} results` : 'no list of results';
  return new GatewayError(
    'UPSTREAM_INVALID',
    `The "${source.type}" source type gave ${given} for ${calls.length} calls.`,
  );
}
