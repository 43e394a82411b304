import { LRUCache } from 'lru-cache';
import { GatewayError } from '../../../model/errors.js';
import type { BatchRequest, Call, CallContext } from '../../../model/source.js';
import type { Row } from '../../../model/types.js';
import type { Database, Run } from '../database.js';
import type { Outcome } from '../dialects/dialect.js';
import { commandFor, prepare, type Command, type Prepared, type Scope } from '../sql-text.js';
import type { Dates } from '../values/codecs.js';
import { rowReader, type Column } from '../values/columns.js';
import type { Wire } from '../values/sql-type.js';
import { shapeOf } from './conditions.js';
import { isPerCall, selectFrom, type LateralSelect, type Relation, type Shape } from './select.js';

export interface Readable {
  readonly columns: readonly Column[];
  /** A hand-written statement as it stands. */
  readonly verbatim?: Prepared;
  /** It selects `*`, so its columns may move when a table changes. */
  readonly starred?: boolean;
  readonly relation?: Relation | undefined;
  /** The database accepts the relation in a lateral join. */
  readonly joins: boolean;
}

interface Plan {
  readonly single: Prepared;
  readonly read: (values: readonly unknown[]) => Row;
  readonly lateral: LateralSelect | undefined;
}

type Result = Row[] | Error;

/** Answers batches of calls with the rows of a table or statement. */
export class Reader {
  private readonly plans = new LRUCache<string, Plan>({
    maxSize: 200_000,
    sizeCalculation: (_, key) => key.length + 1000,
  });

  constructor(
    private readonly database: Database,
    private readonly readable: Readable,
    private readonly dates: Dates,
  ) {}

  async read(request: Omit<BatchRequest, 'operation'>, context: CallContext): Promise<Result[]> {
    const { calls, selection, where, orderBy, limit, offset } = request;
    if (limit === 0) return calls.map(() => []);
    const constants: unknown[] = [];
    const names = selection?.map(({ name }) => name);
    const key =
      JSON.stringify([names, orderBy, limit === undefined, !offset]) + (where ? shapeOf(where, constants) : '');
    constants.push(limit, offset);
    let plan = this.plans.get(key);
    if (!plan) this.plans.set(key, (plan = this.plan(request)));
    const { single, lateral, read } = plan;

    if (calls.length > 1 && !single.binds.some(isPerCall)) {
      const [rows] = await this.read({ ...request, calls: [calls[0]!] }, context);
      return calls.map(() => rows!);
    }
    const scopeOf = ({ args, slots }: Call): Scope => ({ args, slots, constants });
    const results: Result[] = [];
    if (lateral && calls.length > 1) {
      const jobs = jobsFor(calls, results, (call) => {
        const scope = scopeOf(call);
        return lateral.keys.map((bind) => bind.value(scope));
      });
      await this.database.session(context, (run) => joined(run, lateral, constants, jobs, read, results));
    } else {
      const jobs = jobsFor(calls, results, (call) => commandFor(single, scopeOf(call)));
      await this.database.session(context, (run) => oneByOne(run, jobs, read, results));
    }
    return results;
  }

  private plan(shape: Shape): Plan {
    const { columns, verbatim, starred, relation, joins } = this.readable;
    if (!relation) return { single: verbatim!, read: rowReader(columns), lateral: undefined };
    const rearranged = shape.limit !== undefined || Boolean(shape.offset) || Boolean(shape.orderBy?.length);
    const asWritten = verbatim && !rearranged && !shape.where && (shape.selection ?? columns).length === columns.length;
    const breaksTies = !asWritten && (rearranged || relation.order.length === 0);
    const select = selectFrom(relation, shape, breaksTies, this.database.dialect, this.dates);
    return {
      single: asWritten && !starred ? verbatim : prepare(select.single),
      read: rowReader(select.columns),
      lateral: joins ? select.lateral() : undefined,
    };
  }
}

interface Job<Input> {
  readonly index: number;
  readonly input: Input;
}

/** A call whose values cannot be bound gets its error, and takes no part in the batch. */
function jobsFor<Input>(calls: readonly Call[], results: Result[], bind: (call: Call) => Input): Job<Input>[] {
  const jobs: Job<Input>[] = [];
  for (let index = 0; index < calls.length; index++) {
    try {
      jobs.push({ index, input: bind(calls[index]!) });
      results.push([]);
    } catch (error) {
      results.push(error as Error);
    }
  }
  return jobs;
}

/** Such an error comes from one call's values, and running the calls singly would have spared the others. */
const isOwnFault = (error: unknown): error is GatewayError =>
  error instanceof GatewayError && (error.code === 'BAD_USER_INPUT' || error.details.extensions?.raised === true);

async function oneByOne(run: Run, jobs: readonly Job<Command>[], read: Plan['read'], results: Result[]): Promise<void> {
  for (let rest = jobs; rest.length > 0;) {
    const outcomes: Outcome[] = [];
    try {
      await run(
        rest.map(({ input }) => input),
        outcomes,
      );
    } catch (error) {
      if (!isOwnFault(error)) throw error;
      results[rest[outcomes.length]!.index] = error;
    }
    for (const [at, { sets }] of outcomes.entries()) results[rest[at]!.index] = sets[0]?.rows.map(read) ?? [];
    rest = rest.slice(outcomes.length + 1);
  }
}

async function joined(
  run: Run,
  lateral: LateralSelect,
  constants: readonly unknown[],
  jobs: readonly Job<Wire[]>[],
  read: Plan['read'],
  results: Result[],
): Promise<void> {
  if (jobs.length === 0) return;
  const command = commandFor(lateral.statement, { args: {}, constants, keys: jobs.map(({ input }) => input) });
  try {
    for (const values of (await run([command]))[0]!.sets[0]?.rows ?? []) {
      (results[jobs[Number(values[values.length - 1]) - 1]!.index] as Row[]).push(read(values));
    }
  } catch (error) {
    if (!isOwnFault(error)) throw error;
    if (jobs.length === 1) results[jobs[0]!.index] = error;
    else {
      const half = jobs.length >> 1;
      await joined(run, lateral, constants, jobs.slice(0, half), read, results);
      await joined(run, lateral, constants, jobs.slice(half), read, results);
    }
  }
}
