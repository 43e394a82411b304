import { SetupError, type Place } from '../../model/problems.js';
import { expandedName, type QName, type XmlElement } from '../xml.js';
import { derivationOf, standardType } from './declarations.js';
import { placeOf, type Definition, type Kind, type SchemaSet } from './schema-set.js';

const MAX_DEPTH = 200;
const MAX_STEPS = 20_000;

/** How definitions refer to each other. `top` is the top-level definition that a node stands in. */
export class Links {
  /** The types derived from each type, and the elements that substitute for each element. */
  readonly #heirs = new Map<Definition, Definition[]>();
  readonly #open = new Set<XmlElement>();
  #steps = 0;

  constructor(private readonly schemas: SchemaSet) {
    for (const heir of schemas.all().toSorted((a, b) => (expandedName(a) < expandedName(b) ? -1 : 1))) {
      const node = heir.kind === 'type' ? derivationOf((heir.original ?? heir).node) : heir.node;
      const written = node?.attributes.get(heir.kind === 'type' ? 'base' : 'substitutionGroup');
      for (const each of written?.match(/\S+/g) ?? []) {
        const name = schemas.nameIn(each, node!, heir.document);
        const parent = heir.kind === 'type' && standardType(name) ? undefined : schemas.nearest(heir.kind, name);
        if (!parent || parent === heir) continue;
        if (!this.#heirs.get(parent)?.push(heir)) this.#heirs.set(parent, [heir]);
      }
    }
  }

  /** A definition, followed by all that derive from it or substitute for it. */
  family(head: Definition): Definition[] {
    const family = new Set([head]);
    for (const member of family) for (const heir of this.#heirs.get(member) ?? []) family.add(heir);
    return [...family];
  }

  /** `from` is the definition that builds on the name. In a redefinition, its own name means what it replaces. */
  find(kind: Kind, name: QName, place: Place, from?: Definition): Definition | undefined {
    const found = this.schemas.find(kind, name, place, kind === 'element' ? undefined : from);
    return found === from && from?.original ? from.original : found;
  }

  name(node: XmlElement, attribute: string, top: Definition): QName | undefined {
    const written = node.attributes.get(attribute);
    return written?.trim() ? this.schemas.nameIn(written, node, top.document) : undefined;
  }

  referred(kind: Kind, node: XmlElement, top: Definition): Definition | undefined {
    const name = this.name(node, 'ref', top);
    return name && this.find(kind, name, placeOf(node, top.document.file), top);
  }

  isNameless(node: XmlElement, top: Definition): boolean {
    if (node.name !== 'element' && node.name !== 'attribute') return false;
    if (node.attributes.get('name')?.trim() || node.attributes.get('ref')?.trim()) return false;
    this.warner(top)(`An ${node.name} of "${top.name}" is left out, because it has neither a name nor a ref.`, node);
    return true;
  }

  warner(top: Definition): (message: string, at: XmlElement) => void {
    return (message, at) => this.schemas.warn(message, placeOf(at, top.document.file));
  }

  /** Expands a node, unless that would go round in a circle or grow without bound. */
  guarded<Result>(node: XmlElement, top: Definition, expand: () => Result): Result {
    this.#steps = this.#open.size === 0 ? 0 : this.#steps + 1;
    if (this.#open.has(node) || this.#open.size > MAX_DEPTH || this.#steps > MAX_STEPS) {
      const fault = this.#open.has(node) ? 'is defined in terms of itself' : 'is built on too many other definitions';
      throw new SetupError(
        `"${top.name}" ${fault}. Check its base and ref attributes.`,
        placeOf(node, top.document.file),
      );
    }
    this.#open.add(node);
    try {
      return expand();
    } finally {
      this.#open.delete(node);
    }
  }
}
