import { readsOf, type Condition, type Read } from '../model/condition.js';
import { GatewayError, limitExceeded, toError } from '../model/errors.js';
import type { Join } from '../model/graph.js';
import type { Row } from '../model/types.js';
import { compileCondition, compileSort, passes } from '../references/evaluate.js';
import type { Split } from '../references/split.js';
import { rowsIn, type Parent, type Surroundings } from '../references/values.js';
import { compileIndex } from './hash-index.js';
import { followsReference, preloadRoot, type CompileReference } from './preload.js';
import type { RequestContext } from './request-context.js';
import { attributed } from './source-runner.js';

/** Gives a parent its value, from the results of the calls at these positions. */
export type Match = (parent: Parent, positions: readonly number[]) => unknown;

/** The gateway's own part of a join: what the source did not filter, sort or page. */
export interface RowMatcher {
  /** The paths that it follows from the target's rows. */
  readonly reads: readonly Read[];
  prepare(results: readonly unknown[], request: RequestContext, around: Surroundings): Match | Promise<Match>;
}

const all = (of: readonly Condition[]): ReturnType<typeof compileCondition> => compileCondition({ kind: 'and', of });
const nobody: Parent = { row: {} };

export function compileMatcher(join: Join, split: Split, compile: CompileReference): RowMatcher {
  const { shared, indexed, residual, sorts, fansOut, limit = Infinity, offset = 0 } = split;
  const reads = [...[...shared, ...indexed, ...residual].flatMap(readsOf), ...sorts.map(({ term }) => term)];
  const isList = join.target.result.kind === 'list';
  const isPaged = limit !== Infinity || offset > 0;

  if (reads.length === 0 && !fansOut && !isPaged && join.many === isList && (join.isRoot || !isList)) {
    const absent = join.many ? [] : null;
    return { reads, prepare: (results) => (_, positions) => (positions.length > 0 ? results[positions[0]!] : absent) };
  }

  // Plain conditions go first, so that references are followed for as few rows as possible.
  const isPlain = (condition: Condition): boolean => !readsOf(condition).some(followsReference);
  const [early, late] = [all(shared.filter(isPlain)), all(shared.filter((condition) => !isPlain(condition)))];
  const preload = preloadRoot(reads, 'target', compile);
  const [remainder, sort, index] = [all(residual), compileSort(sorts), compileIndex(indexed)];
  const sortsEachParent = sorts.length > 0 && (fansOut || indexed.length > 0);

  function rowsOf(result: unknown, request: RequestContext): readonly Row[] {
    if (result instanceof Error) throw result;
    if (result == null) return [];
    if (!isList) return [result as Row];
    if (Array.isArray(result)) return result.includes(null) ? result.filter((row) => row !== null) : result;
    throw attributed(new GatewayError('UPSTREAM_INVALID', 'The result is not a list.'), join.target, request);
  }

  function finish(rows: readonly unknown[]): unknown {
    if (join.many) return isPaged ? rows.slice(offset, offset + limit) : rows;
    if (rows.length <= 1) return rows[0] ?? null;
    const { source, name, id } = join.target;
    const message = `${id}: ${rows.length} rows match ${join.title}, which has "many: false".`;
    return new GatewayError('UPSTREAM_INVALID', message, { extensions: { source: source.name, operation: name } });
  }

  function matcher(
    lists: readonly (readonly Row[] | Error)[],
    results: readonly unknown[],
    around: Surroundings,
    maxPairs: number,
  ): Match {
    let pairs = 0;
    const finders = lists.map((list) =>
      attempt(() => {
        if (list instanceof Error) throw list;
        let rows = keep(list, late(nobody, around));
        if (sorts.length > 0 && !sortsEachParent) rows = sort(rows, around) as Row[];
        return indexed.length > 0 ? index(rows, around) : () => rows;
      }),
    );
    const find = (parent: Parent, position: number): readonly Row[] => {
      const finder = finders[position]!;
      if (finder instanceof Error) throw finder;
      return finder(parent);
    };
    return (parent, positions) => {
      // A list that was not found stays null as a root field; a parent simply has no rows.
      if (isList && join.isRoot && positions.length === 1 && results[positions[0]!] == null) return null;
      const found =
        positions.length === 1 ? find(parent, positions[0]!) : positions.flatMap((position) => find(parent, position));
      if (residual.length > 0 && (pairs += found.length) > maxPairs) {
        throw limitExceeded('pairs', `${join.title} would compare more than ${maxPairs} pairs of rows`);
      }
      const rows = residual.length > 0 ? keep(found, remainder(parent, around)) : found;
      return finish(sortsEachParent ? sort(rows, around) : rows);
    };
  }

  return {
    reads,
    prepare(results, request, around) {
      const test = early(nobody, around);
      const lists = results.map((result) => attempt(() => keep(rowsOf(result, request), test)));
      if (!preload) return matcher(lists, results, around, request.services.limits.pairs);
      const rows = [...new Set(rowsIn(lists))].map((row) => ({ row }));
      return preload(rows, request, around).then(() => matcher(lists, results, around, request.services.limits.pairs));
    },
  };
}

function keep(rows: readonly Row[], test: Parameters<typeof passes>[0]): readonly Row[] {
  return test === true ? rows : rows.filter((row) => passes(test, row));
}

export function attempt<Value>(step: () => Value): Value | Error {
  try {
    return step();
  } catch (error) {
    return toError(error);
  }
}
