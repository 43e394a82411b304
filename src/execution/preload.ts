import type { Read, Step } from '../model/condition.js';
import type { Reference } from '../model/graph.js';
import type { Selected } from '../model/source.js';
import { fieldReader, type Row } from '../model/types.js';
import { needsOfSteps } from '../references/needs.js';
import { rowsIn, type Parent, type Surroundings } from '../references/values.js';
import type { RequestContext } from './request-context.js';

/** Gives a reference's result for each parent. */
export type FollowReference = (parents: readonly Parent[], request: RequestContext) => Promise<readonly unknown[]>;
/** Prepares to follow a reference for these of its fields. */
export type CompileReference = (reference: Reference, wanted: readonly Selected[]) => FollowReference;

export type Preload = (parents: readonly Parent[], request: RequestContext, around: Surroundings) => Promise<void>;

export interface WantedPath extends Pick<Read, 'root' | 'steps'> {
  /** What is wanted of the object that the path ends at. */
  readonly end?: readonly Selected[];
}

export const followsReference = ({ steps }: Pick<Read, 'steps'>): boolean =>
  steps.some(({ kind }) => kind === 'reference');

/** Fetches, a level at a time, the references that a parent's paths pass. Undefined if they pass none. */
export function preloadParents(paths: readonly WantedPath[], compile: CompileReference): Preload | undefined {
  const [ofRow, ofDocument] = (['row', 'document'] as const).map((root) => preloadRoot(paths, root, compile));
  if (!ofDocument) return ofRow;
  return async (parents, request, around) => {
    const documents = [...new Set(parents.map(({ document }) => document))].flatMap((row) => (row ? { row } : []));
    await Promise.all([ofRow?.(parents, request, around), ofDocument(documents, request, around)]);
  };
}

export function preloadRoot(
  paths: readonly WantedPath[],
  root: Read['root'],
  compile: CompileReference,
): Preload | undefined {
  const groups = new Map<string | Reference, WantedPath[]>();
  for (const path of paths.filter((one) => one.root === root && followsReference(one))) {
    const [step] = path.steps as [Step];
    const id = step.kind === 'field' ? step.name : step.reference;
    groups.set(id, [...(groups.get(id) ?? []), path]);
  }
  if (groups.size === 0) return undefined;

  const branches = [...groups].map(([id, group]): Preload => {
    const rests = group.map((path) => ({ ...path, steps: path.steps.slice(1) }));
    const deeper = preloadRoot(rests, root, compile);
    const read = typeof id === 'string' ? fieldReader(id) : undefined;
    const follow =
      typeof id === 'string'
        ? undefined
        : compile(
            id,
            rests.flatMap(({ steps, end }) => needsOfSteps(steps, end)),
          );
    return async (parents, request, around) => {
      const results = follow ? await follow(parents, request) : parents.map(({ row }) => read!(row));
      if (follow) {
        const found = new Map(parents.map(({ row }, index) => [row, results[index]]));
        for (const { steps } of group) around.followed.set(steps[0]!, found);
      }
      if (!deeper) return;
      const next = new Map<Row, Parent>();
      parents.forEach(({ row: document }, index) => {
        for (const row of rowsIn(results[index])) next.set(row, { row, document });
      });
      await deeper([...next.values()], request, around);
    };
  });
  return async (parents, request, around) =>
    void (await Promise.all(branches.map((branch) => branch(parents, request, around))));
}
