import cluster from 'node:cluster';
import { setFlagsFromString } from 'node:v8';
import type { Gateway } from '../gateway.js';
import type { GatewayOptions } from '../runtime/options.js';
import { plainLog, print } from './terminal.js';
import { superviseWorkers, workerPeers } from './workers.js';

export interface ServeFlags {
  readonly config: string;
  readonly port: number;
  readonly host: string;
  readonly workers?: number;
}

const announce = (url: string): void => print(`Tributary is serving ${url}`);

export function serve(flags: ServeFlags): Promise<number> {
  if (cluster.isPrimary && (flags.workers ?? 1) > 1) return superviseWorkers(flags.workers!, announce);
  // Left alone, V8 lets the heap grow to four times what is in use before it collects.
  setFlagsFromString('--heap-growing-percent=50');
  const peers = cluster.isWorker ? workerPeers() : undefined;
  return serveUntilStopped(flags, { logRequests: true, peers }, peers?.announce ?? announce);
}

export function dev(flags: ServeFlags, options: GatewayOptions = {}, onReady = announce): Promise<number> {
  return serveUntilStopped(flags, { dev: true, watch: true, log: plainLog, ...options }, onReady);
}

async function serveUntilStopped(
  { config, port, host }: ServeFlags,
  options: GatewayOptions,
  onReady: (url: string) => void,
): Promise<number> {
  const { createGateway } = await import('../gateway.js');
  const gateway: Gateway = await createGateway(config, options);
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
