import type { ComponentReader } from './component-reader.js';
import type { ComplexType, OpenType, SimpleType, XsdType } from './components.js';
import { layOut, type Layout, type Slot } from './layout.js';

export type ElementSlot = Extract<Slot, { kind: 'element' }>;

/** The form that a type's values take in the model. */
export type Shape =
  | SimpleType
  | OpenType
  | { readonly kind: 'object'; readonly layout: Layout }
  /** An `ArrayOfX` wrapper, held as the list inside it. */
  | { readonly kind: 'array'; readonly layout: Layout; readonly item: ElementSlot }
  /** A type with subtypes, told apart by `xsi:type`. */
  | {
      readonly kind: 'variants';
      readonly label: string;
      readonly base: ComplexType;
      readonly members: readonly ComplexType[];
    };

export class Shapes {
  readonly #layouts = new Map<ComplexType, Layout>();
  readonly #shapes = new Map<ComplexType, Shape>();

  constructor(readonly components: ComponentReader) {}

  layout(type: ComplexType): Layout {
    let layout = this.#layouts.get(type);
    if (!layout) this.#layouts.set(type, (layout = layOut(type, this.components.labels)));
    return layout;
  }

  of(type: XsdType): Shape {
    if (type.kind !== 'complex') return type;
    let shape = this.#shapes.get(type);
    if (!shape) this.#shapes.set(type, (shape = this.#choose(type)));
    return shape;
  }

  #choose(type: ComplexType): Shape {
    const subtypes = this.components.subtypes(type).filter((subtype) => !subtype.abstract);
    if (subtypes.length > 0) {
      if (type.abstract) return { kind: 'variants', label: type.label, base: type, members: subtypes };
      return {
        kind: 'variants',
        label: this.components.labels.claim(`Any${type.label}`),
        base: type,
        members: [type, ...subtypes],
      };
    }
    const layout = this.layout(type);
    if (type.text && layout.names.size === 1) return type.text;
    const item = this.#arrayItem(type);
    return item && !this.#nestsForever(type) ? { kind: 'array', layout, item } : { kind: 'object', layout };
  }

  #arrayItem(type: XsdType): ElementSlot | undefined {
    if (type.kind !== 'complex' || !/^ArrayOf/i.test(type.qname?.name ?? '')) return undefined;
    const { slots, names } = this.layout(type);
    return names.size === 1 && slots[0]?.kind === 'element' && slots[0].max > 1 ? slots[0] : undefined;
  }

  #nestsForever(type: XsdType): boolean {
    const seen = new Set<XsdType>();
    let inner: XsdType | undefined = type;
    for (; inner && !seen.has(inner); inner = this.#arrayItem(inner)?.element.type) seen.add(inner);
    return inner !== undefined;
  }
}
