import { badUrl } from './common.js';
import type { Dialect, DialectOptions } from './dialect.js';

/** Picks the dialect by the URL, and loads its driver alone. */
export async function loadDialect(given: DialectOptions): Promise<Dialect> {
  const url = given.url.trim().replace(/^jdbc:/i, '');
  const options = { ...given, url };
  if (/^(sqlite3?|file):/i.test(url)) return (await import('./sqlite/index.js')).sqlite(options);
  //MORE
  throw badUrl(
    'The URL names no known database. Start it with sqlite:, postgres://, mysql:// or mssql://, or give a SQL Server connection string.',
  );
}
