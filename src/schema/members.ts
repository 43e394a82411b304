import { addedFieldsOf, type AddedField, type SourceNode } from '../model/graph.js';
import { distinctNames } from '../model/spelling.js';
import { outputFieldsOf, type Field, type TypeRef } from '../model/types.js';

/** A field of a result type under its GraphQL name: the source's own, or one that the gateway adds. */
export type Member = { readonly name: string } & (
  { readonly field: Field; readonly added?: undefined } | { readonly added: AddedField; readonly field?: undefined }
);

export function membersOf(type: TypeRef, source: SourceNode): Member[] {
  const fields = outputFieldsOf(type, source.types);
  const spelled = distinctNames(
    fields.map(({ name }) => name),
    source.spell,
  );
  return [
    ...fields.map((field) => ({ name: spelled.get(field.name)!, field })),
    ...addedFieldsOf(type, source).map(([name, added]) => ({ name, added })),
  ];
}

/** The name for something of the gateway's, which gives way to the source's own with a leading `_`. */
export function besideNames(name: string, taken: readonly string[]): string {
  let free = name;
  while (taken.includes(free)) free = free === name ? `_${name}` : `${free}_`;
  return free;
}
