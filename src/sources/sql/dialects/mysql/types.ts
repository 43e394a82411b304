import type { FieldPacket } from 'mysql2';
import { exactInteger } from '../../../../model/decimal.js';
import type { ScalarName } from '../../../../model/types.js';
import { fitsFraction, isUuid, type SqlType } from '../../values/sql-type.js';

const plain = (scalar: ScalarName): SqlType => ({ scalar, native: scalar });
const fitsMicroseconds = fitsFraction(6);
const bits = (raw: unknown): unknown =>
  Buffer.isBuffer(raw) ? exactInteger(BigInt(`0x0${raw.toString('hex')}`)) : raw;

export function typeFor(scalar: ScalarName): SqlType {
  if (scalar === 'Binary') return { ...plain(scalar), opaque: true };
  if (scalar === 'JSON') return { ...plain(scalar), opaque: true, decode: String };
  return scalar === 'DateTime' || scalar === 'Time' ? { ...plain(scalar), fits: fitsMicroseconds } : plain(scalar);
}

/** Enums and the like sort by their own rules. */
const asText: SqlType = { ...plain('String'), via: (column) => `CONCAT(${column})`, viaType: plain('String') };
const [unsignedFlag, enumFlag, setFlag] = [32, 256, 2048];
const binaryCharset = 63;

/** By the protocol's column types. `sessionZone` is the zone that the server shows a TIMESTAMP in, if that is known. */
export function typeOfField(field: FieldPacket, sessionZone: string | undefined): SqlType | undefined {
  const { extendedTypeName, extendedFormat } = field as { extendedTypeName?: string; extendedFormat?: string };
  const flags = Number(field.flags);
  if (extendedFormat === 'json') return typeFor('JSON');
  if (extendedTypeName === 'uuid') return { ...asText, nativeEquality: true, fits: isUuid };
  if (extendedTypeName?.startsWith('inet') || flags & (enumFlag | setFlag)) return { ...asText, nativeEquality: true };
  switch (field.columnType) {
    case 1: // TINY; BOOLEAN is TINYINT(1).
      return plain(field.columnLength === 1 ? 'Boolean' : 'Int');
    case 2: // SHORT
    case 9: // INT24
    case 13: // YEAR
      return plain('Int');
    case 3: // LONG
      return plain(flags & unsignedFlag ? 'BigInt' : 'Int');
    case 8: // LONGLONG
      return plain('BigInt');
    case 4: // FLOAT, in which 0.1 equals no double unless it is compared as it is shown.
      return { ...plain('Float'), via: (column) => `(CONCAT(${column}) + 0e0)`, viaType: plain('Float') };
    case 5: // DOUBLE
      return plain('Float');
    case 0: // DECIMAL
    case 246: // NEWDECIMAL
      return plain('Decimal');
    case 6: // NULL
      return undefined;
    case 7: // TIMESTAMP
      return { ...typeFor('DateTime'), native: 'TIMESTAMP', ...(sessionZone && { zone: sessionZone }) };
    case 10: // DATE
      return plain('Date');
    case 11: // TIME
      return typeFor('Time');
    case 12: // DATETIME
      return typeFor('DateTime');
    case 16: // BIT
      return { ...plain(field.columnLength === 1 ? 'Boolean' : 'BigInt'), decode: bits };
    case 245: // JSON
      return typeFor('JSON');
    default:
      return field.characterSet === binaryCharset ? typeFor('Binary') : plain('String');
  }
}

/** An expression of each type. The server types a result by it, where it could not by a `?`. */
export const samples: Readonly<Record<ScalarName, string>> = {
  String: "''",
  JSON: "'{}'",
  Boolean: 'TRUE',
  Int: '2147483647',
  BigInt: '4294967296000',
  Float: '1e0',
  Decimal: '1.0',
  Date: "DATE '2000-01-01'",
  Time: "TIME '00:00:00'",
  DateTime: "TIMESTAMP '2000-01-01 00:00:00'",
  Binary: "X'00'",
};
