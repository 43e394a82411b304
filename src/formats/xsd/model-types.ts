import {
  listOf,
  named,
  scalar,
  type Field,
  type NamedType,
  type Scalar,
  type TypeRef,
  type Types,
} from '../../model/types.js';
import type { Element, Enumeration, SimpleType, XsdType } from './components.js';
import type { Layout, Slot } from './layout.js';
import type { Shape, Shapes } from './shapes.js';
import { scalarFor, textReader } from './simple-values.js';

/** Turns XSD types into the model's, and gathers the named types that they lead to. */
export class ModelTypes {
  readonly #types = new Map<string, NamedType>();
  // Definitions wait their turn, because types refer to each other in circles and in very long chains.
  readonly #waiting = new Map<string, () => NamedType>();
  readonly #fields = new Map<Layout, Field[]>();
  readonly #signatures = new Map<Layout, ReadonlyMap<string, string>>();

  constructor(private readonly shapes: Shapes) {}

  /** Every named type that the references handed out so far need. */
  collect(): Types {
    for (const [label, define] of this.#waiting) if (!this.#types.has(label)) this.#types.set(label, define());
    return Object.fromEntries([...this.#types].toSorted(([a], [b]) => (a < b ? -1 : 1)));
  }

  define(label: string, definition: () => NamedType): TypeRef {
    if (!this.#waiting.has(label)) this.#waiting.set(label, definition);
    return named(label);
  }

  typeOf(type: XsdType): TypeRef {
    const shape = this.shapes.of(type);
    switch (shape.kind) {
      case 'simple':
        return this.#simple(shape);
      case 'open':
        return scalar('JSON');
      case 'array':
        return this.#slotField(shape.item).type;
      case 'object':
        return this.#object(shape.layout);
      case 'variants':
        return this.define(shape.label, () => this.#union(shape));
    }
  }

  fieldsOf(layout: Layout): readonly Field[] {
    let fields = this.#fields.get(layout);
    if (fields) return fields;
    const { text, anyAttribute, order, markup } = layout;
    fields = layout.slots.map((slot) => this.#slotField(slot));
    if (text) fields.push({ name: text.name, type: this.#simple(text.type), description: "The element's text." });
    for (const { name, attribute } of layout.attributes) {
      const nonNull = attribute.required && attribute.fixed === undefined;
      fields.push({ name, type: this.#simple(attribute.type), nonNull, description: attribute.description });
    }
    if (anyAttribute)
      fields.push({ name: anyAttribute, type: scalar('JSON'), description: 'Attributes that the schema leaves open.' });
    if (order) {
      const description = 'The field of each child element, in the order of the document.';
      fields.push({ name: order, type: listOf(scalar('String'), true), description });
    }
    if (markup)
      fields.push({
        name: markup,
        type: scalar('String'),
        only: 'output',
        description: 'The text and elements together, as XML.',
      });
    this.#fields.set(layout, fields);
    return fields;
  }

  /** Whether an element that is present is sure to have a value. */
  hasValue(element: Element): boolean {
    return !element.nillable && element.fixed === undefined && this.shapes.of(element.type).kind !== 'open';
  }

  #slotField(slot: Slot): Field {
    const { name, min, max } = slot;
    if (slot.kind === 'any')
      return { name, type: scalar('JSON'), description: 'Elements that the schema leaves open.' };
    if (slot.kind === 'rows') return { name, type: listOf(this.#object(slot.layout), true), nonNull: min > 0 };
    const { element } = slot;
    const [type, sure] = [this.typeOf(element.type), this.hasValue(element)];
    return {
      name,
      type: max > 1 ? listOf(type, sure) : type,
      nonNull: sure && min > 0,
      description: element.description,
    };
  }

  #object(layout: Layout): TypeRef {
    return this.define(layout.label, () => ({
      kind: 'object',
      fields: this.fieldsOf(layout),
      description: layout.description,
    }));
  }

  #union({ base, members }: Extract<Shape, { kind: 'variants' }>): NamedType {
    const layouts = members.map((member) => this.shapes.layout(member));
    for (const layout of layouts) this.#object(layout);
    const offered = layouts.map((layout) => this.#signaturesOf(layout));
    const inherited = this.#signaturesOf(this.shapes.layout(base));
    const shared = [...inherited.keys()].filter((name) =>
      offered.every((own) => own.get(name) === inherited.get(name)),
    );
    return {
      kind: 'union',
      members: layouts.map(({ label }) => label),
      shared: shared.length > 0 ? shared : undefined,
      description: base.description,
    };
  }

  /** Each field's type as text. A type deep in a hierarchy is a member of many unions. */
  #signaturesOf(layout: Layout): ReadonlyMap<string, string> {
    let signatures = this.#signatures.get(layout);
    signatures ??= new Map(this.fieldsOf(layout).map(({ name, type }) => [name, JSON.stringify(type)]));
    this.#signatures.set(layout, signatures);
    return signatures;
  }

  #simple(type: SimpleType): TypeRef {
    if (type.item) return listOf(this.#simple(type.item), true);
    const base = scalarFor(type);
    const isEnum = type.enumeration && (base === 'String' || base === 'Int') && type.builtin.name !== 'QName';
    if (!isEnum) return scalar(base);
    const { label, values, description }: Enumeration = type.enumeration;
    const read = textReader(type);
    return this.define(label, () => ({
      kind: 'enum',
      base,
      values: [...new Set(values.map((value) => read(value) as Scalar))],
      description,
    }));
  }
}
