import {
  columnOf,
  readsOf,
  readsOfTerm,
  readsTarget,
  type Compare,
  type Condition,
  type Sort,
} from '../model/condition.js';
import type { Join } from '../model/graph.js';
import type { Predicate } from '../model/predicate.js';
import type { BatchRequest } from '../model/source.js';
import { narrowReferences } from './narrow.js';
import { pushDown, type Slot } from './push-down.js';

/** What a caller asks of a list, beyond the join's own filter. */
export interface ListRequest {
  readonly conditions: readonly Condition[];
  readonly sorts: readonly Sort[];
  readonly limit?: number;
  readonly offset?: number;
}

/** Who does which part of a join. */
export interface Split {
  /** Decided by the parent alone, before any call. */
  readonly guards: readonly Condition[];
  /** Run by the source. `request` says the same in the source's terms. */
  readonly pushed: readonly Condition[];
  readonly slots: readonly Slot[];
  readonly request: Pick<BatchRequest, 'where' | 'orderBy' | 'limit' | 'offset'>;
  /** The same for every parent, so applied once to each list that is fetched. */
  readonly shared: readonly Condition[];
  /** Equalities of a row's value with a parent's, found through a hash index. */
  readonly indexed: readonly Compare[];
  /** Tested for each parent and row. */
  readonly residual: readonly Condition[];
  /** A parent may make several calls, whose rows are put together. */
  readonly fansOut: boolean;
  /** What is left to the gateway of the order and the page. */
  readonly sorts: readonly Sort[];
  readonly limit?: number;
  readonly offset?: number;
}

export function split(join: Join, list: ListRequest): Split {
  const { abilities = {}, result } = join.target;
  const isList = result.kind === 'list';
  const guards: Condition[] = [];
  const pushed: Condition[] = [];
  const shared: Condition[] = [];
  const indexed: Compare[] = [];
  const residual: Condition[] = [];
  const predicates: Predicate[] = [];
  const slots: Slot[] = [];

  for (const condition of [...join.conditions, ...list.conditions.map(narrowReferences)]) {
    const roots = new Set(readsOf(condition).map(({ root }) => root));
    const predicate = roots.has('target') ? pushDown(condition, abilities.where, slots) : undefined;
    if (predicate) predicates.push(predicate);
    if (predicate) pushed.push(condition);
    else if (!roots.has('target')) guards.push(condition);
    else if (!roots.has('row') && !roots.has('document')) shared.push(condition);
    else if (isKeyEquality(condition)) indexed.push(condition);
    else residual.push(condition);
  }

  const fansOut = slots.some(({ each }) => each) || join.arguments.some(({ mode }) => mode === 'each');
  const columns = list.sorts.map(({ term }) => columnOf(term));
  const canSort = columns.every((field) => field !== undefined && abilities.orderBy?.includes(field));
  const sourceSorts = columns.length === 0 || (isList && !fansOut && canSort);
  // A page taken beneath a filter or a sort of the gateway's would hold the wrong rows.
  const sourcePages =
    isList && !!abilities.limit && sourceSorts && !fansOut && shared.length + indexed.length + residual.length === 0;
  const page = { limit: list.limit, offset: list.offset || undefined };
  const request = {
    where: predicates.length > 1 ? ({ kind: 'and', of: predicates } as const) : predicates[0],
    orderBy:
      sourceSorts && columns.length > 0
        ? list.sorts.map(({ descending }, index) => ({ field: columns[index]!, descending }))
        : undefined,
    ...(sourcePages && page),
  };
  const sorts = sourceSorts ? [] : list.sorts;
  return { guards, pushed, slots, request, shared, indexed, residual, fansOut, sorts, ...(!sourcePages && page) };
}

function isKeyEquality(condition: Condition): condition is Compare {
  if (condition.kind !== 'compare' || condition.operator !== 'eq') return false;
  return readsTarget(condition.left) && !readsOfTerm(condition.right).some(readsTarget);
}
