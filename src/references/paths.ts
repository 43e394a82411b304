import type { Read, Step } from '../model/condition.js';
import {
  addedFieldsOf,
  objectTypesOf,
  rowTypeOf,
  type AddedField,
  type Reference,
  type SourceNode,
} from '../model/graph.js';
import { suggestOrList } from '../model/suggest.js';
import { itemOf, outputFieldsOf, scalar, scalarOf, type Field, type TypeRef } from '../model/types.js';
import { fail } from './parse-placeholder.js';
import type { Segment } from './syntax.js';

/** A type in its source. */
export interface Shape {
  readonly source: SourceNode;
  readonly type: TypeRef;
  /** For messages. */
  readonly title: string;
}

/** Links the added field of this name first, if the configuration has one that is still to be linked. */
export type Prepare = (shape: Shape, name: string, at: number) => void;

export function emptyRead(root: Read['root'], { source, type }: Omit<Shape, 'title'>): Read {
  return { kind: 'read', root, steps: [], source, type, scalar: scalarOf(type, source.types), many: false };
}

export function claimRead(path: readonly string[]): Read {
  const steps = path.map((name): Step => ({ kind: 'field', name }));
  return { kind: 'read', root: 'user', steps, type: scalar('JSON'), scalar: 'JSON', many: true };
}

/** A field by the source's spelling, or else by GraphQL's. */
export function findField(fields: readonly Field[], name: string, source: SourceNode): Field | undefined {
  return fields.find((field) => field.name === name) ?? fields.find((field) => source.spell(field.name) === name);
}

export function throughField(read: Read, field: Field): Read {
  const source = read.source!;
  const rules = objectTypesOf(read.type, source).map((type) => source.additions.get(type)?.allow.get(field.name));
  const step: Step = { kind: 'field', name: field.name, allow: rules.find(Boolean) };
  return extend(read, [step], source, field.type, false);
}

export function throughReference(read: Read, reference: Reference): Read {
  const { target, many } = reference;
  return extend(read, [{ kind: 'reference', reference }], target.source, rowTypeOf(target), many);
}

/** Undefined for an added field that is text made of several values, which no path can pass. */
export function throughAdded(read: Read, added: AddedField): Read | undefined {
  if (added.kind === 'reference') return throughReference(read, added.reference);
  const value = added.kind === 'lookup' && added.value.length === 1 ? added.value[0] : undefined;
  return typeof value === 'object' && value.root === 'row' ? concatenate(read, value) : undefined;
}

export function concatenate(read: Read, rest: Read): Read {
  // What a reference gave is kept by step, so each use of a path needs steps of its own.
  return extend(
    read,
    rest.steps.map((step) => ({ ...step })),
    rest.source!,
    rest.type,
    rest.many,
  );
}

function extend(read: Read, steps: readonly Step[], source: SourceNode, type: TypeRef, many: boolean): Read {
  const end = emptyRead(read.root, { source, type: itemOf(type) });
  return { ...end, steps: [...read.steps, ...steps], many: read.many || many || type.kind === 'list' };
}

/** Checks a path against the types, through embedded objects, lists and references alike. */
export function resolvePath(
  root: Read['root'],
  shape: Shape,
  path: readonly Segment[],
  prepare: Prepare,
  parameters: readonly Field[] = [],
): Read {
  let read = emptyRead(root, shape);
  let title = shape.title;
  for (const [index, { name, at }] of path.entries()) {
    const source = read.source!;
    const fields = outputFieldsOf(read.type, source.types);
    const field = findField(fields, name, source) ?? (isOpen(read) ? { name, type: scalar('JSON') } : undefined);
    if (field) {
      read = throughField(read, field);
    } else {
      prepare({ source, type: read.type, title }, name, at);
      const added = new Map(addedFieldsOf(read.type, source));
      const known = [...(index === 0 ? parameters : []), ...fields].map((candidate) => candidate.name);
      const what = index === 0 && parameters.length > 0 ? 'parameter or field' : 'field';
      if (!added.has(name))
        fail(`${title} has no ${what} "${name}".${suggestOrList(name, [...known, ...added.keys()])}`, at);
      read =
        throughAdded(read, added.get(name)!) ?? fail(`"${name}" is computed text. Use the fields it is made of.`, at);
    }
    title = `${title}.${name}`;
  }
  return read;
}

function isOpen({ scalar: name, type, source }: Read): boolean {
  const definition = type.kind === 'named' ? source!.types[type.name] : undefined;
  return name === 'JSON' || (definition?.kind === 'object' && definition.fields.length === 0);
}

/** The value of a path that ends at a row is that row's key. */
export function toScalar(read: Read, text: string, at: number): Read {
  if (read.scalar) return read;
  const last = read.steps.at(-1);
  const key =
    (last?.kind === 'reference' && last.reference.key) || defaultKey({ source: read.source!, type: read.type });
  if (key) return concatenate(read, key);
  const example = outputFieldsOf(read.type, read.source!.types)[0]?.name ?? 'id';
  return fail(`${text} is an object with no key. Name one of its fields, such as "${example}".`, at);
}

/** A row's primary key, else its `id`. */
export function defaultKey(shape: Omit<Shape, 'title'>): Read | undefined {
  const { source, type } = shape;
  const definition = type.kind === 'named' ? source.types[type.name] : undefined;
  const declared = definition?.kind === 'object' && definition.key?.length === 1 ? definition.key[0] : undefined;
  const fields = outputFieldsOf(type, source.types).filter((field) => scalarOf(field.type, source.types));
  const key = fields.find(({ name }) => name === (declared ?? 'id')) ?? fields.find(({ name }) => /^id$/i.test(name));
  return key && throughField(emptyRead('target', shape), key);
}
