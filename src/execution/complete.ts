import {
  isLeafType,
  isListType,
  isNonNullType,
  isObjectType,
  type GraphQLNamedOutputType,
  type GraphQLObjectType,
  type GraphQLOutputType,
} from 'graphql';
import { isRow, setField, type Row } from '../model/types.js';
import type { FieldPlan } from './field-plan.js';
import { compileResolver, documentDistance } from './resolve.js';
import { dataReader, leafConverter, memberFinder, mismatched, missing } from './result-values.js';
import { Overflow, Position, Propagation, type Complete, type Run, type Step } from './run.js';

const noRow: Row = Object.freeze({});

export function compileStep(plan: FieldPlan): Step {
  return {
    plan,
    resolve: compileResolver(plan),
    complete: completer(plan, plan.definition!.type),
    distance: documentDistance(plan),
  };
}

/** Value completion as in section 6.4.3 of the GraphQL specification, with every decision about types made once. */
function completer(plan: FieldPlan, type: GraphQLOutputType): Complete {
  const isRequired = isNonNullType(type);
  const inner = isRequired ? type.ofType : type;
  const complete = isListType(inner)
    ? listCompleter(plan, inner.ofType)
    : namedCompleter(plan, inner as GraphQLNamedOutputType);
  return (value, above, key, run) => {
    try {
      if (value instanceof Error) throw value;
      if (value != null) return complete(value, above, key, run);
      if (isRequired) throw missing(plan);
    } catch (thrown) {
      if (thrown instanceof Overflow) throw thrown;
      const error = run.locate(thrown, plan, above, key);
      if (isRequired) throw new Propagation(error);
      run.errors.push(error);
    }
    return null;
  };
}

function listCompleter(plan: FieldPlan, itemType: GraphQLOutputType): Complete {
  const complete = completer(plan, itemType);
  const holdsObjects = plan.objectTypes.length > 0;
  return (value, above, key, run) => {
    if (!Array.isArray(value)) throw mismatched(plan, value, 'a list');
    const here = new Position(above, key, noRow, undefined);
    if (holdsObjects) run.count(value.length, here);
    const items: unknown[] = [];
    try {
      for (let index = 0; index < value.length; index++) items.push(complete(value[index], here, index, run));
    } catch (thrown) {
      here.isNulled = true;
      throw thrown;
    }
    return items;
  };
}

function namedCompleter(plan: FieldPlan, type: GraphQLNamedOutputType): Complete {
  if (isLeafType(type)) return leafConverter(plan);
  if (isObjectType(type)) return objectCompleter(plan, type);
  const find = memberFinder(plan);
  const members = new Map<GraphQLObjectType, Complete>();
  return (value, above, key, run) => {
    if (!isRow(value)) throw mismatched(plan, value, 'an object');
    const member = find(value);
    if (!members.has(member)) members.set(member, objectCompleter(plan, member));
    return members.get(member)!(value, above, key, run);
  };
}

/** How one field of an object gets its value. All have one shape, which keeps the loop over them fast. */
interface Slot {
  readonly key: string;
  /** The row's field, where a value that `isReady` accepts can be copied as it is. */
  readonly name: string;
  readonly isReady: Readiness;
  readonly fill: (row: Row, here: Position, run: Run) => unknown;
}

type Readiness = 'never' | 'String' | 'Int' | 'BigInt' | 'Boolean';

function objectCompleter(plan: FieldPlan, type: GraphQLObjectType): Complete {
  let slots: readonly Slot[] | undefined;
  return (value, above, key, run) => {
    if (!isRow(value)) throw mismatched(plan, value, 'an object');
    slots ??= plan.children(type).map(slotOf);
    const object: Row = {};
    const here = new Position(above, key, value, object);
    try {
      for (const slot of slots) {
        if (slot.isReady === 'never') {
          setField(object, slot.key, slot.fill(value, here, run));
          continue;
        }
        const found = value[slot.name];
        object[slot.key] = isReady(found, slot.isReady) ? found : slot.fill(value, here, run);
      }
    } catch (thrown) {
      here.isNulled = true;
      throw thrown;
    }
    return object;
  };
}

function isReady(value: unknown, as: Readiness): boolean {
  if (as === 'String') return typeof value === 'string';
  if (as === 'Int') return typeof value === 'number' && (value | 0) === value;
  return as === 'BigInt' ? Number.isSafeInteger(value) : typeof value === 'boolean';
}

function slotOf(plan: FieldPlan): Slot {
  const { key, binding, definition } = plan;
  const slot = (fill: Slot['fill'], name = '', isReady: Readiness = 'never'): Slot => ({ key, name, isReady, fill });
  if (!binding || !definition) return slot(() => (plan.name === '__typename' ? plan.parentType.name : null));
  if (binding.kind !== 'data') {
    const step = compileStep(plan);
    return slot((_, here, run) => {
      run.defer(step, here);
      return null;
    });
  }
  const [read, complete] = [dataReader(plan), completer(plan, definition.type)];
  const fill: Slot['fill'] = (row, here, run) => {
    let value: unknown;
    try {
      value = read(row, run.variables, run.request);
    } catch (error) {
      value = error;
    }
    return complete(value, here, key, run);
  };
  const { type, allow, name } = binding;
  const isPlain = type.kind === 'scalar' && !allow && !binding.read && key !== '__proto__';
  const ready = (['String', 'Int', 'BigInt', 'Boolean'] as const).find((scalar) => isPlain && scalar === type.name);
  return slot(fill, name, ready);
}
