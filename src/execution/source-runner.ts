import { setTimeout as sleep } from 'node:timers/promises';
import { GatewayError, messageOf } from '../model/errors.js';
import type { OperationNode, SourceNode } from '../model/graph.js';
import type { BatchRequest } from '../model/source.js';
import { Attempt, cancelled } from './attempt.js';
import { Breaker, isOutage } from './breaker.js';
import type { ObservedCall } from './observer.js';
import type { RequestContext } from './request-context.js';
import { Turns } from './turns.js';

const runners = new WeakMap<SourceNode, SourceRunner>();

export function runnerOf(source: SourceNode): SourceRunner {
  let runner = runners.get(source);
  if (!runner) runners.set(source, (runner = new SourceRunner(source)));
  return runner;
}

export interface RunOptions {
  /** A write, or a read that other requests wait for, goes on when its caller has gone. */
  readonly isCancellable: boolean;
  readonly onLate?: () => void;
}

/** Calls one source under its queue, circuit breaker, deadline and retries. */
export class SourceRunner {
  readonly breaker: Breaker;
  readonly #turns: Turns;

  constructor(private readonly source: SourceNode) {
    this.breaker = new Breaker(source.policy);
    this.#turns = new Turns(source.policy.concurrency, source.policy.queue);
  }

  /** Gives each call its value or a `GatewayError` that a client may see. It never rejects. */
  async run(
    operation: OperationNode,
    batch: BatchRequest,
    request: RequestContext,
    options: RunOptions,
  ): Promise<readonly unknown[]> {
    const refuse = (message: string): GatewayError[] => {
      const error = attributed(new GatewayError('UPSTREAM_UNAVAILABLE', message), operation, request);
      return batch.calls.map(() => error);
    };
    const turn = this.#turns.take(request);
    if (turn === false) return refuse(`More than ${this.source.policy.queue} calls are waiting (queue).`);
    if (turn !== true) await turn;
    try {
      if (request.isCancelled && options.isCancellable) return batch.calls.map(() => cancelled);
      if (!this.breaker.admits(request)) return refuse('It has failed repeatedly, so calls to it are paused.');
      const deadline = Date.now() + this.source.policy.timeout * 1000;
      let results = await this.#attempt(operation, batch, request, options, this.source.policy.timeout * 1000);
      if (!results.some(isError)) {
        this.breaker.record(request, false);
        return results;
      }
      if (operation.kind === 'query')
        results = await this.#retry(operation, batch, request, options, deadline, [...results]);
      return this.#failed(operation, request, results);
    } finally {
      this.#turns.release();
    }
  }

  async #attempt(
    operation: OperationNode,
    batch: BatchRequest,
    request: RequestContext,
    options: RunOptions,
    time: number,
  ): Promise<readonly unknown[]> {
    const observed: ObservedCall[] = [];
    for (const observer of request.services.observers) {
      const call = observer.call?.(operation, batch.calls.length, request);
      if (call) observed.push(call);
    }
    const trace = observed.find((call) => call.trace)?.trace ?? incomingTrace(request);
    const outcome = await new Attempt(operation, request, trace).run(
      batch,
      time,
      options.isCancellable,
      options.onLate,
    );
    const results = outcome instanceof Error ? batch.calls.map(() => outcome) : outcome;
    const error = observed.length > 0 ? results.find(isError) : undefined;
    for (const call of observed) call.end(error && attributed(error, operation, request));
    return results;
  }

  async #retry(
    operation: OperationNode,
    batch: BatchRequest,
    request: RequestContext,
    options: RunOptions,
    deadline: number,
    results: unknown[],
  ): Promise<unknown[]> {
    for (let tries = 0; tries < this.source.policy.retries; tries++) {
      const again = results.flatMap((result, position) => (isRetryable(result) ? [position] : []));
      if (again.length === 0) break;
      const asked = again.reduce(
        (most, at) => Math.max(most, (results[at] as GatewayError).details.retryAfter ?? 0),
        0,
      );
      const pause = asked * 1000 + 50 * 2 ** tries * (0.5 + Math.random());
      if (Date.now() + pause >= deadline) break;
      await sleep(pause);
      if ((request.isCancelled && options.isCancellable) || !this.breaker.admits(request)) break;
      const calls = again.map((position) => batch.calls[position]!);
      const retried = await this.#attempt(
        operation,
        { ...batch, calls },
        request,
        options,
        Math.max(1, deadline - Date.now()),
      );
      again.forEach((position, index) => (results[position] = retried[index]));
    }
    return results;
  }

  #failed(operation: OperationNode, request: RequestContext, results: readonly unknown[]): unknown[] {
    if (results.includes(cancelled)) this.breaker.abandon(request);
    else
      this.breaker.record(
        request,
        results.every((result) => result instanceof GatewayError && isOutage(result)),
      );
    const shown = new Map<Error, GatewayError>();
    return results.map((result) => {
      if (!isError(result)) return result;
      if (!shown.has(result)) {
        shown.set(result, attributed(result, operation, request));
        if (shown.size === 1 && result !== cancelled) logFailure(result, operation, request);
      }
      return shown.get(result);
    });
  }
}

const isError = (result: unknown): result is Error => result instanceof Error;

function isRetryable(result: unknown): boolean {
  return result instanceof GatewayError && (result.details.retryable ?? result.code === 'UPSTREAM_UNAVAILABLE');
}

function incomingTrace({ headers }: RequestContext): Record<string, string> | undefined {
  const traceparent = headers.get('traceparent');
  if (traceparent === undefined || !/^[\da-f]{2}-[\da-f]{32}-[\da-f]{16}-[\da-f]{2}$/.test(traceparent))
    return undefined;
  const tracestate = headers.get('tracestate');
  return tracestate !== undefined && /^[ -~]{1,512}$/.test(tracestate) ? { traceparent, tracestate } : { traceparent };
}

/** The error as a client sees it: naming its source and operation, and with no secret that a back end echoed. */
export function attributed(error: Error, operation: OperationNode, { services }: RequestContext): GatewayError {
  const { source, name, id } = operation;
  const known =
    error instanceof GatewayError
      ? error
      : new GatewayError('UPSTREAM_ERROR', `The "${source.type}" source type failed. The gateway's log has the cause.`);
  const { status, extensions } = known.details;
  const more =
    extensions &&
    (JSON.parse(JSON.stringify(extensions, (_, value: unknown) => hidden(value, services.redact))) as object);
  return new GatewayError(known.code, `${id}: ${services.redact(known.message)}`, {
    ...known.details,
    extensions: { ...more, source: source.name, operation: name, ...(status !== undefined && { status }) },
  });
}

function hidden(value: unknown, redact: (text: string) => string): unknown {
  return typeof value === 'string' || typeof value === 'bigint' ? redact(`${value}`) : value;
}

function logFailure(error: Error, { source, name }: OperationNode, request: RequestContext): void {
  const known = error instanceof GatewayError ? error : undefined;
  request.services.log(!known ? 'error' : known.code.startsWith('UPSTREAM_') ? 'warn' : 'debug', error.message, {
    requestId: request.id,
    source: source.name,
    operation: name,
    code: known?.code,
    cause: error.cause === undefined ? undefined : messageOf(error.cause),
    stack: known ? undefined : error.stack,
  });
}
