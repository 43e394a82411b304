import { GatewayError } from '../../model/errors.js';
import { setField, type Row } from '../../model/types.js';
import { childElements, expandedName, textOf, type QName, type XmlElement } from '../xml.js';
import type { Element, XsdType } from './components.js';
import { isDiffgram, readDataSet } from './data-set.js';
import type { Layout, Slot } from './layout.js';
import { isInstanceAttribute, isNil, ownText, readOpen, readOpenElements, xsiTypeOf } from './open-content.js';
import type { Shape, Shapes } from './shapes.js';
import { textReader } from './simple-values.js';
import { innerXml } from './writer.js';

type Read<Value = unknown> = (node: XmlElement) => Value;

/** Where a child element of a given name goes. */
interface Target {
  readonly namespace: string;
  readonly slot: Slot;
  /** Absent for a member of a repeated sequence, which is read with the rest of its round. */
  readonly read?: Read;
}

const isText = (child: XmlElement | string): boolean => typeof child === 'string';
const none: XmlElement['children'] = [];

/** An element whose content has already been replaced by its value. */
export class DecodedElement implements XmlElement {
  readonly namespace: string;
  readonly name: string;
  readonly attributes: XmlElement['attributes'];
  readonly prefixes: XmlElement['prefixes'];
  readonly children = none;
  readonly line = 0;
  readonly column = 0;

  constructor(
    node: XmlElement,
    readonly value: unknown,
  ) {
    this.namespace = node.namespace;
    this.name = node.name;
    this.attributes = node.attributes;
    this.prefixes = node.prefixes;
  }
}

/**
 * Reads XML into the model's values, compiling a reader for each type when it is first met. It accepts what real
 * services send: children in any order or in the wrong namespace, and elements newer than the schema.
 */
export class Decoder {
  readonly #types = new Map<XsdType, Read>();
  readonly #layouts = new Map<Layout, Read<Row>>();

  constructor(private readonly shapes: Shapes) {}

  element(element: Element): Read {
    const preset = element.fixed ?? element.default;
    let read: Read | undefined;
    return (node) => {
      if (node instanceof DecodedElement) return node.value;
      read ??= this.#type(element.type);
      if (isNil(node)) return this.#nil(element, node, read);
      return read(preset !== undefined && node.children.length === 0 ? { ...node, children: [preset] } : node);
    };
  }

  // A nil element may still carry attributes, such as the reason why it has no value.
  #nil(element: Element, node: XmlElement, read: Read): unknown {
    if (node.attributes.size === 1) return null;
    const shape = this.shapes.of(element.type);
    if (shape.kind !== 'object' || !shape.layout.text) return null;
    if (!shape.layout.attributes.some(({ attribute }) => node.attributes.has(expandedName(attribute)))) return null;
    return { ...(read(node) as Row), [shape.layout.text.name]: null };
  }

  #type(type: XsdType): Read {
    let read = this.#types.get(type);
    if (!read) this.#types.set(type, (read = this.#compile(this.shapes.of(type))));
    return read;
  }

  #compile(shape: Shape): Read {
    switch (shape.kind) {
      case 'simple': {
        const read = textReader(shape);
        // Some services put markup where they promise a string.
        return (node) => read(node.children.every(isText) ? textOf(node) : innerXml(node), node);
      }
      case 'open':
        return (node) => {
          const elements = childElements(node);
          const isDataSet =
            elements.some(isDiffgram) ||
            (shape.reason === 'dataSet' && elements.every(({ name }) => name === 'schema'));
          return isDataSet ? readDataSet(elements) : readOpen(node);
        };
      case 'array': {
        // Toolkits disagree on what an array's items are called, and nothing else can be in one.
        const read = this.element(shape.item.element);
        return (node) => childElements(node).map(read);
      }
      case 'object':
        return this.#layout(shape.layout);
      case 'variants':
        return this.#variants(shape);
    }
  }

  #variants({ base, members }: Extract<Shape, { kind: 'variants' }>): Read {
    const byName = new Map(
      members.flatMap((member) => [
        [member.qname!.name, member] as const,
        [`${member.qname!.namespace} ${member.qname!.name}`, member] as const,
      ]),
    );
    const find = ({ namespace, name }: QName): typeof base | undefined =>
      byName.get(`${namespace} ${name}`) ?? byName.get(name);
    return (node) => {
      const type = xsiTypeOf(node);
      const member =
        (type && find(type)) ?? (base.abstract ? (type || members.length > 1 ? undefined : members[0]) : base);
      if (!member) {
        const fault = type
          ? `the type "${type.name}", which the schema does not derive from`
          : 'no xsi:type to choose a subtype of';
        throw new GatewayError('UPSTREAM_INVALID', `The reply's <${node.name}> has ${fault} "${base.qname!.name}".`);
      }
      const row = this.#layout(this.shapes.layout(member))(node);
      row['__typename'] = member.label;
      return row;
    };
  }

  #layout(layout: Layout): Read<Row> {
    let read = this.#layouts.get(layout);
    if (!read) this.#layouts.set(layout, (read = this.#compileLayout(layout)));
    return read;
  }

  #compileLayout(layout: Layout): Read<Row> {
    const { slots, text, order, markup } = layout;
    const targets = new Map<string, Target[]>();
    for (const slot of slots) {
      for (const element of elementsOf(slot)) {
        const target = {
          namespace: element.namespace,
          slot,
          read: slot.kind === 'element' ? this.element(element) : undefined,
        };
        targets.set(element.name, [...(targets.get(element.name) ?? []), target]);
      }
    }
    const lists = slots.filter((slot) => slot.kind !== 'any' && slot.max > 1);
    const rounds = slots.filter((slot) => slot.kind === 'rows');
    const open = slots.find((slot) => slot.kind === 'any');
    const readAttributes = attributeReader(layout);
    const readText = text && textReader(text.type);

    const stray = (child: XmlElement, namesakes: Target[], parent: XmlElement): Target | undefined => {
      const [target] = namesakes;
      if (
        open?.wildcards.some((wildcard) => wildcard.allows(child.namespace)) &&
        child.namespace !== '' &&
        child.namespace !== parent.namespace
      )
        return undefined;
      return hasChild(parent, target!.namespace, child.name) ? undefined : target;
    };

    return (node) => {
      const row: Row = {};
      const sequence: string[] | undefined = order === undefined ? undefined : [];
      let others: XmlElement[] | undefined;
      for (const { name } of lists) setField(row, name, []);

      for (const child of node.children) {
        if (typeof child === 'string') continue;
        const namesakes = targets.get(child.name);
        const target = namesakes && (inNamespace(namesakes, child.namespace) ?? stray(child, namesakes, node));
        const slot = target?.slot;
        if (slot && slot.max > 1) (row[slot.name] as unknown[]).push(target.read ? target.read(child) : child);
        else if (slot && !Object.hasOwn(row, slot.name)) setField(row, slot.name, target.read!(child));
        else if (open) (others ??= []).push(child);
        else if (slot)
          throw new GatewayError(
            'UPSTREAM_INVALID',
            `The reply's <${node.name}> has several <${child.name}> elements, but its schema allows one.`,
          );
        if (target?.read) sequence?.push(target.slot.name);
      }

      for (const { name, layout: inner } of rounds) {
        const read = this.#layout(inner);
        row[name] = splitRounds(row[name] as XmlElement[], inner).map((children) => read({ ...node, children }));
      }
      if (others) row[open!.name] = readOpenElements(others, open!.wildcards[0]!.home ?? node.namespace);
      if (readText) row[text.name] = readText(ownText(node), node);
      if (order) row[order] = sequence;
      if (markup) row[markup] = innerXml(node);
      readAttributes?.(node, row);
      return row;
    };
  }
}

function inNamespace(targets: readonly Target[], namespace: string): Target | undefined {
  for (const target of targets) if (target.namespace === namespace) return target;
  return undefined;
}

function elementsOf(slot: Slot): Element[] {
  return slot.kind === 'element' ? [slot.element] : slot.kind === 'rows' ? slot.layout.slots.flatMap(elementsOf) : [];
}

// Large parents are indexed, so that a long list in the wrong namespace is still read in linear time.
const childNames = new WeakMap<XmlElement, ReadonlySet<string>>();

function hasChild(parent: XmlElement, namespace: string, name: string): boolean {
  if (parent.children.length < 64) {
    return parent.children.some(
      (child) => typeof child !== 'string' && child.name === name && child.namespace === namespace,
    );
  }
  if (!childNames.has(parent)) childNames.set(parent, new Set(childElements(parent).map(expandedName)));
  return childNames.get(parent)!.has(expandedName({ namespace, name }));
}

/** A new round begins where an element cannot follow the one before it. */
function splitRounds(nodes: readonly XmlElement[], { content }: Layout): XmlElement[][] {
  const steps = content?.kind === 'sequence' ? content.steps : [];
  const rounds: XmlElement[][] = [];
  const counts = new Map<Slot, number>();
  let reached = Infinity;
  for (const node of nodes) {
    const holds = (slot: Slot): boolean => elementsOf(slot).some(({ name }) => name === node.name);
    const first = steps.findIndex((step) => step.slots.some(holds));
    const next = steps.findIndex((step, at) => at >= reached && step.slots.some(holds));
    const slot = steps[first]!.slots.find(holds)!;
    const begins = next < 0 || (slot.kind === 'element' && (counts.get(slot) ?? 0) >= slot.max);
    if (begins) {
      rounds.push([]);
      counts.clear();
    }
    reached = begins ? first : next;
    counts.set(slot, (counts.get(slot) ?? 0) + 1);
    rounds.at(-1)!.push(node);
  }
  return rounds;
}

function attributeReader({ attributes, anyAttribute }: Layout): ((node: XmlElement, row: Row) => void) | undefined {
  if (attributes.length === 0 && !anyAttribute) return undefined;
  const keys = new Set(attributes.map(({ attribute }) => expandedName(attribute)));
  const readers = attributes.map(({ name, attribute }) => ({
    name,
    key: expandedName(attribute),
    // Services often leave a qualified attribute's prefix off.
    bare: keys.has(attribute.name) ? undefined : attribute.name,
    preset: attribute.fixed ?? attribute.default,
    read: textReader(attribute.type),
  }));
  return (node, row) => {
    for (const { name, key, bare, preset, read } of readers) {
      const text = node.attributes.get(key) ?? (bare && node.attributes.get(bare)) ?? preset;
      if (text !== undefined) setField(row, name, read(text, node));
    }
    if (!anyAttribute) return;
    const others = [...node.attributes].filter(([key]) => !keys.has(key) && !isInstanceAttribute(key));
    if (others.length > 0) row[anyAttribute] = Object.fromEntries(others);
  };
}
