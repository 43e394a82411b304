import type { Place } from '../../../model/problems.js';
import { withInferredTypes, type Describing } from '../describing.js';
import type { Declared } from '../settings.js';
import type { Sql } from '../sql-text.js';
import { isCall, selectClauses, tablesUsed } from '../statement/clauses.js';
import type { KnownColumn } from '../statement/expression-types.js';
import { findOuter, isDottedName, oneOf } from '../statement/scan.js';
import { parseTemplate, type Piece } from '../statement/template.js';
import { bindStatements, type Bound, type Parameter } from './bind.js';
import { operationName, type QueryDefinition, type StatementKind } from './definition.js';
import { planCall, type PlannedCall } from './procedure.js';
import { withSingleQuotes } from './quoted-strings.js';

/** What a `<statement>` holds, parsed and bound. */
export interface Program {
  readonly operation: string;
  readonly place: Place;
  readonly declared: Declared;
  readonly statements: readonly (readonly Piece[])[];
  readonly bound: Bound;
  /** Set when it is one call of a known procedure. */
  readonly call: PlannedCall | undefined;
  /** What to run, in order. */
  readonly steps: readonly Sql[];
}

export async function compileProgram(
  describing: Describing,
  query: QueryDefinition,
  kind: StatementKind,
  related: readonly Parameter[],
): Promise<Program> {
  const operation = operationName(query, kind);
  const source = query.statements[kind]!;
  const settings = describing.setup.operations;
  const layers = [
    query.declared,
    ...[query.name, operation].map((name) => (Object.hasOwn(settings, name) ? settings[name] : undefined)),
  ];
  const merged = (key: 'parameters' | 'columns'): Record<string, string> =>
    Object.fromEntries(layers.flatMap((layer) => Object.entries(layer?.[key] ?? {})));
  const declared = {
    parameters: merged('parameters'),
    columns: layers.some((layer) => layer?.columns) ? merged('columns') : undefined,
    resultSets: layers.findLast((layer) => layer?.resultSets)?.resultSets,
  };

  const { lexicon } = describing.dialect;
  const text = lexicon.quotedNamesMayBeStrings ? await withSingleQuotes(describing, source) : source.text;
  const parsed = parseTemplate(text, lexicon);
  const call = parsed.length === 1 && isCall(parsed[0]!) ? await planCall(describing, parsed[0]!) : undefined;
  const statements = call ? [call.inputs] : parsed;
  const binding = { operation, declared: declared.parameters, related, ...(call && { expected: call.expected }) };
  const bound = await bindStatements(describing, statements, binding);
  const steps = call ? call.steps(bound) : statements.map((pieces) => bound.sql(pieces));
  return { operation, place: source.place(), declared, statements, bound, call, steps };
}

/** The columns of one of a program's statements. An expression with no alias has no name. */
export async function describeStep(describing: Describing, program: Program, index: number): Promise<KnownColumn[]> {
  const described = await describing.describe(program.steps[index]!);
  const found =
    described.length > 0 ? described : await describeReturning(describing, program, program.statements[index]!);
  const columns = withInferredTypes(found, program.bound.types[index]!);
  const items = selectClauses(program.statements[index]!)?.items ?? [];
  return columns.map((column, at) => {
    const item = items.length === columns.length ? items[at] : undefined;
    const isSourceText = !/^[\p{L}_][\p{L}\p{N}_]*$/u.test(column.name);
    const isExpression = item && !item.alias && !isDottedName(item.expression) && item.expression.at(-1)?.key !== '*';
    // SQLite tells repeated names of a subquery apart by a suffix.
    const name = item?.alias ? column.name : column.name.replace(/:\d+$/, '');
    return { ...column, name: name === '?column?' || (isExpression && isSourceText) ? '' : name };
  });
}

/** MariaDB does not describe RETURNING, but it describes the same items selected from the table. */
async function describeReturning(
  describing: Describing,
  { bound }: Program,
  pieces: readonly Piece[],
): Promise<KnownColumn[]> {
  const [at, [table]] = [findOuter(pieces, oneOf('RETURNING')), tablesUsed(pieces)];
  if (at < 0 || !table) return [];
  return describing.describe(['SELECT ', ...bound.sql(pieces.slice(at + 1)), ' FROM ', ...bound.sql(table.name)]);
}
