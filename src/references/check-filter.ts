import { comparing, isNumeric } from '../model/comparing.js';
import {
  isMany,
  readsTarget,
  type Compare,
  type Condition,
  type Read,
  type Template,
  type Term,
} from '../model/condition.js';
import type { Comparison } from '../model/predicate.js';
import { suggestOrList } from '../model/suggest.js';
import { definitionOf, type ScalarName } from '../model/types.js';
import { fail, parseTemplate } from './parse-placeholder.js';
import { claimRead, resolvePath, toScalar, type Prepare, type Shape } from './paths.js';
import type { Expression, Operand, Placeholder, Relation } from './syntax.js';
import type { Field } from '../model/types.js';

/** What the placeholders of one filter or template can name. */
export interface Scope {
  readonly target?: Shape;
  /** The target's parameters that the filter may bind. */
  readonly parameters?: readonly Field[];
  readonly row?: Shape;
  /** Present when `row` is a line. */
  readonly document?: Shape;
  readonly prepare: Prepare;
}

const mirrored: Partial<Record<Comparison, Comparison>> = { gt: 'lt', gte: 'lte', lt: 'gt', lte: 'gte' };

export function checkPlaceholder({ prefix, path, at }: Placeholder, scope: Scope): Read {
  if (prefix === 'user') return claimRead(path.map(({ name }) => name));
  if (prefix === 'sourceLine' && !scope.document) fail('"sourceLine" needs "line", to name the list of lines.', at);
  const root = prefix === 'target' ? 'target' : prefix === 'source' && scope.document ? 'document' : 'row';
  const shape = scope[root] ?? fail(`There is no ${prefix} here. Use "${scope.target ? 'target' : 'source'}".`, at);
  return resolvePath(root, shape, path, scope.prepare, root === 'target' ? scope.parameters : []);
}

export function checkTemplate(text: string, scope: Scope, asText: boolean): Template {
  const parts = parseTemplate(text);
  return parts.map((part) => {
    if (typeof part === 'string') return part;
    const read = checkPlaceholder(part, scope);
    return asText || parts.length > 1 ? toScalar(read, part.text, part.at) : read;
  });
}

export function checkOperand(operand: Operand, scope: Scope): Term {
  if (operand.kind === 'constant') return { kind: 'constant', value: operand.value };
  if (operand.operator && operand.operator !== 'in') {
    fail(`A placeholder with "${operand.operator}" is a condition by itself, and cannot be compared.`, operand.at);
  }
  const read = toScalar(checkPlaceholder(operand, scope), operand.text, operand.at);
  return operand.operator === 'in' && read.scalar === 'JSON' ? { ...read, many: true } : read;
}

/** Checks a filter against the types in scope. Every `target` in it is a field of the target's rows. */
export function checkFilter(expression: Expression, scope: Scope): Condition {
  if (expression.kind === 'relation') return checkRelation(expression, scope);
  if (expression.kind !== 'test')
    return { kind: expression.kind, of: expression.of.map((part) => checkFilter(part, scope)) };
  const { operator, text, at } = expression.placeholder;
  const term = checkPlaceholder(expression.placeholder, scope);
  if (operator === 'hasNoValue') return { kind: 'empty', term };
  if (operator === 'hasValue') return { kind: 'not', of: { kind: 'empty', term } };
  if (operator === 'in') fail('"in" tests the target\'s key against a list in "source" or "sourceLine".', at);
  if (term.scalar !== 'Boolean' && term.scalar !== 'JSON') {
    fail(`${text} is not a condition. Compare it with something, or add {"operator":"hasValue"}.`, at);
  }
  return { kind: 'compare', operator: 'eq', left: term, right: { kind: 'constant', value: true }, as: 'Boolean' };
}

function checkRelation(relation: Relation, scope: Scope): Compare {
  let sides = [relation.left, relation.right].map((operand) => ({ operand, term: checkOperand(operand, scope) }));
  let operator: Comparison = relation.operator === 'match' ? 'eq' : relation.operator;
  const rank = (term: Term): number => (readsTarget(term) ? 2 : term.kind === 'read' ? 1 : 0);
  if (rank(sides[1]!.term) > rank(sides[0]!.term))
    [sides, operator] = [sides.reverse(), mirrored[operator] ?? operator];
  const [left, right] = sides as [Side, Side];
  for (const { operand, term } of sides) {
    if (operator !== 'eq' && isMany(term) && operand.kind === 'placeholder' && operand.prefix !== 'user') {
      fail(`${operand.text} is a list. Use "match" to test for a shared value.`, operand.at);
    }
  }
  return { kind: 'compare', operator, left: left.term, right: right.term, as: commonScalar(left, right, operator) };
}

export interface Side {
  readonly operand: Operand;
  readonly term: Term;
}

const scalarOfSide = ({ operand, term }: Side): ScalarName =>
  operand.kind === 'constant' ? operand.type : (term as Read).scalar!;
const textOf = ({ operand }: Side): string =>
  operand.kind === 'constant' ? JSON.stringify(operand.value) : operand.text;
const familyOf = (scalar: ScalarName): string => (isNumeric(scalar) ? 'number' : scalar.replace('DateTime', 'Date'));

/** The scalar that both sides are compared as: the left's, unless that is open. Fails if they can never meet. */
export function commonScalar(left: Side, right: Side, operator: Comparison): ScalarName {
  const [as, other] = [scalarOfSide(left), scalarOfSide(right)];
  if (as === 'JSON' || other === 'JSON') return as === 'JSON' ? other : as;
  const { operand } = right;
  const meets =
    operand.kind === 'constant'
      ? (other === 'Boolean' ? as === other : as !== 'Boolean' || other === 'String') &&
        comparing[as].key(operand.value) !== undefined
      : familyOf(as) === familyOf(other) || as === 'String' || other === 'String';
  if (!meets) {
    const kind = operand.kind === 'constant' ? '' : ` (${other})`;
    const form = /Date|Time/.test(as) ? ', written in ISO 8601 and in quotes' : '';
    fail(
      `${textOf(left)} (${as}) cannot be compared with ${textOf(right)}${kind}. Use a value of type ${as}${form}.`,
      operand.at,
    );
  }
  const choices = left.term.kind === 'read' && left.term.source && definitionOf(left.term.type, left.term.source.types);
  if (choices && choices.kind === 'enum' && operand.kind === 'constant' && (operator === 'eq' || operator === 'ne')) {
    const values = choices.values.map(String);
    const value = String(operand.value);
    if (!values.includes(value))
      fail(`${textOf(left)} is never "${value}".${suggestOrList(value, values)}`, operand.at);
  }
  return as;
}
