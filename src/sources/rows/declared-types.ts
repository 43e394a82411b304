import { listOf, named, scalar, type Field, type NamedType, type ScalarName, type TypeRef } from '../../model/types.js';

/** A scalar's name, with `!` if it is never null; a list as `[item]`; or an object's own fields. */
export type FieldType = ScalarName | `${ScalarName}!` | readonly [FieldType] | FieldTypes;
export interface FieldTypes {
  readonly [name: string]: FieldType;
}

/** The model's fields for a declaration. A nested object is added to `types`, named after its place. */
export function declaredFields(declared: FieldTypes, owner: string, types: Record<string, NamedType>): Field[] {
  const typeOf = (type: FieldType, name: string): TypeRef => {
    if (typeof type !== 'object' || type === null) return scalar(String(type).replace(/!$/, '') as ScalarName);
    if (isList(type)) return listOf(typeOf(type[0], name), isRequired(type[0]));
    types[name] = { kind: 'object', fields: declaredFields(type, name, types) };
    return named(name);
  };
  return Object.entries(declared).map(([name, type]) => ({
    name,
    type: typeOf(type, `${owner} ${name}`),
    ...(isRequired(type) && { nonNull: true }),
  }));
}

const isList = (type: FieldType): type is readonly [FieldType] => Array.isArray(type);
const isRequired = (type: FieldType): boolean => typeof type === 'string' && type.endsWith('!');
