import type { Operation } from '../../../model/catalog.js';
import { GatewayError, messageOf } from '../../../model/errors.js';
import type { CallContext } from '../../../model/source.js';
import { listOf, scalar, setField, type Field, type Row, type TypeRef } from '../../../model/types.js';
import type { Run } from '../database.js';
import type { Describing } from '../describing.js';
import type { ResultSet } from '../dialects/dialect.js';
import { declaredColumns, resultColumns } from '../result-columns.js';
import { commandFor, prepare } from '../sql-text.js';
import type { KnownColumn } from '../statement/expression-types.js';
import { StatementError } from '../statement/tokens.js';
import { columnOf, fieldOf, rowReader, type Column } from '../values/columns.js';
import { describeStep, type Program } from './program.js';
import type { Retrieve } from './retrieve.js';

interface DescribedSet {
  readonly field: string;
  readonly columns: readonly Column[];
  /** The columns' names as the database gives them. */
  readonly names: readonly string[];
}

/** A `<retrieve>` that is not one plain query: a procedure call, a write, or several statements. It runs as written. */
export async function describeScript(
  describing: Describing,
  program: Program,
  common: Omit<Operation, 'result'>,
): Promise<Retrieve> {
  const { database, dates, dialect } = describing;
  const { name } = common;
  const parameters = program.call?.outputs ?? [];
  const outputs = parameters.map((output) => columnOf(output.name, output.type, dates));
  const values = outputs.filter((_, index) => !parameters[index]!.cursor);
  const declared = program.declared.resultSets ?? (program.declared.columns ? [program.declared.columns] : []);
  const sets = (await resultSets(describing, program, declared)).map((found, index): DescribedSet => {
    let field = index === 0 ? 'rows' : `rows${index + 1}`;
    while (values.some((output) => output.name === field)) field += '_';
    const columns = resultColumns(describing, name, found, declared[index], program.place);
    return { field, columns, names: found.map((column) => column.name) };
  });

  const isList = sets.length === 1 && values.length === 0;
  const listType = ({ field, columns }: DescribedSet): TypeRef =>
    listOf(describing.object(isList ? name : `${name} ${field}`, columns.map(fieldOf)), true);
  const fields: Field[] = [
    ...sets.map((set) => ({ name: set.field, type: listType(set), nonNull: true })),
    ...values.map(fieldOf),
  ];
  const result = isList ? fields[0]!.type : fields.length === 0 ? scalar('Boolean') : describing.object(name, fields);

  const steps = program.steps.map(prepare);
  const readOutputs = rowReader(
    values,
    values.map((output) => outputs.indexOf(output)),
  );
  const execute = async (run: Run, args: Row, notify?: CallContext['notify']): Promise<Row> => {
    const given = (await run(steps.map((step) => commandFor(step, { args })))).flatMap((outcome) => outcome.sets);
    const last = outputs.length > 0 ? (given.pop()?.rows[0] ?? []) : [];
    for (const cursor of last.filter((_, index) => parameters[index]!.cursor)) {
      const fetch = cursor === null ? undefined : prepare([`FETCH ALL FROM ${dialect.syntax.quote(String(cursor))}`]);
      given.push(fetch ? (await run([commandFor(fetch)]))[0]!.sets[0]! : { rows: [] });
    }
    if (given.length > sets.length) {
      const message = `${name} gave ${given.length} result sets, and only ${sets.length} are declared under resultSets.`;
      notify?.({ type: 'info', message });
    }
    const row = readOutputs(last);
    for (const [index, set] of sets.entries()) setField(row, set.field, readSet(set, given[index]));
    return row;
  };

  // A procedure may commit for itself, which PostgreSQL forbids inside a transaction; but cursors live only in one.
  const atomic = !program.call || parameters.some(({ cursor }) => cursor);
  return {
    operation: { ...common, result, ...(isList && common.kind === 'query' && { filterable: true }) },
    async handler({ calls }, context) {
      const work = (run: Run): Promise<Row> => execute(run, calls[0]!.args, (note) => context.notify(note));
      const row = await (atomic ? database.transaction(context, work) : database.session(context, work));
      return [isList ? row.rows : fields.length === 0 ? true : row];
    },
    columns: sets[0]?.columns ?? [],
    rows: async (run, args) => (await execute(run, args))[sets[0]!.field] as Row[],
  };
}

async function resultSets(
  describing: Describing,
  program: Program,
  declared: readonly Readonly<Record<string, string>>[],
): Promise<(readonly KnownColumn[])[]> {
  const isDeclared = declared.length > 0 || program.declared.resultSets !== undefined;
  let found = program.call?.procedure.sets;
  let reason = 'Its result cannot be found without running it.';
  if (!program.call) {
    try {
      const described: KnownColumn[][] = [];
      for (const index of program.steps.keys()) described.push(await describeStep(describing, program, index));
      found = described.filter((columns) => columns.length > 0);
    } catch (error) {
      describing.rethrowOutage(error);
      reason = `The database refuses to describe it: ${messageOf(error).replace(/\.?$/, '.')} If it is valid, its result must be declared.`;
    }
  }
  if (!found && !isDeclared) {
    throw new StatementError(
      `${reason} Declare the columns under operations.${program.operation}.columns, as in \`id: Int\`; ` +
        'or each result set under `resultSets`, which is [] if there is none.',
    );
  }
  const count = program.declared.resultSets?.length ?? Math.max(found?.length ?? 0, declared.length);
  return Array.from({ length: count }, (_, index) => {
    const known = found?.[index];
    const names = Object.keys(declared[index] ?? {});
    return known && names.every((name) => known.some((column) => column.name === name))
      ? known
      : declaredColumns(declared[index]!);
  });
}

/** A procedure's columns are found by name, since a declaration need not list them all, or in order. */
function readSet({ columns, names }: DescribedSet, given: ResultSet | undefined): Row[] {
  if (!given || given.rows.length === 0) return [];
  const actual = (given.names ?? names).map((name) => name.toLowerCase());
  const positions = names.map((name, index) => {
    const position = name === '' || actual[index] === name.toLowerCase() ? index : actual.indexOf(name.toLowerCase());
    if (position >= 0) return position;
    if (actual.length === names.length && !/^\w+$/.test(actual[index]!)) return index;
    throw new GatewayError('UPSTREAM_INVALID', `The result has no column "${name}".`);
  });
  return given.rows.map(rowReader(columns, positions));
}
