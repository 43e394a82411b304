import pg from 'pg';
import type { ScalarName } from '../../../../model/types.js';
import { fitsInt64, hasNoNul, fitsFraction, isUuid, type SqlType } from '../../values/sql-type.js';

const text: SqlType = { scalar: 'String', native: 'text', fits: hasNoNul };
const asText = { via: (column: string) => `${column}::text`, viaType: text };
const int4: SqlType = { scalar: 'Int', native: 'int4' };
const fitsMicroseconds = fitsFraction(6);

const builtIn: Readonly<Record<string, SqlType>> = {
  bool: { scalar: 'Boolean', native: 'bool' },
  int2: { scalar: 'Int', native: 'int2', operand: int4 },
  int4,
  int8: { scalar: 'BigInt', native: 'int8', fits: fitsInt64 },
  oid: { scalar: 'BigInt', native: 'oid' },
  float4: { scalar: 'Float', native: 'float4' },
  float8: { scalar: 'Float', native: 'float8' },
  numeric: { scalar: 'Decimal', native: 'numeric' },
  text,
  varchar: { ...text, native: 'varchar' },
  name: text,
  bpchar: { ...text, native: 'bpchar', padded: true },
  uuid: { scalar: 'String', native: 'uuid', ...asText, nativeEquality: true, fits: isUuid },
  date: { scalar: 'Date', native: 'date' },
  time: { scalar: 'Time', native: 'time', fits: fitsMicroseconds },
  timetz: { scalar: 'Time', native: 'timetz', opaque: true },
  timestamp: { scalar: 'DateTime', native: 'timestamp', fits: fitsMicroseconds },
  timestamptz: { scalar: 'DateTime', native: 'timestamptz', hasOffset: true, fits: fitsMicroseconds },
  bytea: { scalar: 'Binary', native: 'bytea', opaque: true, decode: (raw) => Buffer.from(String(raw).slice(2), 'hex') },
  json: { scalar: 'JSON', native: 'json', opaque: true },
  jsonb: { scalar: 'JSON', native: 'jsonb', opaque: true },
};

const defaults: Readonly<Record<ScalarName, string>> = {
  String: 'text',
  Boolean: 'bool',
  Int: 'int4',
  BigInt: 'int8',
  Float: 'float8',
  Decimal: 'numeric',
  Date: 'date',
  Time: 'time',
  DateTime: 'timestamp',
  Binary: 'bytea',
  JSON: 'jsonb',
};

export function typeFor(scalar: ScalarName, sqlName = ''): SqlType {
  return (Object.hasOwn(builtIn, sqlName) ? builtIn[sqlName] : undefined) ?? builtIn[defaults[scalar]]!;
}

export const typeQuery = `SELECT t.typname, format_type(t.oid, -1), t.typbasetype, CASE WHEN t.typcategory = 'A' THEN t.typelem ELSE 0 END,
  t.typnamespace = 'pg_catalog'::regnamespace, (SELECT json_agg(enumlabel) FROM pg_enum WHERE enumtypid = t.oid)
  FROM pg_type t WHERE t.oid = `;

const textArrayOid = 1009;
const parseArray = (pg.types.getTypeParser as (oid: number) => (raw: unknown) => unknown)(textArrayOid);

/** The type in a row of `typeQuery`. Any type without a scalar of its own is its text. */
export async function typeFromCatalog(
  row: readonly unknown[],
  typeOf: (oid: number) => Promise<SqlType>,
): Promise<SqlType> {
  const [name, native, base, element, isBuiltIn, labels] = row as [
    string,
    string,
    string,
    string,
    string,
    string | null,
  ];
  if (base !== '0') return typeOf(Number(base));
  if (element !== '0' && native.endsWith('[]')) {
    const item = await typeOf(Number(element));
    return { scalar: item.scalar, native, element: item, decode: parseArray };
  }
  if (isBuiltIn === 't' && Object.hasOwn(builtIn, name)) return builtIn[name]!;
  if (name === 'citext') return { ...text, native };
  if (labels !== null) {
    const values = new Set<unknown>(JSON.parse(labels) as string[]);
    return { scalar: 'String', native, ...asText, nativeEquality: true, fits: (value) => values.has(value) };
  }
  // A cast to text does not always give what a query shows: inet, for one, gains its mask.
  const via = (column: string): string => `CASE WHEN ${column} IS NOT NULL THEN concat(${column}) END`;
  return { ...text, native, via, viaType: text };
}
