import { addResolversToSchema } from '@graphql-tools/schema';
import DataLoader from 'dataloader';
import {
  isAbstractType,
  isLeafType,
  isListType,
  isNonNullType,
  isObjectType,
  type GraphQLFieldResolver,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
} from 'graphql';
import { toError } from '../model/errors.js';
import { isRow, type Row } from '../model/types.js';
import type { Parent } from '../references/values.js';
import { bindingOf } from '../schema/binding.js';
import { clientError } from './client-error.js';
import { FieldPlan } from './field-plan.js';
import type { RequestContext } from './request-context.js';
import { compileResolver, documentDistance } from './resolve.js';
import { dataReader, leafConverter, memberFinder, mismatched, missing } from './result-values.js';
import { attempt } from './row-matcher.js';

type Path = GraphQLResolveInfo['path'];

interface Execution {
  readonly admitted: Promise<RequestContext>;
  request?: RequestContext;
  readonly roots: Map<string, FieldPlan>;
  readonly loaders: Map<FieldPlan, DataLoader<Parent, unknown>>;
  /** Each resolved field's plan, and the row that it was resolved on. */
  readonly visited: WeakMap<Path, { readonly plan: FieldPlan; readonly row: Row }>;
}

/**
 * A copy of the schema with ordinary resolvers, for graphql-js's own `execute` and for other servers. It batches, caches
 * and checks access as the compiled executor does, at the cost of a promise for each row.
 */
export function resolverSchema(
  schema: GraphQLSchema,
  begin: (context: unknown) => Promise<RequestContext>,
): GraphQLSchema {
  // graphql-js makes one object of variable values for each execution, whatever context it is given.
  const executions = new WeakMap<object, Execution>();

  const resolve: GraphQLFieldResolver<Row, unknown> = (row, _, context, info) => {
    const known = executions.get(info.variableValues);
    const execution: Execution = known ?? {
      admitted: begin(context),
      roots: new Map(),
      loaders: new Map(),
      visited: new WeakMap(),
    };
    executions.set(info.variableValues, execution);
    const plan = planOf(info, execution);
    execution.visited.set(info.path, { plan, row });
    const { request } = execution;
    if (request && plan.binding!.kind === 'data') {
      return checked(
        attempt(() => dataReader(plan)(row, info.variableValues, request)),
        info.returnType,
        plan,
        request,
      );
    }
    return execution.admitted.then(async (admitted) => {
      execution.request = admitted;
      return checked(await fetch(plan, row, info, execution, admitted).catch(toError), info.returnType, plan, admitted);
    });
  };

  const resolvers = Object.values(schema.getTypeMap()).flatMap((type): [string, object][] => {
    if (isAbstractType(type))
      return [
        [
          type.name,
          { __resolveType: ({ __typename }: Row, _: unknown, info: GraphQLResolveInfo) => typeName(__typename, info) },
        ],
      ];
    const fields = isObjectType(type) ? Object.values(type.getFields()).filter(bindingOf) : [];
    return fields.length > 0 ? [[type.name, Object.fromEntries(fields.map(({ name }) => [name, resolve]))]] : [];
  });
  const typeName = (tag: unknown, info: GraphQLResolveInfo): string =>
    memberFinder(executions.get(info.variableValues)!.visited.get(info.path)!.plan)({ __typename: tag }).name;
  return addResolversToSchema({ schema, resolvers: Object.fromEntries(resolvers) as never });
}

function fieldAbove({ prev }: Path): Path | undefined {
  return prev && typeof prev.key === 'number' ? fieldAbove(prev) : prev;
}

function planOf(
  { path, parentType, schema, fragments, variableValues, fieldNodes }: GraphQLResolveInfo,
  { roots, visited }: Execution,
): FieldPlan {
  const key = String(path.key);
  const above = fieldAbove(path);
  const planned =
    (above &&
      visited
        .get(above)
        ?.plan.children(parentType)
        .find((child) => child.key === key)) ||
    (!above && roots.get(key));
  if (planned) return planned;
  const plan = new FieldPlan({ schema, fragments, conditions: variableValues }, parentType, key, fieldNodes);
  if (!above) roots.set(key, plan);
  return plan;
}

function fetch(
  plan: FieldPlan,
  row: Row,
  info: GraphQLResolveInfo,
  { loaders, visited }: Execution,
  request: RequestContext,
): Promise<unknown> {
  let loader = loaders.get(plan);
  if (!loader) {
    const resolve = compileResolver(plan);
    loaders.set(
      plan,
      (loader = new DataLoader(async (parents) => resolve(parents, info.variableValues, request), { cache: false })),
    );
  }
  let line = info.path;
  const distance = documentDistance(plan) ?? 0;
  for (let left = distance; left > 0; left--) line = fieldAbove(line)!;
  return loader.load({ row: row ?? {}, document: distance > 0 ? visited.get(line)?.row : undefined });
}

/** The value with its leaves converted, and an error wherever the source broke its description. */
function checked(value: unknown, type: GraphQLOutputType, plan: FieldPlan, request: RequestContext): unknown {
  try {
    if (value instanceof Error) throw value;
    if (value == null && isNonNullType(type)) throw missing(plan);
    if (value == null) return null;
    const inner = isNonNullType(type) ? type.ofType : type;
    if (isLeafType(inner)) return leafConverter(plan)(value);
    if (isListType(inner)) {
      if (!Array.isArray(value)) throw mismatched(plan, value, 'a list');
      return value.map((item) => checked(item, inner.ofType, plan, request));
    }
    if (!isRow(value)) throw mismatched(plan, value, 'an object');
    if (isAbstractType(inner)) memberFinder(plan)(value);
    return value;
  } catch (error) {
    return clientError(error, request);
  }
}
