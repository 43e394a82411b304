import type { GraphQLField, GraphQLNamedType, GraphQLSchema } from 'graphql';
import { getNamedType } from 'graphql';
import type { Catalog, Operation } from '../../model/catalog.js';
import { SetupError } from '../../model/problems.js';
import type { Setup } from '../../model/source.js';
import { pascalName } from '../../model/spelling.js';
import { suggestOrList } from '../../model/suggest.js';
import { itemOf, listOf, outputFieldsOf, type ScalarName, type TypeRef, type Types } from '../../model/types.js';
import { ModelTypes } from './model-types.js';
import type { UpstreamSchema } from './schema.js';
import { readSubgraph, type KeyField } from './subgraph.js';

/** How an operation is sent: as a root field, or as a key to `_entities`. */
export type Route = {
  readonly type: GraphQLNamedType;
  /** The fields that `outputPath` passes. */
  readonly path: readonly string[];
} & (
  | { readonly kind: 'query' | 'mutation'; readonly field: GraphQLField<unknown, unknown> }
  | { readonly kind: 'entity'; readonly key: readonly KeyField[] }
);

export interface Described {
  readonly schema: GraphQLSchema;
  readonly catalog: Catalog;
  readonly routes: ReadonlyMap<string, Route>;
}

export const parameterOf = ({ path }: KeyField): string => path.join('_');

export function describe(
  upstream: UpstreamSchema,
  { scalars = {}, batchSize }: { readonly scalars?: Readonly<Record<string, ScalarName>>; readonly batchSize: number },
  setup: Setup,
): Described {
  const { schema } = upstream;
  const { keys, foreign } = readSubgraph(upstream);
  const model = new ModelTypes(schema, scalars, foreign);
  const found = new Map<string, [Omit<Operation, 'name'>, Route]>();
  const add = (wanted: string, suffix: string, operation: Omit<Operation, 'name'>, route: Route): void => {
    let name = wanted;
    while (found.has(name)) name += suffix;
    found.set(name, [operation, route]);
  };
  const batched = { select: true, batch: { maxSize: batchSize } };

  for (const kind of ['query', 'mutation'] as const) {
    const root = kind === 'query' ? schema.getQueryType() : schema.getMutationType();
    for (const field of root ? model.fieldsOf(root) : []) {
      const operation = {
        kind,
        parameters: field.args.map((one) => model.input(one)),
        result: model.typeOf(field.type),
        abilities: kind === 'query' ? batched : { select: true },
        description: field.description ?? undefined,
        deprecated: field.deprecationReason ?? undefined,
      };
      add(field.name, 'Mutation', operation, { kind, field, type: getNamedType(field.type), path: [] });
    }
  }
  for (const { type, fields } of keys) {
    const operation = {
      kind: 'query',
      parameters: fields.map((field) => ({ name: parameterOf(field), type: model.typeOf(field.type), nonNull: true })),
      result: model.typeOf(type),
      abilities: batched,
      description: `One ${type.name}, through the subgraph's _entities.`,
    } as const;
    const name = `${type.name}By${fields.map((field) => pascalName(parameterOf(field))).join('And')}`;
    add(name, 'Entity', operation, { kind: 'entity', key: fields, type, path: [] });
  }
  model.finish();
  const { types } = model;
  for (const { type, fields } of keys.toReversed()) {
    const definition = types[type.name]!;
    if (definition.kind === 'object' && fields.every(({ path }) => path.length === 1))
      types[type.name] = { ...definition, key: fields.map(parameterOf) };
  }

  const routes = new Map<string, Route>();
  const operations = [...found].map(([name, [operation, route]]): Operation => {
    const written = Object.hasOwn(setup.operations, name) ? setup.operations[name]!.outputPath : undefined;
    const { path, result } = narrow(written ?? '$', operation.result, types, name);
    routes.set(name, { ...route, path });
    return { ...operation, name, result, appliesOutputPath: true };
  });
  const disabled = Object.keys(schema.getSubscriptionType()?.getFields() ?? {}).map((name) => ({
    name,
    reason: 'Subscriptions are not supported.',
  }));
  return { schema, catalog: { types, operations, disabled }, routes };
}

/** The source follows `outputPath` itself, because the query must select the fields along it. */
function narrow(written: string, type: TypeRef, types: Types, operation: string): { path: string[]; result: TypeRef } {
  const fail = (message: string): never => {
    throw new SetupError(message, { setting: ['operations', operation, 'outputPath'] });
  };
  const bare = written.trim().replace(/^\$\.?(?!\.)|\[\*\]/g, '');
  const path = bare === '' ? [] : bare.replace(/^\./, '').split('.');
  if (!path.every((name) => /^\w+$/.test(name))) fail('Here a path may only name fields, as in $.edges[*].node.');
  let [result, isMany] = [type, false];
  for (const name of path) {
    isMany ||= result.kind === 'list';
    const fields = outputFieldsOf(itemOf(result), types);
    const names = fields.map((field) => field.name);
    const field =
      fields.find((one) => one.name === name) ?? fail(`The result has no "${name}".${suggestOrList(name, names)}`);
    if (field.parameters?.some(({ nonNull }) => nonNull)) fail(`"${name}" needs arguments, which a path cannot give.`);
    result = field.type;
  }
  return { path, result: isMany ? listOf(itemOf(result)) : result };
}
