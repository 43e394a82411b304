import { comparing } from '../model/comparing.js';
import { readsTarget, type Compare, type Condition, type Read, type Sort } from '../model/condition.js';
import type { Comparison } from '../model/predicate.js';
import type { Row, Scalar, ScalarName } from '../model/types.js';
import { follower, rowsIn, termReader, valuesIn, type Parent, type Surroundings } from './values.js';

/** A test of the target's rows, or the answer itself where the parent alone decides it. */
export type RowTest = boolean | ((row: Row) => boolean);
export type Evaluator = (parent: Parent, around: Surroundings) => RowTest;

/** The key of a value that is not null. One that cannot be converted has none: it equals nothing, and has no order. */
type Key = Scalar | undefined;

export const passes = (test: RowTest, row: Row): boolean => (typeof test === 'boolean' ? test : test(row));

/** Compiles a condition once. Each parent's values are then converted once, whatever the number of rows. */
export function compileCondition(condition: Condition): Evaluator {
  switch (condition.kind) {
    case 'and':
    case 'or':
      return junction(condition.of.map(compileCondition), condition.kind === 'or');
    case 'not': {
      const inner = compileCondition(condition.of);
      return (parent, around) => {
        const test = inner(parent, around);
        return typeof test === 'boolean' ? !test : (row) => !test(row);
      };
    }
    case 'compare':
      return comparison(condition);
    case 'isNull':
      return onValue(condition.term, (value) => value == null);
    case 'empty':
      return onValue(
        condition.term,
        (value) => value == null || value === '' || (Array.isArray(value) && !value.length),
      );
    case 'some': {
      const [follow, inner] = [follower(condition.term.steps), compileCondition(condition.of)];
      return (parent, around) => {
        const test = inner(parent, around);
        return test !== false && ((row) => rowsIn(follow(row, around)).some((found) => passes(test, found)));
      };
    }
  }
}

function junction(parts: readonly Evaluator[], decisive: boolean): Evaluator {
  return (parent, around) => {
    const tests: ((row: Row) => boolean)[] = [];
    for (const part of parts) {
      const test = part(parent, around);
      if (test === decisive) return decisive;
      if (typeof test !== 'boolean') tests.push(test);
    }
    if (tests.length <= 1) return tests[0] ?? !decisive;
    return (row) => {
      for (const test of tests) if (test(row) === decisive) return decisive;
      return !decisive;
    };
  };
}

function onValue(term: Read, test: (value: unknown) => boolean): Evaluator {
  const [follow, read] = [follower(term.steps), termReader(term)];
  if (term.root === 'target') return (_, around) => (row) => test(follow(row, around));
  return (parent, around) => test(read(parent, around));
}

function comparison({ operator, left, right, as }: Compare): Evaluator {
  const holds = relation(operator, as);
  const against = (value: unknown, around: Surroundings): ((other: unknown) => boolean) | false => {
    const key = keyFinder(as, around);
    const keys = valuesIn(value).map(key);
    const [only] = keys;
    if (operator === 'eq' ? keys.every((one) => one === undefined) : keys.length === 0) return false;
    const set = operator === 'eq' && keys.length > 1 ? new Set(keys) : undefined;
    const meets = (own: Key): boolean => {
      if (set) return own !== undefined && set.has(own);
      if (keys.length === 1) return holds(own, only);
      // "Differs from a list", as from a claim with several values, means from each of them.
      return operator === 'ne' ? keys.every((one) => holds(own, one)) : keys.some((one) => holds(own, one));
    };
    return (other) =>
      other != null && (Array.isArray(other) ? valuesIn(other).map(key).some(meets) : meets(key(other)));
  };

  const followLeft = readsTarget(left) ? follower(left.steps) : undefined;
  if (followLeft && readsTarget(right)) {
    const followRight = follower(right.steps);
    return (_, around) => (row) => {
      const test = against(followRight(row, around), around);
      return test && test(followLeft(row, around));
    };
  }
  const [readLeft, readRight] = [termReader(left), termReader(right)];
  return (parent, around) => {
    const test = against(readRight(parent, around), around);
    return test && (followLeft ? (row) => test(followLeft(row, around)) : test(readLeft(parent, around)));
  };
}

const knownKeys = new WeakMap<Surroundings, Map<ScalarName, (value: unknown) => Key>>();

/** A range reference meets each row once for each parent, so text that must be parsed is parsed once for them all. */
function keyFinder(as: ScalarName, around: Surroundings): (value: unknown) => Key {
  const { key } = comparing[as];
  if (as !== 'Decimal' && as !== 'Date' && as !== 'DateTime' && as !== 'Time') return key;
  const finders = knownKeys.get(around) ?? knownKeys.set(around, new Map()).get(around)!;
  if (!finders.has(as)) {
    const keys = new Map<unknown, Key>();
    finders.set(as, (value) => keys.get(value) ?? keys.set(value, key(value)).get(value));
  }
  return finders.get(as)!;
}

function relation(operator: Comparison, as: ScalarName): (a: Key, b: Key) => boolean {
  const { order } = comparing[as];
  const defined = (test: (a: Scalar, b: Scalar) => boolean) => (a: Key, b: Key) =>
    a !== undefined && b !== undefined && test(a, b);
  switch (operator) {
    case 'eq':
      return (a, b) => a === b && a !== undefined;
    case 'ne':
      return (a, b) => a !== b || a === undefined;
    case 'gt':
      return defined((a, b) => order(a, b) > 0);
    case 'gte':
      return defined((a, b) => order(a, b) >= 0);
    case 'lt':
      return defined((a, b) => order(a, b) < 0);
    case 'lte':
      return defined((a, b) => order(a, b) <= 0);
    case 'contains':
      return defined((a, b) => String(a).includes(String(b)));
    case 'startsWith':
      return defined((a, b) => String(a).startsWith(String(b)));
  }
}

/** A stable sort into a new list, in which null is the largest value. */
export function compileSort(sorts: readonly Sort[]): (rows: readonly unknown[], around: Surroundings) => unknown[] {
  const columns = sorts.map(({ term, descending }) => ({
    ...comparing[term.scalar!],
    follow: follower(term.steps),
    sign: descending ? -1 : 1,
  }));
  return (rows, around) => {
    const keyed = rows.map((row) => ({
      row,
      keys: columns.map(({ follow, key }) => {
        const value = follow(row, around);
        return value == null ? undefined : key(value);
      }),
    }));
    keyed.sort((a, b) => {
      for (let index = 0; index < columns.length; index++) {
        const [x, y] = [a.keys[index], b.keys[index]];
        if (x === y) continue;
        const { order, sign } = columns[index]!;
        return sign * (x === undefined ? 1 : y === undefined ? -1 : order(x, y));
      }
      return 0;
    });
    return keyed.map(({ row }) => row);
  };
}
