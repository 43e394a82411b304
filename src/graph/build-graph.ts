import type { SourceConfig } from '../config/load.js';
import type { Report } from '../config/report.js';
import { operationsOf, type Graph, type SourceNode } from '../model/graph.js';
import { addOperations, settingsOf } from './add-operations.js';
import { addFieldRules, addRowRules, refuseUnguardedWrites } from './add-rules.js';
import { Linker } from './linker.js';
import { namePattern } from './name-pattern.js';
import { closeQuietly, openSource, type Opening } from './open-source.js';

/** Opens every source and links them. Faults go to the report; whoever then gives up must close the graph. */
export async function buildGraph(opening: Opening): Promise<Graph> {
  const { loaded, report } = opening;
  const opened = await Promise.all(
    loaded.sources.map(async (config) => [await openSource(config, opening), config] as const),
  );
  const sources = new Map(opened.map(([source]) => [source.name, source]));
  const linker = new Linker(sources, report, Object.keys(loaded.config.sources));
  const graph = { sources, references: linker.references };
  try {
    for (const [source, config] of opened) addOperations(source, config, loaded, report);
    for (const [source, config] of opened) addFieldRules(source, config, report);
    linker.linkAll(loaded.config);
    for (const [source, config] of opened) {
      addRowRules(source, config, linker);
      refuseUnguardedWrites(source, config, report);
      addInvalidation(source, config, graph, report);
    }
    reportClashes(graph, report);
    return graph;
  } catch (error) {
    await closeGraph(graph);
    throw error;
  }
}

export async function closeGraph({ sources }: Graph): Promise<void> {
  await Promise.all([...sources.values()].map(({ source }) => closeQuietly(source)));
}

function addInvalidation(source: SourceNode, config: SourceConfig, graph: Graph, report: Report): void {
  const all = operationsOf(graph);
  const cached = all.filter(({ cache }) => cache);
  const isWhole = [...graph.sources.values()].every(({ down }) => down?.described !== false);
  for (const write of [...source.operations.values()].filter(({ kind }) => kind === 'mutation')) {
    const [settings, path] = settingsOf(config, write.name);
    const written = settings.invalidates ?? config.common.invalidates;
    const tests = (written ?? [source.name]).map((pattern) => {
      const matches = namePattern(pattern);
      const test = (other: (typeof all)[number]): boolean =>
        matches(other.id) ||
        matches(other.source.name) ||
        (!!written && other.source === source && matches(other.name));
      if (isWhole && !all.some(test)) {
        const setting = [...(settings.invalidates ? path : path.slice(0, 2)), 'invalidates'];
        report.error(`"${pattern}" matches no source or operation. Write "source" or "source.operation".`, { setting });
      }
      return test;
    });
    write.invalidates = cached.filter((other) => tests.some((test) => test(other)));
  }
}

function reportClashes(graph: Graph, report: Report): void {
  const owners = new Map<string, { id: string; source?: SourceNode }>();
  for (const { kind, field, id, source } of operationsOf(graph)) {
    if (field === undefined) continue;
    const other = owners.get(`${kind} ${field}`);
    owners.set(`${kind} ${field}`, { id, source });
    if (!other) continue;
    const fix = other.source === source ? 'Give one of them another "name".' : 'Give one of the sources a "prefix".';
    report.error(`${other.id} and ${id} both give the root field "${field}". ${fix}`, {
      setting: ['sources', source.name],
    });
  }
  for (const { options, title, place } of graph.references) {
    if (options === undefined) continue;
    const other = owners.get(`query ${options}`);
    owners.set(`query ${options}`, { id: title });
    if (other)
      report.errors.push({
        ...place,
        message: `${title}: ${other.id} already gives the root field "${options}". Choose another name for "options".`,
      });
  }
}
