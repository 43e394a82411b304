import type { EventEmitter } from 'node:events';
import { setImmediate } from 'node:timers/promises';
import driver from 'mssql';
import type { Command, Prepared } from '../../sql-text.js';
import type { KnownColumn } from '../../statement/expression-types.js';
import type { SqlType } from '../../values/sql-type.js';
import { rowLimit } from '../common.js';
import type { Connection, Outcome, ResultSet } from '../dialect.js';
import { batchesFor, batchOf, declarationsOf, endMark, longText, type Batch } from './batch.js';
import { readExactly } from './exact-values.js';
import { typeNamed, type Charset } from './types.js';

interface Session extends EventEmitter {
  readonly config: { readonly options: object };
  readonly databaseCollation?: { readonly codepage?: string };
  close(): void;
}

const closed = (): Error => Object.assign(new Error('The connection is closed.'), { code: 'ECONNCLOSED' });

/** One session. The driver has only pools, so this is a pool of one that is not used again once its session ends. */
export class MssqlConnection implements Connection {
  usable = true;
  private readonly pool: driver.ConnectionPool;
  private session: Session | undefined;
  private transaction: driver.Transaction | undefined;
  private interrupt: ((error: unknown) => void) | undefined;

  constructor(
    config: driver.config,
    private readonly charset: Charset,
  ) {
    const beforeConnect = (given: unknown): void => {
      this.session = given as Session;
      readExactly(this.session.config.options);
      // The pool first makes a session only to test the login, and ends it.
      if (this.pool.connected) this.session.on('end', () => void this.close());
    };
    const own = { pool: { min: 1, max: 1 }, arrayRowMode: true, validateConnection: false, beforeConnect };
    this.pool = new driver.ConnectionPool({ ...config, ...own, options: { ...config.options, useUTC: true } });
    this.pool.on('error', () => void this.close());
  }

  async open(): Promise<void> {
    await this.pool.connect();
    this.charset.codepage = this.session?.databaseCollation?.codepage;
  }

  async run(commands: readonly Command[], maxRows: number, outcomes: Outcome[]): Promise<void> {
    const admit = rowLimit(maxRows, (error) => void this.close(error));
    for (const batch of batchesFor(commands)) await this.send(batch, admit, outcomes);
  }

  async describe(statement: Prepared): Promise<KnownColumn[]> {
    const batch = batchOf({ statement, values: [] });
    const rows = await this.inspect('sp_describe_first_result_set', batch.text, declarationsOf(batch));
    return rows
      .filter((row) => !row('is_hidden'))
      .map((row) => {
        const declared = String(row('system_type_name') ?? 'varbinary(max)');
        return { name: String(row('name') ?? ''), type: { ...typeNamed(declared, this.charset), declared } };
      });
  }

  async parameterTypes(statement: Prepared): Promise<(SqlType | undefined)[]> {
    const batch = batchOf({ statement, values: [] });
    const known = batch.parameters.flatMap(({ declaration }, index) =>
      statement.binds[index]!.type.native ? `@_p${index} ${declaration}` : [],
    );
    const rows = await this.inspect('sp_describe_undeclared_parameters', batch.text, known.join(', '));
    return statement.binds.map((_, index) => {
      const name = rows.find((row) => row('name') === `@_p${index}`)?.('suggested_system_type_name');
      return name ? typeNamed(String(name), this.charset) : undefined;
    });
  }

  async transact(step: 'BEGIN' | 'COMMIT' | 'ROLLBACK'): Promise<void> {
    const transaction = this.transaction ?? new driver.Transaction(this.pool);
    this.transaction = step === 'BEGIN' ? transaction : undefined;
    await this.ask((resolve, reject) => {
      const done =
        step === 'BEGIN' ? transaction.begin() : step === 'COMMIT' ? transaction.commit() : transaction.rollback();
      done.then(resolve, reject);
    });
  }

  async close(reason: Error = closed()): Promise<void> {
    if (!this.usable) return;
    this.usable = false;
    this.interrupt?.(reason);
    // The driver throws from its parser if it is closed in the middle of a reply that has arrived whole.
    await setImmediate();
    // Ending the session ends its statement and rolls its transaction back.
    this.session?.close();
    // The pool waits for a session that a transaction still holds, so it is given back and not waited for.
    void Promise.resolve(this.transaction?.rollback())
      .catch(() => {})
      .then(() => this.pool.close())
      .catch(() => {});
  }

  /** The rows of a describing procedure, each as a look-up by column name. */
  private async inspect(procedure: string, text: string, declarations: string): Promise<((name: string) => unknown)[]> {
    const outcomes: Outcome[] = [];
    const parameters = [longText(text), longText(declarations || null)];
    await this.send(
      { text: `EXEC sys.${procedure} @tsql = @_p0, @params = @_p1`, parameters, commands: 1 },
      () => true,
      outcomes,
    );
    const { names = [], rows = [] } = outcomes[0]!.sets[0] ?? {};
    return rows.map((row) => (name) => row[names.indexOf(name)]);
  }

  private send({ text, parameters, commands }: Batch, admit: () => boolean, outcomes: Outcome[]): Promise<unknown> {
    return this.ask((resolve, reject) => {
      const request = this.transaction ? this.transaction.request() : this.pool.request();
      request.stream = true;
      for (const [index, { type, value }] of parameters.entries()) request.input(`_p${index}`, type, value);
      let sets: ResultSet[] = [];
      let failure: unknown;
      request.on('recordset', (columns: { name: string }[]) => {
        if (failure) return;
        if (commands === 1 || columns[0]?.name !== endMark)
          sets.push({ names: columns.map(({ name }) => name), rows: [] });
        else {
          outcomes.push({ sets, count: 0 });
          sets = [];
        }
      });
      // FOR JSON and FOR XML give their one value as an object.
      request.on('row', (row: unknown[] | object) => {
        if (!failure && sets.length > 0 && admit())
          sets.at(-1)!.rows.push(Array.isArray(row) ? row : Object.values(row));
      });
      request.on('error', (error) => (failure ??= error));
      request.on('done', () => {
        if (failure) return reject(failure);
        if (commands === 1) outcomes.push({ sets, count: 0 });
        resolve(undefined);
      });
      request.query(text).catch(reject);
    });
  }

  private async ask(
    send: (resolve: (value: unknown) => void, reject: (error: unknown) => void) => void,
  ): Promise<unknown> {
    if (!this.usable) throw closed();
    try {
      return await new Promise((resolve, reject) => {
        this.interrupt = reject;
        send(resolve, reject);
      });
    } finally {
      this.interrupt = undefined;
    }
  }
}
