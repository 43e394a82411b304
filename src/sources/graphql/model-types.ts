import {
  isAbstractType,
  isEnumType,
  isInputObjectType,
  isInterfaceType,
  isListType,
  isNonNullType,
  isScalarType,
  type GraphQLArgument,
  type GraphQLField,
  type GraphQLInputField,
  type GraphQLInterfaceType,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLScalarType,
  type GraphQLSchema,
  type GraphQLType,
} from 'graphql';
import { listOf, named, scalar, type Field, type NamedType, type ScalarName, type TypeRef } from '../../model/types.js';

// A custom scalar says nothing of its values, so only names with a settled meaning are trusted.
const scalarsByName: readonly (readonly [RegExp, ScalarName])[] = [
  [/^(String|ID|UUID|GUID|URL|URI|Email|EmailAddress|HTML|citext)$/i, 'String'],
  [/^Boolean$/, 'Boolean'],
  [/^(Int|Short|smallint)$/, 'Int'],
  [/^(Float|Double|float8)$/, 'Float'],
  [/^(BigInt|BigInteger|Long|Int64)$/i, 'BigInt'],
  [/^(Decimal|BigDecimal|numeric)$/i, 'Decimal'],
  [/^(LocalDate|ISO8601Date|Date)$/i, 'Date'],
  [/^(DateTime|DateTimeISO|LocalDateTime|ISO8601DateTime|timestamptz)$/i, 'DateTime'],
  [/^LocalTime$/, 'Time'],
];

/** Turns a service's types into the model's, under the same names. */
export class ModelTypes {
  readonly types: Record<string, NamedType> = {};
  readonly #reached = new Set<GraphQLNamedType>();

  constructor(
    private readonly schema: GraphQLSchema,
    private readonly scalars: Readonly<Record<string, ScalarName>>,
    private readonly foreign: ReadonlySet<string>,
  ) {}

  /** Defines every type that has been referred to. A loop, since a large schema would overflow a recursion. */
  finish(): void {
    for (const type of this.#reached) this.types[type.name] ??= this.#define(type);
  }

  typeOf(type: GraphQLType): TypeRef {
    if (isNonNullType(type)) return this.typeOf(type.ofType);
    if (isListType(type)) return listOf(this.typeOf(type.ofType), isNonNullType(type.ofType));
    if (isScalarType(type)) {
      const given = Object.hasOwn(this.scalars, type.name) ? this.scalars[type.name] : undefined;
      return scalar(given ?? scalarsByName.find(([pattern]) => pattern.test(type.name))?.[1] ?? 'JSON');
    }
    this.#reached.add(type);
    return named(type.name);
  }

  /** One that has a default may be left out, and the service then applies that. */
  input(input: GraphQLArgument | GraphQLInputField): Field {
    return { ...this.#field(input), nonNull: isNonNullType(input.type) && input.defaultValue === undefined };
  }

  fieldsOf(type: GraphQLObjectType | GraphQLInterfaceType): GraphQLField<unknown, unknown>[] {
    const isRoot = type === this.schema.getQueryType();
    return Object.values(type.getFields()).filter(
      ({ name }) => !this.foreign.has(`${type.name}.${name}`) && !(isRoot && /^_(service|entities)$/.test(name)),
    );
  }

  #field({ name, type, description, deprecationReason }: GraphQLInputField | GraphQLField<unknown, unknown>): Field {
    return {
      name,
      type: this.typeOf(type),
      nonNull: isNonNullType(type),
      description: description ?? undefined,
      deprecated: deprecationReason ?? undefined,
    };
  }

  #define(given: GraphQLNamedType): NamedType {
    const type = given as Exclude<GraphQLNamedType, GraphQLScalarType>;
    const description = type.description ?? undefined;
    if (isEnumType(type))
      return { kind: 'enum', base: 'String', values: type.getValues().map(({ name }) => name), description };
    if (isInputObjectType(type))
      return { kind: 'object', fields: Object.values(type.getFields()).map((one) => this.input(one)), description };
    if (isAbstractType(type)) {
      const members = this.schema.getPossibleTypes(type);
      for (const member of members) this.#reached.add(member);
      const shared = isInterfaceType(type) ? this.#sharedBy(type, members) : undefined;
      return { kind: 'union', members: members.map(({ name }) => name).sort(), shared, description };
    }
    const fields = this.fieldsOf(type).map((field) => ({
      ...this.#field(field),
      ...(field.args.length > 0 && { parameters: field.args.map((one) => this.input(one)) }),
    }));
    return { kind: 'object', fields, description };
  }

  /** A member may narrow a field's type, which the model's shared fields do not allow. */
  #sharedBy(type: GraphQLInterfaceType, members: readonly GraphQLObjectType[]): string[] {
    return Object.keys(type.getFields()).filter((name) => {
      const fields = members.map((member) => this.fieldsOf(member).find((field) => field.name === name));
      return fields.every(Boolean) && new Set(fields.map((field) => `${field!.type}`.replace(/!$/, ''))).size === 1;
    });
  }
}
