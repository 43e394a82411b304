import { toResult } from '../model/convert.js';
import type { Read, Step, Template, Term } from '../model/condition.js';
import { fieldReader, isRow, type Row } from '../model/types.js';

/** The row that a field is computed for, and the document around it if it is a line. */
export interface Parent {
  readonly row: Row;
  readonly document?: Row;
}

/** What paths need beyond the rows. */
export interface Surroundings {
  readonly user: Row;
  /** For each reference step, what it gave for each row: a row, rows, null or an error. */
  readonly followed: Map<Step, Map<Row, unknown>>;
}

type Follow = (value: unknown, around: Surroundings) => unknown;

/** Follows a path from a row. Past a list it gives a flat list. It throws the error of a reference that failed. */
export function follower(steps: readonly Step[]): Follow {
  const [step, ...rest] = steps;
  if (!step) return (value) => value;
  const next = rest.length > 0 ? follower(rest) : undefined;
  const read = step.kind === 'field' ? fieldReader(step.name) : undefined;
  const follow: Follow = (value, around) => {
    if (typeof value !== 'object' || value === null) return undefined;
    if (Array.isArray(value)) return value.flatMap((item) => follow(item, around) ?? []);
    const found = read ? read(value as Row) : around.followed.get(step)?.get(value as Row);
    if (found instanceof Error) throw found;
    return next ? next(found, around) : found;
  };
  return follow;
}

export function rootOf({ root }: Read, parent: Parent, around: Surroundings): Row | undefined {
  return root === 'user' ? around.user : root === 'document' ? parent.document : parent.row;
}

/** The value of a term that does not read the target. */
export function termReader(term: Term): (parent: Parent, around: Surroundings) => unknown {
  if (term.kind === 'constant') return () => term.value;
  if (term.kind === 'list') {
    const readers = term.of.map(termReader);
    return (parent, around) => readers.flatMap((read) => read(parent, around));
  }
  const follow = follower(term.steps);
  const [step] = term.steps;
  if (term.root === 'row' && term.steps.length === 1 && step?.kind === 'field' && !(step.name in Object.prototype)) {
    const { name } = step;
    return ({ row }) => row[name];
  }
  return (parent, around) => follow(rootOf(term, parent, around), around);
}

/** The values in something that may be one, many or none. */
export function valuesIn(value: unknown): readonly unknown[] {
  if (value == null) return [];
  if (!Array.isArray(value)) return [value];
  return value.some((item) => item == null || Array.isArray(item)) ? value.flatMap(valuesIn) : value;
}

export function rowsIn(value: unknown): Row[] {
  return valuesIn(value).filter((item): item is Row => isRow(item) && !(item instanceof Error));
}

/** Fills a template. A missing value is left blank, and several are joined by commas. */
export function templateWriter(template: Template): (parent: Parent, target: unknown, around: Surroundings) => string {
  const parts = template.map((part) =>
    typeof part === 'string' ? part : { read: part, follow: follower(part.steps) },
  );
  return (parent, target, around) => {
    let text = '';
    for (const part of parts) {
      if (typeof part === 'string') {
        text += part;
        continue;
      }
      const found = part.follow(part.read.root === 'target' ? target : rootOf(part.read, parent, around), around);
      const shown = valuesIn(found).map((value) => toResult[part.read.scalar ?? 'JSON'](value) ?? value);
      text += shown.map((value) => toResult.String(value) ?? JSON.stringify(value)).join(', ');
    }
    return text;
  };
}
