import type { LoadedConfig, SourceConfig } from '../config/load.js';
import type { Report } from '../config/report.js';
import type { AllowSettings, OperationSettings } from '../config/schema.js';
import { compileOutputPath } from '../formats/output-path.js';
import type { Operation } from '../model/catalog.js';
import type { Allow } from '../model/condition.js';
import type { OperationNode, SourceNode } from '../model/graph.js';
import { SetupError } from '../model/problems.js';
import { distinctNames, legalName } from '../model/spelling.js';
import { suggestOrList } from '../model/suggest.js';
import { batchRoute } from './batch-route.js';
import { bindClaims } from './bind-claims.js';
import { exposure, reliedOn } from './open-source.js';

export function toAllow(settings: AllowSettings | undefined): Allow | undefined {
  if (!settings) return undefined;
  const claims = Object.entries(settings.claims ?? {}).map(([claim, values]) => [claim, [values].flat()] as const);
  return {
    roles: settings.roles === undefined ? undefined : [settings.roles].flat(),
    claims: Object.fromEntries(claims),
  };
}

/** An operation's settings, which may stand under the source's name for it or under GraphQL's spelling of that. */
export function settingsOf({ name, common }: SourceConfig, operation: string): [OperationSettings, string[]] {
  const key = Object.hasOwn(common.operations, operation) ? operation : legalName(operation);
  return [Object.hasOwn(common.operations, key) ? common.operations[key]! : {}, ['sources', name, 'operations', key]];
}

/** Fills a source's node with its operations, as the configuration shapes them. */
export function addOperations(source: SourceNode, config: SourceConfig, loaded: LoadedConfig, report: Report): void {
  const { prefix = '', naming } = config.common;
  const [exposes, needed] = [exposure(config.common), reliedOn(config, loaded)];
  const isWanted = (name: string): boolean => exposes(name) || needed.has(name) || needed.has(legalName(name));
  const lists = new Set(
    source.catalog.operations.filter(({ name }) => isWanted(name)).map(({ subject }) => subject?.list),
  );
  const kept = source.catalog.operations.filter(({ name }) => isWanted(name) || lists.has(name));
  const joint = naming === 'camelCase' && prefix ? '_' : '';
  const fields = distinctNames(
    source.catalog.operations.map(({ name }) => name),
    source.spell,
  );

  for (const operation of kept) {
    const [settings, setting] = settingsOf(config, operation.name);
    const spelled = fields.get(operation.name)!;
    const field = exposes(operation.name)
      ? (settings.name ?? (prefix ? source.spell(prefix + joint + spelled) : spelled))
      : undefined;
    const make = (given: OperationSettings): OperationNode => operationNode(operation, field, given, source, config);
    const node = report.attempt(setting, `${source.name}.${operation.name}: `, () => make(settings));
    source.operations.set(operation.name, node ?? make({}));
  }

  for (const operation of source.operations.values()) {
    const [{ batch }, path] = settingsOf(config, operation.name);
    const setting = [...path, 'batch'];
    const title = `batch of ${operation.id}: `;
    const warn = (message: string): void => report.warn(title + message, { setting });
    if (batch) operation.batch = report.attempt(setting, title, () => batchRoute(operation, batch, warn));
  }
  if (source.down?.described !== false) reportUnknownOperations(source, config, report);
}

function operationNode(
  operation: Operation,
  field: string | undefined,
  settings: OperationSettings,
  source: SourceNode,
  config: SourceConfig,
): OperationNode {
  const { common } = config;
  const kind = settings.kind ?? operation.kind;
  const path = operation.appliesOutputPath ? undefined : settings.outputPath;
  const narrowed = path === undefined ? undefined : outputPath(path, operation, source);
  const result = narrowed?.type ?? operation.result;
  if (settings.filterable && result.kind !== 'list') {
    throw new SetupError('Only a list can be filterable. Select one with "outputPath".', { setting: ['filterable'] });
  }
  if (settings.cache && kind === 'mutation') {
    throw new SetupError('A mutation is never cached. If it only reads, set "kind: query".', { setting: ['cache'] });
  }
  // A count or a write of a list's rows is as open as the list, and no more.
  const [list] = operation.subject ? settingsOf(config, operation.subject.list) : [];
  return {
    ...operation,
    ...bindClaims(operation, settings.bind ?? {}, source),
    source,
    id: `${source.name}.${operation.name}`,
    field,
    kind,
    result,
    narrow: narrowed?.select,
    // The source's abilities are about its own rows, not those that the path selects.
    abilities: narrowed ? { batch: operation.abilities?.batch } : operation.abilities,
    filterable: result.kind === 'list' && (settings.filterable ?? operation.filterable),
    cache: (kind === 'query' && (settings.cache ?? operation.cache ?? common.cache)) || undefined,
    allow: [common.allow, list?.allow, settings.allow].flatMap((allow) => toAllow(allow) ?? []),
    public: settings.public ?? common.public ?? false,
    invalidates: [],
  };
}

function outputPath(path: string, { result }: Operation, { types }: SourceNode): ReturnType<typeof compileOutputPath> {
  try {
    return compileOutputPath(path, result, types);
  } catch (error) {
    if (!(error instanceof SetupError)) throw error;
    throw new SetupError(error.problems.map(({ message }) => ({ message, setting: ['outputPath'] })));
  }
}

function reportUnknownOperations({ name, catalog }: SourceNode, { common }: SourceConfig, report: Report): void {
  const exposes = exposure(common);
  const names = [...catalog.operations, ...(catalog.disabled ?? [])].map((operation) => operation.name);
  const known = new Set([...names, ...names.map(legalName)]);
  for (const key of Object.keys(common.operations).filter((written) => !known.has(written) && exposes(written))) {
    const message = `${name} has no operation "${key}".${suggestOrList(key, names)}`;
    report.error(message, { setting: ['sources', name, 'operations', key] });
  }
  for (const pattern of [common.include ?? []].flat()) {
    const matches = exposure({ ...common, include: pattern, exclude: [] });
    if (!names.some(matches))
      report.warn(`"${pattern}" matches no operation of ${name}.`, { setting: ['sources', name, 'include'] });
  }
}
