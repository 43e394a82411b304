import type { GraphQLError } from 'graphql';
import { limitExceeded, toError } from '../model/errors.js';
import { setField, type Row } from '../model/types.js';
import type { Parent } from '../references/values.js';
import { clientError } from './client-error.js';
import type { FieldPlan } from './field-plan.js';
import type { RequestContext } from './request-context.js';
import type { Resolve } from './resolve.js';

/** An object or list in the response. */
export class Position implements Parent {
  /** An error has put null here, so what lies beneath is not needed. */
  isNulled = false;

  constructor(
    readonly above: Position | undefined,
    readonly key: string | number,
    /** The source's row and the response's object; a list has neither. */
    readonly row: Row,
    readonly object: Row | undefined,
  ) {}
}

/** Turns a source's value into the response's. For a non-null type it throws `Propagation` in place of giving null. */
export type Complete = (value: unknown, above: Position, key: string | number, run: Run) => unknown;

/** An error on its way up to the nearest field that may be null. */
export class Propagation {
  constructor(readonly error: GraphQLError) {}
}

/** The response has grown past its limit, which ends the whole root field. */
export class Overflow {
  constructor(readonly at: Position) {}
}

/** A field that is fetched for all its parents together. */
export interface Step {
  readonly plan: FieldPlan;
  readonly resolve: Resolve;
  readonly complete: Complete;
  /** For a line's field, how many objects above the line its document lies. */
  readonly distance: number | undefined;
}

/**
 * One execution. Rows are turned into the response in one synchronous pass that notes the fields still to fetch. Each
 * of those is then resolved once for all its parents, so no promise is made for a row.
 */
export class Run {
  readonly errors: GraphQLError[] = [];
  #objects = 0;
  #pending = new Map<Step, Position[]>();

  constructor(
    readonly request: RequestContext,
    readonly variables: Row,
  ) {}

  defer(step: Step, parent: Position): void {
    if (!this.#pending.get(step)?.push(parent)) this.#pending.set(step, [parent]);
  }

  count(objects: number, at: Position): void {
    if ((this.#objects += objects) > this.request.services.limits.requestRows) throw new Overflow(at);
  }

  locate(thrown: unknown, plan: FieldPlan, above: Position, key: string | number): GraphQLError {
    if (thrown instanceof Propagation) return thrown.error;
    const path = [key];
    for (let at = above; at.above; at = at.above) path.unshift(at.key);
    return clientError(thrown, this.request, plan.nodes, path);
  }

  /** Resolves what has been deferred, and all that follows from it. */
  drain(): Promise<unknown> | undefined {
    if (this.#pending.size === 0) return undefined;
    const steps = [...this.#pending];
    this.#pending = new Map();
    const running = steps.map(([step, parents]) => this.#resolve(step, parents));
    return running.length === 1 ? running[0] : Promise.all(running);
  }

  async #resolve({ plan, resolve, complete, distance }: Step, deferred: Position[]): Promise<void> {
    const positions = this.errors.length > 0 ? deferred.filter(isWanted) : deferred;
    if (positions.length === 0) return;
    const parents =
      distance === undefined ? positions : positions.map((at) => ({ row: at.row, document: documentOf(at, distance) }));
    let values: readonly unknown[];
    try {
      values = await resolve(parents, this.variables, this.request);
    } catch (error) {
      values = positions.map(() => toError(error));
    }
    for (let index = 0; index < positions.length; index++) {
      const at = positions[index]!;
      try {
        setField(at.object!, plan.key, complete(values[index], at, plan.key, this));
      } catch (thrown) {
        if (thrown instanceof Overflow) return this.#overflow(thrown.at, plan);
        // Only a root field can be both fetched and non-null.
        this.errors.push(this.locate(thrown, plan, at, plan.key));
        at.isNulled = true;
      }
    }
    const deeper = this.drain();
    if (deeper) await deeper;
  }

  #overflow(at: Position, plan: FieldPlan): void {
    let [field, root] = [at, plan];
    while (field.above?.above) field = field.above;
    while (root.parent) root = root.parent;
    if (this.errors.some(({ path }) => path?.length === 1 && path[0] === field.key)) return;
    field.isNulled = true;
    setField(field.above!.object!, root.key, null);
    const error = limitExceeded(
      'requestRows',
      `The response has more than ${this.request.services.limits.requestRows} rows`,
    );
    this.errors.push(this.locate(error, root, field.above!, root.key));
  }
}

function isWanted(position: Position): boolean {
  for (let at: Position | undefined = position; at; at = at.above) if (at.isNulled) return false;
  return true;
}

function documentOf(line: Position, distance: number): Row {
  let at = line;
  for (let left = distance; left > 0; left -= at.object ? 1 : 0) at = at.above!;
  return at.row;
}
