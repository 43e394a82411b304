import type { Link } from '../../../model/catalog.js';
import type { ForeignKey } from '../dialects/dialect.js';
import { capitalised } from '../querysets/definition.js';
import { findNamed } from '../values/columns.js';
import type { Table } from './table.js';

const idSuffix = /(?:_[iI][dD]|(?<=[^A-Z_])(?:Id|ID))$/;

/** A reference each way for every foreign key between the tables. Names depend on the two tables alone. */
export function linksBetween(tables: readonly Table[]): Link[] {
  const taken = new Map(tables.map((table) => [table, new Set(table.columns.map(({ name }) => name))]));
  const claim = (table: Table, preferred: string | undefined, fallback: string): string => {
    const names = taken.get(table)!;
    let name = preferred && !names.has(preferred) ? preferred : fallback;
    while (names.has(name)) name += '_';
    names.add(name);
    return name;
  };

  const edges = tables.flatMap((child) => {
    const distinct = new Map(
      child.info.foreignKeys.map((key) => [JSON.stringify([key.columns, key.schema, key.table]), key]),
    );
    const keys = [...distinct].toSorted(([a], [b]) => (a < b ? -1 : 1)).map(([, key]) => key);
    return keys.flatMap((key) => {
      const edge = resolve(child, key, tables);
      const alone = keys.filter(({ schema, table }) => schema === key.schema && table === key.table).length === 1;
      return edge ? [{ ...edge, child, plain: alone && edge.parent !== child }] : [];
    });
  });
  const by = (columns: readonly string[]): string =>
    `By${columns.map((column) => column.split(/[_ ]+/).map(capitalised).join('')).join('And')}`;

  const forward = edges.map(({ child, parent, columns, references, plain }): Link => {
    const stem = columns.length === 1 && idSuffix.test(columns[0]!) ? columns[0]!.replace(idSuffix, '') : undefined;
    const field = claim(child, stem ?? (plain ? parent.name : undefined), parent.name + by(columns));
    const on = references.map((target, index) => ({ target, source: [columns[index]!] }));
    return { from: child.name, field, to: parent.name, on, many: false };
  });
  const backward = edges.map(({ child, parent, columns, references, plain }): Link => {
    const field = claim(parent, plain ? child.name : undefined, `${child.name}List${by(columns)}`);
    const on = columns.map((target, index) => ({ target, source: [references[index]!] }));
    return { from: parent.name, field, to: child.name, on, many: true };
  });
  return [...forward, ...backward];
}

/** SQLite keeps names as the key's author typed them, and lets the key leave out the parent's columns. */
function resolve(
  child: Table,
  key: ForeignKey,
  tables: readonly Table[],
): { parent: Table; columns: string[]; references: string[] } | undefined {
  const inSchema = tables
    .filter(({ info }) => info.schema === key.schema)
    .map((table) => ({ name: table.info.name, table }));
  const parent = findNamed(inSchema, key.table)?.table;
  if (!parent) return undefined;
  const exact = (table: Table, names: readonly string[]): string[] =>
    names.flatMap((name) => findNamed(table.columns, name)?.name ?? []);
  const columns = exact(child, key.columns);
  const references = exact(parent, key.references.length > 0 ? key.references : parent.info.primaryKey);
  return columns.length === key.columns.length && references.length === columns.length
    ? { parent, columns, references }
    : undefined;
}
