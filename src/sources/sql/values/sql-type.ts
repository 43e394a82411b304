import { listOf, scalar, type ScalarName, type TypeRef } from '../../../model/types.js';

/** A value on its way to a driver. */
export type Wire = string | number | bigint | boolean | null | Buffer | Wire[];

/** What a dialect knows of one of its types. */
export interface SqlType {
  readonly scalar: ScalarName;
  /** The type that a bound value is cast to. It has no length or scale that would cut the value short. */
  readonly native: string;
  /** The type as its column has it, where that differs. */
  readonly declared?: string;
  /** Makes this an array type. */
  readonly element?: SqlType;
  /** The database cannot compare it as the gateway would, so the gateway filters and sorts. */
  readonly opaque?: boolean;
  /** Wraps a column so that it compares and sorts as the gateway would. */
  readonly via?: (column: string) => string;
  /** The type of what `via` gives. Without it, operands go through `via` too. */
  readonly viaType?: SqlType;
  /** Equality needs no `via`, so it can use an index. */
  readonly nativeEquality?: boolean;
  /** A wider type for operands, which may lie outside the column's range. */
  readonly operand?: SqlType;
  /** A timestamp that carries its offset. */
  readonly hasOffset?: boolean;
  /** The zone that the database shows this timestamp in, whatever the source's `timeZone` is. */
  readonly zone?: string;
  /** A date or timestamp that is stored as text, in the queryset's date formats. */
  readonly storedAsText?: boolean;
  /** Holds numbers and text alike, as they are. It is exposed as `JSON`, but its text is not JSON. */
  readonly untyped?: boolean;
  /** Text that the database fills out with spaces. */
  readonly padded?: boolean;
  /** Whether the type can hold this value without changing it. */
  fits?(value: Wire): boolean;
  /** Runs on a driver's value before the scalar's own decoding. */
  decode?(raw: unknown): unknown;
  /** Runs after the scalar's own encoding. */
  encode?(value: Wire): Wire;
}

export function typeRefOf(type: SqlType): TypeRef {
  return type.element ? listOf(typeRefOf(type.element)) : scalar(type.scalar);
}

export const fitsInt64 = (value: Wire): boolean =>
  typeof value !== 'string' || (/^-?\d+$/.test(value) && BigInt.asIntN(64, BigInt(value)) === BigInt(value));

export const isUuid = (value: Wire): boolean => /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(String(value));

export const hasNoNul = (value: Wire): boolean => typeof value !== 'string' || !value.includes('\0');

/** Whether a time has no more than so many digits of a second. A database would round the rest away. */
export function fitsFraction(digits: number): (value: Wire) => boolean {
  const beyond = new RegExp(`\\.\\d{${digits}}0*[1-9]`);
  return (value) => !beyond.test(String(value));
}
