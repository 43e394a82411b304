import type { ConfigInput } from '../config/schema.js';
import { closeGraph } from '../graph/build-graph.js';
import { messageOf } from '../model/errors.js';
import type { SourceNode } from '../model/graph.js';
import { SetupError } from '../model/problems.js';
import type { CallContext, SourceDefinition } from '../model/source.js';
import { standaloneContext } from '../model/standalone-context.js';
import { suggestOrList } from '../model/suggest.js';
import type { Row } from '../model/types.js';
import { build } from '../runtime/build.js';
import { checks } from './checks.js';
import { Probe } from './probe.js';

export interface ConformanceOptions {
  /** The source type, or its file or package. Not needed for a built-in one. */
  readonly plugin?: SourceDefinition | string;
  /** The source's settings, as under `sources:`. */
  readonly source: { readonly type: string; readonly [setting: string]: unknown };
  /** The source's name, which a file source gives its list. Defaults to `source`. */
  readonly name?: string;
  readonly directory?: string;
  /** By operation, arguments that succeed; at least two for a batch. One without required parameters needs none. */
  readonly calls?: Readonly<Record<string, readonly Row[]>>;
  /** By operation, arguments that give an error. */
  readonly failing?: Readonly<Record<string, Row>>;
  /** By operation, arguments that the back end does not answer for a long time. */
  readonly slow?: Readonly<Record<string, Row>>;
  /** The back end compares text its own way, as a database may, so no text is filtered or sorted. */
  readonly ownCollation?: boolean;
  readonly seed?: number;
  /** Generated requests for each operation. Defaults to 100. */
  readonly runs?: number;
}

/** Each entry is `operation: check`. */
export interface ConformanceReport {
  readonly passed: readonly string[];
  /** The checks that an operation's abilities or the examples gave nothing to try. */
  readonly skipped: readonly string[];
}

export interface ConformanceFault {
  readonly operation: string;
  readonly check: keyof typeof checks | 'test';
  readonly message: string;
}

export class ConformanceError extends Error {
  override readonly name = 'ConformanceError';

  constructor(readonly faults: readonly ConformanceFault[]) {
    super(faults.map(({ operation, check, message }) => `${operation}: ${check}: ${message}`).join('\n'));
  }
}

/** Holds a source to the contract, against a back end whose data stays still. It never runs a mutation. */
export async function checkConformance(options: ConformanceOptions): Promise<ConformanceReport> {
  const { plugin, source, name = 'source', directory } = options;
  const config = { plugins: plugin ? [plugin] : [], sources: { [name]: source } } as ConfigInput;
  const { graph, loaded } = await build(config, { directory });
  try {
    return await checkSource(graph.sources.get(name)!, options, loaded.config.limits);
  } finally {
    await closeGraph(graph);
  }
}

async function checkSource(
  node: SourceNode,
  options: ConformanceOptions,
  limits: CallContext['limits'],
): Promise<ConformanceReport> {
  if (node.down) throw new SetupError(`The source could not be started: ${node.down.reason}`);
  const { calls = {}, failing = {}, slow = {}, seed = 1, runs = 100, ownCollation = false } = options;
  const queries = node.catalog.operations.filter(({ name }) => node.operations.get(name)?.kind === 'query');
  const names = queries.map(({ name }) => name);
  const unknown = Object.keys({ ...calls, ...failing, ...slow }).find((name) => !names.includes(name));
  if (unknown !== undefined) throw new SetupError(`There is no query "${unknown}".${suggestOrList(unknown, names)}`);

  const passed: string[] = [];
  const skipped: string[] = [];
  const faults: ConformanceFault[] = [];
  const attempt = async (operation: string, check: ConformanceFault['check'], run: () => Promise<boolean>) => {
    try {
      ((await run()) ? passed : skipped).push(`${operation}: ${check}`);
    } catch (error) {
      faults.push({ operation, check, message: messageOf(error) });
    }
  };

  await attempt(node.name, 'test', async () => {
    await node.source.test?.(standaloneContext(AbortSignal.timeout(Math.ceil(node.policy.timeout * 1000)), limits));
    return node.source.test !== undefined;
  });
  for (const operation of queries) {
    const { name, parameters } = operation;
    const own = calls[name] ?? (parameters.some(({ nonNull }) => nonNull) ? [] : [{}]);
    const examples = { calls: own, failing: failing[name], slow: slow[name], seed, runs, ownCollation };
    const probe = new Probe(node, operation, limits);
    for (const check of Object.keys(checks) as (keyof typeof checks)[])
      await attempt(name, check, async () => own.length > 0 && checks[check](probe, examples));
  }
  if (faults.length > 0) throw new ConformanceError(faults);
  if (passed.every((entry) => entry.endsWith(': test')))
    throw new SetupError('No operation could be called. Give arguments for some in "calls".');
  return { passed, skipped };
}
