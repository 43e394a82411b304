import { z } from 'zod';
import { configFromObject } from '../config/config-file.js';
import { settingsSchemaOf } from '../config/load.js';
import { Report } from '../config/report.js';
import { configSchema, sourceSettings } from '../config/schema.js';
import { isRow, type Row } from '../model/types.js';
import { sourceTypes } from './source-types.js';

const variable = { $ref: '#/definitions/variable' };

/** The JSON Schema of `tributary.yaml`, for editors. A plugin's source is checked for the common keys alone. */
export async function configJsonSchema(): Promise<Row> {
  const loaders = await sourceTypes([], new Report(configFromObject({}, '.')));
  const types = [...loaders.keys()].sort();
  const definitions: Row = {
    variable: { type: 'string', pattern: '\\$\\{[A-Za-z_]', description: '${NAME} or ${NAME:-default}.' },
  };
  for (const type of types) definitions[type] = converted(settingsSchemaOf(await loaders.get(type)!()));
  const isOneOf = (names: readonly string[]): Row => ({ required: ['type'], properties: { type: { enum: names } } });
  definitions.source = {
    type: 'object',
    required: ['type'],
    properties: {
      type: { description: "A built-in source type, or a plugin's.", anyOf: [{ enum: types }, { type: 'string' }] },
    },
    allOf: [
      ...types.map((type) => when(isOneOf([type]), { $ref: `#/definitions/${type}` })),
      when({ not: isOneOf(types) }, converted(sourceSettings.omit({ operations: true }).loose())),
    ],
  };
  shareSettings(Object.values(definitions), definitions);
  const whole = converted(configSchema);
  const sources = { type: 'object', minProperties: 1, additionalProperties: { $ref: '#/definitions/source' } };
  return {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: 'Tributary configuration',
    ...whole,
    properties: { ...(whole.properties as Row), sources },
    definitions,
  };
}

// oxlint-disable-next-line unicorn/no-thenable -- It is JSON Schema's keyword.
const when = (condition: Row, consequence: Row): Row => ({ if: condition, then: consequence });

function converted(schema: z.ZodType): Row {
  const { $schema: _, ...rest } = z.toJSONSchema(schema, {
    target: 'draft-7',
    io: 'input',
    unrepresentable: 'any',
    override({ zodSchema, jsonSchema }) {
      // A preprocessing step hides the short form that it expands, such as a lone SQL statement.
      const isExpanded = zodSchema instanceof z.ZodPipe && zodSchema.def.in instanceof z.ZodTransform;
      if (isExpanded) Object.assign(jsonSchema, { type: [jsonSchema.type, 'string'] });
    },
  });
  return admitVariables(rest) as Row;
}

/** Moves each large setting to `definitions`, since most are the same for every source type. */
function shareSettings(schema: unknown, definitions: Row): void {
  if (typeof schema !== 'object' || schema === null) return;
  for (const inner of Object.values(schema)) shareSettings(inner, definitions);
  const properties = isRow(schema) && schema.type !== undefined && isRow(schema.properties) ? schema.properties : {};
  for (const [key, setting] of Object.entries(properties)) {
    const text = JSON.stringify(setting);
    if (text.length < 100) continue;
    let name = `setting.${key}`;
    for (let number = 2; JSON.stringify((definitions[name] ??= setting)) !== text; number++)
      name = `setting.${key}${number}`;
    properties[key] = { $ref: `#/definitions/${name}` };
  }
}

/** An editor sees `${PORT}` before it is replaced, so every setting with a stricter form than text must admit one. */
function admitVariables(schema: unknown): unknown {
  if (Array.isArray(schema)) return schema.map(admitVariables);
  if (!isRow(schema)) return schema;
  const walked = { ...schema };
  for (const key of ['items', 'additionalProperties', 'anyOf', 'oneOf', 'allOf'].filter((one) => one in schema))
    walked[key] = admitVariables(schema[key]);
  if (isRow(schema.properties)) {
    const properties = Object.entries(schema.properties).map(([name, inner]) => [name, admitVariables(inner)]);
    walked.properties = Object.fromEntries(properties);
  }
  const { description, default: fallback, oneOf, ...form } = walked;
  const isStrict = /^(number|integer|boolean)$/.test(String(form.type)) || form.enum || form.pattern || form.format;
  // A variable could match several branches of a `oneOf`.
  const admitting = isStrict ? { anyOf: [form, variable] } : { ...form, ...(oneOf !== undefined && { anyOf: oneOf }) };
  return { description, default: fallback, ...admitting };
}
