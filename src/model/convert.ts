import { exactInteger, plainDecimal, shortestDecimal } from './decimal.js';
import { instantKey, timeKey } from './iso-time.js';
import type { ScalarName } from './types.js';

/** Gives a value that is not null in the form of a scalar, or undefined if that cannot be done without loss. */
export type Convert = (value: unknown) => unknown;

export function toDecimal(value: unknown): string | undefined {
  const isNumeric = typeof value === 'string' || typeof value === 'number' || typeof value === 'bigint';
  return isNumeric ? plainDecimal(String(value)) : undefined;
}

function toInteger(value: unknown): number | string | undefined {
  if (Number.isSafeInteger(value)) return value as number;
  const decimal = toDecimal(value);
  const digits = decimal && shortestDecimal(decimal);
  return digits === undefined || digits.includes('.') ? undefined : exactInteger(digits);
}

function toFloat(value: unknown): number | undefined {
  if (typeof value === 'number') return Number.isFinite(value) ? value : undefined;
  const decimal = toDecimal(value);
  const float = Number(decimal);
  if (decimal === undefined || !Number.isFinite(float)) return undefined;
  // A fraction is approximate by nature, but an integer that a double would change is likely an identifier.
  const changed = /^-?\d+$/.test(String(value)) && toDecimal(float) !== decimal && BigInt(float) !== BigInt(decimal);
  return changed ? undefined : float;
}

function toText(value: unknown): string | undefined {
  if (typeof value === 'string') return value;
  if (typeof value === 'number') return toDecimal(value);
  return typeof value === 'boolean' || typeof value === 'bigint' ? String(value) : isoOf(value);
}

function isoOf(value: unknown): string | undefined {
  return value instanceof Date && !Number.isNaN(value.getTime()) ? value.toISOString() : undefined;
}

const booleans = new Map<unknown, boolean>([
  ...[true, 'true', 1, '1'].map((spelling) => [spelling, true] as const),
  ...[false, 'false', 0, '0'].map((spelling) => [spelling, false] as const),
]);

/** For results. A date that a source spells its own way is passed on, since refusing it would lose it. */
export const toResult: Readonly<Record<ScalarName, Convert>> = {
  String: toText,
  Boolean: (value) => booleans.get(typeof value === 'string' ? value.toLowerCase() : value),
  Int(value) {
    const integer = toInteger(value);
    return typeof integer === 'number' && (integer | 0) === integer ? integer : undefined;
  },
  BigInt: toInteger,
  Float: toFloat,
  Decimal: toDecimal,
  Date: (value) => (typeof value === 'string' ? value : isoOf(value)?.replace('T00:00:00.000Z', '')),
  Time: (value) => (typeof value === 'string' ? value : undefined),
  DateTime(value) {
    if (typeof value !== 'string') return isoOf(value);
    return value[10] === ' ' && instantKey(value) ? `${value.slice(0, 10)}T${value.slice(11)}` : value;
  },
  Binary: (value) =>
    typeof value === 'string' ? value : value instanceof Uint8Array ? Buffer.from(value).toString('base64') : undefined,
  JSON: (value) => value,
};

function validInstant(value: unknown): string | undefined {
  const text = toResult.DateTime(value) as string | undefined;
  return text !== undefined && instantKey(text) ? text : undefined;
}

/** For values that one source passes to another. A moment meets a `Date` on its own calendar day. */
export const toArgument: Readonly<Record<ScalarName, Convert>> = {
  ...toResult,
  Date: (value) => validInstant(value)?.slice(0, 10),
  Time: (value) => (typeof value === 'string' && timeKey(value) ? value : undefined),
  DateTime(value) {
    const text = validInstant(value);
    return text === undefined || text[10]?.toUpperCase() === 'T'
      ? text
      : `${text.slice(0, 10)}T00:00:00${text.slice(10)}`;
  },
};
