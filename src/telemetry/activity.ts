import { isOutage } from '../execution/breaker.js';
import { millisecondsSince } from '../execution/explain.js';
import type { ObservedCall, Observer } from '../execution/observer.js';
import type { RequestContext } from '../execution/request-context.js';
import type { OperationNode } from '../model/graph.js';

const kept = { requests: 20, calls: 60, durations: 200 };

export interface OperationFigures {
  calls: number;
  errors: number;
  hits: number;
  misses: number;
  /** Of the latest calls, in milliseconds. */
  readonly durations: number[];
}

export interface CallTrace {
  readonly source: string;
  readonly operation: string;
  readonly keys: number;
  /** Milliseconds after its request began. */
  readonly start: number;
  ms?: number;
  error?: string;
}

export interface RequestTrace {
  readonly number: number;
  readonly name: string | undefined;
  readonly time: string;
  /** The first calls; `callCount` counts them all. */
  readonly calls: CallTrace[];
  callCount: number;
  ms: number;
  errors: number;
}

/** The latest sign of whether a back end is there. */
export interface Sighting {
  readonly isUp: boolean;
  readonly message: string;
}

/** What the status page shows of recent work, in bounded memory. It keeps no query text, argument or row. */
export class Activity implements Observer {
  /** By `source.operation`. */
  readonly operations = new Map<string, OperationFigures>();
  /** The newest first. */
  readonly requests: RequestTrace[] = [];
  /** By source. A reload makes new nodes, so nothing learnt under old settings is shown. */
  readonly sightings = new WeakMap<OperationNode['source'], Sighting>();
  readonly #running = new WeakMap<RequestContext, { readonly trace: RequestTrace; readonly began: number }>();
  #count = 0;

  request(request: RequestContext): (errors: number) => void {
    const [began, name] = [performance.now(), request.operationName?.slice(0, 100)];
    const time = new Date().toISOString();
    const trace: RequestTrace = { number: ++this.#count, name, time, calls: [], callCount: 0, ms: 0, errors: 0 };
    this.#running.set(request, { trace, began });
    return (errors) => {
      // An open explorer polls for the schema, which would soon push out everything else.
      if (name === 'IntrospectionQuery' && trace.callCount === 0) return;
      Object.assign(trace, { errors, ms: millisecondsSince(began) });
      if (this.requests.unshift(trace) > kept.requests) this.requests.pop();
    };
  }

  call(operation: OperationNode, keys: number, request: RequestContext): ObservedCall {
    const began = performance.now();
    const running = this.#running.get(request);
    const start = millisecondsSince(running?.began ?? began);
    const call: CallTrace = { source: operation.source.name, operation: operation.name, keys, start };
    if (running && running.trace.callCount++ < kept.calls) running.trace.calls.push(call);
    return {
      end: (error) => {
        const figures = this.#figuresOf(operation);
        call.ms = millisecondsSince(began);
        call.error = error?.message;
        figures.durations[figures.calls++ % kept.durations] = call.ms;
        if (error) figures.errors++;
        if (error && !request.isCancelled && isOutage(error))
          this.sightings.set(operation.source, { isUp: false, message: error.message });
        if (!error) this.sightings.set(operation.source, { isUp: true, message: 'Its last call succeeded.' });
      },
    };
  }

  cache(operation: OperationNode, hits: number, misses: number): void {
    const figures = this.#figuresOf(operation);
    figures.hits += hits;
    figures.misses += misses;
  }

  #figuresOf({ id }: OperationNode): OperationFigures {
    let figures = this.operations.get(id);
    if (!figures) this.operations.set(id, (figures = { calls: 0, errors: 0, hits: 0, misses: 0, durations: [] }));
    return figures;
  }
}
