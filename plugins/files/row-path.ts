import { SetupError } from 'tributary-gateway';
import type { Field, NamedType, Row, TypeRef, Types } from 'tributary-gateway';

export const isObject = (value: unknown): value is Row =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const pathError = (message: string): SetupError => new SetupError(message, { setting: ['path'] });

/** The names in `$.data.items[*]`, `data.items` or `/data/items`. */
export function stepsOf(path: string): string[] {
  const steps = [...path.replace(/^\$|\[\*\]/g, '').matchAll(/\[(['"])(.*?)\1\]|[^./[\]]+|\[[^\]]*\]/g)];
  if (/\.\.|\/\//.test(path) || steps.some(([step, quote]) => !quote && /^\[|^\*$/.test(step)))
    throw pathError('A path may only name the way to the rows, as in "$.data.items" or "/catalog/book".');
  return steps.map(([step, , quoted]) => quoted ?? step);
}

/** The rows at the end of a path, through any lists on the way. */
export function rowsAt(value: unknown, steps: readonly string[]): unknown[] {
  let found = [value].flat();
  for (const step of steps)
    found = found.flatMap((item) => (isObject(item) && Object.hasOwn(item, step) ? item[step] : []));
  return found.filter((row) => row != null);
}

const itemOf = (type: TypeRef): TypeRef => (type.kind === 'list' ? itemOf(type.of) : type);

function fieldsOf(type: TypeRef, types: Types): readonly Field[] {
  const item = itemOf(type);
  const definition = item.kind === 'named' ? types[item.name] : undefined;
  return definition?.kind === 'object' ? definition.fields : [];
}

/** The way to a document's only list of objects. One that has none is itself the only row. */
export function findRows(root: TypeRef, types: Types): string[] {
  let level: [string[], TypeRef][] = [[[], root]];
  for (let depth = 0; depth < 5; depth++) {
    const lists = level.filter(([, type]) => type.kind === 'list' && (depth === 0 || itemOf(type).kind === 'named'));
    if (lists.length === 1) return lists[0]![0];
    if (lists.length > 1) throw severalLists(lists.map(([steps]) => `$.${steps.join('.')}`));
    level = level
      .filter(([, type]) => type.kind !== 'list')
      .flatMap(([steps, type]) =>
        fieldsOf(type, types).map((field): (typeof level)[0] => [[...steps, field.name], field.type]),
      );
  }
  return [];
}

export function severalLists(paths: readonly string[]): SetupError {
  return pathError(`The file has several lists. Set "path" to one of: ${paths.slice(0, 20).join(', ')}.`);
}

export function noSuchStep(step: string, names: readonly string[]): SetupError {
  const choices = names.length > 0 ? ` Choose from: ${names.slice(0, 20).join(', ')}.` : '';
  return pathError(`The file has no "${step}" on this path.${choices}`);
}

/** The type of the rows at the end of a path. */
export function typeAt(root: TypeRef, types: Types, steps: readonly string[]): TypeRef {
  let type = root;
  for (const step of steps) {
    const fields = fieldsOf(type, types);
    const field = fields.find(({ name }) => name === step);
    if (!field)
      throw noSuchStep(
        step,
        fields.map(({ name }) => name),
      );
    type = field.type;
  }
  return type.kind === 'list' ? type.of : type;
}

/** The types with that of the rows named `Row`, and what makes a value a row. A plain value becomes `{ value }`. */
export function asRows(row: TypeRef, types: Types): { types: Types; toRow: (value: unknown) => unknown } {
  // An object without fields is open JSON.
  if (row.kind === 'scalar' && row.name === 'JSON')
    return { types: { Row: { kind: 'object', fields: [] } }, toRow: (value) => value };
  if (row.kind !== 'named' || types[row.name]!.kind === 'enum') {
    const Row = { kind: 'object', fields: [{ name: 'value', type: row }] } as const;
    return { types: { ...types, Row }, toRow: (value) => ({ value }) };
  }
  // A union's values carry the names of its members, so those must stay, and the rows get a copy.
  const isTag = Object.values(types).some((type) => type.kind === 'union' && type.members.includes(row.name));
  const rename = (name: string): string => (name === row.name && !isTag ? 'Row' : name === 'Row' ? 'Row_' : name);
  const renamed = (type: TypeRef): TypeRef =>
    type.kind === 'list'
      ? { ...type, of: renamed(type.of) }
      : type.kind === 'named'
        ? { ...type, name: rename(type.name) }
        : type;
  const define = (type: NamedType): NamedType =>
    type.kind === 'object'
      ? { ...type, fields: type.fields.map((one) => ({ ...one, type: renamed(one.type) })) }
      : type;
  const all = Object.entries(types).map(([name, type]) => [rename(name), define(type)] as const);
  return { types: { ...Object.fromEntries(all), Row: define(types[row.name]!) }, toRow: (value) => value };
}
