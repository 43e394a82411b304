import { innerXml, listOf, named, scalar, SetupError } from 'tributary-gateway';
import type { Field, NamedType, Row, ScalarName, TypeRef, Types, XmlElement } from 'tributary-gateway';
import { typeColumns, type Cell, type Column, type ColumnOptions, type TypedColumn } from './columns.js';
import { requireFields } from './file-source.js';
import { elementsIn } from './xml-rows.js';

const XSI = '{http://www.w3.org/2001/XMLSchema-instance}';

/** What the elements of one name, in one place, have between them. An attribute has one too. */
export interface Shape {
  readonly name: string;
  /** By `@name` for an attribute, and by `{namespace}name` for an element. */
  readonly parts: Map<string, Shape>;
  readonly cells: Cell[];
  /** The prefix that tells it from a namesake, which may be empty. */
  readonly prefix: string;
  repeats?: boolean;
  /** It is read as text, with any markup inside it. */
  isText?: boolean;
  declared?: ScalarName;
  isLenient?: boolean;
  column?: TypedColumn;
}

export const shapeFor = (name: string, prefix = ''): Shape => ({ name, prefix, parts: new Map(), cells: [] });
export const keyOf = ({ namespace, name }: Pick<XmlElement, 'namespace' | 'name'>): string => `{${namespace}}${name}`;

const ownText = ({ children }: XmlElement): string => children.filter((child) => typeof child === 'string').join('');
const attributesOf = ({ attributes }: XmlElement): [string, string][] =>
  [...attributes].filter(([name]) => !name.startsWith(XSI));

/** An element's text, or its markup where it has elements inside. */
export function contentOf(element: XmlElement): string {
  return (elementsIn(element).length > 0 ? innerXml(element) : ownText(element)).trim();
}

/** Adds what an element has to its shape. */
export function survey(element: XmlElement, shape: Shape): void {
  const { line } = element;
  const children = elementsIn(element);
  // Text around elements is prose with markup, which fields would tear apart.
  if (children.length > 0 && ownText(element).trim()) shape.isText = true;
  const text = shape.isText ? contentOf(element) : ownText(element).trim();
  if (text) shape.cells.push({ text, line });
  if (shape.isText) return;

  const part = (key: string, name: string, prefix: string): Shape =>
    shape.parts.get(key) ?? shape.parts.set(key, shapeFor(name, prefix)).get(key)!;
  for (const [name, value] of attributesOf(element)) {
    const { cells } = part(`@${name}`, name.replace(/^\{.*\}/, ''), '@');
    if (value.trim()) cells.push({ text: value.trim(), line });
  }
  const seen = new Set<Shape>();
  for (const child of children) {
    const isForeign = child.namespace !== element.namespace;
    const prefix = isForeign ? Object.keys(child.prefixes).find((one) => child.prefixes[one] === child.namespace) : '';
    const inner = part(keyOf(child), child.name, prefix ?? '');
    if (seen.has(inner)) inner.repeats = true;
    seen.add(inner);
    survey(child, inner);
  }
}

const isLeaf = ({ isText, parts }: Shape): boolean => isText === true || parts.size === 0;

/** Each part's field. An element keeps its name; a namesake gets its prefix, or `_` if it is an attribute. */
function fieldNames(shape: Shape): Map<Shape, string> {
  const names = new Map<Shape, string>();
  const taken = new Set<string>();
  const parts = isLeaf(shape) ? [] : [...shape.parts.values()];
  const text = shape.cells.length > 0 || parts.length === 0 ? [shape] : [];
  for (const part of [...parts.toSorted((a, b) => Number(!!a.prefix) - Number(!!b.prefix)), ...text]) {
    const plain = part === shape ? 'value' : part.name;
    let name = taken.has(plain) ? `${part === shape ? '' : part.prefix.replace('@', '')}_${plain}` : plain;
    while (taken.has(name)) name += '_';
    taken.add(name);
    names.set(part, name);
  }
  return new Map([...parts, ...text].map((part) => [part, names.get(part)!]));
}

/** The types that a surveyed row has, and the reader of such rows. `declared` is by dotted path. */
export function compileShape(
  row: Shape,
  declared: Readonly<Record<string, ScalarName>>,
  options: ColumnOptions,
): { types: Types; read: (element: XmlElement) => Row } {
  const leaves: [Shape, Column][] = [];
  const gather = (shape: Shape, above: string): void => {
    for (const [part, field] of fieldNames(shape)) {
      const name = above + field;
      const type = Object.hasOwn(declared, name) ? declared[name] : part.declared;
      if (part === shape || isLeaf(part))
        leaves.push([part, { name, cells: part.cells, declared: type, isLenient: part.isLenient }]);
      else gather(part, `${name}.`);
    }
  };
  gather(row, '');
  const columns = leaves.map(([, column]) => column);
  requireFields(Object.keys(declared), columns, 'columns');
  for (const [index, column] of typeColumns(columns, options).entries()) {
    leaves[index]![0].column = column;
    leaves[index]![0].cells.length = Math.min(1, leaves[index]![0].cells.length);
  }

  const types: Record<string, NamedType> = {};
  const valueOf = ({ column }: Shape, text: string, line: number): unknown =>
    text ? column!.read({ text, line }) : null;

  function object(shape: Shape, typeName: string): (element: XmlElement) => Row {
    const keys = new Map([...shape.parts].map(([key, part]) => [part, key]));
    const parts = [...fieldNames(shape)].map(([part, name]) => {
      const key = keys.get(part) ?? '';
      const isPlain = part === shape || isLeaf(part);
      const item: TypeRef = isPlain ? scalar(part.column!.type) : named(`${typeName} ${name}`);
      const readOne = isPlain
        ? (element: XmlElement) => valueOf(part, contentOf(element), element.line)
        : object(part, `${typeName} ${name}`);
      const read = (element: XmlElement): unknown => {
        if (part === shape)
          return valueOf(part, isLeaf(part) ? contentOf(element) : ownText(element).trim(), element.line);
        if (key[0] === '@') return valueOf(part, element.attributes.get(key.slice(1))?.trim() ?? '', element.line);
        const found = elementsIn(element).filter((child) => child.name === part.name && keyOf(child) === key);
        const values = found.map((one) =>
          /^(true|1)$/.test(one.attributes.get(`${XSI}nil`) ?? '') ? null : readOne(one),
        );
        if (part.repeats || found.length <= 1) return part.repeats ? values : (values[0] ?? null);
        return options.misfit(name, new SetupError(`<${part.name}> repeats.`, { line: found[1]!.line }));
      };
      const field: Field = { name, type: part.repeats && part !== shape ? listOf(item) : item };
      return { field, read };
    });
    types[typeName] = { kind: 'object', fields: parts.map(({ field }) => field) };
    return (element) => Object.fromEntries(parts.map(({ field, read }) => [field.name, read(element)]));
  }

  return { read: object(row, 'Row'), types };
}
