import { getNamedType, isAbstractType, isLeafType } from 'graphql';

const isRow = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);

/** The field that stands for a key of the service's JSON. */
export function fieldFor(fields, key: string) {
  const legal = key
    .replace(/\W/gu, '_')
    .replace(/^__+/, '_')
    .replace(/^(?![A-Za-z_])/, '_');
  return Object.hasOwn(fields, legal) ? fields[legal] : undefined;
}

/**
 * A selection of every field that these values have keys for, and the way back from its answer to the service's JSON.
 * Each field has an alias of its own, since members of a union may give one name different types.
 */
export function selectionFor(schema, type, values: unknown[]) {
  const named = getNamedType(type);
  if (isLeafType(named)) return { text: '', restore: (value) => value };
  const rows = values.flat(Infinity).filter(isRow);
  const keys = [...new Set(rows.flatMap((row) => Object.keys(row)))];
  const members = (isAbstractType(named) ? schema.getPossibleTypes(named) : [named]).map((member, place) => {
    const fields = member.getFields();
    const parts = keys.flatMap((key, index) => {
      const field = fieldFor(fields, key);
      if (!field) return [];
      const inner = selectionFor(
        schema,
        field.type,
        rows.map((row) => row[key]),
      );
      return [{ key, alias: `m${place}f${index}`, name: field.name, ...inner }];
    });
    const selected = parts.map(({ alias, name, text }) => `${alias}: ${name} ${text}`).join(' ');
    return {
      name: member.name,
      parts,
      text: `... on ${member.name} { __typename ${selected} ${fields._extra ? '_extra' : ''} }`,
    };
  });
  const restore = (value) => {
    if (!isRow(value)) return Array.isArray(value) ? value.map(restore) : value;
    const { parts } = members.find(({ name }) => name === value.__typename);
    return { ...Object.fromEntries(parts.map((part) => [part.key, part.restore(value[part.alias])])), ...value._extra };
  };
  return { text: `{ ${members.map(({ text }) => text).join(' ')} }`, restore };
}

/** GraphQL answers null for what is absent, so the two are compared without nulls. */
export function withoutNulls(value) {
  if (!isRow(value)) return Array.isArray(value) ? value.map(withoutNulls) : value;
  return Object.fromEntries(
    Object.entries(value)
      .filter(([, item]) => item != null)
      .map(([key, item]) => [key, withoutNulls(item)]),
  );
}
