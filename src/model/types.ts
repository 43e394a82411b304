/**
 * How each scalar is held between a source and the gateway. All are plain JSON, so they pass through any cache intact.
 *
 * - `Int`, `Float`: a number. `BigInt`: a number while exact, a string of digits beyond 2^53. `Decimal`: a string.
 * - `Date`, `Time`, `DateTime`: ISO 8601 text with the source's own digits and offset, never a `Date` object.
 * - `Binary`: base64 text. `JSON`: any JSON value.
 *
 * Arguments always arrive in these forms. Results may be looser: the gateway converts what it can without loss
 * (`"7"` for an `Int`, `1.5` for a `Decimal`) and reports the rest as `UPSTREAM_INVALID` on that field alone.
 */
export const scalarNames = [
  'String',
  'Boolean',
  'Int',
  'BigInt',
  'Float',
  'Decimal',
  'Date',
  'Time',
  'DateTime',
  'Binary',
  'JSON',
] as const;
export type ScalarName = (typeof scalarNames)[number];

export type Scalar = string | number | boolean;
export type Row = Record<string, unknown>;

export type TypeRef = ScalarRef | ListRef | NamedRef;
export interface ScalarRef {
  readonly kind: 'scalar';
  readonly name: ScalarName;
}
export interface ListRef {
  readonly kind: 'list';
  readonly of: TypeRef;
  /** The source promises that no item is null. */
  readonly nonNullItems?: boolean;
}
/** A key of the catalog's `types`. */
export interface NamedRef {
  readonly kind: 'named';
  readonly name: string;
}

/** A field of an object, or a parameter. Its name is the source's own spelling; the gateway makes it legal GraphQL. */
export interface Field {
  readonly name: string;
  readonly type: TypeRef;
  /** Always present and never null: promised in results, demanded in arguments. */
  readonly nonNull?: boolean;
  /** Keeps the field out of the other direction, when its type serves as both result and argument. */
  readonly only?: 'output' | 'input';
  /** Arguments of a result field. Needs the `select` ability, through which the source learns their values. */
  readonly parameters?: readonly Field[];
  readonly description?: string;
  readonly deprecated?: string;
}

export type NamedType = ObjectType | UnionType | EnumType;

/** Held as a `Row` keyed by field name. In arguments, a field left out is absent, which differs from null. */
export interface ObjectType {
  readonly kind: 'object';
  readonly fields: readonly Field[];
  /** The fields that identify a row. */
  readonly key?: readonly string[];
  readonly description?: string;
}

/**
 * One of several object types. In both directions a value is the member's row, with the member's name under
 * `__typename`. As an argument it is a one-of input with a field for each member.
 */
export interface UnionType {
  readonly kind: 'union';
  readonly members: readonly string[];
  /** Names of fields that every member has with the same type. With these, GraphQL gets an interface. */
  readonly shared?: readonly string[];
  readonly description?: string;
}

/** Held as the source's own value. Unless every value is a legal GraphQL name, it is exposed as `base`. */
export interface EnumType {
  readonly kind: 'enum';
  readonly base: ScalarName;
  readonly values: readonly Scalar[];
  readonly description?: string;
}

export type Types = Readonly<Record<string, NamedType>>;

export const scalar = (name: ScalarName): ScalarRef => ({ kind: 'scalar', name });
export const named = (name: string): NamedRef => ({ kind: 'named', name });
export const listOf = (of: TypeRef, nonNullItems = false): ListRef =>
  nonNullItems ? { kind: 'list', of, nonNullItems } : { kind: 'list', of };

/** The type inside any number of lists. */
export function itemOf(type: TypeRef): ScalarRef | NamedRef {
  return type.kind === 'list' ? itemOf(type.of) : type;
}

export function definitionOf(type: TypeRef, types: Types): NamedType | undefined {
  return type.kind === 'named' && Object.hasOwn(types, type.name) ? types[type.name] : undefined;
}

/** The scalar that holds a value of this type; undefined for lists, objects and unions. */
export function scalarOf(type: TypeRef, types: Types): ScalarName | undefined {
  if (type.kind === 'scalar') return type.name;
  const definition = definitionOf(type, types);
  return definition?.kind === 'enum' ? definition.base : undefined;
}

/** The fields that a result of this type is sure to offer. */
export function outputFieldsOf(type: TypeRef, types: Types): readonly Field[] {
  const definition = definitionOf(type, types);
  if (definition?.kind === 'object') return definition.fields.filter((field) => field.only !== 'input');
  if (definition?.kind !== 'union' || definition.members[0] === undefined) return [];
  return outputFieldsOf(named(definition.members[0]), types).filter((field) => definition.shared?.includes(field.name));
}

export function isRow(value: unknown): value is Row {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Reads a field, without mistaking an inherited `constructor` or `toString` for data. */
export function fieldReader(name: string): (row: Row) => unknown {
  return name in Object.prototype ? (row) => (Object.hasOwn(row, name) ? row[name] : undefined) : (row) => row[name];
}

/** Sets a field, even one named `__proto__`. */
export function setField(row: Row, name: string, value: unknown): void {
  if (name !== '__proto__') row[name] = value;
  else Object.defineProperty(row, name, { value, enumerable: true, writable: true, configurable: true });
}
