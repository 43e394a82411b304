import { z } from 'zod';
import type { SourceDefinition } from '../model/source.js';
import { suggestOrList } from '../model/suggest.js';
import { isRow, type Row } from '../model/types.js';
import { substitute, type Environment } from './environment.js';
import type { Report } from './report.js';
import { configSchema, operationSettings, sourceSettings, type Config, type SourceSettings } from './schema.js';
import { validate } from './validate.js';

/** The source types that a configuration can name, each loaded when first used. */
export type SourceTypes = ReadonlyMap<string, () => Promise<SourceDefinition>>;

export interface SourceConfig {
  readonly name: string;
  readonly definition: SourceDefinition;
  /** The keys that every source takes. Each of its `operations` also holds the source type's own keys. */
  readonly common: SourceSettings;
  readonly own: Row;
  readonly written: Row;
}

export interface LoadedConfig {
  readonly config: Config;
  /** The sources whose settings are sound. */
  readonly sources: readonly SourceConfig[];
  readonly secrets: readonly string[];
}

/** Checks a whole configuration. Faults go to the report, and it throws only when nothing more can be checked. */
export async function loadConfig(
  report: Report,
  environment: Environment,
  sourceTypes: (plugins: Config['plugins']) => Promise<SourceTypes>,
): Promise<LoadedConfig> {
  const { value, paths, secrets } = substitute(report.config.value, environment, report);
  report.throwIfFailed();
  const config = validate(configSchema, value, [], paths, report);
  const outline =
    config ?? z.object({ plugins: configSchema.shape.plugins, sources: z.unknown() }).safeParse(value).data;
  const types = await sourceTypes(outline?.plugins ?? []);
  const sources: SourceConfig[] = [];

  for (const [name, written] of Object.entries(isRow(outline?.sources) ? outline.sources : {})) {
    if (!isRow(written) || typeof written.type !== 'string') continue;
    const setting = ['sources', name];
    const definition = await types.get(written.type)?.();
    if (!/^[A-Za-z][\w-]*$/.test(name)) {
      report.error(`A source's name must be letters, digits, "_" and "-", starting with a letter.`, { setting });
    } else if (!definition) {
      const message = `Unknown source type "${written.type}".${suggestOrList(written.type, types.keys())}`;
      report.error(message, { setting: [...setting, 'type'] });
    } else {
      const all = validate(settingsSchemaOf(definition), written, setting, paths, report);
      if (!all) continue;
      const own = Object.fromEntries(Object.entries(all).filter(([key]) => key in definition.settings.shape));
      sources.push({ name, definition, common: all as SourceSettings, own, written });
    }
  }
  if (!config) report.throwIfFailed();
  return { config: config!, sources, secrets };
}

const hook = z.union([z.string(), z.looseObject({})]);
const hooks = z
  .union([hook, z.array(hook)])
  .optional()
  .describe('Modules that change its catalog, requests or results.');

/** Everything that a source of this type takes. */
export function settingsSchemaOf({ settings, operationSettings: own, concurrency }: SourceDefinition): z.ZodObject {
  const operation = joined(operationSettings.shape, own);
  const operations = z.record(z.string(), operation).default({}).describe(sourceSettings.shape.operations.description!);
  const common = { ...sourceSettings.shape, hooks, operations };
  if (concurrency !== undefined) common.concurrency = common.concurrency.unwrap().default(concurrency);
  return joined(common, settings);
}

function joined(common: z.ZodRawShape, own: z.ZodObject | undefined): z.ZodObject {
  const checks = (own?.def.checks ?? []) as z.core.$ZodCheck<Row>[];
  return z.strictObject({ ...own?.shape, ...common }).check(...checks);
}
