import { createHash } from 'node:crypto';
import type { LoadedConfig, SourceConfig } from '../config/load.js';
import { within, type Report } from '../config/report.js';
import { canonical } from '../model/canonical.js';
import type { Catalog } from '../model/catalog.js';
import { GatewayError, messageOf } from '../model/errors.js';
import type { SourceNode } from '../model/graph.js';
import { SetupError, type Problem } from '../model/problems.js';
import type { Setup, Source } from '../model/source.js';
import { camelName, legalName } from '../model/spelling.js';
import { checkCatalog } from './check-catalog.js';
import type { LastGood } from './last-good.js';
import { namePattern } from './name-pattern.js';

export interface Opening {
  readonly loaded: LoadedConfig;
  readonly report: Report;
  /** Gains every local file that a description was read from. */
  readonly files: Set<string>;
  readonly lastGood?: LastGood;
}

/** Whether `include` and `exclude` give an operation a root field. */
export function exposure({ include, exclude = [] }: SourceConfig['common']): (operation: string) => boolean {
  const [included, excluded] = [namePattern(include ?? '*'), namePattern(exclude)];
  return (name) => (included(name) || included(legalName(name))) && !excluded(name) && !excluded(legalName(name));
}

/** The operations that other settings rely on, which are needed even when they are excluded. */
export function reliedOn({ name, common }: SourceConfig, { config }: LoadedConfig): Set<string> {
  const targets = config.references
    .filter(({ to }) => to.startsWith(`${name}.`))
    .map(({ to }) => to.slice(name.length + 1));
  // Rules on an excluded list still guard the other ways to its rows.
  const guarded = Object.entries(common.operations).flatMap(([key, { rows, fields }]) => (rows || fields ? key : []));
  return new Set([
    ...targets,
    ...guarded,
    ...Object.values(common.operations).flatMap(({ batch }) => batch?.via ?? []),
  ]);
}

/** Opens and describes a source. One that fails gives a node that is `down`, so that the pass can go on. */
export async function openSource(config: SourceConfig, opening: Opening): Promise<SourceNode> {
  const { name, definition, common, written } = config;
  const { report, lastGood } = opening;
  const setting = ['sources', name];
  const node = (source: Source, catalog: Catalog, down?: SourceNode['down']): SourceNode => ({
    name,
    type: definition.type,
    source,
    catalog,
    down,
    types: Object.assign(Object.create(null) as SourceNode['types'], catalog.types),
    operations: new Map(),
    additions: new Map(),
    spell: common.naming === 'camelCase' ? camelName : legalName,
    strict: common.strict,
    policy: common,
    fingerprint: createHash('sha256').update(canonical(written)).digest('base64url'),
  });

  try {
    return node(...(await describeSource(config, opening)));
  } catch (error) {
    const isDown = error instanceof GatewayError && error.code !== 'LIMIT_EXCEEDED';
    const cause = error instanceof Error && error.cause !== undefined ? ` (${reasonOf(error.cause)})` : '';
    const problems: readonly Problem[] =
      error instanceof SetupError ? error.problems : [{ message: `${messageOf(error)}${cause}` }];
    const carriesOn = isDown || common.optional;
    const last = carriesOn ? await lastGood?.read(name, definition.type) : undefined;
    const outcome = !carriesOn ? '' : last ? ' Its last good description is in use.' : ' It is left out for now.';
    for (const problem of problems) {
      report[carriesOn ? 'warn' : 'error'](`source "${name}": ${problem.message}${outcome}`, within(setting, problem));
    }
    const catalog = last ?? { types: {}, operations: [] };
    const refuse = (): never => {
      throw new GatewayError('UPSTREAM_UNAVAILABLE', 'The source could not be started.', { retryable: false });
    };
    const down = { reason: problems[0]?.message ?? '', described: last !== undefined };
    return node({ describe: () => catalog, run: refuse, test: refuse }, catalog, down);
  }
}

const reasonOf = (cause: unknown): string => messageOf(cause) || String((cause as { code?: unknown }).code);

export async function describeSource(config: SourceConfig, opening: Opening): Promise<[Source, Catalog]> {
  // Describing may take many calls, each with its own time-out; this only ends a wait that would never end.
  const seconds = Math.min(config.common.timeout * 4 + 10, 2_000_000);
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    const error = new GatewayError('UPSTREAM_TIMEOUT', `It did not describe itself within ${seconds} seconds.`);
    timer = setTimeout(reject, seconds * 1000, error);
  });
  let source: Source | undefined;
  try {
    source = await Promise.race([config.definition.open(config.own, setupOf(config, opening)), late]);
    const catalog = await Promise.race([source.describe(), late]);
    checkCatalog(catalog);
    return [source, catalog];
  } catch (error) {
    await closeQuietly(source);
    throw error;
  } finally {
    clearTimeout(timer);
  }
}

/** A source that fails to close, or never does, must not keep the others open. */
export async function closeQuietly(source: Source | undefined): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const closing = Promise.resolve().then(() => source?.close?.());
  await Promise.race([closing.catch(() => {}), new Promise((resolve) => (timer = setTimeout(resolve, 5000)))]);
  clearTimeout(timer);
}

function setupOf(config: SourceConfig, { loaded, report, files }: Opening): Setup {
  const { name, common } = config;
  const [exposes, needed] = [exposure(common), reliedOn(config, loaded)];
  return {
    name,
    directory: report.config.directory,
    timeout: common.timeout,
    concurrency: common.concurrency,
    strict: common.strict,
    operations: common.operations,
    limits: loaded.config.limits,
    includes: (operation) => exposes(operation) || needed.has(operation) || needed.has(legalName(operation)),
    warn: (message, place) => report.warn(`source "${name}": ${message}`, within(['sources', name], place)),
    watch: (file) => void files.add(file),
  };
}
