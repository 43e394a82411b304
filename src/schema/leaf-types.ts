import { GraphQLEnumType, type GraphQLScalarType } from 'graphql';
import type { SourceNode } from '../model/graph.js';
import { isLegalName } from '../model/spelling.js';
import type { EnumType } from '../model/types.js';
import { scalarTypes } from './scalars.js';
import type { TypeNames } from './type-names.js';

/** Whether GraphQL can spell every value as the source does. */
export function isNamedEnum({ values }: EnumType): boolean {
  const isName = (value: unknown): boolean =>
    typeof value === 'string' && isLegalName(value) && !/^(true|false|null)$/.test(value);
  return values.length > 0 && values.every(isName);
}

/** Enums are the same type in results and in arguments. */
export class LeafTypes {
  readonly #enums = new Map<string, GraphQLEnumType>();

  constructor(private readonly names: TypeNames) {}

  enum(source: SourceNode, typeName: string, type: EnumType): GraphQLEnumType | GraphQLScalarType {
    if (!isNamedEnum(type)) return scalarTypes[type.base];
    const name = this.names.of(source, typeName);
    return memo(this.#enums, name, () => {
      const values = Object.fromEntries(type.values.map((value) => [String(value), { value }]));
      return new GraphQLEnumType({ name, description: type.description, values });
    });
  }
}

export function memo<Key, Value>(made: Map<Key, Value>, key: Key, make: () => Value): Value {
  if (!made.has(key)) made.set(key, make());
  return made.get(key)!;
}
