import type { Scalar } from './types.js';

export const operators = ['eq', 'ne', 'gt', 'gte', 'lt', 'lte', 'in', 'contains', 'startsWith', 'isNull'] as const;
export type Operator = (typeof operators)[number];
export type Comparison = Exclude<Operator, 'in' | 'isNull'>;

/**
 * A condition on the top-level scalar fields of a row, as pushed to a source.
 *
 * The logic has two values: a comparison with null on either side is false (`ne` too), and `not` negates that. An
 * empty `and` is true; an empty `or` or `in` is false. `contains` and `startsWith` know no wildcards.
 * Operands have the form of the field's scalar, but may lie outside the range that the field can hold.
 */
export type Predicate =
  | { readonly kind: 'and' | 'or'; readonly of: readonly Predicate[] }
  | { readonly kind: 'not'; readonly of: Predicate }
  | { readonly kind: 'compare'; readonly field: string; readonly operator: Comparison; readonly operand: Operand }
  | { readonly kind: 'in'; readonly field: string; readonly values: readonly Scalar[] }
  | { readonly kind: 'isNull'; readonly field: string };

/** A constant holds for the whole batch. A slot differs for each call: it is `call.slots[index]`, and may be null. */
export type Operand =
  { readonly kind: 'constant'; readonly value: Scalar } | { readonly kind: 'slot'; readonly index: number };

/** Null sorts above every value: last when ascending, first when descending. Ties keep the source's own order. */
export interface Ordering {
  readonly field: string;
  readonly descending: boolean;
}
