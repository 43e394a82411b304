import type { ReadDocument, TextDocument } from '../../formats/document.js';
import type { XmlElement } from '../../formats/xml.js';
import type { XmlPart } from '../../formats/xpath.js';
import type { Element } from '../../formats/xsd/components.js';
import { readXsd, type XsdRoot } from '../../formats/xsd/index.js';
import type { Slot } from '../../formats/xsd/layout.js';
import { SchemaSet, type SchemaOptions } from '../../formats/xsd/schema-set.js';
import { interpret, type Xsd } from '../../formats/xsd/xsd.js';
import { canonical } from '../../model/canonical.js';
import { type Field, isRow, named, type NamedType, type Row, type TypeRef, type Types } from '../../model/types.js';
import type { BodyFormat, ReplyFormat } from '../http/endpoint.js';
import { replyText } from '../http/replies.js';

/** An XSD that describes a reply or a body. */
export class XsdContent {
  #names = new Map<string, string>();

  private constructor(
    readonly root: XsdRoot,
    readonly xsd: Xsd,
    readonly element: Element,
  ) {}

  static async read(
    document: TextDocument,
    root: string | undefined,
    read: ReadDocument,
    options: SchemaOptions,
  ): Promise<XsdContent> {
    const texts = new Map([[`${document.location} `, Promise.resolve(document)]]);
    const once: ReadDocument = (reference, from = '') => {
      const key = `${reference} ${from}`;
      if (!texts.has(key)) texts.set(key, read(reference, from));
      return texts.get(key)!;
    };
    const { limits, warn } = options;
    const chosen = await readXsd(document.location, once, { limits, warn, root });
    // XPath needs the elements beneath the root as well.
    const schemas = new SchemaSet(once, { limits, warn() {} });
    await schemas.addFile(document);
    await schemas.finish();
    const xsd = interpret(schemas);
    const { name, namespace } = chosen.name;
    const element = xsd.components.elementOf(
      schemas.all().find((each) => each.kind === 'element' && each.name === name && each.namespace === namespace)!,
    );
    xsd.model.typeOf(element.type);
    xsd.model.collect();
    return new XsdContent(chosen, xsd, element);
  }

  /** Adds its types to a source's. If any differs from a namesake there, they all get `prefix`. */
  addTo(types: Record<string, NamedType>, prefix: string): void {
    const own: Types = this.root.types;
    const clashes = (start: string): boolean =>
      Object.keys(own).some(
        (name) =>
          Object.hasOwn(types, start + name) && (start !== '' || canonical(types[name]) !== canonical(own[name])),
      );
    let start = '';
    while (clashes(start)) start += prefix;
    if (start !== '') this.#names = new Map(Object.keys(own).map((name) => [name, start + name]));
    const field = (each: Field): Field => ({ ...each, type: this.#renamed(each.type) });
    for (const [name, type] of Object.entries(own)) {
      if (type.kind === 'object') types[start + name] = { ...type, fields: type.fields.map(field) };
      else
        types[start + name] =
          type.kind === 'union' ? { ...type, members: type.members.map((member) => start + member) } : type;
    }
  }

  reply(accept = 'application/xml, text/xml'): ReplyFormat {
    return {
      type: this.#renamed(this.root.type),
      accept,
      read: (reply) => retagged(this.root.decode(replyText(reply)), this.#names),
      xml: { root: this.#part(this.element, false), accept },
    };
  }

  body(contentType = 'application/xml; charset=utf-8'): BodyFormat {
    const labels = new Map([...this.#names].map(([label, name]) => [name, label]));
    return {
      fields: [{ name: 'input', type: this.#renamed(this.root.type), nonNull: true }],
      write: ({ input }) => ({ contentType, content: this.root.encode(retagged(input, labels)) }),
    };
  }

  #renamed(type: TypeRef): TypeRef {
    if (type.kind === 'list') return { ...type, of: this.#renamed(type.of) };
    return type.kind === 'named' ? named(this.#names.get(type.name) ?? type.name) : type;
  }

  #part(element: Element, repeats: boolean): XmlPart {
    const { shapes, model, decoder } = this.xsd;
    const decode = decoder.element(element);
    const read = (node: XmlElement): unknown => retagged(decode(node), this.#names);
    const whole = {
      name: element.name,
      repeats,
      identity: element.type,
      type: () => this.#renamed(model.typeOf(element.type)),
      read,
    };
    const parts = (): XmlPart[] => {
      const shape = shapes.of(element.type);
      const layout =
        shape.kind === 'variants' ? shapes.layout(shape.base) : 'layout' in shape ? shape.layout : undefined;
      if (!layout) return [{ ...whole, name: 'text()', repeats: false, parts: () => [] }];
      const leaf = (name: string, field: string): XmlPart => ({
        name,
        repeats: false,
        identity: undefined,
        type: () => this.#renamed(model.fieldsOf(layout).find((each) => each.name === field)!.type),
        read: (node) => (read(node) as Row | null)?.[field] ?? null,
        parts: () => [],
      });
      const children = (slot: Slot, inRound: boolean): XmlPart[] => {
        if (slot.kind === 'rows') return slot.layout.slots.flatMap((inner) => children(inner, true));
        return slot.kind === 'element' ? [this.#part(slot.element, inRound || slot.max > 1)] : [];
      };
      return [
        ...layout.slots.flatMap((slot) => children(slot, false)),
        ...layout.attributes.map(({ name, attribute }) => leaf(`@${attribute.name}`, name)),
        ...(layout.text ? [leaf('text()', layout.text.name)] : []),
      ];
    };
    return { ...whole, parts };
  }
}

function retagged(value: unknown, names: ReadonlyMap<string, string>): unknown {
  if (names.size === 0) return value;
  if (Array.isArray(value)) return value.map((item) => retagged(item, names));
  if (!isRow(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [
      key,
      key === '__typename' ? (names.get(item as string) ?? item) : retagged(item, names),
    ]),
  );
}
