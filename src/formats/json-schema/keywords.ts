import { isRow, type Row } from '../../model/types.js';
import { Numeral } from '../json.js';

export type JsonType = 'null' | 'boolean' | 'integer' | 'number' | 'string' | 'array' | 'object';

// With the spellings of programming languages, which find their way into documents.
const spellings: Readonly<Record<JsonType, string>> = {
  null: 'null',
  boolean: 'boolean bool',
  integer: 'integer int long int32 int64',
  number: 'number float double decimal',
  string: 'string text file binary date datetime date-time uuid',
  array: 'array list',
  object: 'object dict map',
};
const typeNames = new Map(
  Object.entries(spellings).flatMap(([type, names]) =>
    names.split(' ').map((name) => [name, type as JsonType] as const),
  ),
);

export function typesDeclared({ type, properties, items }: Row): JsonType[] | undefined {
  if (type === undefined || type === null) return undefined;
  const types = (Array.isArray(type) ? type : [type]).map((name: unknown) =>
    isRow(name) ? undefined : typeNames.get(String(name).toLowerCase()),
  );
  if (types.length === 0 || types.includes(undefined)) return undefined;
  // `type: object` beside `items` alone is a slip for an array.
  return type === 'object' && isRow(items) && properties === undefined ? ['array'] : (types as JsonType[]);
}

const hints: readonly (readonly [JsonType, readonly string[]])[] = [
  ['object', ['properties', 'additionalProperties', 'patternProperties']],
  ['array', ['items', 'prefixItems']],
  ['string', ['pattern', 'minLength', 'maxLength']],
  ['number', ['minimum', 'maximum', 'multipleOf']],
];

/** The type that a schema without `type` evidently means. */
export function typesImplied(parts: readonly Row[]): JsonType[] {
  const has = (keyword: string): boolean =>
    parts.some((part) => part[keyword] !== undefined && part[keyword] !== false);
  const found = hints.filter(([, keywords]) => keywords.some(has)).map(([type]) => type);
  if (found.length > 0) return found;
  const format = parts.find((part) => typeof part.format === 'string')?.format as string | undefined;
  const byFormat = typeNames.get(format ?? '');
  return byFormat ? [byFormat] : [];
}

export function typeOfValue(value: unknown): JsonType {
  if (value === null || value === undefined) return 'null';
  if (typeof value === 'number') return Number.isInteger(value) ? 'integer' : 'number';
  if (value instanceof Numeral) return /\.\d*[1-9]/.test(value.digits) ? 'number' : 'integer';
  return Array.isArray(value) ? 'array' : (typeof value as JsonType);
}

const structural = [
  ...['properties', 'additionalProperties', 'patternProperties', 'items', 'prefixItems'],
  ...['enum', 'const', 'oneOf', 'anyOf', 'then', 'else', 'dependentSchemas', 'dependencies'],
];

/** Whether a schema's own keywords bear on which named type it gives. */
export function isStructural(schema: Row): boolean {
  return structural.some((keyword) => schema[keyword] !== undefined) || Array.isArray(schema.required);
}

const patterns = new Map<string, RegExp | undefined>();

/** Undefined for a pattern in a dialect that JavaScript would misread, which is then left to the server. */
export function patternOf(source: string): RegExp | undefined {
  if (patterns.has(source)) return patterns.get(source);
  const compile = (flags: string): RegExp | undefined => {
    try {
      return new RegExp(source, flags);
    } catch {
      return undefined;
    }
  };
  const foreign = /\[:\w+:\]|^\/.*\/[a-z]*$|&&/.test(source);
  const pattern = foreign ? undefined : (compile('u') ?? (/\\[pPAZzhQ]/.test(source) ? undefined : compile('')));
  patterns.set(source, pattern);
  return pattern;
}
