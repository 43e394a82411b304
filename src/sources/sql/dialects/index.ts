import { badUrl } from './common.js';
import type { Dialect, DialectOptions } from './dialect.js';

/** Picks the dialect by the URL, and loads its driver alone. */
export async function loadDialect(given: DialectOptions): Promise<Dialect> {
  const url = given.url.trim().replace(/^jdbc:/i, '');
  const options = { ...given, url };
  if (/^(sqlite3?|file):/i.test(url)) return (await import('./sqlite/index.js')).sqlite(options);
  if (/^postgres(ql)?:\/\//i.test(url)) return (await import('./postgres/index.js')).postgres(options);
  if (/^(mysql|mariadb):\/\//i.test(url)) return (await import('./mysql/index.js')).mysql(options);
  if (/^(mssql|(jtds:)?sqlserver):\/\/|(^|;)\s*(server|data source|addr(ess)?|network address)\s*=/i.test(url)) {
    return (await import('./mssql/index.js')).mssql(options);
  }
  throw badUrl(
    'The URL names no known database. Start it with sqlite:, postgres://, mysql:// or mssql://, or give a SQL Server connection string.',
  );
}
