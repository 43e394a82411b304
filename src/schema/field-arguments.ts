import { GraphQLInt, GraphQLList, GraphQLNonNull, type GraphQLFieldConfigArgumentMap } from 'graphql';
import { GatewayError } from '../model/errors.js';
import type { SourceNode } from '../model/graph.js';
import { outputFieldsOf, type Field, type Row, type TypeRef } from '../model/types.js';
import type { ReadArguments } from './binding.js';
import type { InputTypes } from './input-types.js';
import { besideNames } from './members.js';
import type { OrderTypes } from './order-types.js';
import type { WhereTypes } from './where-types.js';

export interface FieldArguments {
  readonly args: GraphQLFieldConfigArgumentMap;
  readonly read: ReadArguments;
}

export interface ArgumentTypes {
  readonly inputs: InputTypes;
  readonly wheres: WhereTypes;
  readonly orders: OrderTypes;
}

const none = Object.freeze([]);

/** A field's own parameters and, over `rows`, the gateway's `where`. A list gets `orderBy`, `limit` and `offset` too. */
export function fieldArguments(
  { inputs, wheres, orders }: ArgumentTypes,
  source: SourceNode,
  parameters: readonly Field[],
  rows?: { readonly type: TypeRef; readonly isList: boolean },
): FieldArguments {
  const own = inputs.fields(parameters, source);
  if (!rows) return { args: own.config, read: (values) => ({ args: own.read(values), conditions: none, sorts: none }) };

  const [whereName, orderName, limitName, offsetName] = ['where', 'orderBy', 'limit', 'offset'].map((name) =>
    besideNames(name, Object.keys(own.config)),
  ) as [string, string, string, string];
  const row = rows.type.kind === 'named' && outputFieldsOf(rows.type, source.types).length > 0 ? rows.type : undefined;
  const where = row && wheres.of(row, source);
  const order = row && rows.isList ? orders.of(row, source) : undefined;
  return {
    args: {
      ...own.config,
      ...(where && { [whereName]: { type: where.type } }),
      ...(order && { [orderName]: { type: new GraphQLList(new GraphQLNonNull(order.type)) } }),
      ...(rows.isList && { [limitName]: { type: GraphQLInt }, [offsetName]: { type: GraphQLInt } }),
    },
    read: (values) => ({
      args: own.read(values),
      conditions: where && values[whereName] ? where.read(values[whereName] as Row) : none,
      sorts: order && values[orderName] ? (values[orderName] as Row[]).flatMap(order.read) : none,
      limit: countOf(values, limitName),
      offset: countOf(values, offsetName),
    }),
  };
}

export function countOf(values: Row, name: string): number | undefined {
  const count = (values[name] ?? undefined) as number | undefined;
  if (count !== undefined && count < 0) throw new GatewayError('BAD_USER_INPUT', `"${name}" must be 0 or more.`);
  return count;
}
