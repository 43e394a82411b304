import { renderSql, type Prepared } from '../../sql-text.js';
import type { Wire } from '../../values/sql-type.js';

const texts = new WeakMap<Prepared, string>();

export function textOf(statement: Prepared): string {
  let text = texts.get(statement);
  if (text === undefined) {
    text = renderSql(statement, ({ type, form }, index) => {
      if (form === 'list') return `SELECT unnest($${index + 1}::${type.native}[])`;
      // The brackets are for FETCH FIRST, which takes no bare cast.
      return type.native ? `($${index + 1}::${type.native})` : `$${index + 1}`;
    });
    texts.set(statement, text);
  }
  return text;
}

/** A value in PostgreSQL's text format. */
export function wireText(value: Wire): string | null {
  if (value === null || typeof value === 'string') return value;
  if (typeof value !== 'object') return String(value);
  return Array.isArray(value) ? `{${value.map(arrayItem).join()}}` : `\\x${value.toString('hex')}`;
}

function arrayItem(value: Wire): string {
  if (value === null) return 'NULL';
  return typeof value === 'number' ? String(value) : `"${wireText(value)!.replace(/["\\]/g, '\\$&')}"`;
}
