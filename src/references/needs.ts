import { readsOf, readsOfTerm, type Read, type Step, type Template } from '../model/condition.js';
import { objectTypesOf, type AddedField, type Join, type SourceNode } from '../model/graph.js';
import type { Selected } from '../model/source.js';
import { itemOf, named, outputFieldsOf, type TypeRef } from '../model/types.js';

export function readsOfJoin(join: Pick<Join, 'arguments' | 'conditions'>): Read[] {
  return [...join.arguments.flatMap(({ term }) => readsOfTerm(term)), ...join.conditions.flatMap(readsOf)];
}

export function readsOfTemplate(template: Template = []): Read[] {
  return template.filter((part) => typeof part !== 'string');
}

export function readsOfAdded(added: AddedField): Read[] {
  if (added.kind === 'lookup') return readsOfTemplate(added.value);
  return [...readsOfJoin(added.reference), ...(added.kind === 'label' ? readsOfTemplate(added.label) : [])];
}

/** Whether the field reads the document around its line, itself or through another field of the line. */
export function needsDocument(added: AddedField): boolean {
  return readsOfAdded(added).some(({ root, steps: [first] }) => {
    const next = root === 'row' && first?.kind === 'reference' ? first : undefined;
    return root === 'document' || (next !== undefined && needsDocument(next));
  });
}

/** The fields that must be fetched with the row at `root` for these paths to be followed. */
export function needsOf(reads: readonly Read[], root: Read['root']): Selected[] {
  return reads.filter((read) => read.root === root).flatMap(({ steps }) => needsOfSteps(steps));
}

/** `end` is what is wanted of the object that the path ends at. */
export function needsOfSteps([step, ...rest]: readonly Step[], end: readonly Selected[] = []): readonly Selected[] {
  if (!step) return end;
  if (step.kind === 'reference') return needsOf(readsOfJoin(step.reference), 'row');
  const selection = needsOfSteps(rest, end);
  return [{ name: step.name, key: step.name, ...(selection.length > 0 && { selection }) }];
}

/**
 * The selection that a source gets: each field once, in a fixed order, and with what row rules and line references
 * read, at every depth.
 */
export function completeSelection(wanted: readonly Selected[], type: TypeRef, source: SourceNode): Selected[] {
  const row = itemOf(type);
  const implied = objectTypesOf(row, source).flatMap((name) => {
    const { rule, lines = [], fields } = source.additions.get(name) ?? {};
    if (!fields) return [];
    const needs = [
      ...needsOf(rule ? readsOf(rule) : [], 'target'),
      ...needsOf(lines.flatMap(readsOfAdded), 'document'),
    ];
    return row.kind === 'named' && row.name === name ? needs : needs.map((need) => ({ ...need, on: name }));
  });
  const merged = new Map<string, Selected>();
  for (const field of [...wanted, ...implied]) {
    const id = `${field.on ?? ''}.${field.key}`;
    merged.set(id, { ...field, selection: [...(merged.get(id)?.selection ?? []), ...(field.selection ?? [])] });
  }
  return [...merged.keys()].sort().map((id) => {
    const { selection = [], ...field } = merged.get(id)!;
    const inner = outputFieldsOf(field.on ? named(field.on) : row, source.types).find(
      ({ name }) => name === field.name,
    );
    const isComposite = inner && objectTypesOf(itemOf(inner.type), source).length > 0;
    return isComposite ? { ...field, selection: completeSelection(selection, inner.type, source) } : field;
  });
}
