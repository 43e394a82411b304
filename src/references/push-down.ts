import type { Abilities } from '../model/catalog.js';
import { isInteger, isNumeric } from '../model/comparing.js';
import {
  columnOf,
  isMany,
  readsOfTerm,
  type Compare,
  type Condition,
  type Read,
  type Term,
} from '../model/condition.js';
import { toArgument, toDecimal, type Convert } from '../model/convert.js';
import { exactInteger, shortestDecimal } from '../model/decimal.js';
import type { Comparison, Operator, Predicate } from '../model/predicate.js';
import type { Scalar, ScalarName } from '../model/types.js';
import { termReader, valuesIn } from './values.js';

/** A value of the parent that each call carries for the pushed predicate. */
export interface Slot {
  readonly term: Term;
  readonly convert: Convert;
  /** The term has many values, and each makes a call of its own. */
  readonly each: boolean;
}

/** The condition as a predicate that the source evaluates with the same result, adding to `slots`; or undefined. */
export function pushDown(condition: Condition, abilities: Abilities['where'], slots: Slot[]): Predicate | undefined {
  if (!abilities) return undefined;
  const able = (term: Term, operator: Operator): string | undefined => {
    const field = columnOf(term);
    return field !== undefined && Object.hasOwn(abilities, field) && abilities[field]!.includes(operator)
      ? field
      : undefined;
  };

  function compare({ operator, left, right, as }: Compare, alone: boolean): Predicate | undefined {
    const reads = readsOfTerm(right);
    if (left.kind !== 'read' || left.scalar !== as || as === 'JSON' || reads.some(({ root }) => root === 'target')) {
      return undefined;
    }
    const convert = operandOf(as, operator);
    if (reads.length === 0) {
      const given = valuesIn(termReader(right)({ row: {} }, { user: {}, followed: new Map() }));
      const values = given.map(convert).filter((value) => value !== undefined) as Scalar[];
      if (operator === 'ne' && (values.length !== given.length || given.length > 1)) return undefined;
      const listed = operator === 'eq' && isMany(right) ? able(left, 'in') : undefined;
      if (listed !== undefined) return { kind: 'in', field: listed, values };
      const field = able(left, operator);
      if (field === undefined) return undefined;
      const of = values.map((value): Predicate => ({
        kind: 'compare',
        field,
        operator,
        operand: { kind: 'constant', value },
      }));
      return of.length === 1 ? of[0] : { kind: 'or', of };
    }
    const field = able(left, operator);
    // Open JSON may turn out to be a list.
    const each = isMany(right) || reads[0]!.scalar === 'JSON';
    if (field === undefined || (each && (!alone || operator !== 'eq'))) return undefined;
    // A value that cannot be converted differs from every row, which a null slot cannot say.
    if (operator === 'ne' && !alwaysConverts(reads[0]!, as)) return undefined;
    return {
      kind: 'compare',
      field,
      operator,
      operand: { kind: 'slot', index: slots.push({ term: right, convert, each }) - 1 },
    };
  }

  function translate(part: Condition, alone: boolean): Predicate | undefined {
    switch (part.kind) {
      case 'and':
      case 'or': {
        const of = part.of.map((inner) => translate(inner, false));
        return of.every((inner) => inner !== undefined) ? { kind: part.kind, of } : undefined;
      }
      case 'not': {
        const of = translate(part.of, false);
        return of && { kind: 'not', of };
      }
      case 'compare':
        return compare(part, alone);
      case 'some':
        return undefined;
      default: {
        const field = able(part.term, 'isNull');
        if (field === undefined) return undefined;
        const isNull: Predicate = { kind: 'isNull', field };
        if (part.kind === 'isNull') return isNull;
        // Some databases take blank text to equal empty text, so only other types can be tested there.
        return ['String', 'Binary', 'JSON'].includes(part.term.scalar!) ? undefined : isNull;
      }
    }
  }

  const before = slots.length;
  const predicate = translate(condition, true);
  if (!predicate) slots.length = before;
  return predicate;
}

function alwaysConverts({ scalar }: Read, as: ScalarName): boolean {
  if (scalar === as || (as === 'String' && scalar !== 'JSON')) return true;
  return isInteger(as) ? isInteger(scalar) : as === 'Decimal' && isNumeric(scalar);
}

function operandOf(as: ScalarName, operator: Comparison): Convert {
  if (as === 'Float') return (value) => toArgument.Float(Number(toDecimal(value)));
  if (!isInteger(as)) return toArgument[as];
  // Among integers, "> 5.5" is "> 5" and ">= 5.5" is ">= 6".
  return (value) => {
    const whole = toArgument.BigInt(value);
    const decimal = whole === undefined ? toDecimal(value) : undefined;
    if (decimal === undefined || operator === 'eq' || operator === 'ne') return whole;
    const floor = BigInt(shortestDecimal(decimal).split('.')[0]!) - (decimal.startsWith('-') ? 1n : 0n);
    return exactInteger(operator === 'gt' || operator === 'lte' ? floor : floor + 1n);
  };
}
