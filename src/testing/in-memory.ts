import { comparing } from '../model/comparing.js';
import type { Comparison, Ordering, Predicate } from '../model/predicate.js';
import type { BatchRequest, Call } from '../model/source.js';
import { fieldReader, type Row, type Scalar, type ScalarName } from '../model/types.js';

/** The scalar of each field that can be filtered or sorted. */
export type Columns = ReadonlyMap<string, ScalarName>;

const signs: Readonly<Partial<Record<Comparison, readonly number[]>>> = {
  eq: [0],
  ne: [-1, 1],
  gt: [1],
  gte: [0, 1],
  lt: [-1],
  lte: [-1, 0],
};

/** A field's value in the form that is compared; undefined for null. */
export function keyIn(row: Row, field: string, columns: Columns): Scalar | undefined {
  const value = fieldReader(field)(row);
  return value == null ? undefined : comparing[columns.get(field)!].key(value);
}

/** What the contract says that a request gives, worked out from all the rows. */
export function evaluate(rows: readonly Row[], request: Partial<BatchRequest>, call: Call, columns: Columns): Row[] {
  const { where, orderBy = [], offset = 0, limit = Infinity } = request;
  return rows
    .filter((row) => !where || holds(where, row, call, columns))
    .sort((a, b) => compareRows(a, b, orderBy, columns))
    .slice(offset, offset + limit);
}

function holds(predicate: Predicate, row: Row, call: Call, columns: Columns): boolean {
  const inner = (part: Predicate): boolean => holds(part, row, call, columns);
  if (!('field' in predicate)) {
    if (predicate.kind === 'not') return !inner(predicate.of);
    return predicate.kind === 'and' ? predicate.of.every(inner) : predicate.of.some(inner);
  }
  const own = keyIn(row, predicate.field, columns);
  const { key, order } = comparing[columns.get(predicate.field)!];
  if (predicate.kind === 'isNull') return own === undefined;
  if (own === undefined) return false;
  if (predicate.kind === 'in') return predicate.values.some((value) => key(value) === own);
  const { operator, operand } = predicate;
  const value = operand.kind === 'constant' ? operand.value : call.slots![operand.index];
  const other = value == null ? undefined : key(value);
  if (other === undefined) return false;
  if (operator === 'contains') return String(own).includes(String(other));
  if (operator === 'startsWith') return String(own).startsWith(String(other));
  return signs[operator]!.includes(Math.sign(order(own, other)));
}

function compareRows(a: Row, b: Row, orderBy: readonly Ordering[], columns: Columns): number {
  for (const { field, descending } of orderBy) {
    const [x, y] = [keyIn(a, field, columns), keyIn(b, field, columns)];
    if (x === y) continue;
    const order = x === undefined ? 1 : y === undefined ? -1 : comparing[columns.get(field)!].order(x, y);
    return descending ? -order : order;
  }
  return 0;
}
