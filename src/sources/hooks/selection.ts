import type { Selected } from '../../model/source.js';
import { definitionOf, itemOf, named, outputFieldsOf, scalarOf, type TypeRef, type Types } from '../../model/types.js';

/**
 * A selection in the source's own terms, without the fields that a hook added. With `isWidened` it also has every plain
 * field of each selected object, since a hook may read what the query did not ask for.
 */
export function ownSelection(wanted: readonly Selected[], type: TypeRef, types: Types, isWidened: boolean): Selected[] {
  const row = itemOf(type);
  const own = wanted.flatMap((selected): Selected[] => {
    const field = outputFieldsOf(selected.on ? named(selected.on) : row, types).find((f) => f.name === selected.name);
    if (!field) return [];
    const { selection } = selected;
    return [selection ? { ...selected, selection: ownSelection(selection, field.type, types, isWidened) } : selected];
  });
  if (!isWidened) return own;
  const definition = definitionOf(row, types);
  const plain = (definition?.kind === 'union' ? definition.members : [undefined]).flatMap((on) =>
    outputFieldsOf(on ? named(on) : row, types)
      .filter((field) => !field.parameters && scalarOf(itemOf(field.type), types))
      .filter(({ name }) => !own.some((other) => other.key === name && other.on === on))
      .map(({ name }) => ({ name, key: name, ...(on && { on }) })),
  );
  return [...own, ...plain];
}
