import type { Place } from '../../model/problems.js';
import { suggestOrList } from '../../model/suggest.js';
import type { Describing } from './describing.js';
import type { KnownColumn } from './statement/expression-types.js';
import { StatementError } from './statement/tokens.js';
import { columnOf, type Column } from './values/columns.js';
import { parseDeclaration, redeclared } from './values/declarations.js';
import type { SqlType } from './values/sql-type.js';

const untyped: SqlType = { scalar: 'JSON', native: '', untyped: true, opaque: true };

/** Gives each column of a result a name of its own and a type, with what `columns:` declares laid over them. */
export function resultColumns(
  describing: Describing,
  operation: string,
  found: readonly KnownColumn[],
  declared: Readonly<Record<string, string>> = {},
  place: Place,
): Column[] {
  const warn = (message: string): void => describing.setup.warn(`"${operation}": ${message}`, place);
  const given = new Set(found.map(({ name }) => name));
  const taken = new Set<string>();
  const columns = found.map((column, index) => {
    const base = column.name || `column${index + 1}`;
    let name = base;
    for (let copy = 2; taken.has(name) || (name !== column.name && given.has(name)); copy++) name = `${base}_${copy}`;
    taken.add(name);
    if (name !== column.name) {
      const fault = column.name ? `repeats the name "${column.name}"` : 'has no name';
      warn(`Column ${index + 1} ${fault}, so its field is "${name}". Name it with AS.`);
    }
    const text = Object.hasOwn(declared, name) ? declared[name] : undefined;
    const type = text === undefined ? column.type : redeclared(column.type, describing.declaredType(text));
    if (!type) warn(`Column "${name}" has no type, so it is JSON. Declare one under operations.${operation}.columns.`);
    return columnOf(name, type ?? untyped, describing.dates, text !== undefined && parseDeclaration(text)!.required);
  });
  const stray = Object.keys(declared).find((name) => !taken.has(name));
  if (stray !== undefined) {
    throw new StatementError(
      `\`columns\` declares "${stray}", which is not among its columns.${suggestOrList(stray, taken)}`,
    );
  }
  return columns;
}

/** The columns of a result that the database cannot describe. */
export const declaredColumns = (declared: Readonly<Record<string, string>>): KnownColumn[] =>
  Object.keys(declared).map((name) => ({ name, type: undefined }));
