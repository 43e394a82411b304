import type { SourceTypes } from '../config/load.js';
import type { Report } from '../config/report.js';
import type { Config } from '../config/schema.js';
import { messageOf } from '../model/errors.js';
import type { SourceDefinition } from '../model/source.js';
import { isRow } from '../model/types.js';
import { importModule } from './import-module.js';

type Load = () => Promise<unknown>;

const builtIn: Readonly<Record<string, Load>> = {
  sql: async () => (await import('../sources/sql/index.js')).sqlSource,
  openapi: async () => (await import('../sources/openapi/index.js')).openapiSource,
  rest: async () => (await import('../sources/rest/index.js')).restSource,
  soap: async () => (await import('../sources/soap/index.js')).soapSource,
  graphql: async () => (await import('../sources/graphql/index.js')).graphqlSource,
  connector: async () => (await import('../../plugins/connector.js')).default,
  csv: async () => (await import('../../plugins/csv.js')).default,
  xml: async () => (await import('../../plugins/xml.js')).default,
  json: async () => (await import('../../plugins/json.js')).default,
};

/** The built-in source types and those of the configuration's plugins, which may replace them. */
export async function sourceTypes(plugins: Config['plugins'], report: Report): Promise<SourceTypes> {
  const types = new Map(Object.entries(builtIn));
  for (const [index, plugin] of plugins.entries()) {
    const place = { setting: ['plugins', index] };
    const title = typeof plugin === 'string' ? `The plugin "${plugin}"` : 'This plugin';
    try {
      const exported = typeof plugin === 'string' ? await importModule(plugin, report.config.directory) : plugin;
      const definitions = [exported].flat();
      if (!definitions.every(isDefinition))
        report.error(
          `${title} must have defineRowSource(…) or defineSource(…) as its default export, with a z.object(…) as its settings.`,
          place,
        );
      else for (const definition of definitions) types.set(definition.type, async () => definition);
    } catch (error) {
      report.error(`${title} cannot be loaded: ${messageOf(error).split('\n')[0]}`, place);
    }
  }
  return types as SourceTypes;
}

function isDefinition(value: unknown): value is SourceDefinition {
  return (
    isRow(value) &&
    typeof value.type === 'string' &&
    typeof value.open === 'function' &&
    isRow(value.settings) &&
    isRow(value.settings.shape)
  );
}
