import { isInteger } from '../../../model/comparing.js';
import type { Predicate } from '../../../model/predicate.js';
import { isPerCall, type Relation, type Shape } from './select.js';

/** A request whose calls differ only in the integer that one column must equal. */
export interface IntegerKey {
  readonly field: string;
  readonly slot: number;
  /** The conditions that all the calls share. */
  readonly shared: readonly Predicate[];
}

/**
 * Without a lateral join, a statement for each call would scan the table once for each, unless the column has an
 * index. One `IN` scans it once. Its rows must be paired with calls by value, which is exact for integers alone: what
 * text is equal, only the database's collation knows.
 */
export function integerKey(relation: Relation, { where, limit, offset }: Shape): IntegerKey | undefined {
  if (!where || limit !== undefined || offset || [...relation.prefix, ...relation.from].some(isPerCall))
    return undefined;
  const all = conjuncts(where);
  const [only, ...others] = all.filter(hasSlot);
  if (others.length > 0 || only?.kind !== 'compare' || only.operator !== 'eq' || only.operand.kind !== 'slot')
    return undefined;
  if (!isInteger(relation.fields.get(only.field)!.column.type.scalar)) return undefined;
  return { field: only.field, slot: only.operand.index, shared: all.filter((each) => each !== only) };
}

const conjuncts = (predicate: Predicate): Predicate[] =>
  predicate.kind === 'and' ? predicate.of.flatMap(conjuncts) : [predicate];

function hasSlot(predicate: Predicate): boolean {
  if (predicate.kind === 'not') return hasSlot(predicate.of);
  return 'of' in predicate
    ? predicate.of.some(hasSlot)
    : predicate.kind === 'compare' && predicate.operand.kind === 'slot';
}
