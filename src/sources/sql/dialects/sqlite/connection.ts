import { spawn, type ChildProcess } from 'node:child_process';
import { createRequire } from 'node:module';
import type { Socket } from 'node:net';
import { GatewayError } from '../../../../model/errors.js';
import { positional, type Command, type Prepared } from '../../sql-text.js';
import type { KnownColumn } from '../../statement/expression-types.js';
import type { SqlType, Wire } from '../../values/sql-type.js';
import { doubleQuote, rowsOf, tooManyRows } from '../common.js';
import type { Connection, Outcome } from '../dialect.js';
import { engine, type EngineReply, type EngineRequest } from './engine.js';
import { declaredType, storedLike } from './types.js';

// An idle engine ends when its channel closes, but one that is stuck in a statement would outlive the gateway.
const engines = new Set<ChildProcess>();
process.once('exit', () => engines.forEach((child) => child.kill('SIGKILL')));

export class SqliteConnection implements Connection {
  usable = true;
  private readonly child: ChildProcess;
  private readonly ended: Promise<void>;
  private readonly samples = new Map<string, unknown>();
  private pending: { resolve(reply: EngineReply): void; reject(error: Error): void } | undefined;

  constructor(file: string, timeout: number) {
    const driver = createRequire(import.meta.url).resolve('libsql');
    const given = `require(${JSON.stringify(driver)}), ${JSON.stringify(file)}, ${Math.ceil(timeout * 1000)}`;
    // Some compilers wrap functions in `__name`, which the engine's own process must then have.
    const program = `const __name = (f) => f; (${engine.toString()})(${given})`;
    this.child = spawn(process.execPath, ['--input-type=commonjs', '-e', program], {
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
      serialization: 'advanced',
      env: { ...process.env, NODE_OPTIONS: '' },
    });
    engines.add(this.child);
    let said = '';
    this.child.stderr!.on('data', (chunk: Buffer) => (said = (said + chunk.toString()).slice(0, 4000)));
    this.child.on('message', (reply: EngineReply) => this.pending?.resolve(reply));
    this.ended = new Promise((resolve) => {
      const end = (): void => {
        this.usable = false;
        engines.delete(this.child);
        this.pending?.reject(
          said.includes('Utf8Error')
            ? new GatewayError(
                'UPSTREAM_INVALID',
                'The database holds text that is not UTF-8. Convert it, or select it as a BLOB.',
              )
            : Object.assign(new Error(`SQLite stopped. ${said}`), { code: 'stopped' }),
        );
        resolve();
      };
      this.child.on('close', end).on('error', end);
      this.child.on('exit', () => void (this.pending || end()));
    });
    this.hold(false);
  }

  async run(commands: readonly Command[], maxRows: number, outcomes: Outcome[]): Promise<void> {
    const run = commands.map((command) => {
      const { text, marks } = positional(command, '');
      return [text, marks.map(({ type, value }) => storable(type, value))] as const;
    });
    const reply = await this.ask({ run, maxRows });
    for (const { rows, count } of reply.results) outcomes.push({ sets: rows ? [{ rows }] : [], count });
    check(reply);
    if (!reply.overflow) return;
    // The statement that was left half read still holds its lock.
    await this.close();
    throw tooManyRows(maxRows);
  }

  async describe(statement: Prepared): Promise<KnownColumn[]> {
    const reply = await this.ask({ describe: positional({ statement, values: [] }, '').text });
    check(reply);
    const columns: KnownColumn[] = [];
    for (const { name, type: declared, table, column } of reply.columns!) {
      const type = declared ? declaredType(declared) : undefined;
      const hasForms = type?.storedAsText && table && column;
      columns.push({ name, type: hasForms ? storedLike(type, await this.sample(table, column)) : type });
    }
    return columns;
  }

  async transact(step: string): Promise<void> {
    // A transaction that starts by reading fails at once, without waiting, if it must later wait to write.
    await rowsOf(this, step === 'BEGIN' ? 'BEGIN IMMEDIATE' : step);
  }

  close(): Promise<void> {
    if (this.usable) {
      this.usable = false;
      this.hold(true);
      if (this.pending || !this.child.connected) this.child.kill('SIGKILL');
      else this.child.disconnect();
    }
    return this.ended;
  }

  private async sample(table: string, column: string): Promise<unknown> {
    const name = doubleQuote(column);
    const text = `SELECT v FROM (SELECT ${name} AS v FROM ${doubleQuote(table)} LIMIT 1000) WHERE v <> '' LIMIT 1`;
    if (!this.samples.has(text)) this.samples.set(text, (await rowsOf(this, text))[0]?.[0]);
    return this.samples.get(text);
  }

  private async ask(request: EngineRequest): Promise<EngineReply> {
    if (!this.usable) throw Object.assign(new Error('SQLite stopped.'), { code: 'stopped' });
    this.hold(true);
    try {
      return await new Promise((resolve, reject) => {
        this.pending = { resolve, reject };
        this.child.send(request);
      });
    } finally {
      this.pending = undefined;
      if (this.usable) this.hold(false);
    }
  }

  /** An idle engine does not keep the program running. */
  private hold(busy: boolean): void {
    for (const handle of [this.child, this.child.channel, this.child.stderr as Socket])
      handle?.[busy ? 'ref' : 'unref']();
  }
}

function check({ error }: EngineReply): void {
  if (error) throw Object.assign(new Error(error.message), { code: error.code });
}

/** The driver binds every number as a REAL and takes no booleans. */
function storable(type: SqlType, value: Wire): Wire {
  if (typeof value === 'boolean') return value ? 1n : 0n;
  return typeof value === 'number' && type.scalar !== 'Float' && Number.isSafeInteger(value) ? BigInt(value) : value;
}
