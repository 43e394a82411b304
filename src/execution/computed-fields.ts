import type { Template } from '../model/condition.js';
import type { Reference } from '../model/graph.js';
import type { Selected } from '../model/source.js';
import type { Row } from '../model/types.js';
import { needsOf, readsOfJoin, readsOfTemplate } from '../references/needs.js';
import { follower, rowsIn, templateWriter, termReader, valuesIn, type Parent } from '../references/values.js';
import type { OptionsAsked } from '../schema/binding.js';
import { requireAllowed, requireReadable } from './access.js';
import { compileJoin, referenceCompiler, type JoinUse } from './join.js';
import { preloadParents, preloadRoot } from './preload.js';
import type { RequestContext } from './request-context.js';
import { attempt } from './row-matcher.js';

export type Compute = (parents: readonly Parent[], request: RequestContext) => Promise<readonly unknown[]>;

/** Runs a reference, and gives what `describe` makes of each row that it finds and of that row's label. */
function labelled(
  reference: Reference,
  template: Template,
  use: JoinUse,
  describe: (label: string, row: Row, key: () => unknown) => unknown,
  withKey = false,
): Compute {
  const reads = [...readsOfTemplate(template), ...(withKey ? [reference.key!] : [])];
  const run = compileJoin(reference, { ...use, wanted: () => [...use.wanted(), ...needsOf(reads, 'target')] });
  const compile = referenceCompiler(use.label);
  const [ofParents, ofTargets] = [preloadParents(reads, compile), preloadRoot(reads, 'target', compile)];
  const [write, readKey] = [templateWriter(template), follower(reference.key?.steps ?? [])];

  return async (parents, request) => {
    requireAllowed(reference.allow, reference.title, request);
    requireReadable(reads, request);
    const around = request.surroundings();
    const [results] = await Promise.all([run(parents, {}, request), ofParents?.(parents, request, around)]);
    await ofTargets?.(
      [...new Set(rowsIn(results))].map((row) => ({ row })),
      request,
      around,
    );
    return results.map((result, index) =>
      attempt(() => {
        const one = (row: Row): unknown =>
          describe(write(parents[index]!, row, around), row, () => readKey(row, around));
        if (result == null || result instanceof Error) return result;
        return Array.isArray(result) ? (result as Row[]).map(one) : one(result as Row);
      }),
    );
  };
}

export function compileLabel(reference: Reference, template: Template, label: string): Compute {
  return labelled(reference, template, { label, wanted: () => [] }, (text) => text);
}

export function compileLookup(template: Template, label: string, wanted: () => readonly Selected[]): Compute {
  const reads = readsOfTemplate(template);
  const only = template.length === 1 && reads[0]?.root !== 'user' ? reads[0] : undefined;
  const preload = preloadParents(only ? [{ ...only, end: wanted() }] : reads, referenceCompiler(label));
  const [read, write] = [only && termReader(only), templateWriter(template)];
  return async (parents, request) => {
    requireReadable(reads, request);
    const around = request.surroundings();
    await preload?.(parents, request, around);
    return parents.map((parent) =>
      attempt(() => {
        if (!read) return write(parent, undefined, around);
        return only?.many ? valuesIn(read(parent, around)) : read(parent, around);
      }),
    );
  };
}

/** The rows that a reference could lead to, given a form's values, as `{ value, label, node }`. */
export async function options(
  reference: Reference,
  asked: OptionsAsked,
  wanted: () => readonly Selected[],
  label: string,
  request: RequestContext,
): Promise<unknown> {
  // Here the caller chooses the values that the filter compares with, and so could probe a hidden field.
  requireReadable(
    readsOfJoin(reference).filter(({ root }) => root === 'target'),
    request,
  );
  const { search, limit } = asked;
  const use = { label, wanted, list: { conditions: [], sorts: [], limit: search ? undefined : limit } };
  const describe = (text: string, node: Row, key: () => unknown): Row => ({ value: key(), label: text, node });
  const [found] = await labelled(
    { ...reference, many: true },
    reference.label ?? [reference.key!],
    use,
    describe,
    true,
  )([asked.parent], request);
  if (!search || !Array.isArray(found)) return found;
  const sought = fold(search);
  return (found as Row[]).filter((option) => fold(option.label as string).includes(sought)).slice(0, limit);
}

// Upper case joins the forms that lower case keeps apart, such as ß and SS.
const fold = (text: string): string => text.normalize('NFC').toLowerCase().toUpperCase();
