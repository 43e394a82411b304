import { MemoryStore } from '../cache/memory-store.js';
import { ResultCache } from '../cache/result-cache.js';
import type { CacheStore } from '../cache/store.js';
import type { Config } from '../config/schema.js';
import type { Observer } from '../execution/observer.js';
import type { Log } from '../model/log.js';
import { queryStore, type QueryStore } from '../server/apollo.js';
import { RateLimiter } from '../server/rate-limiter.js';
import { Activity } from '../telemetry/activity.js';
import { requestLog } from '../telemetry/request-log.js';
import type { Secrets } from '../telemetry/secrets.js';
import type { GatewayOptions, Peers } from './options.js';

/** What stays through reloads. It is set up from the first configuration. */
export interface Shared {
  readonly log: Log;
  readonly secrets: Secrets;
  readonly cache: ResultCache;
  readonly rates: RateLimiter;
  readonly queries: QueryStore;
  readonly observers: readonly Observer[];
  /** For the status page. It observes only the versions that serve one. */
  readonly activity: Activity;
  readonly metrics?: () => Promise<string>;
  close(): Promise<void>;
}

/** The settings that `Shared` is made from, which a reload cannot change. */
export const fixedSettings = ({ cache, telemetry, server }: Config): unknown => ({
  cache,
  telemetry,
  metrics: server.metrics,
});

export async function openShared(config: Config, options: GatewayOptions, secrets: Secrets): Promise<Shared> {
  const { cache, telemetry, server } = config;
  const { peers } = options;
  const log = secrets.guard(await chooseLog(config, options));
  const link =
    cache.url === undefined
      ? undefined
      : await (await import('../cache/redis-link.js')).RedisLink.open(cache.url, cache.prefix, log);
  const memory = new MemoryStore(cache.maxBytes);
  const store = link
    ? new (await import('../cache/redis-store.js')).RedisStore(link)
    : peers
      ? amongPeers(memory, peers)
      : memory;
  const metrics = server.metrics ? (await import('../telemetry/metrics.js')).prometheusMetrics() : undefined;
  const tracing =
    telemetry.otlpUrl === undefined
      ? undefined
      : (await import('../telemetry/tracing.js')).openTelemetry(telemetry.otlpUrl, telemetry.serviceName);
  const logsRequests = options.logRequests && ['debug', 'info'].includes(telemetry.logLevel);
  peers?.answerWith((question) =>
    question.kind === 'invalidate' ? memory.invalidate(question.scopes) : metrics?.snapshot(),
  );

  return {
    log,
    secrets,
    cache: new ResultCache(store),
    rates: new RateLimiter(link),
    queries: queryStore(link),
    observers: [logsRequests ? requestLog(log) : undefined, metrics, tracing].filter(
      (observer) => observer !== undefined,
    ),
    activity: new Activity(),
    metrics: metrics && (async () => metrics.render((await peers?.ask({ kind: 'metrics' }))?.filter(Boolean) ?? [])),
    close: async () => void (await Promise.all([link?.close(), tracing?.close()])),
  };
}

async function chooseLog(
  { telemetry: { logLevel } }: Config,
  { log, logRequests = false }: GatewayOptions,
): Promise<Log> {
  if (log !== undefined) return log || (() => {});
  return (await import('../telemetry/json-log.js')).jsonLog(
    logLevel === 'info' && !logRequests ? 'warn' : logLevel,
    logRequests,
  );
}

/** Each worker has its own entries, but a write through one must end them in all. */
function amongPeers(memory: MemoryStore, peers: Peers): CacheStore {
  return {
    read: (scope, keys) => memory.read(scope, keys),
    write: (scope, generation, entries) => memory.write(scope, generation, entries),
    async invalidate(scopes) {
      memory.invalidate(scopes);
      await peers.ask({ kind: 'invalidate', scopes });
    },
  };
}
