import { limitExceeded, type GatewayError } from '../../../model/errors.js';
import { SetupError } from '../../../model/problems.js';
import { commandFor, prepare, type Sql } from '../sql-text.js';
import type { Connection, KeyColumn, Outcome, Syntax, TableInfo } from './dialect.js';

export const doubleQuote = (name: string): string => `"${name.replaceAll('"', '""')}"`;

export const tooManyRows = (maxRows: number): GatewayError =>
  limitExceeded('rows', `The result has more than ${maxRows} rows`);

/** Gives a function to call for each row, which tells whether to keep it, and calls `stop` for one too many. */
export function rowLimit(maxRows: number, stop: (error: GatewayError) => void): () => boolean {
  let total = 0;
  return () => {
    if (++total === maxRows + 1) stop(tooManyRows(maxRows));
    return total <= maxRows;
  };
}

/** The message must not repeat the URL, which may hold a password. */
export const badUrl = (message: string): SetupError => new SetupError(message, { setting: ['url'] });

export interface ServerAddress {
  readonly host: string;
  readonly port: number | undefined;
  readonly user: string | undefined;
  readonly password: string | undefined;
  readonly database: string | undefined;
  readonly options: URLSearchParams;
}

export function parseServerUrl(text: string): ServerAddress {
  const url = URL.parse(text);
  try {
    if (!url || url.hash) throw new URIError();
    const part = (encoded: string): string | undefined => decodeURIComponent(encoded) || undefined;
    return {
      host: part(url.hostname.replace(/^\[|\]$/g, '')) ?? 'localhost',
      port: url.port ? Number(url.port) : undefined,
      user: part(url.username) ?? url.searchParams.get('user') ?? undefined,
      password: part(url.password) ?? url.searchParams.get('password') ?? undefined,
      database: part(url.pathname.slice(1)),
      options: url.searchParams,
    };
  } catch {
    throw badUrl(
      'The URL cannot be read. Write scheme://user:password@host:port/database, and percent-encode any of @ : / ? # % in the password.',
    );
  }
}

/** The rows of a statement of the dialect's own. */
export async function rowsOf(connection: Connection, ...sql: Sql): Promise<unknown[][]> {
  const outcomes: Outcome[] = [];
  await connection.run([commandFor(prepare(sql))], Infinity, outcomes);
  return outcomes[0]!.sets[0]?.rows ?? [];
}

/** `everything` is the LIMIT that limits nothing, for dialects that take no OFFSET without one. */
export function limitOffset(everything: string): Syntax['page'] {
  return (limit, offset) => [' LIMIT ', limit ?? everything, ...(offset ? [' OFFSET ', offset] : [])];
}

export function returningClause(head: Sql, tail: Sql, columns: readonly KeyColumn[], quote = doubleQuote): Sql {
  return [...head, ' ', ...tail, ` RETURNING ${columns.map(({ name }) => quote(name)).join(', ')}`];
}

/** For dialects that sort nulls lowest, and have no NULLS LAST. */
export const sortWithNullFlag: Syntax['sortTerm'] = (expression, descending, nullable) => {
  const direction = descending ? ' DESC' : '';
  const flag = nullable ? `CASE WHEN ${expression} IS NULL THEN 1 ELSE 0 END${direction}, ` : '';
  return flag + expression + direction;
};

export const isSet = (flag: unknown): boolean => flag === true || flag === 't' || Number(flag) === 1;

/**
 * Builds tables from a catalog's answers, each in the order of its columns.
 *
 * - `columns`: schema, table, default schema?, view?, table's comment, column, not null?, default?, auto-increment?,
 *   computed?, comment.
 * - `keys`: schema, table, constraint, column, and for a foreign key the schema, table and column that it refers to.
 */
export function assembleTables(columns: readonly unknown[][], keys: readonly unknown[][]): TableInfo[] {
  const tables = new Map<string, TableInfo>();
  const note = (comment: unknown): string | undefined => (comment ? String(comment) : undefined);
  for (const [
    schema,
    name,
    inDefault,
    isView,
    about,
    column,
    nonNull,
    hasDefault,
    auto,
    computed,
    comment,
  ] of columns) {
    const id = JSON.stringify([schema, name]);
    const table = tables.get(id) ?? {
      schema: String(schema),
      name: String(name),
      inDefaultSchema: isSet(inDefault),
      isView: isSet(isView),
      description: note(about),
      columns: [],
      primaryKey: [],
      foreignKeys: [],
    };
    tables.set(id, table);
    table.columns.push({
      name: String(column),
      nonNull: isSet(nonNull),
      hasDefault: isSet(hasDefault),
      autoIncrement: isSet(auto),
      computed: isSet(computed),
      description: note(comment),
    });
  }
  let previous: string | undefined;
  for (const [schema, name, constraint, column, toSchema, toTable, toColumn] of keys) {
    const table = tables.get(JSON.stringify([schema, name]));
    const id = JSON.stringify([schema, name, constraint]);
    if (toTable === null) table?.primaryKey.push(String(column));
    else if (table) {
      if (id !== previous) {
        table.foreignKeys.push({ schema: String(toSchema), table: String(toTable), columns: [], references: [] });
      }
      table.foreignKeys.at(-1)!.columns.push(String(column));
      if (toColumn !== null) table.foreignKeys.at(-1)!.references.push(String(toColumn));
    }
    previous = id;
  }
  return [...tables.values()];
}

/** The failure of a socket, as Node.js names it. */
export const isNetworkError = (error: unknown): boolean =>
  /^(ECONN[A-Z]+|EPIPE|ETIMEDOUT|ENOTFOUND|EAI_AGAIN|E(HOST|NET)(UNREACH|DOWN)|ENOENT)$/.test(
    String((error as { code?: unknown }).code),
  );

/** Splits commands into runs whose sizes add up to no more than `limit`. One that is larger goes alone. */
export function chunked<Item>(items: readonly Item[], limit: number, sizeOf: (item: Item) => number): Item[][] {
  const chunks: Item[][] = [];
  let room = 0;
  for (const item of items) {
    const size = sizeOf(item);
    if (size > room || chunks.length === 0) {
      chunks.push([]);
      room = limit;
    }
    chunks.at(-1)!.push(item);
    room -= size;
  }
  return chunks;
}
