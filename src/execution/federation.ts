import type { GraphQLObjectType } from 'graphql';
import { readsOf } from '../model/condition.js';
import { toArgument } from '../model/convert.js';
import { GatewayError, limitExceeded, toError } from '../model/errors.js';
import { fieldReader, isRow, scalarOf, setField, type Row } from '../model/types.js';
import type { Parent } from '../references/values.js';
import type { EntityKey } from '../schema/entities.js';
import { subgraphSdl } from '../schema/federation.js';
import { memo } from '../schema/leaf-types.js';
import { refusal, requireReadable } from './access.js';
import type { FieldPlan } from './field-plan.js';
import { compileJoin, type RunJoin } from './join.js';
import type { Resolve } from './resolve.js';

type Keys = ReadonlyMap<string, readonly EntityKey[]>;

/** The representations that use one key, and where each stands in the request. */
interface Group {
  readonly type: string;
  readonly parents: Parent[];
  readonly positions: number[];
}

export function serviceResolver(plan: FieldPlan): Resolve {
  return async (_, __, request) => {
    if (request.services.requiresCaller && !request.caller) throw refusal('_service', request);
    return [{ sdl: subgraphSdl(plan.context.schema) }];
  };
}

/** Resolves `_entities` as one join for each key, so that batching, the cache and access rules hold as on a reference. */
export function entitiesResolver(plan: FieldPlan, keys: Keys): Resolve {
  const kept = new Map<EntityKey, RunJoin>();
  const joinOf = (key: EntityKey, name: string, variables: Row): RunJoin => {
    const type = plan.context.schema.getType(name) as GraphQLObjectType;
    const compile = (given: Row): RunJoin =>
      compileJoin(key.join, { label: `${plan.label}.${name}`, wanted: () => plan.selectionOn(type, given) });
    return plan.isSelectionConstant ? memo(kept, key, () => compile({})) : compile(variables);
  };

  return async (_, variables, request) => {
    const representations = plan.argumentValues(variables).representations as readonly unknown[];
    const { rows } = request.services.limits;
    if (representations.length > rows) throw limitExceeded('rows', `There are more than ${rows} representations`);
    const results = new Array<unknown>(representations.length);
    const groups = new Map<EntityKey, Group>();
    for (const [position, representation] of representations.entries()) {
      try {
        const { type, key, row } = identify(representation, keys);
        const group = memo(groups, key, () => ({ type, parents: [], positions: [] }));
        group.parents.push({ row });
        group.positions.push(position);
      } catch (error) {
        results[position] = toError(error);
      }
    }

    const find = async (key: EntityKey, { type, parents }: Group): Promise<readonly unknown[]> => {
      requireReadable(key.join.conditions.flatMap(readsOf), request);
      return joinOf(key, type, variables)(parents, {}, request);
    };
    await Promise.all(
      [...groups].map(async ([key, group]) => {
        const found = await find(key, group).catch((error) => group.parents.map(() => toError(error)));
        group.positions.forEach((position, index) => {
          const value = found[index];
          results[position] = isRow(value) && !(value instanceof Error) ? { ...value, __typename: group.type } : value;
        });
      }),
    );
    return [results];
  };
}

/** Takes nothing of a representation but its key, so that a caller cannot plant values for references to follow. */
function identify(representation: unknown, keys: Keys): { type: string; key: EntityKey; row: Row } {
  const given = isRow(representation) ? representation : {};
  const type = given.__typename;
  if (typeof type !== 'string') throw new GatewayError('BAD_USER_INPUT', 'A representation needs a "__typename".');
  const own = keys.get(type);
  if (!own) throw new GatewayError('BAD_USER_INPUT', `"${type.slice(0, 80)}" is not an entity of this subgraph.`);
  const key =
    own.find(({ fields }) => fields.every(({ name }) => fieldReader(name)(given) != null)) ??
    own.find(({ fields }) => fields.every(({ name }) => Object.hasOwn(given, name)));
  if (!key) {
    const choices = own.map(({ fields }) => fields.map(({ name }) => `"${name}"`).join(' and ')).join(', or ');
    throw new GatewayError('BAD_USER_INPUT', `A representation of ${type} needs ${choices}.`);
  }
  const row: Row = {};
  for (const { name, field } of key.fields) {
    const as = scalarOf(field.type, key.join.target.source.types)!;
    const value = given[name] === null ? null : toArgument[as](given[name]);
    if (value === undefined)
      throw new GatewayError('BAD_USER_INPUT', `The key "${name}" of ${type} must be a valid ${as}.`);
    setField(row, field.name, value);
  }
  return { type, key, row };
}
