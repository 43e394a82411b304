import type { Row, Scalar } from '../../model/types.js';
import type { SqlType, Wire } from './values/sql-type.js';

/** SQL text with its values kept apart. No value is ever part of a string here. */
export type Sql = readonly (string | Bind)[];

export interface Bind {
  readonly type: SqlType;
  /** A `list` stands between the brackets of `IN ()`. A `bare` value stands where a cast may not. */
  readonly form?: 'list' | 'bare';
  /** The value differs between the calls of a batch. */
  readonly perCall?: boolean;
  value(scope: Scope): Wire;
}

/** Where binds find their values. */
export interface Scope {
  readonly args: Row;
  readonly slots?: readonly (Scalar | null)[] | undefined;
  /** The constants of the request's predicate, then its limit and offset. */
  readonly constants?: readonly unknown[];
  /** For each call of a batch, the values of its `perCall` binds. */
  readonly keys?: readonly (readonly Wire[])[];
}

/** A statement that is ready to run. Dialects keep their rendering of it by identity. */
export interface Prepared {
  readonly sql: Sql;
  /** Each bind once, in order of first use. */
  readonly binds: readonly Bind[];
}

export interface Command {
  readonly statement: Prepared;
  /** One for each of the statement's binds. */
  readonly values: readonly Wire[];
}

export function prepare(sql: Sql): Prepared {
  return { sql, binds: [...new Set(sql.filter((part) => typeof part !== 'string'))] };
}

export function commandFor(statement: Prepared, scope: Scope = { args: {} }): Command {
  return { statement, values: statement.binds.map((bind) => bind.value(scope)) };
}

export function fixedBind(type: SqlType, value: Wire): Bind {
  return { type, value: () => value };
}

export function joinSql(items: readonly Sql[], separator: string): Sql {
  return items.flatMap((item, index) => (index === 0 ? item : [separator, ...item]));
}

/** The statement's text, with each bind written by `mark`, which is given its position among the binds. */
export function renderSql({ sql, binds }: Prepared, mark: (bind: Bind, index: number) => string): string {
  const positions = new Map(binds.map((bind, index) => [bind, index]));
  return sql.map((part) => (typeof part === 'string' ? part : mark(part, positions.get(part)!))).join('');
}

/** For drivers whose marks are all `?`: the text, and a value for each mark, with lists spread out. */
export function positional(
  { statement, values }: Command,
  emptyList: string,
): { text: string; marks: { type: SqlType; value: Wire }[] } {
  const marks: { type: SqlType; value: Wire }[] = [];
  let text = '';
  for (const part of statement.sql) {
    if (typeof part === 'string') {
      text += part;
      continue;
    }
    const value = values[statement.binds.indexOf(part)] ?? null;
    const items = part.form !== 'list' ? [value] : Array.isArray(value) ? value : [];
    for (const item of items) marks.push({ type: part.type, value: item });
    text += items.length === 0 ? emptyList : `${'?, '.repeat(items.length - 1)}?`;
  }
  return { text, marks };
}
