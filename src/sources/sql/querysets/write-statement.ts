import type { Row } from '../../../model/types.js';
import type { Run } from '../database.js';
import type { Describing } from '../describing.js';
import type { Outcome } from '../dialects/dialect.js';
import { resultColumns } from '../result-columns.js';
import { commandFor, prepare, type Sql } from '../sql-text.js';
import { insertClauses, isCall, verbAt } from '../statement/clauses.js';
import { findOuter, oneOf, textOfTokens } from '../statement/scan.js';
import { columnOf, type Column } from '../values/columns.js';
import { generatedKey, keyReader, runRows } from '../write-result.js';
import type { Parameter } from './bind.js';
import type { StatementKind } from './definition.js';
import { describeStep, type Program } from './program.js';

/** A `<create>`, `<update>` or `<delete>`, ready to run. */
export interface WriteStatement {
  readonly parameters: readonly Parameter[];
  /** The columns that come back for a created row. */
  readonly keys: readonly Column[];
  /** `first` is the position of the first row in the caller's list. */
  apply(run: Run, rows: readonly Row[], first?: number): Promise<{ count: number; keys: Row[] }[]>;
}

export async function writeStatement(
  describing: Describing,
  program: Program,
  kind: StatementKind,
): Promise<WriteStatement> {
  const { statements, call } = program;
  const steps = [...program.steps];
  // Of several statements, the one that counts is the first of the element's own kind.
  const verbs = statements.map((pieces) => pieces[verbAt(pieces)]?.key);
  const ownKind =
    kind === 'delete' ? verbs.lastIndexOf('DELETE') : verbs.indexOf(kind === 'create' ? 'INSERT' : 'UPDATE');
  const main =
    ownKind >= 0
      ? ownKind
      : Math.max(
          0,
          verbs.findIndex((verb) => verb !== 'SELECT' && verb !== 'SET'),
        );
  const isProcedure = call !== undefined || isCall(statements[main]!);

  let keys: readonly Column[] = [];
  let keyStep = main;
  for (const index of isProcedure || program.declared.resultSets ? [] : steps.keys()) {
    const found = await describeStep(describing, program, index);
    if (kind !== 'create' || found.length === 0 || index < main) continue;
    keys = resultColumns(describing, program.operation, found, undefined, program.place);
    keyStep = index;
  }
  if (kind === 'create' && call?.outputs.length) {
    keys = call.outputs.map(({ name, type }) => columnOf(name, type, describing.dates));
  } else if (kind === 'create' && keys.length === 0 && !isProcedure) {
    const returning = await withGeneratedKey(describing, program, main);
    if (returning) [steps[main], keys] = [returning.sql, returning.keys];
  }
  const { countSuffix } = describing.dialect.syntax;
  const tellsCount = countSuffix !== undefined && !isProcedure && keys.length === 0;
  if (tellsCount) steps[main] = [...steps[main]!, countSuffix];

  const prepared = steps.map(prepare);
  const readKeys = keyReader(keys);
  const resultOf = (outcomes: readonly Outcome[]): { count: number; keys: Row[] } => {
    // A procedure does not tell how many rows it changed, so a call counts as one.
    if (isProcedure) return { count: 1, keys: readKeys({ count: 1, sets: outcomes.at(-1)!.sets.slice(-1) }) };
    const { count, sets } = outcomes[main]!;
    const found = readKeys(outcomes[keyStep]!);
    if (tellsCount) return { count: Number(sets.at(-1)!.rows[0]![0]), keys: found };
    return { count: countSuffix === undefined ? count : found.length, keys: found };
  };
  return {
    parameters: program.bound.parameters,
    keys,
    async apply(run, rows, first) {
      return (await runRows(run, rows, (args) => prepared.map((step) => commandFor(step, { args })), first)).map(
        resultOf,
      );
    },
  };
}

/** The insert, changed to give the keys of its new rows; undefined where the database cannot. */
async function withGeneratedKey(
  describing: Describing,
  { statements, bound }: Program,
  index: number,
): Promise<{ sql: Sql; keys: Column[] } | undefined> {
  const pieces = statements[index]!;
  const insert = oneOf('INSERT REPLACE')(pieces[verbAt(pieces)]) ? insertClauses(pieces) : undefined;
  const table = insert && findOuter(pieces, oneOf(';')) < 0 ? await describing.table(insert.table) : undefined;
  if (!insert || !table) return undefined;
  const known = (await describing.attempt(() => describing.columnsOf(textOfTokens(insert.table)))) ?? [];
  const keys = generatedKey(
    table,
    known.flatMap(({ name, type }) => (type ? [columnOf(name, type, describing.dates)] : [])),
  );
  if (keys.length === 0) return undefined;
  const [head, tail] = [bound.sql(pieces.slice(0, insert.sourceAt)), bound.sql(pieces.slice(insert.sourceAt))];
  const oneRow = insert.rows.length <= 1 && !pieces.some(oneOf('SELECT'));
  const sql = describing.dialect.syntax.returning(head, tail, keys, oneRow);
  if (sql === 'insertId') return { sql: bound.sql(pieces), keys };
  return sql && (await describing.attempt(() => describing.describe(sql))) ? { sql, keys } : undefined;
}
