import { messageOf } from '../../../model/errors.js';
import type { Describing } from '../describing.js';
import type { TableInfo } from '../dialects/dialect.js';
import { capitalised } from '../querysets/definition.js';
import { resultColumns } from '../result-columns.js';
import { StatementError } from '../statement/tokens.js';
import { chooseTables } from './choose.js';
import { linksBetween } from './links.js';
import { addReads } from './reads.js';
import type { Table } from './table.js';
import { addWrites } from './writes.js';

/** Adds the operations and links of the chosen tables. `reserved` are the names that queries have or may have. */
export async function describeTables(
  describing: Describing,
  wanted: true | readonly string[],
  write: boolean,
  reserved: ReadonlySet<string>,
): Promise<void> {
  const { setup } = describing;
  const chosen = await chooseTables(describing, wanted);
  const taken = new Set(reserved);
  const claim = (name: string, suffix: string): string => {
    let free = name;
    while (taken.has(free)) free += suffix;
    if (free !== name)
      setup.warn(`The name "${name}" is in use, so the table's operation is "${free}".`, { setting: ['tables'] });
    taken.add(free);
    return free;
  };
  // Tables claim their own names before any name that is made from another's.
  const names = chosen.map(({ info }) =>
    claim(info.inDefaultSchema ? info.name : `${info.schema}_${info.name}`, 'Table'),
  );

  const tables: Table[] = [];
  for (const [position, { info, index }] of chosen.entries()) {
    const name = names[position]!;
    const writable = write && !info.isView;
    const mutation = (verb: string): string => (writable ? claim(verb + capitalised(name), 'Table') : '');
    const operations = {
      byKey: info.primaryKey.length > 0 ? claim(`${name}ByKey`, '_') : '',
      count: claim(`${name}Count`, '_'),
      insert: mutation('insert'),
      update: mutation('update'),
      delete: mutation('delete'),
    };
    if (![name, ...Object.values(operations)].some((operation) => operation && setup.includes(operation))) continue;
    const place = { setting: index === undefined ? ['tables'] : ['tables', index] };
    await describing.collecting(
      `Table "${info.name}"`,
      () => place,
      async () => {
        let table: Table;
        try {
          table = { ...(await readTable(describing, info, name)), operations };
        } catch (error) {
          describing.rethrowOutage(error);
          if (index !== undefined || error instanceof StatementError) throw error;
          setup.warn(`"${info.name}" is left out, since the database refuses to read it: ${messageOf(error)}`, place);
          return;
        }
        tables.push(table);
        addReads(describing, table);
        if (writable) addWrites(describing, table);
      },
    );
  }
  describing.links.push(...linksBetween(tables).filter(({ to }) => setup.includes(to)));
}

async function readTable(describing: Describing, info: TableInfo, name: string): Promise<Omit<Table, 'operations'>> {
  const { quote } = describing.dialect.syntax;
  const { operations, strict } = describing.setup;
  const sql = `${quote(info.schema)}.${quote(info.name)}`;
  const found = await describing.columnsOf(sql);
  if (found.length === 0) throw new Error('It has no columns.');
  const declared = Object.hasOwn(operations, name) ? operations[name]!.columns : undefined;
  const columns = resultColumns(describing, name, found, declared, { setting: ['tables'] }).map((column) => {
    const about = info.columns.find((each) => each.name === column.name);
    const promised = strict && !info.isView && about?.nonNull === true;
    return { ...column, nonNull: column.nonNull || promised, description: about?.description };
  });
  const fields = new Map(
    columns.map((column) => [column.name, { column, expression: `${quote(info.name)}.${quote(column.name)}` }]),
  );
  const key = info.primaryKey.every((column) => fields.has(column)) ? info.primaryKey : [];
  return { info, name, sql, columns, relation: { prefix: [], from: [sql], fields, order: [], key } };
}
