import type { Scalar, ScalarName } from '../../model/types.js';
import type { JsonType } from './keywords.js';
import type { Shape } from './shape.js';

const textFormats = new Map<unknown, ScalarName>([
  ['date', 'Date'],
  ['date-time', 'DateTime'],
  ['time', 'Time'],
  ['byte', 'Binary'],
  ['base64', 'Binary'],
  ['binary', 'Binary'],
  ['file', 'Binary'],
]);

const is32Bit = (value: unknown): boolean => typeof value === 'number' && Math.abs(value + 0.5) < 2 ** 31;

/** The scalar for a shape's values of one JSON type. */
export function scalarFor(shape: Shape, type: JsonType): ScalarName {
  const format = shape.text('format')?.toLowerCase();
  if (type === 'boolean') return 'Boolean';
  if (type === 'string') {
    const isBytes = isFile(shape) || shape.get('contentEncoding') === 'base64';
    return isBytes ? 'Binary' : (textFormats.get(format) ?? 'String');
  }
  if (type === 'number') {
    if (format === 'decimal' || shape.get('type') === 'decimal') return 'Decimal';
    return format === 'int64' ? 'BigInt' : 'Float';
  }
  const bounded = [
    ['minimum', 'exclusiveMinimum'],
    ['maximum', 'exclusiveMaximum'],
  ].every((keywords) => keywords.some((keyword) => is32Bit(shape.get(keyword))));
  return /^(int32|u?int(8|16))$/.test(format ?? '') || bounded || shape.values?.every(is32Bit) ? 'Int' : 'BigInt';
}

/** Whether a string stands for raw bytes, which a multipart body sends as a file. */
export function isFile(shape: Shape): boolean {
  const media = shape.get('contentEncoding') === undefined ? shape.text('contentMediaType') : undefined;
  const marks = [shape.get('format'), shape.get('type')];
  return marks.includes('binary') || marks.includes('file') || (!!media && !/^text\/|json|xml|jwt/.test(media));
}

/** The one scalar that holds the values of them all, if there is one. */
export function commonScalar(names: readonly ScalarName[]): ScalarName | undefined {
  const all = new Set(names);
  const within = (...family: ScalarName[]): boolean => names.every((name) => family.includes(name));
  if (all.size === 1) return names[0];
  if (within('Int', 'BigInt')) return 'BigInt';
  if (within('Int', 'BigInt', 'Float', 'Decimal')) return all.has('Decimal') ? 'Decimal' : 'Float';
  return within('String', 'Date', 'Time', 'DateTime', 'Binary') ? 'String' : undefined;
}

/** A shape's closed set of values, in its own type: YAML makes a number of an unquoted `1` in an enum of strings. */
export function enumValues(shape: Shape, type: JsonType): Scalar[] | undefined {
  const isExtensible = (shape.get('x-ms-enum') as { modelAsString?: unknown } | null)?.modelAsString === true;
  const listed = shape.values?.filter((value) => value !== null);
  if (!listed?.length || isExtensible || type === 'boolean' || listed.some((value) => typeof value === 'object'))
    return undefined;
  if (type === 'string') return listed.map(String);
  return listed.every((value) => value !== '' && Math.abs(Number(value)) <= Number.MAX_SAFE_INTEGER)
    ? listed.map(Number)
    : undefined;
}
