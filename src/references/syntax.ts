import type { Comparison } from '../model/predicate.js';
import type { Scalar } from '../model/types.js';

/** `at` is always the offset in the text that was parsed. */
export type Expression =
  | { readonly kind: 'and' | 'or'; readonly of: readonly Expression[] }
  | Relation
  /** A placeholder that stands alone: it has an `operator` option, or is a boolean. */
  | { readonly kind: 'test'; readonly placeholder: Placeholder };

export interface Relation {
  readonly kind: 'relation';
  readonly operator: Comparison | 'match';
  readonly left: Operand;
  readonly right: Operand;
  readonly at: number;
}

export type Operand = Placeholder | Constant;

export interface Constant {
  readonly kind: 'constant';
  /** A number that a double would change is held as its digits. */
  readonly value: Scalar;
  readonly type: 'String' | 'Decimal' | 'Boolean';
  readonly at: number;
}

export const prefixes = ['source', 'target', 'sourceLine', 'user'] as const;

export interface Placeholder {
  readonly kind: 'placeholder';
  readonly prefix: (typeof prefixes)[number];
  /** With the `fieldName` option's path at its end. */
  readonly path: readonly Segment[];
  readonly operator?: 'in' | 'hasValue' | 'hasNoValue';
  readonly text: string;
  readonly at: number;
}

export interface Segment {
  readonly name: string;
  readonly at: number;
}
