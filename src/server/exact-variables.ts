import {
  isInputObjectType,
  isListType,
  isNonNullType,
  typeFromAST,
  type GraphQLSchema,
  type GraphQLType,
  type OperationDefinitionNode,
} from 'graphql';
import { isRow, type Row } from '../model/types.js';

const exactScalars = new Set(['BigInt', 'Decimal', 'JSON', '_Any']);

/**
 * Variables in which a long number keeps its digits wherever its type can hold them. `plain` is what `JSON.parse` made
 * of the text, and `exact` what `parseJson` did.
 */
export function exactVariables(plain: Row, exact: Row, operation: OperationDefinitionNode, schema: GraphQLSchema): Row {
  const types = new Map(
    operation.variableDefinitions?.map(({ variable, type }) => [variable.name.value, typeFromAST(schema, type)]),
  );
  return mergeFields(plain, exact, (name) => types.get(name));
}

function mergeFields(plain: Row, exact: Row, typeOf: (name: string) => GraphQLType | undefined): Row {
  return Object.fromEntries(
    Object.entries(plain).map(([name, value]) => [name, merge(value, exact[name], typeOf(name))]),
  );
}

function merge(plain: unknown, exact: unknown, type: GraphQLType | undefined): unknown {
  if (!type) return plain;
  if (isNonNullType(type)) return merge(plain, exact, type.ofType);
  if (isListType(type)) {
    return Array.isArray(plain)
      ? plain.map((item, index) => merge(item, (exact as unknown[])[index], type.ofType))
      : merge(plain, exact, type.ofType);
  }
  if (isInputObjectType(type) && isRow(plain))
    return mergeFields(plain, exact as Row, (name) => type.getFields()[name]?.type);
  return exactScalars.has(type.name) ? exact : plain;
}
