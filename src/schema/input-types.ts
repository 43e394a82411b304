import {
  GraphQLInputObjectType,
  GraphQLList,
  GraphQLNonNull,
  type GraphQLInputFieldConfig,
  type GraphQLInputType,
  type GraphQLNamedInputType,
} from 'graphql';
import { GatewayError } from '../model/errors.js';
import { objectTypesOf, type SourceNode } from '../model/graph.js';
import { distinctNames, pascalName } from '../model/spelling.js';
import { suggestOrList } from '../model/suggest.js';
import { named, setField, type Field, type NamedRef, type Row, type TypeRef } from '../model/types.js';
import { isNamedEnum, memo, type LeafTypes } from './leaf-types.js';
import { scalarTypes } from './scalars.js';
import type { TypeNames } from './type-names.js';

/** Arguments or input fields, and the way from their GraphQL values to the source's. */
export interface InputFields {
  readonly config: Record<string, GraphQLInputFieldConfig>;
  read(values: Row, path?: string): Row;
}

export class InputTypes {
  readonly #objects = new Map<string, GraphQLInputObjectType>();
  readonly #fields = new Map<string, InputFields>();

  constructor(
    private readonly names: TypeNames,
    private readonly leaves: LeafTypes,
    private readonly isOutput: (source: SourceNode, type: string) => boolean,
  ) {}

  fields(fields: readonly Field[], source: SourceNode, owner?: string): InputFields {
    const spelled = distinctNames(
      fields.map(({ name }) => name),
      source.spell,
    );
    const config: InputFields['config'] = {};
    for (const field of fields) {
      // No finite value could fill a cycle of required objects, and GraphQL refuses one.
      const isRequired = field.nonNull && (owner === undefined || !requires(field.type, owner, source));
      const type = this.type(field.type, source);
      config[spelled.get(field.name)!] = {
        type: isRequired ? new GraphQLNonNull(type) : type,
        description: describeInput(field, source),
        deprecationReason: isRequired ? undefined : field.deprecated,
      };
    }
    const readers = fields.map(({ name, type }) => ({ name, type, key: spelled.get(name)! }));
    const read: InputFields['read'] = (values, path = '') => {
      const row: Row = {};
      for (const { name, type, key } of readers) {
        const value = Object.hasOwn(values, key) ? values[key] : undefined;
        if (value === undefined) continue;
        setField(row, name, type.kind === 'scalar' ? value : this.#read(value, type, source, path + key));
      }
      return row;
    };
    return { config, read };
  }

  type(type: TypeRef, source: SourceNode): GraphQLNamedInputType | GraphQLList<GraphQLInputType> {
    if (type.kind === 'scalar') return scalarTypes[type.name];
    if (type.kind === 'list') {
      const item = this.type(type.of, source);
      return new GraphQLList(type.nonNullItems ? new GraphQLNonNull(item) : item);
    }
    const definition = source.types[type.name]!;
    if (definition.kind === 'enum') return this.leaves.enum(source, type.name, definition);
    if (inputFieldsOf(type, source).length === 0) return scalarTypes.JSON;
    const base = this.names.of(source, type.name);
    const name =
      base.endsWith('Input') && !this.isOutput(source, type.name) && !source.types[type.name.slice(0, -5)]
        ? base
        : this.names.derived(base, 'Input');
    return memo(this.#objects, base, () => {
      const fields = (): InputFields['config'] => this.#fieldsOf(type, source).config;
      return new GraphQLInputObjectType({
        name,
        description: definition.description,
        isOneOf: definition.kind === 'union',
        fields,
      });
    });
  }

  #fieldsOf(type: NamedRef, source: SourceNode): InputFields {
    const make = (): InputFields => this.fields(inputFieldsOf(type, source), source, type.name);
    return memo(this.#fields, this.names.of(source, type.name), make);
  }

  #read(value: unknown, type: TypeRef, source: SourceNode, path: string): unknown {
    if (value === null || type.kind === 'scalar') return value;
    if (type.kind === 'list') {
      return (value as unknown[]).map((item, index) => this.#read(item ?? null, type.of, source, `${path}[${index}]`));
    }
    const definition = source.types[type.name]!;
    if (definition.kind === 'enum') {
      const known =
        definition.values.length === 0
          ? value
          : definition.values.find((one) => one === value || `${one}` === `${value}`);
      if (known !== undefined) return known;
      const choices = suggestOrList('', definition.values.map(String));
      throw new GatewayError('BAD_USER_INPUT', `"${path}" cannot be ${JSON.stringify(value)}.${choices}`);
    }
    const fields = this.#fieldsOf(type, source);
    if (Object.keys(fields.config).length === 0) return value;
    const row = fields.read(value as Row, `${path}.`);
    if (definition.kind === 'object') return row;
    const [choice, member] = Object.entries(row)[0]!;
    const chosen = inputFieldsOf(type, source).find(({ name }) => name === choice)!.type as NamedRef;
    return { ...(member as Row), __typename: chosen.name };
  }
}

/** A union is given as one field, named after the chosen member. */
function inputFieldsOf(type: NamedRef, source: SourceNode): Field[] {
  const definition = source.types[type.name];
  if (definition?.kind === 'object') return definition.fields.filter(({ only }) => only !== 'output');
  const members = distinctNames(objectTypesOf(type, source), (member) =>
    /^[A-Za-z]\w*$/.test(member) ? member : pascalName(member) || 'Type',
  );
  return objectTypesOf(type, source).map((member) => ({ name: members.get(member)!, type: named(member) }));
}

function requires(type: TypeRef, owner: string, source: SourceNode, seen = new Set<string>()): boolean {
  if (type.kind !== 'named' || seen.has(type.name)) return false;
  seen.add(type.name);
  const required = inputFieldsOf(type, source).filter(({ nonNull }) => nonNull);
  return type.name === owner || required.some((field) => requires(field.type, owner, source, seen));
}

/** The values of an enum that GraphQL cannot name would otherwise be invisible. */
function describeInput({ type, description }: Field, source: SourceNode): string | undefined {
  const item = type.kind === 'list' ? type.of : type;
  const definition = item.kind === 'named' ? source.types[item.name] : undefined;
  if (definition?.kind !== 'enum' || isNamedEnum(definition) || definition.values.length === 0) return description;
  const shown = definition.values.slice(0, 50).map((value) => JSON.stringify(value));
  const choices = `One of: ${shown.join(', ')}${definition.values.length > 50 ? ', …' : '.'}`;
  return description ? `${description}\n\n${choices}` : choices;
}
