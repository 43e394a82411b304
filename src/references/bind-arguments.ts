import { conjunctsOf, isMany, type Condition, type Term } from '../model/condition.js';
import type { JoinArgument, OperationNode, SourceNode } from '../model/graph.js';
import { SetupError } from '../model/problems.js';
import { suggestOrList } from '../model/suggest.js';
import { definitionOf, itemOf, outputFieldsOf, scalarOf, type Field, type TypeRef } from '../model/types.js';
import { checkFilter, checkOperand, commonScalar, type Scope } from './check-filter.js';
import { fail } from './parse-placeholder.js';
import { emptyRead, findField } from './paths.js';
import type { Expression, Operand, Placeholder, Segment } from './syntax.js';

export interface BoundFilter {
  readonly arguments: JoinArgument[];
  readonly conditions: Condition[];
  readonly free: Field[];
}

/** Equalities of one target path with values that are known before the call. */
interface Equality {
  readonly target: Placeholder;
  readonly values: readonly Operand[];
}

/**
 * Splits a filter into the target's arguments and the conditions on its rows. Only an equality that must hold by itself
 * can be an argument; alternatives for one parameter become a call for each.
 */
export function bindArguments(filter: Expression | undefined, target: OperationNode, scope: Scope): BoundFilter {
  const { source } = target;
  const found: JoinArgument[] = [];
  const conditions: Condition[] = [];

  for (const part of conjuncts(filter)) {
    const equality = equalityOf(part);
    const [first, ...rest] = equality?.target.path ?? [];
    const fixed = target.bound.find(({ path }) => path.join('.') === [first, ...rest].map((s) => s?.name).join('.'));
    const parameter = equality && !fixed ? parameterAt(equality.target.path, target, scope) : undefined;
    const type = fixed?.type ?? parameter?.type;
    const isTaken = parameter && found.some(({ path }) => path.join('.') === parameter.path.join('.'));
    if (!equality || !type || isTaken) {
      rejectParameters(part, target, scope);
      conditions.push(...conjunctsOf(checkFilter(part, scope)));
      continue;
    }
    const left = { operand: equality.target, term: emptyRead('target', { source, type: itemOf(type) }) };
    const as =
      left.term.scalar ?? fail(`${equality.target.text} is an object. Name one of its fields.`, equality.target.at);
    const terms = equality.values.map((operand) => {
      const term = checkOperand(operand, scope);
      commonScalar(left, { operand, term }, 'eq');
      return term;
    });
    const term: Term = terms.length === 1 ? terms[0]! : { kind: 'list', of: terms };
    // A claim fixes this parameter, so the parent has rows only where it asks for the caller's own.
    if (fixed) conditions.push({ kind: 'compare', operator: 'eq', left: fixed.claim, right: term, as });
    else
      found.push({
        path: parameter!.path,
        term,
        as,
        mode: type.kind === 'list' ? 'list' : isMany(term) ? 'each' : 'one',
      });
  }

  requireBound(target.parameters, [], found, target);
  const free = target.parameters.filter(({ name }) => !found.some(({ path }) => path[0] === name));
  return { arguments: found, conditions, free };
}

function conjuncts(expression: Expression | undefined): Expression[] {
  if (!expression) return [];
  return expression.kind === 'and' ? expression.of.flatMap(conjuncts) : [expression];
}

const isTarget = (operand: Operand): operand is Placeholder & { readonly prefix: 'target' } =>
  operand.kind === 'placeholder' && operand.prefix === 'target';
const pathOf = ({ path }: Placeholder): string => path.map(({ name }) => name).join('.');

function equalityOf(expression: Expression): Equality | undefined {
  if (expression.kind === 'or') {
    const parts = expression.of.map(equalityOf);
    const [first] = parts;
    if (!first || !parts.every((part) => part && pathOf(part.target) === pathOf(first.target))) return undefined;
    return { target: first.target, values: parts.flatMap((part) => part!.values) };
  }
  if (expression.kind !== 'relation' || (expression.operator !== 'eq' && expression.operator !== 'match'))
    return undefined;
  const { left, right } = expression;
  const [target, value] = isTarget(left) ? [left, right] : [right, left];
  if (!isTarget(target) || isTarget(value)) return undefined;
  const isMatch = expression.operator === 'match' && value.kind === 'placeholder' && !value.operator;
  return { target, values: [isMatch ? { ...value, operator: 'in' } : value] };
}

function inputFieldsOf(type: TypeRef, source: SourceNode): readonly Field[] {
  const definition = definitionOf(type, source.types);
  return definition?.kind === 'object' ? definition.fields.filter(({ only }) => only !== 'output') : [];
}

function isRowField(name: string, { target }: Scope): boolean {
  return findField(outputFieldsOf(target!.type, target!.source.types), name, target!.source) !== undefined;
}

function parameterAt(
  segments: readonly Segment[],
  { parameters, source, id }: OperationNode,
  scope: Scope,
): { path: string[]; type: TypeRef } | undefined {
  let fields = parameters;
  let type: TypeRef | undefined;
  const path: string[] = [];
  for (const { name, at } of segments) {
    const field = findField(fields, name, source);
    if (!field) {
      if (path.length === 0 || isRowField(segments[0]!.name, scope)) return undefined;
      const names = fields.map((candidate) => candidate.name);
      fail(`The parameter "${path.join('.')}" of ${id} has no field "${name}".${suggestOrList(name, names)}`, at);
    }
    path.push(field.name);
    [type, fields] = [field.type, inputFieldsOf(field.type, source)];
  }
  const isScalar = scalarOf(itemOf(type!), source.types) !== undefined;
  return isScalar || !isRowField(segments[0]!.name, scope) ? { path, type: type! } : undefined;
}

/** What is only a parameter cannot be tested on rows. */
function rejectParameters(expression: Expression, target: OperationNode, scope: Scope): void {
  if (expression.kind !== 'relation' && expression.kind !== 'test') {
    return expression.of.forEach((part) => rejectParameters(part, target, scope));
  }
  const operands = expression.kind === 'test' ? [expression.placeholder] : [expression.left, expression.right];
  for (const { path } of operands.filter(isTarget)) {
    const { name, at } = path[0]!;
    if (!findField(target.parameters, name, target.source) || isRowField(name, scope)) continue;
    const rule = 'so it can only be given one value with "==", outside any "||"';
    fail(`"${name}" is a parameter of ${target.id} and not a field of its rows, ${rule}.`, at);
  }
}

function requireBound(fields: readonly Field[], at: string[], found: JoinArgument[], target: OperationNode): void {
  for (const { name, type, nonNull } of fields) {
    const path = [...at, name];
    const inside = found.filter((argument) => path.every((part, index) => argument.path[index] === part));
    if (inside.some((argument) => argument.path.length > path.length)) {
      requireBound(inputFieldsOf(type, target.source), path, found, target);
    } else if (inside.length === 0 && nonNull) {
      const fix = `Add {!target.${path.join('.')}!} == … to the filter, outside any "||".`;
      throw new SetupError(`The required parameter "${path.join('.')}" of ${target.id} is unbound. ${fix}`);
    }
  }
}
