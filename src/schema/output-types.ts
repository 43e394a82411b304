import {
  GraphQLBoolean,
  GraphQLInterfaceType,
  GraphQLList,
  GraphQLNonNull,
  GraphQLObjectType,
  GraphQLUnionType,
  type GraphQLFieldConfig,
  type GraphQLNamedOutputType,
  type GraphQLOutputType,
} from 'graphql';
import { objectTypesOf, rowTypeOf, type AddedField, type SourceNode } from '../model/graph.js';
import { listOf, named, outputFieldsOf, scalar, type Field, type NamedRef, type TypeRef } from '../model/types.js';
import { bind } from './binding.js';
import { fieldArguments, type ArgumentTypes } from './field-arguments.js';
import { memo, type LeafTypes } from './leaf-types.js';
import { membersOf } from './members.js';
import { scalarTypes } from './scalars.js';
import type { TypeNames } from './type-names.js';

export type FieldConfig = GraphQLFieldConfig<unknown, unknown>;
type Fields = Record<string, FieldConfig>;
type NullableOutput = GraphQLNamedOutputType | GraphQLList<GraphQLOutputType>;

export const placeholderField: Fields = {
  _empty: { type: GraphQLBoolean, description: 'Always null. GraphQL allows no type without fields.' },
};

export class OutputTypes {
  readonly #types = new Map<string, GraphQLNamedOutputType>();
  readonly #fields = new Map<string, Fields>();
  readonly #unions = new Map<SourceNode, Map<string, string[]>>();

  constructor(
    private readonly names: TypeNames,
    private readonly leaves: LeafTypes,
    private readonly argumentTypes: ArgumentTypes,
    private readonly reachable: ReadonlyMap<SourceNode, ReadonlySet<string>>,
  ) {}

  /** Members of an interface that no field returns would otherwise be missing from the schema. */
  members(): GraphQLObjectType[] {
    return [...this.reachable.keys()].flatMap((source) =>
      [...this.#unionsOf(source).keys()].map((name) => this.#object(name, source)),
    );
  }

  type(type: TypeRef, source: SourceNode): NullableOutput {
    if (type.kind === 'scalar') return scalarTypes[type.name];
    if (type.kind === 'list') {
      const item = this.type(type.of, source);
      return new GraphQLList(type.nonNullItems && source.strict ? new GraphQLNonNull(item) : item);
    }
    const definition = source.types[type.name]!;
    if (definition.kind === 'enum')
      return source.strict ? this.leaves.enum(source, type.name, definition) : scalarTypes[definition.base];
    if (definition.kind === 'union')
      return objectTypesOf(type, source).length > 0 ? this.#abstract(type, source) : scalarTypes.JSON;
    const isOpen = outputFieldsOf(type, source.types).length === 0 && !source.additions.get(type.name)?.fields.size;
    return isOpen ? scalarTypes.JSON : this.#object(type.name, source);
  }

  #object(modelName: string, source: SourceNode): GraphQLObjectType {
    const name = this.names.of(source, modelName);
    const make = (): GraphQLObjectType =>
      new GraphQLObjectType({
        name,
        description: source.types[modelName]!.description,
        extensions: { modelName },
        fields: () => this.#fieldsOf(modelName, source),
        interfaces: () =>
          (this.#unionsOf(source).get(modelName) ?? [])
            .map((union) => this.#abstract(named(union), source))
            .filter((type) => type instanceof GraphQLInterfaceType),
      });
    return memo(this.#types, name, make) as GraphQLObjectType;
  }

  #abstract(type: NamedRef, source: SourceNode): GraphQLNamedOutputType {
    const name = this.names.of(source, type.name);
    return memo(this.#types, name, () => {
      const { description } = source.types[type.name]!;
      const members = objectTypesOf(type, source);
      const shared = sharedNames(type, members, source);
      if (shared.length === 0) {
        return new GraphQLUnionType({
          name,
          description,
          types: () => members.map((member) => this.#object(member, source)),
        });
      }
      const field = (key: string): FieldConfig => {
        const versions = members.map((member) => this.#fieldsOf(member, source)[key]!);
        // A member may promise more than the interface, never less; the loosest type has the shortest spelling.
        return versions.reduce((a, b) => (String(b.type).length < String(a.type).length ? b : a));
      };
      return new GraphQLInterfaceType({
        name,
        description,
        fields: () => Object.fromEntries(shared.map((key) => [key, field(key)])),
      });
    });
  }

  /** For each object type, the reachable unions that it is a member of. */
  #unionsOf(source: SourceNode): Map<string, string[]> {
    return memo(this.#unions, source, () => {
      const unions = new Map<string, string[]>();
      for (const name of [...this.reachable.get(source)!].sort()) {
        if (source.types[name]!.kind !== 'union') continue;
        for (const member of objectTypesOf(named(name), source)) memo(unions, member, () => []).push(name);
      }
      return unions;
    });
  }

  #fieldsOf(type: string, source: SourceNode): Fields {
    return memo(this.#fields, this.names.of(source, type), () => {
      const members = membersOf(named(type), source);
      if (members.length === 0) return placeholderField;
      return Object.fromEntries(
        members.map(({ name, field, added }) => [
          name,
          field ? this.#data(field, type, source) : this.#added(added, source),
        ]),
      );
    });
  }

  #data(field: Field, owner: string, source: SourceNode): FieldConfig {
    const allow = source.additions.get(owner)?.allow.get(field.name);
    // A rule can take the value away.
    const isRuled = allow || objectTypesOf(field.type, source).some((name) => source.additions.get(name)?.rule);
    const type = this.type(field.type, source);
    const { args, read } = field.parameters ? fieldArguments(this.argumentTypes, source, field.parameters) : {};
    return {
      type: field.nonNull && source.strict && !isRuled ? new GraphQLNonNull(type) : type,
      args,
      description: field.description,
      deprecationReason: field.deprecated,
      extensions: bind({ kind: 'data', source, type: field.type, name: field.name, allow, read }),
    };
  }

  #added(added: AddedField, owner: SourceNode): FieldConfig {
    const { source, type, description } = resultOf(added, owner);
    const reference = added.kind === 'reference' ? added.reference : undefined;
    const rows = reference?.many ? { type: rowTypeOf(reference.target), isList: true } : undefined;
    const { args, read } = fieldArguments(this.argumentTypes, source, reference?.free ?? [], rows);
    return {
      type: this.type(type, source),
      args,
      description,
      extensions: bind({ kind: 'added', source, type, added, read }),
    };
  }
}

function resultOf(added: AddedField, owner: SourceNode): { source: SourceNode; type: TypeRef; description?: string } {
  const text = scalar('String');
  if (added.kind === 'lookup') {
    const [only, ...rest] = added.value;
    if (typeof only !== 'object' || rest.length > 0 || only.root === 'user') return { source: owner, type: text };
    return { source: only.source!, type: only.many ? listOf(only.type) : only.type };
  }
  const { target, many, field, description } = added.reference;
  if (added.kind === 'label')
    return { source: owner, type: many ? listOf(text) : text, description: `The label of ${field}.` };
  const row = rowTypeOf(target);
  return {
    source: target.source,
    type: many ? listOf(row, true) : row,
    description: description ?? `From ${target.id}.`,
  };
}

/** The fields that all members spell and type alike, which is all that an interface may hold. */
function sharedNames(type: NamedRef, members: readonly string[], source: SourceNode): string[] {
  const candidates = membersOf(type, source);
  if (!candidates.some(({ field }) => field)) return [];
  const signatures = members.map((member) => signaturesOf(member, source));
  const isShared = (signature: string): boolean => signatures.every((own) => own.has(signature));
  return candidates.filter((member) => isShared(signatureOf(member))).map(({ name }) => name);
}

// In a deep hierarchy, one type is a member of many unions.
const knownSignatures = new WeakMap<SourceNode, Map<string, ReadonlySet<string>>>();

function signaturesOf(type: string, source: SourceNode): ReadonlySet<string> {
  if (!knownSignatures.has(source)) knownSignatures.set(source, new Map());
  return memo(knownSignatures.get(source)!, type, () => new Set(membersOf(named(type), source).map(signatureOf)));
}

function signatureOf({ name, field }: ReturnType<typeof membersOf>[number]): string {
  return JSON.stringify([
    name,
    field?.name,
    field?.type,
    field?.parameters?.map((one) => [one.name, one.type, !!one.nonNull]),
  ]);
}
