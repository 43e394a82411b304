import { getNamedType, isEnumType, type GraphQLObjectType } from 'graphql';
import { toResult } from '../model/convert.js';
import { GatewayError } from '../model/errors.js';
import type { OperationNode } from '../model/graph.js';
import { fieldReader, itemOf, scalarOf, type Row } from '../model/types.js';
import { modelNameOf, type Binding } from '../schema/binding.js';
import { requireAllowed } from './access.js';
import type { FieldPlan } from './field-plan.js';
import type { RequestContext } from './request-context.js';

/** The operation whose result holds this field's value. */
function originOf({ binding, parent, parentType }: FieldPlan): OperationNode | undefined {
  if (binding?.kind === 'operation') return binding.operation;
  if (binding?.kind === 'options') return binding.reference.target;
  if (binding?.kind === 'added' && binding.added.kind !== 'lookup') return binding.added.reference.target;
  if (parent?.binding?.kind === 'entities') return parent.binding.keys.get(parentType.name)?.[0]?.join.target;
  return parent && originOf(parent);
}

/** A source broke its own description. The value stays out of the message, since the caller may not be meant to see it. */
export function invalid(plan: FieldPlan, fault: string): GatewayError {
  const origin = originOf(plan);
  const extensions = origin && { source: origin.source.name, operation: origin.name };
  return new GatewayError('UPSTREAM_INVALID', `${origin ? `${origin.id}: ` : ''}"${plan.name}" ${fault}`, {
    extensions,
  });
}

export const missing = (plan: FieldPlan): GatewayError =>
  invalid(plan, 'has no value, though the source promises one. To allow that, set "strict: false" on the source.');

export function mismatched(plan: FieldPlan, value: unknown, wanted: string): GatewayError {
  const kind = Array.isArray(value) ? 'a list' : typeof value === 'object' ? 'an object' : `a ${typeof value}`;
  return invalid(plan, `should be ${wanted}, which the source's value (${kind}) is not.`);
}

/** Puts a value that is not null into its scalar's or enum's form, or throws. */
export function leafConverter(plan: FieldPlan): (value: unknown) => unknown {
  const { type, source } = plan.binding!;
  const shown = getNamedType(plan.definition!.type);
  const name = scalarOf(itemOf(type), source.types) ?? 'JSON';
  const convert = toResult[name];
  const values = isEnumType(shown) ? new Set<unknown>(shown.getValues().map(({ value }) => value)) : undefined;
  return (value) => {
    const converted = convert(value);
    if (converted === undefined) throw mismatched(plan, value, `a valid ${name}`);
    if (!values || values.has(converted)) return converted;
    throw invalid(
      plan,
      `has a value that ${shown.name} does not list. To allow that, set "strict: false" on the source.`,
    );
  };
}

/** Finds the member of a union that a row is tagged as, or throws. */
export function memberFinder(plan: FieldPlan): (row: Row) => GraphQLObjectType {
  // Entities come from many sources, whose own names for their types may be the same.
  const tagOf = plan.binding?.kind === 'entities' ? ({ name }: GraphQLObjectType) => name : modelNameOf;
  const members = new Map<unknown, GraphQLObjectType>(plan.objectTypes.map((type) => [tagOf(type), type]));
  return (row) => {
    const member = members.get(row.__typename);
    if (member) return member;
    throw invalid(plan, `is none of the types that ${getNamedType(plan.definition!.type).name} allows.`);
  };
}

/** Reads one of a source's own fields from its row, under its rule. */
export function dataReader(plan: FieldPlan): (row: Row, variables: Row, request: RequestContext) => unknown {
  const { name, allow, read } = plan.binding as Binding & { kind: 'data' };
  const plain = fieldReader(name);
  if (!allow && !read) return plain;
  return (row, variables, request) => {
    requireAllowed(allow, `the field "${plan.name}"`, request);
    return read ? row[plan.selected(variables).key] : plain(row);
  };
}
