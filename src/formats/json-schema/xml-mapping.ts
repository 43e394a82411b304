import { toResult } from '../../model/convert.js';
import { isRow, type Row, setField } from '../../model/types.js';
import { Numeral } from '../json.js';
import { childElement, childElements, parseExpandedName, type QName, textOf, type XmlElement } from '../xml.js';
import type { XmlPart } from '../xpath.js';
import { InvalidValue, within } from '../xsd/invalid-value.js';
import { isNil, ownText, readOpen } from '../xsd/open-content.js';
import { escapeText, XmlWriter } from '../xsd/writer.js';
import { encodeInput } from '../xsd/xsd.js';
import { decoderFor } from './decode.js';
import { type Form, type ObjectForm, typeOf } from './forms.js';
import { definitionName } from './naming.js';
import type { Shape } from './shape.js';

/** OpenAPI's XML Object, applied to one property or root. */
interface Mapping extends QName {
  readonly isAttribute: boolean;
  readonly isText: boolean;
  readonly isWrapped: boolean;
  /** The namespace that the elements inside are in, unless they name their own. */
  readonly inner: string;
}

function mappingOf(shape: Shape, fallback: string, outer: string): Mapping {
  const xml = shape.get('xml');
  const { name, namespace, prefix, attribute, wrapped, nodeType, 'x-text': text } = isRow(xml) ? xml : ({} as Row);
  const isAttribute = attribute === true || nodeType === 'attribute';
  const own = typeof namespace === 'string' ? namespace : undefined;
  return {
    name: typeof name === 'string' ? name.replace(/^.*:/, '') : fallback,
    namespace: own ?? (isAttribute ? '' : outer),
    inner: prefix ? outer : (own ?? outer),
    isAttribute,
    isText: text === true || nodeType === 'text' || nodeType === 'cdata',
    isWrapped: wrapped === true || nodeType === 'element',
  };
}

function rootName(shape: Shape, fallback: string): string {
  return (shape.origins[0] && definitionName(shape.origins[0], shape.shapes.documents)) ?? fallback;
}

const isComposite = (value: unknown): value is Row => isRow(value) && !(value instanceof Numeral);

/** Writes a value from `toWire` as the document that its schema's `xml` keys describe. */
export function writeXml(value: unknown, shape: Shape, form: Form): string {
  const writer = new XmlWriter();
  const element = (item: unknown, at: Shape, as: Form | undefined, mapping: Mapping): string => {
    if (!/^[\p{L}_][\p{L}\p{N}_.-]*$/u.test(mapping.name)) throw new InvalidValue('has a name that XML cannot carry.');
    writer.name(mapping);
    if (item === null) return writer.element(mapping, writer.xsiNil(), '');
    if (Array.isArray(item)) return writer.element(mapping, '', items(item, at, as, mapping.name, mapping.inner));
    if (!isComposite(item)) return writer.element(mapping, '', escapeText(String(item)));
    const fields = fieldsOf(as);
    let [attributes, content] = ['', ''];
    // In the schema's order, which an XSD behind the service may insist on.
    for (const name of new Set([...fields.keys(), ...Object.keys(item)])) {
      if (!Object.hasOwn(item, name)) continue;
      const { shape: inner = at.shapes.open, form: innerForm } = fields.get(name) ?? {};
      const [child, part] = [item[name], mappingOf(inner, name, mapping.inner)];
      within(name, () => {
        if (part.isAttribute) attributes += child === null ? '' : writer.attribute(part, String(child));
        else if (part.isText) content += escapeText(String(child ?? ''));
        else if (Array.isArray(child) && !part.isWrapped)
          content += items(child, inner, innerForm, name, mapping.inner);
        else content += element(child, inner, innerForm, part);
      });
    }
    return writer.element(mapping, attributes, content);
  };
  const items = (list: unknown[], at: Shape, as: Form | undefined, name: string, outer: string): string => {
    const mapping = mappingOf(at.items, at === shape ? rootName(at.items, name) : name, outer);
    const of = as?.kind === 'list' ? as.of : undefined;
    return list.map((item, index) => within(index, () => element(item, at.items, of, mapping))).join('');
  };
  const root = mappingOf(shape, rootName(shape, 'root'), '');
  return `<?xml version="1.0" encoding="utf-8"?>${encodeInput(() => writer.finish(element(value, shape, form, root)))}`;
}

const unionFields = new WeakMap<Form, ObjectForm['fields']>();

function fieldsOf(form: Form | undefined): ObjectForm['fields'] {
  if (form?.kind !== 'union') return form?.kind === 'object' ? form.fields : new Map();
  if (!unionFields.has(form)) unionFields.set(form, new Map(form.members.flatMap((member) => [...member.form.fields])));
  return unionFields.get(form)!;
}

/** Reads an element as the JSON that its schema describes. */
export function readXml(element: XmlElement, form: Form): unknown {
  if (isNil(element)) return null;
  if (form.kind === 'list') return childElements(element).map((child) => readXml(child, form.of));
  if (form.kind === 'scalar' && form.name === 'JSON') return readOpen(element);
  if (form.kind === 'scalar' || form.kind === 'enum') return readText(textOf(element), form);
  const row: Row = {};
  for (const [name, field] of fieldsOf(form)) {
    const value = readField(element, name, field.shape, field.form, form.kind === 'object');
    if (value !== undefined) setField(row, name, value);
  }
  return row;
}

function readField(parent: XmlElement, name: string, shape: Shape, form: Form, isCertain = true): unknown {
  const mapping = mappingOf(shape, name, '');
  if (mapping.isText) return readText(ownText(parent), form);
  if (mapping.isAttribute) {
    const text = [...parent.attributes].find(([key]) => parseExpandedName(key).name === mapping.name)?.[1];
    return text === undefined ? undefined : readText(text, form);
  }
  if (form.kind === 'list' && !mapping.isWrapped) {
    const found = [mappingOf(shape.items, name, '').name, mapping.name]
      .map((each) => childElements(parent, each))
      .find(({ length }) => length > 0);
    return found?.map((child) => readXml(child, form.of)) ?? (isCertain ? [] : undefined);
  }
  const child = childElement(parent, mapping.name) ?? childElement(parent, name);
  return child && readXml(child, form);
}

function readText(text: string, form: Form): unknown {
  const name = form.kind === 'enum' ? form.base : form.kind === 'scalar' ? form.name : 'String';
  if (name === 'String') return text;
  return text.trim() === ''
    ? null
    : (toResult[name](name === 'Binary' ? text.replace(/\s/g, '') : text.trim()) ?? text);
}

/** The document's root, for XPath. Its name is open, since OpenAPI documents seldom get it right. */
export function xmlRootOf(shape: Shape, form: Form): XmlPart {
  return elementPart('*', shape, form, false);
}

function elementPart(name: string, shape: Shape, form: Form, repeats: boolean): XmlPart {
  const decode = decoderFor(form) ?? ((value) => value);
  const part = {
    name,
    repeats,
    identity: form,
    type: () => typeOf(form),
    read: (element: XmlElement) => decode(readXml(element, form)),
  };
  const itemPart = (list: Shape, of: Form, fallback: string): XmlPart =>
    elementPart(mappingOf(list.items, fallback, '').name, list.items, of, true);
  const parts = (): XmlPart[] => {
    if (form.kind === 'list') return [itemPart(shape, form.of, name === '*' ? rootName(shape.items, 'item') : name)];
    if (form.kind === 'scalar' || form.kind === 'enum')
      return [{ ...part, name: 'text()', repeats: false, parts: () => [] }];
    return [...fieldsOf(form)].map(([key, { shape: inner, form: as }]) => {
      const { name: own, isAttribute, isText, isWrapped } = mappingOf(inner, key, '');
      if (as.kind === 'list' && !isWrapped) return itemPart(inner, as.of, key);
      const child = elementPart(own, inner, as, false);
      if (!isAttribute && !isText) return child;
      return {
        ...child,
        name: isText ? 'text()' : `@${own}`,
        read: (element) => readField(element, key, inner, as),
        parts: () => [],
      };
    });
  };
  return { ...part, parts };
}
