import type { BatchRequest } from '../../../model/source.js';
import type { Dialect } from '../dialects/dialect.js';
import { prepare, type Bind, type Prepared, type Sql } from '../sql-text.js';
import type { Dates } from '../values/codecs.js';
import type { Column } from '../values/columns.js';
import { comparable, conditionFor, type Located } from './conditions.js';

export interface SortKey {
  readonly expression: string;
  /** The term of an ORDER BY that sorts by the expression, under whichever name it then has. */
  term(expression: string): string;
}

/** A table, or a statement made into a subquery, to select from. */
export interface Relation {
  /** A WITH clause, or nothing. */
  readonly prefix: Sql;
  readonly from: Sql;
  readonly fields: ReadonlyMap<string, Located>;
  /** The statement's own order. */
  readonly order: readonly SortKey[];
  readonly key: readonly string[];
}

export type Shape = Omit<BatchRequest, 'operation' | 'calls'>;

/** One query for all the calls of a batch. A row's last value is its call's position, from 1. */
export interface LateralSelect {
  readonly statement: Prepared;
  /** The binds whose values make up `Scope.keys`. */
  readonly keys: readonly Bind[];
}

export interface Select {
  readonly columns: readonly Column[];
  readonly single: Sql;
  lateral(): LateralSelect | undefined;
}

export const isPerCall = (part: string | Bind): part is Bind => typeof part !== 'string' && part.perCall === true;

export function whereClause(relation: Relation, { where }: Shape, dialect: Dialect, dates: Dates): Sql {
  return where ? [' WHERE ', ...conditionFor(where, (field) => relation.fields.get(field)!, dialect, dates)] : [];
}

/** `breaksTies` adds the relation's key to the order. */
export function selectFrom(
  relation: Relation,
  shape: Shape,
  breaksTies: boolean,
  dialect: Dialect,
  dates: Dates,
): Select {
  const { syntax } = dialect;
  const wanted = shape.selection && new Set(shape.selection.map(({ name }) => name));
  const selected = [...relation.fields.values()].filter(({ column }) => wanted?.has(column.name) ?? true);
  const expressions = selected.map(({ expression }) => expression);
  const order = sortKeys(relation, shape, breaksTies, dialect);
  const source = [' FROM ', ...relation.from, ...whereClause(relation, shape, dialect, dates)];
  const orderBy = (name: (key: SortKey, index: number) => string): string =>
    order.length === 0 ? '' : ` ORDER BY ${order.map((key, index) => key.term(name(key, index))).join(', ')}`;
  const fromEnd = (position: number): Bind => ({
    type: dialect.typeFor('BigInt'),
    value: (scope) => scope.constants!.at(position) as number,
  });
  const paged = shape.limit !== undefined || Boolean(shape.offset);
  const page = paged
    ? syntax.page(
        shape.limit === undefined ? undefined : fromEnd(-2),
        shape.offset ? fromEnd(-1) : undefined,
        order.length > 0,
      )
    : [];
  const ending = [orderBy((key) => key.expression), ...page];

  const lateral = (): LateralSelect | undefined => {
    if (!syntax.lateral || relation.prefix.some(isPerCall)) return undefined;
    // Sorting outside lets the database choose a hash join, where a sorted subquery would run once for each call.
    const sortsOutside = !syntax.lateral.keepsOrder || !(paged || relation.from.some(isPerCall));
    const items = [
      ...expressions.map((expression, index) => `${expression} AS _c${index}`),
      ...(sortsOutside ? order.map(({ expression }, index) => `${expression} AS _o${index}`) : []),
    ];
    const inner = [`SELECT ${items.join(', ') || '1 AS _c'}`, ...source, ...(paged || !sortsOutside ? ending : [])];
    const keys = [...new Set(inner.filter(isPerCall))];
    const { from, ordinal, values } = syntax.lateral.keys(keys);
    const statement = prepare([
      ...relation.prefix,
      `SELECT ${[...expressions.map((_, index) => `_r._c${index}`), ordinal].join(', ')} FROM `,
      ...from,
      ` ${syntax.lateral.join} (`,
      ...inner.map((part) => (isPerCall(part) ? values[keys.indexOf(part)]! : part)),
      `) AS _r${sortsOutside ? orderBy((_, index) => `_r._o${index}`) : ''}`,
    ]);
    return { statement, keys };
  };

  return {
    columns: selected.map(({ column }) => column),
    single: [...relation.prefix, `SELECT ${expressions.join(', ') || '1'}`, ...source, ...ending],
    lateral,
  };
}

function sortKeys(relation: Relation, shape: Shape, breaksTies: boolean, { syntax }: Dialect): SortKey[] {
  const asked = (shape.orderBy ?? []).map(({ field, descending }): SortKey => {
    const at = relation.fields.get(field)!;
    return { expression: comparable(at), term: (name) => syntax.sortTerm(name, descending, !at.column.nonNull) };
  });
  const ties = (breaksTies ? relation.key : []).map((field): SortKey => ({
    expression: relation.fields.get(field)!.expression,
    term: (name) => name,
  }));
  // SQL Server refuses a column that is sorted by twice.
  return [...asked, ...relation.order, ...ties].filter(
    (key, index, all) => all.findIndex(({ expression }) => expression === key.expression) === index,
  );
}
