import { LRUCache } from 'lru-cache';
import { comparing } from '../../../model/comparing.js';
import type { BatchRequest, Call, CallContext } from '../../../model/source.js';
import { fieldReader, type Row, type Scalar } from '../../../model/types.js';
import type { Database, Run } from '../database.js';
import type { Outcome } from '../dialects/dialect.js';
import { chunked } from '../dialects/common.js';
import { CallFault } from '../faults.js';
import { commandFor, prepare, type Command, type Prepared, type Scope } from '../sql-text.js';
import type { Dates } from '../values/codecs.js';
import { rowReader, type Column } from '../values/columns.js';
import type { Wire } from '../values/sql-type.js';
import { shapeOf } from './conditions.js';
import { integerKey, type IntegerKey } from './integer-keys.js';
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
    const { relation } = this.readable;
    const { longestList } = this.database.dialect.syntax;
    const listed = longestList && relation && calls.length > 1 ? integerKey(relation, request) : undefined;
    const found = listed && (await this.readListed(request, listed, longestList!, context));
    if (found) return found;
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

  /** Undefined if a row made it fail, since only running the calls singly can tell whose row that is. */
  private async readListed(
    request: Omit<BatchRequest, 'operation'>,
    { field, slot, shared }: IntegerKey,
    longestList: number,
    context: CallContext,
  ): Promise<Result[] | undefined> {
    const [{ key }, readKey] = [comparing.BigInt, fieldReader(field)];
    const keys = request.calls.map(({ slots }) => key(slots?.[slot]));
    const groups = new Map(keys.flatMap((value) => (value === undefined ? [] : [[value, [] as Row[]] as const])));
    const selection = request.selection && [...request.selection, { name: field, key: field }];
    for (const values of chunked<Scalar>([...groups.keys()], longestList, () => 1)) {
      const where = { kind: 'and', of: [{ kind: 'in', field, values }, ...shared] } as const;
      const [rows] = await this.read({ ...request, calls: [{ args: {} }], selection, where }, context);
      if (rows instanceof Error) return undefined;
      for (const row of rows!) groups.get(key(readKey(row))!)?.push(row);
    }
    return keys.map((value) => groups.get(value!) ?? []);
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

async function oneByOne(run: Run, jobs: readonly Job<Command>[], read: Plan['read'], results: Result[]): Promise<void> {
  for (let next = 0, size = jobs.length; next < jobs.length;) {
    const outcomes: Outcome[] = [];
    const first = next;
    try {
      await run(
        jobs.slice(first, first + size).map(({ input }) => input),
        outcomes,
      );
    } catch (error) {
      if (!(error instanceof CallFault)) throw error;
      results[jobs[first + outcomes.length]!.index] = error;
      next++;
    }
    for (const [at, { sets }] of outcomes.entries()) results[jobs[first + at]!.index] = sets[0]?.rows.map(read) ?? [];
    next += outcomes.length;
    // Where many calls fail, sending all the rest again after each would cost their number squared.
    size = 2 * outcomes.length + 16;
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
    if (!(error instanceof CallFault)) throw error;
    if (jobs.length === 1) results[jobs[0]!.index] = error;
    else {
      const half = jobs.length >> 1;
      await joined(run, lateral, constants, jobs.slice(0, half), read, results);
      await joined(run, lateral, constants, jobs.slice(half), read, results);
    }
  }
}
