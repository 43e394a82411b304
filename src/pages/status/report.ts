import { runnerOf } from '../../execution/source-runner.js';
import type { Graph, OperationNode, SourceNode } from '../../model/graph.js';
import { formatProblem, type Problem } from '../../model/problems.js';
import { adviceFor } from '../../references/advice.js';
import type { Activity, RequestTrace } from '../../telemetry/activity.js';

/** Everything on the status page, as plain data with the secrets taken out. */
export interface StatusReport {
  readonly sources: readonly SourceStatus[];
  readonly references: readonly ReferenceStatus[];
  /** Those that belong to no source. */
  readonly warnings: readonly string[];
  readonly requests: readonly RequestTrace[];
}

export interface SourceStatus {
  readonly name: string;
  readonly type: string;
  readonly health: 'up' | 'down' | 'unknown';
  readonly message: string;
  readonly warnings: readonly string[];
  readonly operations: readonly OperationStatus[];
}

export interface OperationStatus {
  readonly name: string;
  readonly kind: 'query' | 'mutation' | 'disabled';
  /** Why it is disabled or refused, and what else is worth knowing. */
  readonly warnings: readonly string[];
  readonly calls: number;
  readonly errors: number;
  readonly medianMs?: number;
  readonly p95Ms?: number;
  /** Absent unless it is cached. */
  readonly cache?: { readonly hits: number; readonly misses: number };
}

export interface ReferenceStatus {
  readonly from: string;
  readonly field: string;
  readonly to: string;
  readonly fromSource: string;
  readonly toSource: string;
  readonly advice?: string;
}

export interface Observed {
  readonly graph: Graph;
  readonly warnings: readonly Problem[];
  readonly activity: Activity;
  readonly redact: (text: string) => string;
}

export function statusReport(observed: Observed): StatusReport {
  const { graph, warnings, activity, redact } = observed;
  const sources = [...graph.sources.values()];
  return {
    sources: sources.map((source) => sourceStatus(source, observed)),
    references: graph.references.map((reference) => ({
      from: reference.from,
      field: reference.field,
      to: reference.target.id,
      fromSource: reference.owner.name,
      toSource: reference.target.source.name,
      advice: reference.implicit ? undefined : adviceFor(reference),
    })),
    warnings: warnings
      .filter((warning) => !sources.some((source) => isAbout(warning, source)))
      .map((warning) => redact(formatProblem(warning))),
    requests: activity.requests,
  };
}

const isAbout = ({ message }: Problem, { name }: SourceNode): boolean => message.startsWith(`source "${name}": `);

function sourceStatus(source: SourceNode, { warnings, activity, redact }: Observed): SourceStatus {
  const { name, type, down, catalog } = source;
  const sighting = down ? { isUp: false, message: down.reason } : activity.sightings.get(source);
  const paused = runnerOf(source).breaker.isOpen ? ' Calls to it are paused after repeated failures.' : '';
  const disabled = (catalog.disabled ?? []).map((one): OperationStatus => ({
    name: one.name,
    kind: 'disabled',
    warnings: [redact(one.reason)],
    calls: 0,
    errors: 0,
  }));
  return {
    name,
    type,
    health: !sighting ? 'unknown' : sighting.isUp ? 'up' : 'down',
    message: redact(sighting?.message ?? 'It has not been called yet.') + paused,
    warnings: warnings
      .filter((warning) => isAbout(warning, source))
      .map((warning) => redact(formatProblem({ ...warning, message: warning.message.replace(/^.*?": /, '') }))),
    operations: [...[...source.operations.values()].map((one) => operationStatus(one, activity)), ...disabled],
  };
}

function operationStatus(operation: OperationNode, activity: Activity): OperationStatus {
  const { name, kind, refused, deprecated, cache } = operation;
  const { calls = 0, errors = 0, hits = 0, misses = 0, durations = [] } = activity.operations.get(operation.id) ?? {};
  const sorted = durations.toSorted((a, b) => a - b);
  const percentile = (share: number): number | undefined => sorted[Math.ceil(sorted.length * share) - 1];
  return {
    name,
    kind,
    warnings: [refused, deprecated === undefined ? undefined : `Deprecated: ${deprecated}`].filter(
      (text) => text !== undefined,
    ),
    calls,
    errors,
    medianMs: percentile(0.5),
    p95Ms: percentile(0.95),
    cache: cache && { hits, misses },
  };
}
