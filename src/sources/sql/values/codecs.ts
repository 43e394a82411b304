import { parseJson } from '../../../formats/json.js';
import { exactInteger, plainDecimal } from '../../../model/decimal.js';
import { GatewayError } from '../../../model/errors.js';
import type { DateFormat } from './date-format.js';
import type { SqlType, Wire } from './sql-type.js';
import { assumeZone, formatTimestamp, inZone, parseTimestamp, type Timestamp } from './time-zone.js';

/** How a source's dates are stored. */
export interface Dates {
  readonly timeZone?: string | undefined;
  readonly dateFormat?: DateFormat | undefined;
  readonly timeStampFormat?: DateFormat | undefined;
}

/** Turns a driver's value, never null, into the model's. What it cannot read passes on, for the gateway to report. */
export type Decoder = (raw: unknown) => unknown;

/** Turns the model's value into a driver's; undefined if the type cannot hold it. */
export type Encoder = (value: unknown) => Wire | undefined;

export function formatOf(type: SqlType, dates: Dates): DateFormat | undefined {
  if (!type.storedAsText) return undefined;
  return type.scalar === 'Date' ? dates.dateFormat : type.scalar === 'DateTime' ? dates.timeStampFormat : undefined;
}

export function decoderFor(type: SqlType, dates: Dates): Decoder {
  const decode = type.element ? itemsDecoder(decoderFor(type.element, dates)) : scalarDecoder(type, dates);
  const first = type.decode;
  return first ? (raw) => decode(first(raw)) : decode;
}

function itemsDecoder(decode: Decoder): Decoder {
  return (raw) => (raw as unknown[]).map((item) => (item === null || Array.isArray(item) ? item : decode(item)));
}

const booleans = new Map<unknown, boolean>([
  ...[1, '1', 't', 'true'].map((raw) => [raw, true] as const),
  ...[0, '0', 'f', 'false'].map((raw) => [raw, false] as const),
]);
const toText: Decoder = (raw) => (typeof raw === 'string' ? raw : typeof raw === 'object' ? raw : String(raw));

function scalarDecoder(type: SqlType, dates: Dates): Decoder {
  const format = formatOf(type, dates);
  const read = (raw: unknown): Timestamp | undefined => format?.parse(String(raw)) ?? parseTimestamp(String(raw));
  // Forms and imports leave an empty string where a date stored as text has no value.
  const unread = (raw: unknown): unknown => (raw === '' ? null : raw);
  switch (type.scalar) {
    case 'Int':
    case 'BigInt':
      return (raw) => {
        if (typeof raw !== 'string') return raw;
        const value = Number(raw);
        if (Number.isSafeInteger(value) && raw.length < 16 && raw !== '') return value;
        return /^-?\d+$/.test(raw) ? exactInteger(raw) : raw;
      };
    case 'Float':
      return (raw) => (typeof raw === 'string' && raw !== '' && Number.isFinite(Number(raw)) ? Number(raw) : raw);
    case 'Decimal':
      return (raw) => (typeof raw === 'number' ? (plainDecimal(String(raw)) ?? raw) : raw);
    case 'Boolean':
      return (raw) => booleans.get(raw) ?? raw;
    case 'Date':
      return (raw) => {
        const time = read(raw);
        return time?.wall.endsWith('T00:00:00') && !Number(time.fraction) ? time.wall.slice(0, 10) : unread(raw);
      };
    case 'Time':
      return (raw) => String(raw).replace(/^(\d\d:\d\d)$|(:\d\d(?:\.\d+)?[+-]\d\d)$/, '$&:00');
    case 'DateTime': {
      const zone = type.zone ?? dates.timeZone;
      return (raw) => {
        const time = read(raw);
        return time ? formatTimestamp(zone === undefined ? time : assumeZone(time, zone)) : unread(raw);
      };
    }
    case 'Binary':
      return (raw) => Buffer.from(raw instanceof Uint8Array ? raw : String(raw)).toString('base64');
    case 'JSON':
      return (raw) => {
        if (raw instanceof Uint8Array) return Buffer.from(raw).toString('base64');
        try {
          return typeof raw === 'string' && !type.untyped ? parseJson(raw) : raw;
        } catch {
          return raw;
        }
      };
    case 'String':
      return toText;
  }
}

export function encoderFor(type: SqlType, dates: Dates): Encoder {
  const encode = type.element ? listEncoder(encoderFor(type.element, dates)) : scalarEncoder(type, dates);
  return (value) => {
    if (value === null || value === undefined) return null;
    const wire = encode(value);
    if (wire === undefined || type.fits?.(wire) === false) return undefined;
    return type.encode ? type.encode(wire) : wire;
  };
}

export function listEncoder(encode: Encoder): Encoder {
  return (value) => {
    const items = (value === null || value === undefined ? [] : Array.isArray(value) ? value : [value]).map(encode);
    return items.includes(undefined) ? undefined : (items as Wire[]);
  };
}

function scalarEncoder(type: SqlType, dates: Dates): Encoder {
  switch (type.scalar) {
    case 'Binary':
      return (value) => Buffer.from(String(value), 'base64');
    case 'JSON':
      return (value) => (type.untyped && typeof value !== 'object' ? (value as Wire) : JSON.stringify(value));
    case 'String':
      return (value) => (typeof value === 'object' ? JSON.stringify(value) : String(value));
    case 'Date':
    case 'DateTime':
      return timestampEncoder(type, dates);
    default:
      return (value) => value as Wire;
  }
}

function timestampEncoder(type: SqlType, dates: Dates): Encoder {
  const format = formatOf(type, dates);
  return (value) => {
    const given = parseTimestamp(String(value));
    if (!given) return undefined;
    const placed = assumeZone(given, dates.timeZone ?? type.zone ?? 'UTC');
    if (type.hasOffset) return formatTimestamp(placed);
    const asGiven = type.scalar === 'Date' || (given.offset === undefined && type.zone === undefined);
    const time = asGiven ? placed : inZone(placed, type.zone ?? dates.timeZone ?? 'UTC');
    if (!format) return type.scalar === 'Date' ? time.wall.slice(0, 10) : time.wall.replace('T', ' ') + time.fraction;
    const text = format.format(time);
    const stored = format.parse(text);
    return stored?.wall === time.wall && Number(stored.fraction) === Number(time.fraction) ? text : undefined;
  };
}

/** An encoder that refuses, in the name of an argument or column, what the type cannot hold. */
export function insisting(encode: Encoder, name: string): (value: unknown) => Wire {
  return (value) => {
    const wire = encode(value);
    if (wire !== undefined) return wire;
    throw new GatewayError('BAD_USER_INPUT', `The value of "${name}" does not fit its type in the database.`);
  };
}
