import { createServer, type RequestListener, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { SetupError } from '../model/problems.js';

export interface ListenOptions {
  /** Defaults to 4000; 0 takes any free port. */
  readonly port?: number;
  /** Defaults to 127.0.0.1. */
  readonly host?: string;
}

export async function listen(
  handler: RequestListener,
  { port = 4000, host = '127.0.0.1' }: ListenOptions,
): Promise<{ server: Server; url: string }> {
  // Longer than load balancers keep an idle connection, so that they never reuse one that we have just closed.
  const server = createServer({ keepAliveTimeout: 75_000, requestTimeout: 120_000 }, handler);
  try {
    await new Promise<void>((resolve, reject) => server.once('error', reject).listen(port, host, resolve));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'EADDRINUSE')
      throw new SetupError(`Port ${port} is in use. Stop what holds it, or choose another with --port.`);
    throw new SetupError(`Cannot listen on ${host}:${port} (${code}). Choose another --host or --port.`);
  }
  const shown = host === '0.0.0.0' || host === '::' ? 'localhost' : host.includes(':') ? `[${host}]` : host;
  return { server, url: `http://${shown}:${(server.address() as AddressInfo).port}/graphql` };
}

/** Takes no new connections, and gives the requests in flight some seconds to finish. */
export async function drain(server: Server, seconds: number): Promise<void> {
  const sweep = setInterval(() => server.closeIdleConnections(), 20);
  const deadline = setTimeout(() => server.closeAllConnections(), seconds * 1000);
  await new Promise((resolve) => server.close(resolve));
  clearInterval(sweep);
  clearTimeout(deadline);
}
