import { GatewayError } from '../../model/errors.js';
import type { CallContext } from '../../model/source.js';
import type { Connection, Dialect, Outcome } from './dialects/dialect.js';
import { errorFor } from './faults.js';
import { Pool } from './pool.js';
import type { Command } from './sql-text.js';

/** Runs commands on one connection. If it throws, `outcomes` holds those of the commands before the failed one. */
export type Run = (commands: readonly Command[], outcomes?: Outcome[]) => Promise<Outcome[]>;

/** Lends a dialect's connections, ends them when a call is aborted, and turns drivers' errors into the gateway's. */
export class Database {
  private readonly pool: Pool;

  constructor(
    readonly dialect: Dialect,
    concurrency: number,
  ) {
    this.pool = new Pool(() => dialect.connect(), Math.min(concurrency, dialect.poolSize ?? Infinity));
  }

  async withConnection<Result>(
    context: Pick<CallContext, 'onAbort'>,
    work: (connection: Connection) => Promise<Result>,
  ): Promise<Result> {
    let connection: Connection | undefined;
    let aborted: Error | undefined;
    context.onAbort((reason) => {
      aborted = reason;
      void connection?.close();
    });
    try {
      connection = await this.pool.acquire();
      if (aborted) throw aborted;
      return await work(connection);
    } catch (error) {
      throw aborted ?? (connection ? error : this.translate(error));
    } finally {
      if (connection) this.pool.release(connection);
      connection = undefined;
    }
  }

  session<Result>(context: CallContext, work: (run: Run) => Promise<Result>): Promise<Result> {
    return this.withConnection(context, (connection) => work(this.runner(connection, context)));
  }

  /** All or nothing. */
  transaction<Result>(context: CallContext, work: (run: Run) => Promise<Result>): Promise<Result> {
    return this.withConnection(context, async (connection) => {
      let committing = false;
      try {
        await connection.transact('BEGIN');
        const result = await work(this.runner(connection, context));
        committing = true;
        await connection.transact('COMMIT');
        return result;
      } catch (thrown) {
        if (connection.usable) await connection.transact('ROLLBACK').catch(() => connection.close());
        const error = this.translate(thrown);
        if (!committing || error.code !== 'UPSTREAM_UNAVAILABLE') throw error;
        const message = 'The connection failed during the commit, so the change may or may not have been saved.';
        throw new GatewayError('UPSTREAM_UNAVAILABLE', message, { cause: thrown, retryable: false });
      }
    });
  }

  translate(error: unknown): GatewayError {
    return error instanceof GatewayError ? error : errorFor(this.dialect.classify(error), error);
  }

  close(): Promise<void> {
    return this.pool.close();
  }

  private runner(connection: Connection, context: CallContext): Run {
    return async (commands, outcomes = []) => {
      try {
        if (commands.length > 0) await connection.run(commands, context.limits.rows, outcomes);
        return outcomes;
      } catch (error) {
        throw this.translate(error);
      }
    };
  }
}
