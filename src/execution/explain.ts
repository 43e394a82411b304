import type { Join } from '../model/graph.js';
import { pathOfRead, printCondition, printTerm } from '../references/print.js';
import type { Split } from '../references/split.js';

/** How one field got its rows. */
export interface FieldExplanation {
  /** The field's path in the response. A reference that is followed on its behalf comes after a `>`. */
  readonly field: string;
  readonly operation: string;
  parents: number;
  /** The distinct keys that the parents gave. */
  keys: number;
  readonly calls: { readonly operation: string; readonly keys: number; readonly rows: number; readonly ms: number }[];
  cacheHits: number;
  readonly arguments: readonly string[];
  readonly pushedDown: readonly string[];
  readonly inGateway: readonly string[];
  rows: number;
  ms: number;
}

export type Explanation = FieldExplanation[];

export function explainField(field: string, { target, arguments: bound }: Join, split: Split): FieldExplanation {
  const page = (limit?: number, offset?: number): string[] => [
    ...(limit === undefined ? [] : [`limit ${limit}`]),
    ...(offset === undefined ? [] : [`offset ${offset}`]),
  ];
  const order = (name: string, descending: boolean): string => `orderBy ${name} ${descending ? 'DESC' : 'ASC'}`;
  const { orderBy = [], limit, offset } = split.request;
  return {
    field,
    operation: target.id,
    parents: 0,
    keys: 0,
    calls: [],
    cacheHits: 0,
    arguments: bound.map(
      ({ path, term, mode }) => `${path.join('.')} = ${mode === 'each' ? 'each of ' : ''}${printTerm(term)}`,
    ),
    pushedDown: [
      ...split.pushed.map(printCondition),
      ...orderBy.map((one) => order(one.field, one.descending)),
      ...page(limit, offset),
    ],
    inGateway: [
      ...[...split.guards, ...split.shared, ...split.residual].map(printCondition),
      ...split.indexed.map((condition) => `${printCondition(condition)} (hash join)`),
      ...split.sorts.map(({ term, descending }) => order(pathOfRead(term).join('.'), descending)),
      ...page(split.limit, split.offset),
    ],
    rows: 0,
    ms: 0,
  };
}

export const millisecondsSince = (start: number): number => Math.round((performance.now() - start) * 100) / 100;
