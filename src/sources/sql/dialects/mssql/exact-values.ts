import { createRequire } from 'node:module';
import { SetupError } from '../../../../model/problems.js';
import { formatOffset } from '../../values/time-zone.js';

interface Metadata {
  readonly type: { readonly name: string };
  readonly scale?: number;
}
type ReadValue = (
  buffer: Buffer,
  offset: number,
  metadata: Metadata,
  options: object,
) => { value: unknown; offset: number };

const exactFor = new WeakSet<object>();
let installed = false;

/**
 * Makes one connection, given by its options object, read decimals, money and times as exact text.
 *
 * The driver makes doubles and `Date`s of them, which lose digits and offsets, and it offers no hook. A cast in SQL
 * cannot reach a procedure's results, so this wraps the driver's reader; other connections in the process are
 * unaffected. The layouts are those of MS-TDS 2.2.5.5.1.
 */
export function readExactly(options: object): void {
  exactFor.add(options);
}

export function installExactReader(): void {
  if (installed) return;
  const fromDriver = createRequire(createRequire(import.meta.url).resolve('mssql'));
  const parser = fromDriver('tedious/lib/value-parser') as { readValue?: ReadValue };
  const original = parser.readValue;
  if (!original || !Object.getOwnPropertyDescriptor(parser, 'readValue')?.writable) {
    throw new SetupError('This version of the tedious driver cannot give exact decimals. Install tedious 19.');
  }
  parser.readValue = (buffer, offset, metadata, options) => {
    const result = original(buffer, offset, metadata, options);
    if (result.value !== null && exactFor.has(options)) {
      result.value = exactValue(result.value, buffer.subarray(offset, result.offset), metadata);
    }
    return result;
  };
  installed = true;
}

/** `bytes` start with a length, except for the types of fixed size. */
function exactValue(value: unknown, bytes: Buffer, { type, scale = 0 }: Metadata): unknown {
  switch (type.name) {
    case 'DecimalN':
    case 'NumericN':
      return scaled(unsigned(bytes.subarray(2)) * (bytes[1] === 1 ? 1n : -1n), scale);
    case 'Money':
    case 'SmallMoney':
    case 'MoneyN': {
      const low = bytes.length - 4;
      const wide = (): bigint => (BigInt(bytes.readInt32LE(low - 4)) << 32n) + BigInt(bytes.readUInt32LE(low));
      return scaled(bytes.length < 8 ? BigInt(bytes.readInt32LE(low)) : wide(), 4);
    }
    case 'Real':
    case 'FloatN':
      return bytes.length < 8 ? shortestSingle(value as number) : value;

    case 'Time':
      return moment(bytes.subarray(1), 0, scale).slice(11);
    case 'DateTime2':
      return moment(bytes.subarray(1, -3), bytes.readUIntLE(bytes.length - 3, 3), scale);
    case 'DateTimeOffset': {
      const seconds = bytes.readInt16LE(bytes.length - 2) * 60;
      return (
        moment(bytes.subarray(1, -5), bytes.readUIntLE(bytes.length - 5, 3), scale, seconds) + formatOffset(seconds)
      );
    }
    case 'Variant':
      return variantValue(value, bytes);
    default:
      return value instanceof Date
        ? value.toISOString().slice(0, type.name === 'Date' ? 10 : bytes.length < 8 ? 19 : 23)
        : value;
  }
}

const variantTypes: Readonly<Record<number, string>> = {
  0x28: 'Date',
  0x29: 'Time',
  0x2a: 'DateTime2',
  0x2b: 'DateTimeOffset',
  0x3b: 'Real',
  0x3c: 'Money',
  0x6a: 'DecimalN',
  0x6c: 'NumericN',
  0x7a: 'SmallMoney',
};

/** A variant holds its length, its type, the size of its properties, those (the last is a scale) and the value. */
function variantValue(value: unknown, bytes: Buffer): unknown {
  const beforeValue = 5 + bytes[5]!;
  const type = { name: variantTypes[bytes[4]!] ?? '' };
  const exact = exactValue(value, bytes.subarray(beforeValue), { type, scale: bytes[beforeValue]! });
  return Buffer.isBuffer(exact) ? exact.toString('base64') : exact;
}

const unsigned = (littleEndian: Buffer): bigint => BigInt(`0x${Buffer.from(littleEndian).reverse().toString('hex')}`);

function scaled(units: bigint, scale: number): string {
  const digits = (units < 0n ? -units : units).toString().padStart(scale + 1, '0');
  return (units < 0n ? '-' : '') + (scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`);
}

const daysBefore1970 = 719_162;

/** From the ticks since midnight and the days since the year 1, moved by `shift` seconds. */
function moment(time: Buffer, days: number, scale: number, shift = 0): string {
  const ticks = time.readUIntLE(0, time.length);
  const fraction = ticks % 10 ** scale;
  const seconds = (days - daysBefore1970) * 86_400 + (ticks - fraction) / 10 ** scale + shift;
  return (
    new Date(seconds * 1000).toISOString().slice(0, 19) + (scale > 0 ? `.${String(fraction).padStart(scale, '0')}` : '')
  );
}

/** 0.1 stored as a `real` is 0.1, not the double nearest to what the `real` holds. */
function shortestSingle(value: number): number {
  for (let digits = 1; digits < 10; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}
