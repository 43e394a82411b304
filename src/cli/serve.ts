import cluster from 'node:cluster';
import { dirname, join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { readDotEnv } from '../config/dot-env.js';
import type { Environment } from '../config/environment.js';
import type { GatewayOptions } from '../runtime/options.js';
import { plainLog, print, withProgress } from './terminal.js';
import { superviseWorkers, workerPeers } from './workers.js';

export interface ServeFlags {
  readonly config: string;
  readonly port: number;
  readonly host: string;
  readonly workers?: number;
}

const announce = (url: string): void => print(`Tributary is serving ${url}`);
const announceDev = (url: string): void =>
  print(
    `Tributary is serving ${url}\nOpen that in a browser to explore, or ${new URL('status', url).href} to see the sources.`,
  );

export function serve(flags: ServeFlags): Promise<number> {
  if (cluster.isPrimary && (flags.workers ?? 1) > 1) return superviseWorkers(flags.workers!, announce);
  // Left alone, V8 lets the heap grow to four times what is in use before it collects.
  setFlagsFromString('--heap-growing-percent=80');
  const peers = cluster.isWorker ? workerPeers() : undefined;
  return serveUntilStopped(flags, { logRequests: true, peers }, peers?.announce ?? announce);
}

export function dev(flags: ServeFlags, options: GatewayOptions = {}, onReady = announceDev): Promise<number> {
  return serveUntilStopped(flags, { dev: true, watch: true, log: plainLog, ...options }, onReady);
}

async function serveUntilStopped(
  { config, port, host }: ServeFlags,
  options: GatewayOptions,
  onReady: (url: string) => void,
): Promise<number> {
  const { createGateway } = await import('../gateway.js');
  const loading = createGateway(config, { environment: await environmentFor(config), ...options });
  // Under `serve`, a pipe carries the JSON log.
  const gateway = await (options.dev || process.stderr.isTTY ? withProgress(`Loading ${config}`, loading) : loading);
  try {
    // A failed reload has logged its reasons.
    process.on('SIGHUP', () => void gateway.reload().catch(() => {}));
    const stopped = new Promise((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve));
    onReady((await gateway.listen({ port, host })).url);
    await stopped;
    return 0;
  } finally {
    await gateway.close();
  }
}

/** The process's variables, less those that `.env` gave it. The gateway reads that file itself, anew at each reload. */
async function environmentFor(config: string): Promise<Environment> {
  const stored = await readDotEnv(join(dirname(config), '.env'));
  return Object.fromEntries(Object.entries(process.env).filter(([name, value]) => stored[name] !== value));
}
