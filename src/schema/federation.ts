import {
  GraphQLList,
  GraphQLNonNull,
  GraphQLObjectType,
  GraphQLScalarType,
  GraphQLString,
  GraphQLUnionType,
  Kind,
  parse,
  print,
  printSchema,
  visit,
  type ConstDirectiveNode,
  type GraphQLSchema,
} from 'graphql';
import { rowTypeOf, type Graph } from '../model/graph.js';
import { scalar } from '../model/types.js';
import { bind, bindingOf } from './binding.js';
import { entityKeys, type EntityKey } from './entities.js';
import { memo } from './leaf-types.js';
import type { FieldConfig, OutputTypes } from './output-types.js';
import { scalarTypes } from './scalars.js';

const additions = new Set(['_service', '_entities', '_Service', '_Entity', '_Any']);

/** The root fields that the Apollo Federation subgraph specification adds. */
export function federationFields(graph: Graph, outputs: OutputTypes): [string, FieldConfig][] {
  // These fields belong to no source. A binding needs one to look types up in, and any will do for a scalar.
  const [source] = graph.sources.values();
  const text = { source: source!, type: scalar('String') };
  const sdl = { type: new GraphQLNonNull(GraphQLString), extensions: bind({ ...text, kind: 'data', name: 'sdl' }) };
  const service = {
    type: new GraphQLNonNull(new GraphQLObjectType({ name: '_Service', fields: { sdl } })),
    extensions: bind({ ...text, kind: 'service' }),
  };

  const keys = new Map<string, EntityKey[]>();
  const types = new Set<GraphQLObjectType>();
  for (const key of entityKeys(graph)) {
    const type = outputs.type(rowTypeOf(key.join.target), key.join.target.source) as GraphQLObjectType;
    types.add(type);
    memo(keys, type.name, () => []).push(key);
  }
  if (types.size === 0) return [['_service', service]];

  const any = new GraphQLScalarType({
    name: '_Any',
    parseLiteral: scalarTypes.JSON.parseLiteral,
    parseValue: (v) => v,
  });
  const members = [...types].sort((a, b) => (a.name < b.name ? -1 : 1));
  const entities = {
    type: new GraphQLNonNull(new GraphQLList(new GraphQLUnionType({ name: '_Entity', types: members }))),
    args: { representations: { type: new GraphQLNonNull(new GraphQLList(new GraphQLNonNull(any))) } },
    extensions: bind({ ...text, kind: 'entities', keys }),
  };
  return [
    ['_service', service],
    ['_entities', entities],
  ];
}

const printed = new WeakMap<GraphQLSchema, string>();

/** What composition reads: the schema with its `@key`s, and without the specification's own additions. */
export function subgraphSdl(schema: GraphQLSchema): string {
  if (printed.has(schema)) return printed.get(schema)!;
  const field = schema.getQueryType()!.getFields()._entities;
  const binding = field && bindingOf(field);
  const keys = binding?.kind === 'entities' ? binding.keys : undefined;
  const without = ({ name }: { readonly name: { readonly value: string } }): null | undefined =>
    additions.has(name.value) ? null : undefined;
  let usesOneOf = false;
  const document = visit(parse(printSchema(schema), { noLocation: true }), {
    ScalarTypeDefinition: without,
    UnionTypeDefinition: without,
    Directive: ({ name }) => void (usesOneOf ||= name.value === 'oneOf'),
    ObjectTypeDefinition(node) {
      if (without(node) === null) return null;
      const fields = node.name.value === 'Query' ? node.fields?.filter((one) => without(one) !== null) : node.fields;
      return { ...node, fields, directives: keys?.get(node.name.value)?.map(keyDirective) };
    },
  });
  const parts = [
    'extend schema @link(url: "https://specs.apollo.dev/federation/v2.0", import: ["@key"])',
    // graphql-js takes this directive as built in, and composition does not.
    ...(usesOneOf ? ['directive @oneOf on INPUT_OBJECT'] : []),
    print(document),
  ];
  return printed.set(schema, parts.join('\n\n')).get(schema)!;
}

function keyDirective({ fields }: EntityKey): ConstDirectiveNode {
  const value = { kind: Kind.STRING, value: fields.map(({ name }) => name).join(' ') } as const;
  return {
    kind: Kind.DIRECTIVE,
    name: { kind: Kind.NAME, value: 'key' },
    arguments: [{ kind: Kind.ARGUMENT, name: { kind: Kind.NAME, value: 'fields' }, value }],
  };
}
