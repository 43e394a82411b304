import type Database from 'libsql';

export type EngineRequest =
  | { readonly describe: string }
  | { readonly run: readonly (readonly [text: string, values: unknown[]])[]; readonly maxRows: number };

export interface EngineReply {
  columns?: { name: string; type: string | null; table: string | null; column: string | null }[];
  readonly results: { rows: unknown[][] | undefined; count: number }[];
  overflow?: boolean;
  error?: { message: string; code: unknown };
}

/**
 * Serves one SQLite connection to the parent process. The driver blocks while a statement runs, cannot be interrupted,
 * and aborts on text that is not UTF-8; in a process of its own, none of that reaches the gateway.
 *
 * The function's source is the whole program of that process, so it may use nothing from outside itself.
 */
export function engine(Driver: typeof Database, file: string, busyMilliseconds: number): void {
  let database: Database.Database | undefined;
  const statements = new Map<string, { statement: Database.Statement; reads: boolean }>();

  let counter: Database.Statement | undefined;
  const totalChanges = (): number => {
    counter ??= database!.prepare('SELECT total_changes()').raw(true);
    return (counter.all([]) as number[][])[0]![0]!;
  };

  const answer = (request: EngineRequest, reply: EngineReply): void => {
    if (!database) {
      database = new Driver(file);
      database.exec(`PRAGMA busy_timeout = ${busyMilliseconds}; PRAGMA foreign_keys = ON`);
    }
    if ('describe' in request) {
      reply.columns = database.prepare(request.describe).columns();
      return;
    }
    let total = 0;
    for (const [text, values] of request.run) {
      let known = statements.get(text);
      if (!known) {
        const statement = database.prepare(text).safeIntegers(true);
        const reads = statement.columns().length > 0;
        known = { statement: reads ? statement.raw(true) : statement, reads };
        if (statements.size >= 500) statements.delete(statements.keys().next().value!);
        // A long text is most likely a list of keys, of a length that will not recur.
        if (text.length < 10_000) statements.set(text, known);
      }
      if (!known.reads) {
        // A write to a view counts no changes of its own; only its triggers do.
        const before = totalChanges();
        const count = known.statement.run(values).changes || Number(totalChanges() > before);
        reply.results.push({ rows: undefined, count });
        continue;
      }
      const rows: unknown[][] = [];
      for (const row of known.statement.iterate(values) as Iterable<unknown[]>) {
        if (++total > request.maxRows) {
          reply.overflow = true;
          return;
        }
        for (let index = 0; index < row.length; index++) {
          const value = row[index];
          if (typeof value === 'bigint') row[index] = Number.isSafeInteger(Number(value)) ? Number(value) : `${value}`;
        }
        rows.push(row);
      }
      reply.results.push({ rows, count: rows.length });
    }
  };

  process.on('message', (request: EngineRequest) => {
    const reply: EngineReply = { results: [] };
    try {
      answer(request, reply);
    } catch (error) {
      reply.error = { message: (error as Error).message, code: (error as { rawCode?: unknown }).rawCode };
      statements.clear();
    }
    process.send!(reply);
  });
  // Ctrl-C reaches the whole process group, and the gateway still needs this process while it drains.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => {});
  process.on('disconnect', () => {
    database?.close();
    process.exit();
  });
}
