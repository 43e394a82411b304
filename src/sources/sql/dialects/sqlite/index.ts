import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { assembleTables, badUrl, doubleQuote, limitOffset, returningClause, rowsOf } from '../common.js';
import type { Connection, Dialect, DialectOptions, Fault, TableInfo } from '../dialect.js';
import { SqliteConnection } from './connection.js';
import { typeFor } from './types.js';

export function sqlite({ url, directory, timeout }: DialectOptions): Dialect {
  const file = resolve(directory, url.replace(/^\w+:(\/\/)?(\/(?=[a-z]:))?/i, ''));
  // SQLite would make an empty database, and then report every table as missing.
  if (file.includes('\0') || !isFile(file)) {
    throw badUrl(`There is no SQLite database at ${file}. Paths are relative to the configuration file.`);
  }
  return {
    lexicon: { brackets: true, backticks: true, quotedNamesMayBeStrings: true },
    syntax: {
      quote: doubleQuote,
      renames: 'with',
      nestsWith: true,
      sortsByAliases: true,
      longestList: 20_000,
      sortTerm: (expression, descending, nullable) =>
        expression + (descending ? ' DESC' : '') + (!nullable ? '' : descending ? ' NULLS FIRST' : ' NULLS LAST'),
      page: limitOffset('-1'),
      glob: true,
      count: 'COUNT(*)',
      defaultRow: 'DEFAULT VALUES',
      returning: (head, tail, columns) => returningClause(head, tail, columns),
    },
    poolSize: 3,
    inexactDecimals: true,
    connect: async () => new SqliteConnection(file, timeout),
    typeFor,
    classify,
    tables,
  };
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** By result code: sqlite.org/rescode.html. */
function classify(error: unknown): Fault {
  const { code, message } = error as { code?: unknown; message: string };
  const name = /constraint failed: ([\w., ]+)$/.exec(message)?.[1];
  if (code === 'stopped') return { kind: 'unavailable' };
  if (code === 1555 || code === 2067) return { kind: 'unique', name };
  if (code === 787) return { kind: 'foreignKey' };
  if (code === 1299) return { kind: 'notNull', name };
  if (code === 275) return { kind: 'check', name: /^\w+$/.test(name ?? '') ? name : undefined };
  // RESTRICT is carried out by a trigger of SQLite's own.
  if (code === 1811) return message.startsWith('FOREIGN KEY') ? { kind: 'foreignKey' } : { kind: 'raised', message };
  const primary = Number(code) & 0xff;
  if (primary === 5 || primary === 6) return { kind: 'conflict' };
  if (primary === 8) return { kind: 'denied' };
  if (primary === 18 || primary === 19 || primary === 20) return { kind: 'value' };
  if (message.startsWith('too many SQL variables')) return { kind: 'value' };
  return { kind: /^(integer overflow|malformed JSON)/.test(message) ? 'computation' : 'other' };
}

async function tables(connection: Connection): Promise<TableInfo[]> {
  const listed = await rowsOf(
    connection,
    `SELECT t.name, t.type = 'view', t.wr, m.sql FROM pragma_table_list t JOIN sqlite_schema m ON m.name = t.name
     WHERE t.schema = 'main' AND m.type IN ('table', 'view') AND t.type <> 'shadow' AND t.name NOT GLOB 'sqlite_*'`,
  );
  const [columns, keys]: [unknown[][], unknown[][]] = [[], []];
  const definitions = new Map<string, string>();
  for (const [name, isView, withoutRowid, definition] of listed) {
    const table = { type: typeFor('String'), value: () => String(name) };
    const own = await rowsOf(
      connection,
      'SELECT name, "notnull", dflt_value IS NOT NULL, pk, upper(type), hidden FROM pragma_table_xinfo(',
      table,
      ') WHERE hidden <> 1',
      // A view of a table that is gone has no columns, and must not hide the rest.
    ).catch(() => []);
    const key = own.filter((column) => column[3]).toSorted((a, b) => Number(a[3]) - Number(b[3]));
    for (const [column, nonNull, hasDefault, inKey, type, hidden] of own) {
      const isRowid = Boolean(inKey) && key.length === 1 && type === 'INTEGER' && !withoutRowid;
      columns.push(['main', name, 1, isView, null, column, nonNull || isRowid, hasDefault, isRowid, hidden !== 0]);
    }
    for (const [column] of key) keys.push(['main', name, '', column, null, null, null]);
    const foreign = 'SELECT id, "from", \'main\', "table", "to" FROM pragma_foreign_key_list(';
    for (const row of await rowsOf(connection, foreign, table, ') ORDER BY id, seq')) keys.push(['main', name, ...row]);
    if (isView) definitions.set(String(name), String(definition));
  }
  return assembleTables(columns, keys).map((table) => ({ ...table, definition: definitions.get(table.name) }));
}
