import { AggregatorRegistry, collectDefaultMetrics, Counter, Histogram, Registry } from 'prom-client';
import type { Observer } from '../execution/observer.js';

export interface Metrics extends Observer {
  /** This process's figures, for `render`. */
  snapshot(): Promise<unknown>;
  /** The figures of all the workers together, in Prometheus's text format. */
  render(snapshots: readonly unknown[]): Promise<string>;
}

export function prometheusMetrics(): Metrics {
  const registry = new Registry();
  collectDefaultMetrics({ register: registry });
  const buckets = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];
  const about = (name: string, help: string, labelNames: string[]) => ({
    name: `tributary_${name}`,
    help,
    labelNames,
    registers: [registry],
  });
  const requests = new Histogram({ ...about('request_duration_seconds', 'GraphQL operations.', ['outcome']), buckets });
  const calls = new Counter(about('upstream_calls_total', 'Calls to back ends.', ['source', 'operation', 'outcome']));
  const keys = new Counter(about('upstream_keys_total', 'Keys in those calls.', ['source', 'operation']));
  const durations = new Histogram({
    ...about('upstream_duration_seconds', 'Time of those calls.', ['source', 'operation']),
    buckets,
  });
  const reads = new Counter(
    about('cache_reads_total', 'Keys looked up in the cache.', ['source', 'operation', 'result']),
  );

  return {
    request() {
      const stop = requests.startTimer();
      return (errors) => void stop({ outcome: errors > 0 ? 'error' : 'ok' });
    },
    call({ source, name }, count) {
      const labels = { source: source.name, operation: name };
      const stop = durations.startTimer(labels);
      keys.inc(labels, count);
      return {
        end(error) {
          stop();
          calls.inc({ ...labels, outcome: error?.code ?? 'ok' });
        },
      };
    },
    cache({ source, name }, hits, misses) {
      reads.inc({ source: source.name, operation: name, result: 'hit' }, hits);
      reads.inc({ source: source.name, operation: name, result: 'miss' }, misses);
    },
    snapshot: () => registry.getMetricsAsJSON(),
    render: (snapshots) =>
      (snapshots.length > 1 ? AggregatorRegistry.aggregate(snapshots as object[]) : registry).metrics(),
  };
}
