import type { OperationNode } from '../model/graph.js';
import type { Selected } from '../model/source.js';
import { completeSelection, needsOf } from '../references/needs.js';
import { split } from '../references/split.js';
import type { Asked } from '../schema/binding.js';
import { requireOperation, withClaims } from './access.js';
import { dispatch } from './dispatch.js';
import { explainField, millisecondsSince } from './explain.js';
import { noParents, referenceCompiler, rootJoin, wholeList } from './join.js';
import type { RequestContext } from './request-context.js';
import { compileMatcher } from './row-matcher.js';
import { compileScrub } from './row-rules.js';
import { Subject } from './subject.js';

/** Runs a write: once, alone, and past every cache, which it then invalidates. */
export async function mutate(
  operation: OperationNode,
  asked: Asked,
  wanted: () => readonly Selected[],
  label: string,
  request: RequestContext,
): Promise<unknown> {
  requireOperation(operation, request);
  const { source, result, subject, abilities, filterable } = operation;
  const args = withClaims(operation, asked.args, request);
  const where = subject && (await new Subject(operation, asked, label, request).confine(args));

  // On a mutation, the list arguments shape the reply and must not change what is written.
  const join = rootJoin({ ...operation, abilities: undefined });
  const parts = split(join, filterable && !subject ? asked : wholeList);
  const compile = referenceCompiler(label);
  const matcher = compileMatcher(join, parts, compile);
  const selection = abilities?.select
    ? completeSelection([...wanted(), ...needsOf(matcher.reads, 'target')], result, source)
    : undefined;
  const explained = request.explanation && { ...explainField(label, join, parts), parents: 1, keys: 1 };
  if (explained) request.explanation!.push(explained);

  const start = performance.now();
  const invalidate = (): Promise<void> => request.services.cache.invalidate(operation.invalidates.map(({ id }) => id));
  const how = { request, explained, isCancellable: false, onLate: () => void invalidate() };
  let results = await dispatch(operation, { where, selection }, [{ args }], how);
  // A write that reports a failure may still have been made.
  request.loaders.clear();
  await invalidate();
  if (explained) explained.ms = millisecondsSince(start);

  results = (await compileScrub(operation, compile)?.(results, request)) ?? results;
  return (await matcher.prepare(results, request, request.surroundings()))(noParents[0]!, [0]);
}
