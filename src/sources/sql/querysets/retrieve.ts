import type { Operation } from '../../../model/catalog.js';
import { listOf, type Row } from '../../../model/types.js';
import type { Run } from '../database.js';
import type { Describing, Handler } from '../describing.js';
import { pushdownAbilities } from '../reading/conditions.js';
import { Reader } from '../reading/reader.js';
import { selectFrom, type Relation } from '../reading/select.js';
import { subqueryOf } from '../reading/subquery.js';
import { resultColumns } from '../result-columns.js';
import { commandFor, prepare } from '../sql-text.js';
import { mayWrite, selectClauses, tablesUsed } from '../statement/clauses.js';
import { findOuter, isDottedName, oneOf } from '../statement/scan.js';
import type { Piece } from '../statement/template.js';
import { fieldOf, findNamed, rowReader, type Column } from '../values/columns.js';
import { parameterField } from './bind.js';
import type { QueryDefinition } from './definition.js';
import { describeStep, type Program } from './program.js';
import { describeScript } from './script.js';

/** A query's `<retrieve>`, described. */
export interface Retrieve {
  readonly operation: Operation;
  readonly handler: Handler;
  /** Those of its first result set. */
  readonly columns: readonly Column[];
  /** Reads that result set inside a transaction. */
  rows(run: Run, args: Row): Promise<Row[]>;
}

export async function describeRetrieve(
  describing: Describing,
  query: QueryDefinition,
  program: Program,
): Promise<Retrieve> {
  const [pieces] = program.statements;
  const writes = program.call !== undefined || program.statements.some(mayWrite);
  const configured = describing.setup.operations[query.name]?.kind;
  const kind = configured ?? (writes && !query.cache ? 'mutation' : 'query');
  const common = {
    name: query.name,
    kind,
    parameters: program.bound.parameters.map((parameter) => parameterField(parameter, !program.call)),
    ...(query.cache && kind === 'query' && { cache: query.cache }),
    ...(query.description && { description: query.description }),
  };
  if (
    writes ||
    program.statements.length > 1 ||
    program.declared.resultSets ||
    findOuter(pieces!, oneOf('; DECLARE')) >= 0
  ) {
    return describeScript(describing, program, common);
  }
  const found = await describeStep(describing, program, 0);
  if (found.length === 0) return describeScript(describing, program, common);

  const columns = resultColumns(describing, query.name, found, program.declared.columns, program.place);
  const key = await keyOf(describing, pieces!, columns);
  const names = found.map(({ name }) => name);
  const candidate = subqueryOf({ pieces: pieces!, columns, names, key, sql: program.bound.sql }, describing.dialect);
  const { relation, joins } = await verified(describing, candidate);
  const verbatim = prepare(program.steps[0]!);
  const starred = selectClauses(pieces!)?.items.some(({ expression }) => expression.at(-1)?.key === '*') ?? false;
  const reader = new Reader(describing.database, { columns, verbatim, starred, relation, joins }, describing.dates);
  const read = rowReader(columns);
  return {
    operation: {
      ...common,
      result: listOf(describing.object(query.name, columns.map(fieldOf), key.length > 0 ? { key } : {}), true),
      filterable: true,
      abilities: { batch: {}, ...(relation && pushdownAbilities(columns)) },
    },
    handler: (request, context) => reader.read(request, context),
    columns,
    rows: async (run, args) => (await run([commandFor(verbatim, { args })]))[0]!.sets[0]?.rows.map(read) ?? [],
  };
}

/** The database has the last word on whether a rewritten statement is valid. */
async function verified(
  describing: Describing,
  relation: Relation | undefined,
): Promise<{ relation: Relation | undefined; joins: boolean }> {
  const select = relation && selectFrom(relation, {}, true, describing.dialect, describing.dates);
  if (!select || !(await describing.attempt(() => describing.describe(select.single)))) {
    return { relation: undefined, joins: false };
  }
  const lateral = select.lateral();
  const joined = lateral && (await describing.attempt(() => describing.connection.describe(lateral.statement)));
  return { relation, joins: joined !== undefined };
}

/** A plain query of one table that selects its primary key has that key. */
async function keyOf(describing: Describing, pieces: readonly Piece[], columns: readonly Column[]): Promise<string[]> {
  const clauses = selectClauses(pieces);
  if (!clauses || clauses.compound || clauses.withClause.length > 0) return [];
  const { middle, items } = clauses;
  const from = middle.slice(0, Math.max(0, findOuter(middle, oneOf('WHERE'))) || undefined);
  const [use] = tablesUsed(from);
  if (!use || from.some(oneOf(', ( JOIN APPLY')) || findOuter(middle, oneOf('GROUP')) >= 0) return [];
  const primaryKey = (await describing.table(use.name))?.primaryKey ?? [];
  const key = primaryKey.flatMap((name) => {
    if (items.length === 1 && items[0]!.expression.at(-1)?.key === '*') return findNamed(columns, name)?.name ?? [];
    const index = items.findIndex(
      ({ expression }) => isDottedName(expression) && expression.at(-1)!.value.toLowerCase() === name.toLowerCase(),
    );
    return (items.length === columns.length && columns[index]?.name) || [];
  });
  return key.length === primaryKey.length ? key : [];
}
