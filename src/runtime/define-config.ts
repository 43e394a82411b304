import type { z } from 'zod';
import type connector from '../../plugins/connector.js';
import type csv from '../../plugins/csv.js';
import type json from '../../plugins/json.js';
import type xml from '../../plugins/xml.js';
import type { ConfigInput, operationSettings, sourceSettings } from '../config/schema.js';
import type { SourceDefinition } from '../model/source.js';
import type { graphqlSource } from '../sources/graphql/index.js';
import type { openapiSource } from '../sources/openapi/index.js';
import type { restSource } from '../sources/rest/index.js';
import type { soapSource } from '../sources/soap/index.js';
import type { sqlSource } from '../sources/sql/index.js';

interface BuiltIn {
  sql: typeof sqlSource;
  openapi: typeof openapiSource;
  rest: typeof restSource;
  soap: typeof soapSource;
  graphql: typeof graphqlSource;
  connector: typeof connector;
  csv: typeof csv;
  json: typeof json;
  xml: typeof xml;
}

type Common = Omit<z.input<typeof sourceSettings>, 'type' | 'operations'> & { hooks?: string | object };

/** An object schema with no keys infers to "no key allowed", which would forbid the common keys. */
type Keys<Schema extends z.ZodObject> = keyof Schema['shape'] extends never ? unknown : z.input<Schema>;

type SettingsOf<Definition> =
  Definition extends SourceDefinition<infer Settings, infer Operation>
    ? Keys<Settings> & { operations?: Record<string, z.input<typeof operationSettings> & Keys<Operation>> }
    : never;

type SourceInput<Type> = Common & (Type extends keyof BuiltIn ? SettingsOf<BuiltIn[Type]> : Record<string, unknown>);

/** Types a configuration, and returns it. Each source is checked against its own type's settings; a plugin's is open. */
export function defineConfig<Types extends Record<string, keyof BuiltIn | (string & {})>>(
  config: Omit<ConfigInput, 'sources'> & {
    sources: { [Name in keyof Types]: { type: Types[Name] } & NoInfer<SourceInput<Types[Name]>> };
  },
): ConfigInput {
  return config as unknown as ConfigInput;
}
