import { conjunctsOf, type Condition, type Read, type Term } from '../model/condition.js';

const symbols = {
  eq: '==',
  ne: '<>',
  gt: '>',
  gte: '>=',
  lt: '<',
  lte: '<=',
  contains: 'contains',
  startsWith: 'startsWith',
};
const prefixes = { target: 'target', row: 'source', document: 'document', user: 'user' };

export const pathOfRead = ({ steps }: Read): string[] =>
  steps.map((step) => (step.kind === 'field' ? step.name : step.reference.field));

export function printTerm(term: Term): string {
  if (term.kind === 'constant') return JSON.stringify(term.value);
  if (term.kind === 'list') return `[${term.of.map(printTerm).join(', ')}]`;
  return [prefixes[term.root], ...pathOfRead(term)].join('.');
}

/** A condition for people to read, as explain shows it. */
export function printCondition(condition: Condition): string {
  switch (condition.kind) {
    case 'and':
    case 'or':
      if (condition.of.length === 0) return String(condition.kind === 'and');
      return `(${condition.of.map(printCondition).join(condition.kind === 'and' ? ' && ' : ' || ')})`;
    case 'not':
      return `not (${printCondition(condition.of)})`;
    case 'compare':
      return `${printTerm(condition.left)} ${symbols[condition.operator]} ${printTerm(condition.right)}`;
    case 'some':
      return `some ${printTerm(condition.term)}${conjunctsOf(condition.of).length > 0 ? ` where ${printCondition(condition.of)}` : ''}`;
    default:
      return `${printTerm(condition.term)} ${condition.kind === 'isNull' ? 'is null' : 'has no value'}`;
  }
}
