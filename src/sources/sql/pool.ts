import { GatewayError } from '../../model/errors.js';
import type { Connection } from './dialects/dialect.js';

const idleMilliseconds = 60_000;

/** The connections to one database. The one used last is lent first, so that spare ones fall idle and are closed. */
export class Pool {
  private readonly idle: { connection: Connection; since: number }[] = [];
  private readonly lent = new Set<Connection>();
  private readonly waiting: (() => void)[] = [];
  private readonly sweeper = setInterval(() => this.sweep(), idleMilliseconds).unref();
  private taken = 0;
  private closed = false;

  constructor(
    private readonly connect: () => Promise<Connection>,
    private readonly size: number,
  ) {}

  async acquire(): Promise<Connection> {
    if (this.taken < this.size) this.taken++;
    else await new Promise<void>((resolve) => this.waiting.push(resolve));
    try {
      const connection = this.takeIdle() ?? (this.closed ? undefined : await this.connect());
      if (connection && !this.closed) {
        this.lent.add(connection);
        return connection;
      }
      await connection?.close();
      throw new GatewayError('UPSTREAM_UNAVAILABLE', 'The source is closed.', { retryable: false });
    } catch (error) {
      this.passOn();
      throw error;
    }
  }

  release(connection: Connection): void {
    this.lent.delete(connection);
    if (connection.usable && !this.closed) this.idle.push({ connection, since: Date.now() });
    else void connection.close();
    this.passOn();
  }

  async close(): Promise<void> {
    this.closed = true;
    clearInterval(this.sweeper);
    const all = [...this.lent, ...this.idle.splice(0).map(({ connection }) => connection)];
    await Promise.all(all.map((connection) => connection.close()));
  }

  private takeIdle(): Connection | undefined {
    for (let entry; (entry = this.idle.pop()); void entry.connection.close()) {
      if (entry.connection.usable) return entry.connection;
    }
    return undefined;
  }

  private passOn(): void {
    const next = this.waiting.shift();
    if (next) next();
    else this.taken--;
  }

  private sweep(): void {
    while (this.idle.length > 1 && this.idle[0]!.since < Date.now() - idleMilliseconds) {
      void this.idle.shift()!.connection.close();
    }
  }
}
