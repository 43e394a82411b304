import { isRow, setField, type Row } from '../../model/types.js';
import {
  childElements,
  expandedName,
  parseExpandedName,
  resolveName,
  textOf,
  type QName,
  type XmlElement,
} from '../xml.js';
import { builtinType, ncName } from './builtins.js';
import { isDiffgram, readDataSet } from './data-set.js';
import { InvalidValue, within } from './invalid-value.js';
import { isSchemaNamespace, XS, XSI, XSI_NIL, XSI_TYPE } from './namespaces.js';
import { textReader } from './simple-values.js';
import { escapeText, innerXml, type XmlWriter } from './writer.js';

/*
 * XML that no schema describes, as JSON. An element is its text, null when nil, or an object of its children by local
 * name, with a list for a name that repeats. Such an object also has "@name" for each attribute, "#text", "@xsi:type",
 * and "#xml" where text and elements are mixed. Children are in their parent's namespace, unless the parent names one
 * for all of them in "#xmlns", or a child names its own in "@xmlns".
 */

export function isNil({ attributes }: XmlElement): boolean {
  const nil = attributes.size > 0 ? attributes.get(XSI_NIL)?.trim() : undefined;
  return nil === 'true' || nil === '1';
}

export function xsiTypeOf(node: XmlElement): QName | undefined {
  const written = node.attributes.get(XSI_TYPE);
  return written === undefined ? undefined : resolveName(written, node);
}

export const isInstanceAttribute = (key: string): boolean => key.startsWith(`{${XSI}}`);

export function ownText({ children }: XmlElement): string {
  return children.filter((child) => typeof child === 'string').join('');
}

/** `home` is the namespace that goes without saying. */
export function readOpen(node: XmlElement, home = node.namespace): unknown {
  if (isNil(node)) return null;
  const elements = childElements(node);
  const type = xsiTypeOf(node);
  const builtin = type && isSchemaNamespace(type.namespace) ? builtinType(type.name) : undefined;
  const row = readOpenElements(elements, node.namespace);
  if (node.namespace !== home) row['@xmlns'] = node.namespace;
  if (type && !builtin) row['@xsi:type'] = expandedName(type);
  for (const [key, value] of node.attributes) if (!isInstanceAttribute(key)) row[`@${key}`] = value;

  if (elements.length > 0) {
    const text = ownText(node);
    return text.trim() === '' ? row : Object.assign(row, { '#text': text, '#xml': innerXml(node) });
  }
  const value = builtin ? textReader(builtin)(textOf(node), node) : textOf(node);
  if (Object.keys(row).length === 0) return value;
  return value === '' ? row : Object.assign(row, { '#text': value });
}

export function readOpenElements(elements: readonly XmlElement[], home: string): Row {
  if (elements.length <= 2 && elements.some(isDiffgram)) return readDataSet(elements);
  const shared = elements.every(({ namespace }) => namespace === elements[0]!.namespace)
    ? elements[0]?.namespace
    : undefined;
  const byName = new Map<string, unknown[]>();
  for (const element of elements) {
    const value = readOpen(element, shared ?? home);
    if (!byName.get(element.name)?.push(value)) byName.set(element.name, [value]);
  }
  const row: Row = shared === undefined || shared === home ? {} : { '#xmlns': shared };
  for (const [name, values] of byName) setField(row, name, values.length === 1 ? values[0] : values);
  return row;
}

export interface OpenElement extends QName {
  readonly value: unknown;
}

function checkedName(key: string, home: string): QName {
  const name = parseExpandedName(key, home);
  if (!ncName.test(name.name) || name.name === 'xmlns' || name.namespace === 'http://www.w3.org/2000/xmlns/') {
    throw new InvalidValue('is not an XML name. Write a name, or {namespace}name.');
  }
  return name;
}

/** The elements that an object stands for. */
export function openElementsOf(content: unknown, home: string): OpenElement[] {
  if (!isRow(content)) throw new InvalidValue('must be an object with a key for each element.');
  const { '#xmlns': shared, ...elements } = content;
  return Object.entries(elements).flatMap(([key, values]) => {
    const { namespace, name } = within(key, () => checkedName(key, typeof shared === 'string' ? shared : home));
    return (Array.isArray(values) ? (values as unknown[]) : [values]).map((value) => ({
      namespace: isRow(value) && typeof value['@xmlns'] === 'string' ? value['@xmlns'] : namespace,
      name,
      value,
    }));
  });
}

export function writeOpenAttribute(key: string, value: unknown, writer: XmlWriter): string {
  return value === null ? '' : writer.attribute(checkedName(key, ''), scalarText(value));
}

export function writeOpen(name: QName, value: unknown, writer: XmlWriter, depth = 0): string {
  if (value === null) return writer.element(name, writer.xsiNil(), '');
  if (!isRow(value)) return writer.element(name, '', escapeText(scalarText(value)));
  if (depth > 200) throw new InvalidValue('nests deeper than 200 levels.');
  const attributes = new Map<string, string>();
  let content = '';
  for (const [key, inner] of Object.entries(value)) {
    if (key === '@xmlns' || key === '#xmlns' || key === '#xml') continue;
    if (key === '#text') content += within(key, () => escapeText(scalarText(inner)));
    else if (key === '@xsi:type')
      attributes.set(
        XSI_TYPE,
        within(key, () => writer.xsiType(typeNamed(scalarText(inner), name.namespace))),
      );
    else if (key[0] === '@')
      attributes.set(
        expandedName(parseExpandedName(key.slice(1))),
        within(key, () => writeOpenAttribute(key.slice(1), inner, writer)),
      );
    else {
      for (const child of openElementsOf({ '#xmlns': value['#xmlns'], [key]: inner }, name.namespace)) {
        content += within(key, () => writeOpen(child, child.value, writer, depth + 1));
      }
    }
  }
  return writer.element(name, [...attributes.values()].join(''), content);
}

/** An element of `xs:anyType`. .NET and Java can read a bare value there only if it says what type it has. */
export function writeAnyType(name: QName, value: unknown, writer: XmlWriter): string {
  if (typeof value === 'object') return writeOpen(name, value, writer);
  const integer = Number.isSafeInteger(value) && (value === ((value as number) | 0) ? 'int' : 'long');
  const type = integer || (typeof value === 'number' ? 'double' : typeof value);
  return writer.element(name, writer.xsiType({ namespace: XS, name: type }), escapeText(String(value)));
}

function typeNamed(text: string, home: string): QName {
  return checkedName(text.replace(/^xsd?:/, `{${XS}}`), home);
}

function scalarText(value: unknown): string {
  if (typeof value === 'object') throw new InvalidValue('must be text, a number or a Boolean here.');
  return String(value);
}
