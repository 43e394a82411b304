import { plainDecimal, shortestDecimal } from '../../../../model/decimal.js';
import type { ScalarName } from '../../../../model/types.js';
import { fitsInt64, hasNoNul, type SqlType, type Wire } from '../../values/sql-type.js';

const isWhole = (value: Wire): boolean => /^-?\d+$/.test(String(value)) && fitsInt64(String(value));

/** SQLite keeps a decimal as an integer or a double, so one with more digits than those hold is refused. */
const decimal: SqlType = {
  scalar: 'Decimal',
  native: 'NUMERIC',
  fits: (value) =>
    isWhole(shortestDecimal(String(value))) || plainDecimal(String(Number(value))) === shortestDecimal(String(value)),
  encode: (value) => (isWhole(shortestDecimal(String(value))) ? BigInt(shortestDecimal(String(value))) : Number(value)),
  operand: {
    scalar: 'Decimal',
    native: 'NUMERIC',
    encode: (value) => (isWhole(value) ? BigInt(String(value)) : Number(value)),
  },
};

// One instant has many spellings, and SQLite's own functions keep only milliseconds, so the fraction is added apart.
const instant = (value: string): string =>
  `(strftime('%Y-%m-%dT%H:%M:%S', ${value}, 'auto') || CASE WHEN substr(${value}, 20, 1) = '.' ` +
  `THEN substr(printf('%.9f', CAST(substr(${value}, 20) AS REAL)), 2) ELSE '.000000000' END)`;

const types: Readonly<Record<ScalarName, SqlType>> = {
  String: { scalar: 'String', native: 'TEXT', fits: hasNoNul },
  Boolean: { scalar: 'Boolean', native: 'INTEGER' },
  Int: { scalar: 'Int', native: 'INTEGER' },
  BigInt: { scalar: 'BigInt', native: 'INTEGER', fits: fitsInt64, encode: (value) => BigInt(value as string) },
  Float: { scalar: 'Float', native: 'REAL' },
  Decimal: decimal,
  Date: { scalar: 'Date', native: 'TEXT', storedAsText: true, via: (value) => `date(${value}, 'auto')` },
  Time: { scalar: 'Time', native: 'TEXT', via: (value) => instant(`('2000-01-01 ' || ${value})`) },
  DateTime: { scalar: 'DateTime', native: 'TEXT', storedAsText: true, via: instant },
  Binary: { scalar: 'Binary', native: 'BLOB', opaque: true },
  JSON: { scalar: 'JSON', native: 'TEXT', opaque: true },
};

export const typeFor = (scalar: ScalarName): SqlType => types[scalar];

/** Follows SQLite's rules of affinity (sqlite.org/datatype3.html, 3.1), after the names that say more. */
export function declaredType(declared: string): SqlType {
  const name = declared.toUpperCase();
  if (name.startsWith('BOOL') || /^BIT\b/.test(name)) return types.Boolean;
  if (/DATETIME|TIMESTAMP/.test(name)) return types.DateTime;
  if (/^DATE\b/.test(name)) return types.Date;
  if (/^TIME\b/.test(name)) return types.Time;
  if (name.startsWith('JSON')) return types.JSON;
  if (/INT(?!ERVAL)|SERIAL/.test(name) && !name.includes('POINT')) return types.BigInt;
  if (/CHAR|CLOB|TEXT/.test(name)) return types.String;
  if (/BLOB|BINARY|IMAGE|BYTEA/.test(name)) return types.Binary;
  if (/REAL|FLOA|DOUB/.test(name)) return types.Float;
  if (!/^(NUM|DEC|(SMALL)?MONEY)/.test(name)) return types.String;
  const scale = Number(/,\s*(\d{1,2})\s*\)/.exec(name)?.[1] ?? 0);
  return scale === 0 ? decimal : { ...decimal, decode: (raw) => padded(raw, scale) };
}

function padded(raw: unknown, scale: number): unknown {
  const [whole, fraction = ''] = plainDecimal(String(raw))?.split('.') ?? [];
  return whole === undefined ? raw : `${whole}.${fraction.padEnd(scale, '0')}`;
}

/** SQLite compares dates as it finds them, so a bound date must take the form of those in its column. */
export function storedLike(type: SqlType, sample: unknown): SqlType {
  if (typeof sample === 'number') return countingTime(type, sample);
  const [, separator, fraction = '', utc] =
    /^\d{4}-\d\d-\d\d([T ])\d\d:\d\d:\d\d(\.\d+)?(Z?)$/.exec(String(sample)) ?? [];
  if (separator === undefined) return type;
  return {
    ...type,
    ...(utc && type.scalar === 'DateTime' && { zone: 'UTC' }),
    encode(value) {
      const [, date, time = '00:00:00', digits = ''] =
        /^(\d{4}-\d\d-\d\d)(?: ([\d:]{8})(\.\d+)?)?$/.exec(String(value)) ?? [];
      if (date === undefined) return value;
      const shortest = digits.replace(/\.?0*$/, '');
      return `${date}${separator}${time}${fraction ? (shortest || '.').padEnd(fraction.length, '0') : shortest}${utc}`;
    },
  };
}

/** Dates stored as Julian days, or as seconds or milliseconds since 1970, told apart by their size. */
function countingTime(type: SqlType, sample: number): SqlType {
  const isJulian = sample > 1e6 && sample < 5_373_485;
  const [unit, origin] = isJulian ? [86_400_000, 2_440_587.5] : Math.abs(sample) > 1e11 ? [1, 0] : [1000, 0];
  return {
    scalar: type.scalar,
    native: 'NUMERIC',
    zone: 'UTC',
    decode: (raw) =>
      typeof raw === 'number'
        ? (new Date(Math.round((raw - origin) * unit)).toJSON()?.replace('.000', '') ?? raw)
        : raw,
    encode: (value) => Date.parse(`${String(value).replace(' ', 'T')}Z`) / unit + origin,
  };
}
