import { didYouMean, suggestOrList } from '../../model/suggest.js';
import { isRow, type Row } from '../../model/types.js';
import { expandedName, parseExpandedName, type QName } from '../xml.js';
import type { Declaration, Element, SimpleType } from './components.js';
import { writeContent } from './content-writer.js';
import { writeDataSet } from './data-set.js';
import { compareValues } from './facets.js';
import { InvalidValue, reject, within } from './invalid-value.js';
import type { Layout } from './layout.js';
import { writeAnyType, writeOpen, writeOpenAttribute } from './open-content.js';
import type { Shapes } from './shapes.js';
import { writeText } from './simple-values.js';
import { escapeText, XmlWriter } from './writer.js';

const openWriters = { anyType: writeAnyType, dataSet: writeDataSet, missing: writeOpen };

/** Writes the model's values as XML that is valid by its schema. Throws `InvalidValue` for any that cannot be. */
export class Encoder {
  constructor(private readonly shapes: Shapes) {}

  /** An element that declares its own prefixes. */
  element(element: Element, value: unknown): string {
    const writer = new XmlWriter();
    return writer.finish(this.#element(element, value, writer));
  }

  /** The same, from the fields of exactly this layout, whatever shape the element's type has elsewhere. */
  wrapper(element: Element, layout: Layout, fields: Row): string {
    const writer = new XmlWriter();
    return writer.finish(this.#object(element, layout, fields, writer));
  }

  #element(element: Element, value: unknown, writer: XmlWriter): string {
    const shape = this.shapes.of(element.type);
    if (value == null) {
      if (element.fixed !== undefined) return writer.element(element, '', escapeText(element.fixed));
      if (shape.kind === 'variants' && element.nillable && shape.base.abstract) {
        // Validators reject an abstract type even on a nil element.
        return writer.element(element, writer.xsiType(shape.members[0]!.qname!) + writer.xsiNil(), '');
      }
      if (element.nillable) return writer.element(element, writer.xsiNil(), '');
      if (shape.kind === 'open') return writer.element(element, '', '');
      throw new InvalidValue('is required.');
    }
    switch (shape.kind) {
      case 'simple':
        return writer.element(element, '', escapeText(declaredText(element, shape, value, writer)));
      case 'open':
        return openWriters[shape.reason](element, value, writer);
      case 'array':
        try {
          return this.#object(element, shape.layout, { [shape.item.name]: value }, writer);
        } catch (error) {
          // The caller never sees the items' element, so it has no place in the path.
          if (error instanceof InvalidValue) error.path.shift();
          throw error;
        }
      case 'object':
        return this.#object(element, shape.layout, value, writer);
      case 'variants': {
        const wanted = String((isRow(value) && value['__typename']) || shape.base.label);
        const member = shape.members.find(({ label }) => label === wanted);
        if (!member)
          throw new InvalidValue(
            `must name its type in "__typename".${suggestOrList(
              wanted,
              shape.members.map(({ label }) => label),
            )}`,
          );
        return this.#object(
          element,
          this.shapes.layout(member),
          value,
          writer,
          member === shape.base ? undefined : member.qname,
        );
      }
    }
  }

  #object(element: Element, layout: Layout, value: unknown, writer: XmlWriter, subtype?: QName): string {
    const row = rowFor(layout, value);
    // Naming the element first gives prefixes in the order of the document.
    writer.name(element);
    const attributes = (subtype ? writer.xsiType(subtype) : '') + writeAttributes(layout, row, writer);
    const { text } = layout;
    const given = text && (row[text.name] ?? element.fixed ?? element.default);
    if (text && given == null && !layout.content && element.nillable)
      return writer.element(element, attributes + writer.xsiNil(), '');
    if (text && given == null && !text.type.item && text.type.builtin.lexical) reject(text.name, 'is required.');
    const leading = text
      ? within(text.name, () =>
          escapeText(declaredText(element, text.type, given ?? (text.type.item ? [] : ''), writer)),
        )
      : '';
    return writer.element(element, attributes, leading + this.#children(layout, row, element.namespace, writer));
  }

  #children(layout: Layout, row: Row, namespace: string, writer: XmlWriter): string {
    return writeContent(layout, row, {
      writer,
      namespace,
      element: (element, value) => this.#element(element, value, writer),
      round: (inner, value) => this.#children(inner, rowFor(inner, value), namespace, writer),
    });
  }
}

function rowFor({ names }: Layout, value: unknown): Row {
  if (!isRow(value)) throw new InvalidValue('must be an object.');
  const unknown = Object.keys(value).find((key) => !names.has(key) && key !== '__typename');
  if (unknown !== undefined) throw new InvalidValue(`has no field "${unknown}".${didYouMean(unknown, names)}`);
  return value;
}

function declaredText({ fixed }: Declaration, type: SimpleType, value: unknown, writer: XmlWriter): string {
  const text = writeText(type, value, writer);
  if (fixed === undefined || type.builtin.name === 'QName') return text;
  const isSame =
    type.builtin.scalar === 'Boolean'
      ? /^[t1]/.test(text) === /^[t1]/.test(fixed)
      : compareValues(type, text, fixed) === 0;
  if (!isSame) throw new InvalidValue(`is fixed at "${fixed}". Leave it out.`);
  return fixed;
}

function writeAttributes({ attributes, anyAttribute }: Layout, row: Row, writer: XmlWriter): string {
  let written = '';
  for (const { name, attribute } of attributes) {
    const value = Object.hasOwn(row, name) ? row[name] : undefined;
    if (value == null && !attribute.required) continue;
    written += within(name, () => {
      const text = value == null ? attribute.fixed : declaredText(attribute, attribute.type, value, writer);
      if (text === undefined) throw new InvalidValue('is required.');
      return writer.attribute(attribute, text);
    });
  }
  const others = anyAttribute && row[anyAttribute];
  if (anyAttribute === undefined || others == null) return written;
  return within(anyAttribute, () => {
    if (!isRow(others)) throw new InvalidValue('must be an object with a key for each attribute.');
    const taken = new Set(attributes.map(({ attribute }) => expandedName(attribute)));
    for (const [key, value] of Object.entries(others)) {
      const name = expandedName(parseExpandedName(key));
      if (taken.has(name)) throw new InvalidValue(`cannot hold "${key}", which is given elsewhere.`);
      taken.add(name);
      written += within(key, () => writeOpenAttribute(key, value, writer));
    }
    return written;
  });
}
