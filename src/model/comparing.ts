import { canonical } from './canonical.js';
import { toArgument, toDecimal, toResult } from './convert.js';
import { compareDecimals, shortestDecimal } from './decimal.js';
import { instantKey, timeKey } from './iso-time.js';
import type { Scalar, ScalarName } from './types.js';

/** How values are compared as one scalar. */
export interface Comparing {
  /** Equal values have identical keys. A value that cannot be converted has none. */
  key(value: unknown): Scalar | undefined;
  order(a: Scalar, b: Scalar): number;
}

const natural = (a: Scalar, b: Scalar): number => (a < b ? -1 : a > b ? 1 : 0);
const by = (key: (value: unknown) => unknown): Comparing => ({ key: key as Comparing['key'], order: natural });

const exact: Comparing = {
  key(value) {
    if (Number.isSafeInteger(value)) return value as number;
    const decimal = toDecimal(value);
    if (decimal === undefined) return undefined;
    const shortest = shortestDecimal(decimal);
    return !shortest.includes('.') && Number.isSafeInteger(Number(shortest)) ? Number(shortest) : shortest;
  },
  order: (a, b) => (typeof a === 'number' && typeof b === 'number' ? a - b : compareDecimals(`${a}`, `${b}`)),
};

export const comparing: Readonly<Record<ScalarName, Comparing>> = {
  String: by(toResult.String),
  Boolean: by(toResult.Boolean),
  Int: exact,
  BigInt: exact,
  Decimal: exact,
  Float: by((value) => (typeof value === 'number' ? value : toResult.Float(Number(toDecimal(value))))),
  Date: by(toArgument.Date),
  Time: by((value) => (typeof value === 'string' ? timeKey(value) : undefined)),
  DateTime: by((value) => instantKey(String(toResult.DateTime(value)))),
  Binary: by(toResult.Binary),
  JSON: by((value) => (typeof value === 'object' ? canonical(value) : value)),
};

export const isInteger = (scalar: ScalarName | undefined): boolean => scalar === 'Int' || scalar === 'BigInt';
export const isNumeric = (scalar: ScalarName | undefined): boolean =>
  isInteger(scalar) || scalar === 'Float' || scalar === 'Decimal';
