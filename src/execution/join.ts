import { conjunctsOf, readsOf } from '../model/condition.js';
import { GatewayError, limitExceeded, toError } from '../model/errors.js';
import type { Join, OperationNode } from '../model/graph.js';
import type { Selected } from '../model/source.js';
import type { Row } from '../model/types.js';
import { compileCondition } from '../references/evaluate.js';
import { completeSelection, needsOf, readsOfJoin } from '../references/needs.js';
import { specialise } from '../references/specialise.js';
import { split, type ListRequest } from '../references/split.js';
import type { Parent } from '../references/values.js';
import { requireOperation, withClaims } from './access.js';
import { rowCount } from './dispatch.js';
import { explainField, millisecondsSince } from './explain.js';
import { fetchOf } from './fetch.js';
import { load } from './loader.js';
import { compileCalls } from './parent-calls.js';
import { preloadParents, type CompileReference } from './preload.js';
import type { RequestContext } from './request-context.js';
import { compileMatcher } from './row-matcher.js';
import { compileScrub, ruleOf } from './row-rules.js';

/** Gives each parent its rows, row, null or error. It rejects with what fails them all. */
export type RunJoin = (parents: readonly Parent[], args: Row, request: RequestContext) => Promise<readonly unknown[]>;

export interface JoinUse {
  /** The field's path in the response, for explain. */
  readonly label: string;
  readonly list?: ListRequest;
  /** The fields that are wanted of the target's rows. */
  readonly wanted: () => readonly Selected[];
  readonly isFresh?: boolean;
}

export const wholeList: ListRequest = { conditions: [], sorts: [] };
export const noParents: readonly Parent[] = [{ row: {} }];
const noCalls: readonly number[] = [];

/** A root field, as a join with no filter. */
export function rootJoin(target: OperationNode): Join {
  return { title: target.id, target, arguments: [], conditions: [], many: target.result.kind === 'list', isRoot: true };
}

/** Follows references on behalf of the field at `label`. Each is compiled when first needed, since they may form cycles. */
export function referenceCompiler(label: string): CompileReference {
  return (reference, wanted) => {
    let run: RunJoin | undefined;
    return (parents, request) => {
      run ??= compileJoin(reference, { label: `${label} > ${reference.field}`, wanted: () => wanted });
      return run(parents, {}, request).catch((error) => parents.map(() => toError(error)));
    };
  };
}

/** Plans a join once. Where the target's rows have a rule, it is planned for each caller, whose claims it then holds. */
export function compileJoin(join: Join, use: JoinUse): RunJoin {
  const rule = ruleOf(join.target);
  if (!rule) return planJoin(join, use);
  return (parents, args, request) => {
    const conditions = [...conjunctsOf(specialise(rule, request.claims)), ...join.conditions];
    return planJoin({ ...join, conditions }, use)(parents, args, request);
  };
}

function planJoin(join: Join, { label, list = wholeList, wanted, isFresh }: JoinUse): RunJoin {
  const { target, isRoot = false } = join;
  const compile = referenceCompiler(label);
  const parts = split(join, list);
  const matcher = compileMatcher(join, parts, compile);
  const selects = target.abilities?.select;
  const selection = selects
    ? completeSelection([...wanted(), ...needsOf(matcher.reads, 'target')], target.result, target.source)
    : undefined;
  const fetch = fetchOf(target, { ...parts.request, selection }, isFresh);
  const preload = preloadParents(readsOfJoin(join), compile);
  const callsOf = compileCalls(join, parts.slots);
  const scrub = compileScrub(target, compile);
  // Evaluated with the parent alone, a condition is false when no row could meet it.
  const deciding = [
    ...parts.guards,
    ...join.conditions.filter(
      (one) => !parts.guards.includes(one) && readsOf(one).some(({ root }) => root !== 'target'),
    ),
  ];
  const couldMatch = deciding.length > 0 ? compileCondition({ kind: 'and', of: deciding }) : undefined;

  return async (parents, given, request) => {
    requireOperation(target, request);
    const args = withClaims(target, given, request);
    const { rows: maxRows } = request.services.limits;
    const explained = request.explanation && explainField(label, join, parts);
    if (explained) request.explanation!.push(explained);
    const start = explained ? performance.now() : 0;
    const around = request.surroundings();
    if (preload) await preload(parents, request, around);

    const set = callsOf(args, around, maxRows, parents.length);
    const positions = parents.map((parent) => {
      try {
        return couldMatch?.(parent, around) === false ? noCalls : set.add(parent);
      } catch (error) {
        return toError(error);
      }
    });
    const { calls } = set;
    let results = calls.length > 0 ? await load(fetch, { calls, isRoot, explained }, request) : [];

    let rows = 0;
    for (const result of results) rows += limitOf(result) === 'rows' ? Infinity : rowCount(result);
    if (explained)
      Object.assign(explained, { parents: parents.length, keys: calls.length, rows: Math.min(rows, maxRows + 1) });
    if (rows > maxRows) throw tooManyRows(join, maxRows);
    if (scrub) results = await scrub(results, request);

    const prepared = matcher.prepare(results, request, around);
    const match = typeof prepared === 'function' ? prepared : await prepared;
    let matched = 0;
    const values = parents.map((parent, index) => {
      const at = positions[index]!;
      if (at instanceof Error) return at;
      let value: unknown;
      try {
        value = match(parent, at);
      } catch (error) {
        if (limitOf(error) === 'pairs') throw error;
        return toError(error);
      }
      // Each of many parents may match most of one list.
      if ((matched += rowCount(value)) > request.services.limits.requestRows) {
        throw limitExceeded('requestRows', `${join.title} gives more than ${request.services.limits.requestRows} rows`);
      }
      return value;
    });
    if (explained) explained.ms = millisecondsSince(start);
    return values;
  };
}

const limitOf = (result: unknown): unknown => result instanceof GatewayError && result.details.extensions?.limit;

function tooManyRows({ title, target, isRoot }: Join, limit: number): GatewayError {
  const subject = isRoot ? title : `${title} to ${target.id}`;
  const message = `${subject} would hold more than ${limit} rows (limits.rows). Narrow what it reads, or raise the limit.`;
  return new GatewayError('LIMIT_EXCEEDED', message, {
    extensions: { limit: 'rows', source: target.source.name, operation: target.name },
  });
}
