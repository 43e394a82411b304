import type { Dialect } from '../dialects/dialect.js';
import type { Sql } from '../sql-text.js';
import { selectClauses, type SelectClauses } from '../statement/clauses.js';
import { isDottedName, isName, oneOf, textOfTokens } from '../statement/scan.js';
import type { Piece } from '../statement/template.js';
import type { Column } from '../values/columns.js';
import type { Relation, SortKey } from './select.js';

type Pieces = readonly Piece[];

export interface Query {
  readonly pieces: Pieces;
  readonly columns: readonly Column[];
  /** The columns' names as the database gives them. */
  readonly names: readonly string[];
  readonly key: readonly string[];
  sql(pieces: Pieces): Sql;
}

/**
 * Makes a hand-written query into a subquery; undefined where that could change its result.
 *
 * SQL does not keep a subquery's order, and numbering its rows would stop conditions from reaching its indexes. So its
 * ORDER BY moves outside, and whatever that sorts by becomes a column of the subquery.
 */
export function subqueryOf(query: Query, dialect: Dialect): Relation | undefined {
  const clauses = selectClauses(query.pieces);
  // MySQL's `@n := @n + 1` numbers rows in the order in which they are made.
  if (!clauses || query.pieces.some(oneOf(':='))) return undefined;
  const { renames, nestsWith, quote } = dialect.syntax;
  // Columns keep their own names where those tell them apart, so that `SELECT *` survives a change to its table.
  const byName = new Set(['', ...query.names.map((name) => name.toLowerCase())]).size > query.names.length;
  const nameAt = (index: number): string =>
    byName && index < query.names.length ? quote(query.names[index]!) : `_v${index}`;
  const hidden: Pieces[] = [];
  const order: SortKey[] = [];
  for (const { expression, suffix } of clauses.order) {
    let position = outputPosition(expression, clauses, query.names, dialect);
    if (position === undefined) {
      // A further column would change which rows are distinct.
      if (clauses.distinct || clauses.compound) return undefined;
      if (dialect.syntax.sortsByAliases && usesAlias(expression, clauses)) return undefined;
      position = query.columns.length + hidden.push(expression) - 1;
    }
    const rest = suffix.length > 0 ? ` ${textOfTokens(suffix)}` : '';
    order.push({ expression: `_q.${nameAt(position)}`, term: (name) => name + rest });
  }

  const withClause = clauses.withClause.length > 0 ? [...query.sql(clauses.withClause), ' '] : [];
  const body = [
    ...(nestsWith ? withClause : []),
    ...query.sql(clauses.head),
    ...hidden.flatMap((expression, index) => [
      ', ',
      ...query.sql(expression),
      ` AS ${nameAt(query.columns.length + index)}`,
    ]),
    ...query.sql(clauses.needsTail ? [...clauses.middle, ...clauses.tail] : clauses.middle),
  ];
  const list = [...query.columns, ...hidden].map((_, index) => nameAt(index)).join(', ');
  const usesWith = !byName && renames === 'with';
  return {
    prefix: usesWith ? [`WITH _q (${list}) AS (`, ...body, ') '] : nestsWith ? [] : withClause,
    from: usesWith ? ['_q'] : ['(', ...body, byName ? ') AS _q' : `) AS _q (${list})`],
    fields: new Map(query.columns.map((column, index) => [column.name, { column, expression: `_q.${nameAt(index)}` }])),
    order,
    key: query.key,
  };
}

/** The result column that an ORDER BY term stands for: by number, by name, or by being the same expression. */
function outputPosition(
  term: Pieces,
  clauses: SelectClauses,
  names: readonly string[],
  { lexicon }: Dialect,
): number | undefined {
  const spelling = (token: Piece): string =>
    !isName(token)
      ? token.text
      : lexicon.foldsToLower && token.kind === 'quoted'
        ? token.value
        : token.value.toLowerCase();
  const [only] = term.length === 1 ? term : [];
  if (only && /^\d+$/.test(only.text)) return Number(only.text) - 1;
  const { items } = clauses;
  const starless = items.length === names.length && items.every(({ expression }) => expression.at(-1)?.key !== '*');
  if (only && isName(only)) {
    const aliased = starless ? items.findIndex(({ alias }) => alias && spelling(alias) === spelling(only)) : -1;
    const named = names.findIndex((name) => (lexicon.foldsToLower ? name : name.toLowerCase()) === spelling(only));
    if (named >= 0) return aliased >= 0 ? aliased : named;
  }
  const same = items.findIndex(({ expression }) => {
    const ending = only && isDottedName(expression) && clauses.distinct ? expression.slice(-1) : expression;
    return ending.length === term.length && ending.every((token, index) => spelling(token) === spelling(term[index]!));
  });
  return starless && same >= 0 ? same : undefined;
}

/** Among the items, where the expression is about to go, such a name would mean something else or nothing. */
function usesAlias(expression: Pieces, { items }: SelectClauses): boolean {
  const aliases = new Set(items.flatMap(({ alias }) => alias?.value.toLowerCase() ?? []));
  const isBare = (index: number): boolean => expression[index - 1]?.key !== '.' && !oneOf('. (')(expression[index + 1]);
  return expression.some((token, index) => isName(token) && aliases.has(token.value.toLowerCase()) && isBare(index));
}
