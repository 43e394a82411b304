import {
  getNamedType,
  isLeafType,
  isObjectType,
  Kind,
  parse,
  type ConstDirectiveNode,
  type GraphQLLeafType,
  type GraphQLObjectType,
  type OperationDefinitionNode,
  type SelectionSetNode,
} from 'graphql';
import type { UpstreamSchema } from './schema.js';

export interface KeyField {
  /** Longer than one name in a key such as `id organisation { id }`. */
  readonly path: readonly string[];
  readonly type: GraphQLLeafType;
}

export interface Subgraph {
  /** The keys that `_entities` answers, in the order written. */
  readonly keys: readonly { readonly type: GraphQLObjectType; readonly fields: readonly KeyField[] }[];
  /** `Type.field` for each field that the subgraph cannot resolve without another. */
  readonly foreign: ReadonlySet<string>;
}

/** What the federation directives say. A service that is no subgraph has none. */
export function readSubgraph({ schema, document }: UpstreamSchema): Subgraph {
  const keys: Subgraph['keys'][number][] = [];
  const foreign = new Set<string>();
  const inKeys = new Set<string>();
  for (const node of document?.definitions ?? []) {
    if (node.kind !== Kind.OBJECT_TYPE_DEFINITION && node.kind !== Kind.OBJECT_TYPE_EXTENSION) continue;
    const type = schema.getType(node.name.value);
    if (!isObjectType(type)) continue;
    for (const key of directivesOf(node, 'key')) {
      const written = argumentOf(key, 'fields');
      if (typeof written !== 'string') continue;
      const fields = keyFields((parse(`{${written}}`).definitions[0] as OperationDefinitionNode).selectionSet, type);
      for (const { path } of fields ?? []) inKeys.add(`${type.name}.${path[0]}`);
      if (fields && argumentOf(key, 'resolvable') !== false) keys.push({ type, fields });
    }
    for (const field of node.fields ?? []) {
      const marks = [...directivesOf(field, 'external'), ...directivesOf(field, 'requires')];
      if (marks.length > 0) foreign.add(`${type.name}.${field.name.value}`);
    }
  }
  // Federation 1 marks the key of an extended type as external, though the subgraph gives it back.
  for (const field of inKeys) foreign.delete(field);
  return { keys, foreign };
}

function directivesOf(
  node: { readonly directives?: readonly ConstDirectiveNode[] },
  wanted: string,
): ConstDirectiveNode[] {
  return (node.directives ?? []).filter(({ name }) => name.value === wanted || name.value === `federation__${wanted}`);
}

function argumentOf(directive: ConstDirectiveNode, wanted: string): unknown {
  const value = directive.arguments?.find(({ name }) => name.value === wanted)?.value;
  return value && 'value' in value ? value.value : undefined;
}

function keyFields({ selections }: SelectionSetNode, owner: GraphQLObjectType): KeyField[] | undefined {
  const fields: KeyField[] = [];
  for (const node of selections) {
    if (node.kind !== Kind.FIELD) return undefined;
    const name = node.name.value;
    const type = getNamedType(owner.getFields()[name]?.type);
    const inner = isLeafType(type)
      ? [{ path: [], type }]
      : isObjectType(type) && node.selectionSet && keyFields(node.selectionSet, type);
    if (!inner) return undefined;
    fields.push(...inner.map((field) => ({ ...field, path: [name, ...field.path] })));
  }
  return fields;
}
