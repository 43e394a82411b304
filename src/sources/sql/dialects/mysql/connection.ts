import type { Socket } from 'node:net';
import mysql, { type ConnectionOptions, type FieldPacket, type ResultSetHeader, type TypeCast } from 'mysql2';
import { renderSql, type Command, type Prepared } from '../../sql-text.js';
import type { KnownColumn } from '../../statement/expression-types.js';
import { rowLimit } from '../common.js';
import type { Connection, Outcome } from '../dialect.js';
import { scriptsFor, type Script } from './script.js';
import { samples, typeOfField } from './types.js';

const ignore = (): void => {};

// The driver's own reading of a float is off in the last digits, and it makes objects of geometries.
const typeCast: TypeCast = (field, next) => {
  if (field.type === 'DOUBLE' || field.type === 'FLOAT') return field.string('ascii');
  return field.type === 'GEOMETRY' || field.type === 'VECTOR' ? field.buffer() : next();
};

export class MysqlConnection implements Connection {
  usable = true;
  /** The zone that the server shows a TIMESTAMP in, if that is known. */
  sessionZone: string | undefined;
  private readonly driver: mysql.Connection;
  private interrupt: ((error: unknown) => void) | undefined;

  constructor(private readonly options: ConnectionOptions) {
    this.driver = mysql.createConnection({
      ...options,
      charset: 'utf8mb4_general_ci',
      // FOUND_ROWS counts the rows that an UPDATE matches, so that one it leaves unchanged is not created again.
      flags: ['FOUND_ROWS', '-LOCAL_FILES'],
      multipleStatements: true,
      rowsAsArray: true,
      supportBigNumbers: true,
      bigNumberStrings: true,
      dateStrings: true,
      jsonStrings: true,
      typeCast,
    });
    this.driver.on('error', (error) => this.fail(error));
  }

  /** Runs text of the dialect's own, and gives its rows. */
  query(text: string): Promise<unknown[][]> {
    return this.ask((resolve, reject) => {
      this.driver.query(text, (error, rows) => (error ? reject(error) : resolve(rows as unknown[][])));
    });
  }

  async run(commands: readonly Command[], maxRows: number, outcomes: Outcome[]): Promise<void> {
    const admit = rowLimit(maxRows, (error) => void this.close(error));
    for (const script of scriptsFor(commands)) await this.runScript(script, admit, outcomes);
  }

  async describe(statement: Prepared): Promise<KnownColumn[]> {
    const text = renderSql(statement, ({ type }) => samples[type.scalar]);
    const fields = await this.ask<FieldPacket[]>((resolve, reject) => {
      this.driver.prepare(text, (error, prepared) => {
        if (error) return reject(error);
        this.driver.unprepare(text);
        resolve((prepared as unknown as { columns: FieldPacket[] }).columns);
      });
    });
    return fields.map((field) => ({ name: field.name, type: typeOfField(field, this.sessionZone) }));
  }

  async transact(step: string): Promise<void> {
    await this.query(step === 'BEGIN' ? 'START TRANSACTION' : step);
  }

  async close(reason: Error = Object.assign(new Error('The connection is closed.'), { fatal: true })): Promise<void> {
    if (!this.usable) return;
    const socket = (this.driver as unknown as { stream: Socket }).stream;
    if (this.interrupt) {
      this.kill();
      this.fail(reason);
      socket.destroy();
      return;
    }
    this.usable = false;
    this.driver.end(ignore);
    socket.unref().setTimeout(1000, () => socket.destroy());
  }

  private runScript({ text, steps }: Script, admit: () => boolean, outcomes: Outcome[]): Promise<void> {
    return this.ask((resolve, reject) => {
      let [index, skipped] = [0, 0];
      let current: Outcome = { sets: [], count: 0 };
      // Rows may still follow, or an error; so a command is known to have ended only when the next has begun.
      let answered = false;
      let failure: unknown;
      const query = this.driver.query(text);
      query.on('fields', (fields: FieldPacket[] | undefined) => {
        if (!fields) return;
        current.sets.push({ names: fields.map(({ name }) => name), rows: [] });
        answered = !steps[index]!.isCall;
      });
      query.on('result', (result: unknown) => {
        if (Array.isArray(result)) {
          if (admit()) current.count = current.sets.at(-1)!.rows.push(result);
        } else if (answered) {
          outcomes.push(current);
          [index, skipped, current, answered] = [index + 1, 1, { sets: [], count: 0 }, false];
        } else if (skipped < steps[index]!.preamble) {
          skipped++;
        } else {
          const { affectedRows, insertId } = result as ResultSetHeader;
          Object.assign(current, { count: affectedRows, insertId });
          answered = true;
        }
      });
      query.on('error', (error) => (failure = error));
      query.on('end', () => {
        if (failure) return reject(failure);
        outcomes.push(current);
        resolve();
      });
    });
  }

  private async ask<Result>(
    send: (resolve: (result: Result) => void, reject: (error: unknown) => void) => void,
  ): Promise<Result> {
    try {
      return await new Promise<Result>((resolve, reject) => {
        this.interrupt = reject;
        if (this.usable) send(resolve, reject);
        else reject(Object.assign(new Error('The connection is closed.'), { fatal: true }));
      });
    } catch (error) {
      if (isLost(error)) this.fail(error);
      throw error;
    } finally {
      this.interrupt = undefined;
    }
  }

  private fail(error: unknown): void {
    this.usable = false;
    this.interrupt?.(error);
    this.driver.destroy();
  }

  /** The server goes on with a statement after its client has left, unless it is told to stop. */
  private kill(): void {
    const { threadId } = this.driver;
    if (!threadId) return;
    const other = mysql.createConnection({ ...this.options, connectTimeout: 2000 }).on('error', ignore);
    other.query({ sql: `KILL ${threadId}`, timeout: 2000 }, () => other.destroy());
  }
}

/** Shutdown, a killed connection and an idle time-out are reported as ordinary errors, just before the socket closes. */
export function isLost(error: unknown): boolean {
  const { fatal, errno = 0 } = error as { fatal?: boolean; errno?: number };
  return fatal === true || [1053, 1152, 1153, 1927, 4031].includes(errno);
}
