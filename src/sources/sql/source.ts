import type { Catalog } from '../../model/catalog.js';
import { SetupError } from '../../model/problems.js';
import type { Setup, Source } from '../../model/source.js';
import { documentReader } from '../../transport/documents.js';
import { Database } from './database.js';
import { Describing, type Handler } from './describing.js';
import { rowsOf } from './dialects/common.js';
import { loadDialect } from './dialects/index.js';
import { inlineQueries, operationName, statementKinds } from './querysets/definition.js';
import { describeQuery } from './querysets/describe.js';
import { readQueryset, type Queryset } from './querysets/read-xml.js';
import type { Declared, Settings } from './settings.js';
import { describeTables } from './tables/describe.js';
import { dateFormat } from './values/date-format.js';

export async function openSql(settings: Settings, setup: Setup<Declared>): Promise<Source> {
  if (settings.querysets === undefined && !settings.queries && !settings.tables) {
    throw new SetupError('A SQL source needs `querysets`, `queries` or `tables`.', { setting: [] });
  }
  if (settings.querysets === undefined && settings.queryset !== undefined) {
    throw new SetupError('`queryset` chooses from a file. Name the file under `querysets`.', { setting: ['queryset'] });
  }
  const queryset: Queryset =
    settings.querysets === undefined
      ? { queries: [] }
      : readQueryset(await documentReader(setup)(settings.querysets), settings.queryset, setup);
  const queries = [...queryset.queries, ...inlineQueries(settings.queries)];
  const { url, timeZone } = settings;
  const dates = {
    timeZone,
    dateFormat: settings.dateFormat ? dateFormat(settings.dateFormat) : queryset.dateFormat,
    timeStampFormat: settings.timeStampFormat ? dateFormat(settings.timeStampFormat) : queryset.timeStampFormat,
  };
  const dialect = await loadDialect({ url, timeZone, directory: setup.directory, timeout: setup.timeout });
  const database = new Database(dialect, setup.concurrency);
  let handlers: ReadonlyMap<string, Handler> = new Map();

  const describe = (): Promise<Catalog> =>
    database.withConnection({ onAbort() {} }, async (connection) => {
      const describing = new Describing(database, connection, setup, dates);
      for (const query of queries) await describeQuery(describing, query);
      const { tables, write = false } = settings;
      if (tables) {
        const reserved = queries.flatMap((query) =>
          statementKinds.map((kind) =>
            kind === 'retrieve' || query.statements[kind] ? operationName(query, kind) : '',
          ),
        );
        const place = { setting: ['tables'] };
        await describing.collecting(
          'Tables',
          () => place,
          () => describeTables(describing, tables, write, new Set(reserved)),
        );
      }
      if (describing.problems.length > 0) throw new SetupError(describing.problems);
      const { types, operations, links, disabled } = describing;
      handlers = describing.handlers;
      return { types: Object.fromEntries(types), operations, links, disabled };
    });

  return {
    describe,
    run: (request, context) => handlers.get(request.operation)!(request, context),
    async test(context) {
      await database.withConnection(context, (connection) =>
        rowsOf(connection, 'SELECT 1').catch((error: unknown) => Promise.reject(database.translate(error))),
      );
    },
    close: () => database.close(),
  };
}
