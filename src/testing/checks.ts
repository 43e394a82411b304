import { setTimeout as sleep } from 'node:timers/promises';
import { canonical } from '../model/canonical.js';
import { rowTypeOf } from '../model/graph.js';
import { fieldReader, isRow, outputFieldsOf, scalarOf, type Field, type Row } from '../model/types.js';
import { Cases } from './cases.js';
import { evaluate, keyIn, type Columns } from './in-memory.js';
import { Fault, shown, type Probe } from './probe.js';

/** Each check throws a `Fault`. It returns false if the operation gave it nothing to check. */
export type Check = (probe: Probe, examples: Examples) => Promise<boolean>;

export interface Examples {
  readonly calls: readonly Row[];
  readonly failing: Row | undefined;
  readonly slow: Row | undefined;
  readonly seed: number;
  readonly runs: number;
  readonly ownCollation: boolean;
}

/** As the gateway would send them: in batches where the operation takes those, and otherwise all at once. */
async function together(probe: Probe, all: readonly Row[]): Promise<unknown[]> {
  const { batch } = probe.operation.abilities ?? {};
  const size = batch ? (batch.maxSize ?? all.length) : 1;
  const batches = Array.from({ length: Math.ceil(all.length / size) }, (_, at) =>
    all.slice(at * size, (at + 1) * size),
  );
  return (await Promise.all(batches.map((some) => probe.run({ calls: some.map((args) => ({ args })) })))).flat();
}

async function requireAsAlone(probe: Probe, calls: readonly Row[], failing?: Row): Promise<void> {
  const results = await together(probe, calls);
  for (const [index, args] of calls.entries()) {
    const result = results[index];
    if (args === failing) {
      if (result instanceof Error) continue;
      throw new Fault(`The failing call ${shown(args)} gave ${shown(result)} among others, and no error.`);
    }
    const alone = await probe.value(args);
    if (probe.print(result) !== probe.print(alone))
      throw new Fault(
        `Among ${shown(calls)}, the call ${shown(args)} gave ${shown(result)}, but alone ${shown(alone)}.`,
      );
  }
}

const types: Check = async (probe, { calls }) => {
  for (const args of calls) probe.print(await probe.value(args));
  return true;
};

const batch: Check = async (probe, { calls }) => calls.length > 1 && (await requireAsAlone(probe, calls), true);

const order: Check = async (probe, { calls }) => {
  if (calls.length < 2) return false;
  await requireAsAlone(probe, calls.toReversed());
  await requireAsAlone(probe, [...calls.slice(1), calls[0]!]);
  return true;
};

const errors: Check = async (probe, { calls, failing }) => {
  if (!failing) return false;
  await requireAsAlone(probe, [calls[0]!, failing, ...calls.slice(1)], failing);
  return true;
};

function scalarFields({ operation, node }: Probe): Field[] {
  const { types: all } = node.catalog;
  return outputFieldsOf(rowTypeOf(operation), all).filter(({ type, parameters }) => scalarOf(type, all) && !parameters);
}

const select: Check = async (probe, { calls: [args] }) => {
  const fields = scalarFields(probe);
  if (!probe.operation.abilities?.select || fields.length === 0) return false;
  const whole = await probe.value(args!);
  for (const { name, type } of fields) {
    const column = (value: unknown): string =>
      canonical(
        [value]
          .flat()
          .map((row) => (isRow(row) ? probe.print(fieldReader(name)(row), type) : null))
          .sort(),
      );
    const part = await probe.value(args!, { selection: [{ name, key: name }] });
    if (column(part) !== column(whole))
      throw new Fault(`Selecting only "${name}" gave ${shown(part)}, but selecting all gave ${shown(whole)}.`);
  }
  return true;
};

const pushDown: Check = async (probe, { calls, seed, runs, ownCollation }) => {
  const { abilities = {}, result } = probe.operation;
  if (result.kind !== 'list') return false;
  const scalars = scalarFields(probe).map(
    ({ name, type }) => [name, scalarOf(type, probe.node.catalog.types)!] as const,
  );
  const columns: Columns = new Map(scalars.filter(([, as]) => as !== 'JSON' && !(ownCollation && as === 'String')));
  const print = (rows: readonly unknown[]): string[] => rows.map((row) => probe.print(row, result.of));
  let isChecked = false;

  for (const args of calls) {
    const rows = ((await probe.value(args)) ?? []) as Row[];
    if (rows.length === 0) continue;
    for (const request of new Cases(seed, abilities, columns, rows).all(args, Math.ceil(runs / calls.length))) {
      const { calls: sent, ...shape } = request;
      const results = await probe.run(request);
      isChecked = true;
      for (const [index, call] of sent.entries()) {
        const [got, expected] = [results[index], evaluate(rows, shape, call, columns)];
        // Rows that the order does not tell apart may come in any order, and so may fall on either side of a page's edge.
        const ranks = (some: readonly Row[]): string =>
          canonical(some.map((row) => (shape.orderBy ?? []).map(({ field }) => keyIn(row, field, columns) ?? null)));
        const isOrdered = !shape.where && !shape.orderBy;
        const pool = print(isOrdered ? expected : evaluate(rows, { where: shape.where }, call, columns));
        const isInPool = (row: string): boolean => pool.includes(row) && pool.splice(pool.indexOf(row), 1).length > 0;
        if (Array.isArray(got) && print(got).every(isInPool) && ranks(got) === ranks(expected)) continue;
        const asked = shown({ ...shape, ...call });
        throw new Fault(`For ${asked} it gave ${shown(got)}, but its own rows give ${shown(expected)}.`);
      }
    }
  }
  return isChecked;
};

const abort: Check = async (probe, { calls, slow }) => {
  const before = probe.print(await probe.value(calls[0]!));
  for (const delay of [0, 50]) {
    const controller = new AbortController();
    const running = probe.run({ calls: [{ args: slow ?? calls[0]! }] }, controller.signal);
    if (delay > 0) await Promise.race([running, sleep(delay)]);
    controller.abort(new Error('The conformance kit aborted the call.'));
    if (!(await Promise.race([running, sleep(2000, false, { ref: false })])))
      throw new Fault('It went on for 2 seconds after its signal was aborted.');
  }
  if (probe.print(await probe.value(calls[0]!)) !== before) throw new Fault('It answers otherwise after an abort.');
  return true;
};

export const checks = { types, batch, order, errors, select, pushDown, abort } as const;
