import type { Guide, XmlElement } from '../xml.js';
import type { Element, XsdType } from './components.js';
import { DecodedElement, type Decoder } from './decoder.js';
import type { Layout } from './layout.js';
import { xsiTypeOf } from './open-content.js';
import type { Shapes } from './shapes.js';

/**
 * Has the parser decode the items of lists as they close, so that a long reply never exists as a whole tree. A guide
 * goes only where the decoder is sure to read an element as that type, so it changes no result.
 */
export class Guides {
  readonly #layouts = new Map<Layout, Guide>();

  constructor(
    private readonly shapes: Shapes,
    private readonly decoder: Decoder,
  ) {}

  /** The guide for a node that has just opened, and will be read as this type. */
  of(type: XsdType, node: XmlElement): Guide | undefined {
    const shape = this.shapes.of(type);
    if (shape.kind === 'object' || shape.kind === 'array') return this.#layout(shape.layout);
    const name = shape.kind === 'variants' ? xsiTypeOf(node) : undefined;
    if (shape.kind !== 'variants' || !name) return undefined;
    const member = shape.members.find(({ qname }) => qname!.name === name.name && qname!.namespace === name.namespace);
    return member && this.#layout(this.shapes.layout(member));
  }

  #layout(layout: Layout): Guide {
    let guide = this.#layouts.get(layout);
    if (!guide) this.#layouts.set(layout, (guide = this.#compile(layout)));
    return guide;
  }

  #compile({ slots, markup }: Layout): Guide {
    if (markup) return {};
    // Beside a wildcard, a second copy of a single element is read as open content.
    const isOpen = slots.some(({ kind }) => kind === 'any');
    const children = new Map<string, { readonly element: Element; readonly item?: Guide }>();
    for (const slot of slots) {
      if (slot.kind !== 'element' || (isOpen && slot.max === 1)) continue;
      children.set(slot.element.name, {
        element: slot.element,
        item: slot.max > 1 ? this.#item(slot.element) : undefined,
      });
    }
    return {
      enter: (node) => {
        const child = children.get(node.name);
        if (child?.element.namespace !== node.namespace) return undefined;
        return child.item ?? this.of(child.element.type, node);
      },
    };
  }

  #item(element: Element): Guide {
    const read = this.decoder.element(element);
    return {
      close(node) {
        try {
          return new DecodedElement(node, read(node));
        } catch {
          // The decoder will meet the same fault in its turn, where it is not taken for the parser's.
          return node;
        }
      },
    };
  }
}
