import { connect as connectSocket } from 'node:net';
import pg from 'pg';
import { commandFor, prepare, type Command, type Prepared } from '../../sql-text.js';
import type { KnownColumn } from '../../statement/expression-types.js';
import type { SqlType } from '../../values/sql-type.js';
import { rowsOf, tooManyRows } from '../common.js';
import type { Connection, DialectOptions, Outcome } from '../dialect.js';
import { typeFromCatalog, typeQuery } from './types.js';
import { textOf, wireText } from './wire.js';

interface ResultField {
  readonly name: string;
  readonly dataTypeID: number;
}

/** What `pg` tells an object that it is given in place of a query. */
interface Exchange {
  submit(wire: pg.Connection): void;
  handleRowDescription?(message: { fields: ResultField[] }): void;
  handleDataRow?(message: { fields: unknown[] }): void;
  handleCommandComplete?(message: { text: string }): void;
}

const ignore = (): void => {};
const cancelRequestCode = 80_877_102;

/**
 * Speaks the extended protocol through `pg`, which lets it describe a statement without running it, send many
 * statements in one round trip, and take values as the server's own text.
 */
export class PostgresConnection implements Connection {
  usable = true;
  private busy = false;
  private closing: Promise<void> | undefined;
  private readonly types = new Map<number, SqlType>();

  private constructor(private readonly client: pg.Client) {
    const lost = (): void => void (this.usable = false);
    client.on('error', lost).on('end', lost);
  }

  static async open({ url, timeout }: DialectOptions): Promise<PostgresConnection> {
    const milliseconds = Math.min(Math.ceil(timeout * 1000), 2 ** 31 - 1);
    const client = new pg.Client({
      connectionString: url,
      connectionTimeoutMillis: milliseconds,
      keepAlive: true,
      fallback_application_name: 'tributary',
    });
    const connection = new PostgresConnection(client);
    try {
      await client.connect();
      // A batch looks costly to the planner, which would then spend longer compiling it than running it.
      await client.query(`SET statement_timeout = ${milliseconds}; SET DateStyle = ISO; SET bytea_output = hex;
        SET extra_float_digits = 3; SET standard_conforming_strings = on; SET client_encoding = UTF8;
        SELECT set_config(name, 'off', false) FROM pg_settings WHERE name = 'jit'`);
    } catch (error) {
      void connection.close();
      throw markLost(error);
    }
    return connection;
  }

  async run(commands: readonly Command[], maxRows: number, outcomes: Outcome[]): Promise<void> {
    let rows: unknown[][] | undefined;
    let total = 0;
    await this.exchange({
      submit(wire) {
        let parsed: Prepared | undefined;
        for (const { statement, values } of commands) {
          if (statement !== parsed) wire.parse({ name: '', text: textOf((parsed = statement)), types: [] }, true);
          wire.bind({ values: values.map(wireText) }, true);
          wire.describe({ type: 'P', name: '' }, true);
          wire.execute({}, true);
        }
      },
      handleRowDescription: () => void (rows = []),
      handleDataRow: ({ fields }) => {
        if (++total <= maxRows) rows!.push(fields);
        else void this.close();
      },
      handleCommandComplete({ text }) {
        outcomes.push({ sets: rows ? [{ rows }] : [], count: Number(text.slice(text.lastIndexOf(' '))) || 0 });
        rows = undefined;
      },
    }).catch((error: unknown) => {
      if (total <= maxRows) throw error;
    });
    if (total > maxRows) throw tooManyRows(maxRows);
  }

  async describe(statement: Prepared): Promise<KnownColumn[]> {
    const columns: KnownColumn[] = [];
    for (const { name, dataTypeID } of (await this.inspect(statement, [])).fields) {
      columns.push({ name, type: await this.typeOf(dataTypeID) });
    }
    return columns;
  }

  async parameterTypes(statement: Prepared): Promise<(SqlType | undefined)[]> {
    const given = statement.binds.map(() => 0);
    for (;;) {
      try {
        const types: (SqlType | undefined)[] = [];
        for (const [index, oid] of (await this.inspect(statement, given)).parameters.entries()) {
          types.push(given[index] ? undefined : await this.typeOf(oid));
        }
        return types;
      } catch (error) {
        // indeterminate_datatype names one parameter at a time. As text, it lets the others be found.
        const { code, message } = error as pg.DatabaseError;
        const index = Number(/\$(\d+)/.exec(message)?.[1]) - 1;
        if (code !== '42P18' || given[index] !== 0) throw error;
        given[index] = pg.types.builtins.TEXT;
      }
    }
  }

  transact(step: string): Promise<void> {
    return this.run([commandFor(prepare([step]))], 0, []);
  }

  close(): Promise<void> {
    if (this.busy && this.usable) this.cancel();
    this.usable = false;
    if (!this.closing) {
      // A server that hangs would never answer the goodbye.
      const timer = setTimeout(() => this.client.connection.stream.destroy(), 1000).unref();
      this.closing = this.client
        .end()
        .catch(ignore)
        .finally(() => clearTimeout(timer));
    }
    return this.closing;
  }

  async typeOf(oid: number): Promise<SqlType> {
    if (!this.types.has(oid)) {
      const [row] = await rowsOf(this, typeQuery + oid);
      this.types.set(oid, await typeFromCatalog(row!, (other) => this.typeOf(other)));
    }
    return this.types.get(oid)!;
  }

  private async inspect(
    statement: Prepared,
    types: readonly number[],
  ): Promise<{ parameters: number[]; fields: ResultField[] }> {
    const found = { parameters: [] as number[], fields: [] as ResultField[] };
    const onParameters = ({ dataTypeIDs }: { dataTypeIDs: number[] }): void => void (found.parameters = dataTypeIDs);
    this.client.connection.on('parameterDescription', onParameters);
    try {
      await this.exchange({
        submit(wire) {
          wire.parse({ name: '', text: textOf(statement), types: types as unknown as string[] }, true);
          wire.describe({ type: 'S', name: '' }, true);
        },
        handleRowDescription: ({ fields }) => void (found.fields = fields),
      });
    } finally {
      this.client.connection.off('parameterDescription', onParameters);
    }
    return found;
  }

  private exchange({ submit, handleRowDescription, handleDataRow, handleCommandComplete }: Exchange): Promise<void> {
    this.busy = true;
    return new Promise((resolve, reject) => {
      const query = {
        submit(wire: pg.Connection) {
          wire.stream.cork();
          submit(wire);
          wire.sync();
          wire.stream.uncork();
        },
        handleRowDescription,
        handleDataRow,
        handleCommandComplete,
        handleEmptyQuery: ignore,
        handleCopyData: ignore,
        handleCopyInResponse: () => void this.close(),
        handleReadyForQuery: () => {
          this.busy = false;
          resolve();
        },
        handleError: (error: Error) => {
          this.busy = false;
          if (!(error instanceof pg.DatabaseError) || /^(08|57P)/.test(error.code ?? '')) this.usable = false;
          reject(markLost(error));
        },
      };
      this.client.query(query);
    });
  }

  /** The server goes on with a statement after its client has left, unless it is told to stop. */
  private cancel(): void {
    const { host, port, processID, secretKey } = this.client as pg.Client & { processID: number; secretKey: number };
    const request = Buffer.alloc(16);
    for (const [index, word] of [16, cancelRequestCode, processID, secretKey].entries())
      request.writeInt32BE(word, index * 4);
    const socket = host.startsWith('/') ? connectSocket(`${host}/.s.PGSQL.${port}`) : connectSocket(port, host);
    socket
      .on('error', ignore)
      .setTimeout(5000, () => socket.destroy())
      .unref()
      .end(request);
  }
}

/** Whatever is not the server's own report is a failure to reach it: connection_failure. */
function markLost(error: unknown): unknown {
  return error instanceof pg.DatabaseError
    ? error
    : Object.assign(new Error((error as Error).message, { cause: error }), { code: '08006' });
}
