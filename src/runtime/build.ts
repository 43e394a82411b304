import { join, resolve } from 'node:path';
import type { GraphQLSchema } from 'graphql';
import { configFromObject, readConfigFile, type ConfigFile } from '../config/config-file.js';
import { readDotEnv } from '../config/dot-env.js';
import { loadConfig, type LoadedConfig } from '../config/load.js';
import { Report, within } from '../config/report.js';
import type { ConfigInput } from '../config/schema.js';
import { buildGraph, closeGraph } from '../graph/build-graph.js';
import { LastGood } from '../graph/last-good.js';
import type { Graph } from '../model/graph.js';
import { SetupError, type Problem } from '../model/problems.js';
import { buildSchema } from '../schema/build-schema.js';
import { AllowList } from '../server/allow-list.js';
import { Secrets } from '../telemetry/secrets.js';
import { withHooks } from './hooks.js';
import { importModule } from './import-module.js';
import type { GatewayOptions } from './options.js';
import { sourceTypes } from './source-types.js';

/** One reading of the configuration and its descriptions, with the sources open. Close it with `closeGraph`. */
export interface Build {
  readonly loaded: LoadedConfig;
  readonly report: Report;
  readonly graph: Graph;
  readonly schema: GraphQLSchema;
  readonly allowList: AllowList | undefined;
  readonly warnings: readonly Problem[];
  readonly lastGood: LastGood | undefined;
}

export interface BuildOptions extends Pick<GatewayOptions, 'directory' | 'environment'> {
  readonly secrets?: Secrets;
  /** Gains every local file that was read, also when the build fails. */
  readonly files?: Set<string>;
  /** Changes what was read from the file, before it is checked. */
  readonly revise?: (config: ConfigFile) => ConfigFile;
  /** Sees the sources while they are open, also when the build then fails. */
  readonly inspect?: (graph: Graph, loaded: LoadedConfig, report: Report) => Promise<void>;
}

/** Throws a `SetupError` that holds every problem found. */
export async function build(input: string | ConfigInput, options: BuildOptions = {}): Promise<Build> {
  const { secrets = new Secrets(), files = new Set() } = options;
  if (typeof input === 'string') files.add(resolve(input));
  const file =
    typeof input === 'string'
      ? await readConfigFile(input, importModule)
      : configFromObject(input, options.directory ?? '.');
  const dotEnv = file.file === undefined ? undefined : join(file.directory, '.env');
  if (dotEnv) files.add(dotEnv);
  const environment = { ...(dotEnv && (await readDotEnv(dotEnv))), ...(options.environment ?? process.env) };

  const report = new Report(options.revise?.(file) ?? file);
  const written = await loadConfig(report, environment, (plugins) => sourceTypes(plugins, report));
  const loaded = await withHooks(written, report);
  secrets.add(loaded.secrets);
  const state = loaded.config.stateDirectory ?? (file.file === undefined ? undefined : '.tributary');
  const lastGood = state === undefined ? undefined : new LastGood(resolve(file.directory, state));
  const graph = await buildGraph({ loaded, report, files, lastGood });
  const shown = (problems: readonly Problem[]): Problem[] => {
    const distinct = new Map(problems.map((problem) => [JSON.stringify(problem), problem]));
    return [...distinct.values()].map((problem) => ({ ...problem, message: secrets.redact(problem.message) }));
  };
  try {
    const allowList = await readAllowList(loaded, report, files);
    await options.inspect?.(graph, loaded, report);
    report.throwIfFailed();
    const schema = buildSchema(graph, loaded.config);
    return { loaded, report, graph, schema, allowList, warnings: shown(report.warnings), lastGood };
  } catch (error) {
    await closeGraph(graph);
    throw error instanceof SetupError ? new SetupError(shown(error.problems)) : error;
  }
}

async function readAllowList(
  { config }: LoadedConfig,
  report: Report,
  files: Set<string>,
): Promise<AllowList | undefined> {
  if (config.server.allowList === undefined) return undefined;
  try {
    return await AllowList.read(resolve(report.config.directory, config.server.allowList), (file) => files.add(file));
  } catch (error) {
    if (!(error instanceof SetupError)) throw error;
    for (const problem of error.problems) report.error(problem.message, within(['server', 'allowList'], problem));
    return undefined;
  }
}
