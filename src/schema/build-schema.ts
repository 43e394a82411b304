import { GraphQLObjectType, GraphQLSchema, validateSchema } from 'graphql';
import { operationsOf, rowTypeOf, type Graph, type OperationNode } from '../model/graph.js';
import { SetupError } from '../model/problems.js';
import { bind } from './binding.js';
import { federationFields } from './federation.js';
import { fieldArguments, type ArgumentTypes } from './field-arguments.js';
import { InputTypes } from './input-types.js';
import { LeafTypes } from './leaf-types.js';
import { optionsField } from './options-field.js';
import { OrderTypes } from './order-types.js';
import { OutputTypes, placeholderField, type FieldConfig } from './output-types.js';
import { reachableTypes } from './reachable.js';
import { TypeNames } from './type-names.js';
import { WhereTypes } from './where-types.js';

/** The graph as GraphQL types. Each field carries its binding, and no resolver. */
export function buildSchema(graph: Graph, { federation = false } = {}): GraphQLSchema {
  const names = new TypeNames(graph);
  const reachable = reachableTypes(graph);
  const leaves = new LeafTypes(names);
  const inputs = new InputTypes(names, leaves, (source, type) => reachable.get(source)!.has(type));
  const argumentTypes = { inputs, wheres: new WhereTypes(names, inputs), orders: new OrderTypes(names) };
  const outputs = new OutputTypes(names, leaves, argumentTypes, reachable);

  const roots = { query: new Map<string, FieldConfig>(), mutation: new Map<string, FieldConfig>() };
  for (const operation of operationsOf(graph)) {
    if (operation.field !== undefined)
      roots[operation.kind].set(operation.field, rootField(operation, argumentTypes, outputs));
  }
  for (const reference of graph.references) {
    if (reference.options !== undefined)
      roots.query.set(reference.options, optionsField(reference, names, inputs, outputs));
  }
  const added = federation ? federationFields(graph, outputs) : [];

  const schema = new GraphQLSchema({
    query: new GraphQLObjectType({
      name: 'Query',
      fields: {
        ...(roots.query.size > 0 ? Object.fromEntries(roots.query) : placeholderField),
        ...Object.fromEntries(added),
      },
    }),
    mutation:
      roots.mutation.size > 0
        ? new GraphQLObjectType({ name: 'Mutation', fields: Object.fromEntries(roots.mutation) })
        : undefined,
    types: outputs.members(),
  });
  const faults = validateSchema(schema);
  if (faults.length > 0)
    throw new SetupError(faults.map(({ message }) => ({ message: `The schema is invalid: ${message}` })));
  return schema;
}

function rootField(operation: OperationNode, argumentTypes: ArgumentTypes, outputs: OutputTypes): FieldConfig {
  const { source, subject, result } = operation;
  const takesWhere = subject && ['count', 'update', 'delete'].includes(subject.action);
  const list = takesWhere ? source.operations.get(subject.list) : operation.filterable ? operation : undefined;
  const rows = list && { type: rowTypeOf(list), isList: list === operation };
  const { args, read } = fieldArguments(argumentTypes, source, operation.parameters, rows);
  return {
    type: outputs.type(result, source),
    args,
    description: operation.description,
    deprecationReason: operation.deprecated,
    extensions: bind({ kind: 'operation', source, type: result, operation, read }),
  };
}
