import type { Place } from '../../model/problems.js';
import { childElement, childElements, descendants, expandedName, XML, type QName, type XmlElement } from '../xml.js';
import { builtinType, listType, stringType } from './builtins.js';
import {
  anyType,
  missingType,
  type Attribute,
  type ComplexType,
  type Element,
  type Particle,
  type SimpleType,
  type XsdType,
} from './components.js';
import {
  contentOf,
  declarationOf,
  derivationOf,
  isTrue,
  lazily,
  standardType,
  textTypeOf,
  valuesOf,
} from './declarations.js';
import { Labels } from './labels.js';
import { Links } from './links.js';
import { DIFFGRAM, isSchemaNamespace, SOAP_ENCODING } from './namespaces.js';
import { anyContent, occursOf, wildcardOf } from './particles.js';
import { documentationOf, placeOf, type Definition, type SchemaSet } from './schema-set.js';
import { restrict, unite } from './simple-types.js';

/**
 * Interprets definitions as they are asked for, so a fault in a part of the schema that nothing uses does no harm.
 * Throughout, `top` is the top-level definition that a node stands in.
 */
export class ComponentReader {
  readonly labels: Labels;
  readonly #links: Links;
  readonly #types = new Map<XmlElement, XsdType>();
  readonly #elements = new Map<XmlElement, Element>();

  constructor(readonly schemas: SchemaSet) {
    this.labels = new Labels(schemas);
    this.#links = new Links(schemas);
  }

  /** A top-level element. One that is not defined is open content, with a warning. */
  element(name: QName, place: Place): Element {
    const found = this.schemas.find('element', name, place);
    return found ? this.elementOf(found) : { ...name, type: missingType };
  }

  elementOf(definition: Definition): Element {
    return this.#element(definition.node, definition);
  }

  type(name: QName, place: Place, from?: Definition): XsdType {
    const standard = standardType(name);
    if (standard) return standard;
    // A schema that forgets its prefix for XML Schema still means the built-in type.
    const builtin = this.schemas.nearest('type', name) ? undefined : builtinType(name.name);
    const found = builtin ? undefined : this.#links.find('type', name, place, from);
    return builtin ?? (found ? this.#type(found.node, found) : missingType);
  }

  /** Every named type derived from this one, at any distance. */
  subtypes({ qname }: ComplexType): ComplexType[] {
    const definition = qname && this.schemas.get('type', qname);
    const types = definition
      ? this.#links
          .family(definition)
          .slice(1)
          .map((heir) => this.#type(heir.node, heir))
      : [];
    return types.filter((type) => type.kind === 'complex');
  }

  /** The type that a node names in an attribute, or else defines inside itself. */
  #typeIn(node: XmlElement, attribute: string, top: Definition): XsdType | undefined {
    const name = this.#links.name(node, attribute, top);
    if (name) return this.type(name, placeOf(node, top.document.file), attribute === 'base' ? top : undefined);
    const inner = childElement(node, 'complexType') ?? childElement(node, 'simpleType');
    return inner && this.#type(inner, top);
  }

  #type(node: XmlElement, top: Definition): XsdType {
    let type = this.#types.get(node);
    type ??= this.#links.guarded(node, top, () =>
      node.name === 'simpleType' ? this.#simple(node, top) : this.#complex(node, top),
    );
    this.#types.set(node, type);
    return type;
  }

  #simple(node: XmlElement, top: Definition): SimpleType {
    const naming = { label: () => this.labels.of(node), description: documentationOf(node) };
    const [restriction, list, union] = ['restriction', 'list', 'union'].map((name) => childElement(node, name));
    if (restriction)
      return restrict(textTypeOf(this.#typeIn(restriction, 'base', top)), restriction, naming, this.#links.warner(top));
    if (list) return listType(textTypeOf(this.#typeIn(list, 'itemType', top)));
    if (!union) return stringType;
    const named = (union.attributes.get('memberTypes')?.match(/\S+/g) ?? []).map((written) =>
      this.type(this.schemas.nameIn(written, union, top.document), placeOf(union, top.document.file)),
    );
    const inner = childElements(union, 'simpleType').map((member) => this.#type(member, top));
    return unite(stringType, [...named, ...inner].map(textTypeOf), naming);
  }

  #complex(node: XmlElement, top: Definition): XsdType {
    const [content, derivation] = [contentOf(node), derivationOf(node)];
    const body = derivation ?? node;
    if (this.#isDataSet(body, top)) return { kind: 'open', reason: 'dataSet' };
    const label = this.labels.of(node);
    const baseName = derivation && this.#links.name(derivation, 'base', top);
    const base = baseName && this.#typeIn(derivation!, 'base', top);
    const parent = base?.kind === 'complex' ? base : undefined;
    const extending = derivation?.name === 'extension';

    let text: SimpleType | undefined;
    let particle = this.#particles(body, top)[0];
    if (content?.name === 'simpleContent' || (!particle && (base?.kind === 'simple' || parent?.text))) {
      const inner = childElement(derivation, 'simpleType');
      text = textTypeOf(inner ? this.#type(inner, top) : base);
      if (derivation && !extending)
        text = restrict(text, derivation, { label: () => this.labels.claim(`${label}Value`) }, this.#links.warner(top));
    } else if (baseName?.namespace === SOAP_ENCODING) {
      particle ??= this.#encodedItems(body, top);
    } else if (extending) {
      const inherited = parent ? parent.particle : baseName && !standardType(baseName) ? anyContent : undefined;
      particle =
        inherited && particle
          ? { kind: 'sequence', min: 1, max: 1, particles: [inherited, particle] }
          : (inherited ?? particle);
    }

    const attributes = new Map(parent?.attributes.map((attribute) => [expandedName(attribute), attribute]));
    const anyAttribute = this.#addAttributes(body, top, attributes) || (extending && parent?.anyAttribute);
    return {
      kind: 'complex',
      label,
      qname: node === top.node ? { namespace: top.namespace, name: top.name } : undefined,
      abstract: isTrue(node, 'abstract'),
      mixed: !text && (isTrue(node, 'mixed') || (content && isTrue(content, 'mixed')) || (extending && parent?.mixed)),
      text,
      particle,
      attributes: [...attributes.values()],
      anyAttribute,
      description: documentationOf(node),
    };
  }

  // ASMX writes a DataSet as a reference to xs:schema and a wildcard; WCF and DataTables, as two wildcards.
  #isDataSet(body: XmlElement, top: Definition): boolean {
    const items = childElements(childElement(body, 'sequence') ?? body).filter(({ name }) => name !== 'annotation');
    if (items.length !== 2 || items[1]!.name !== 'any') return false;
    const first = this.#links.name(items[0]!, 'ref', top);
    return (
      items[1]!.attributes.get('namespace') === DIFFGRAM ||
      (first?.name === 'schema' && isSchemaNamespace(first.namespace))
    );
  }

  // Literal services that began as encoded ones still declare arrays by `wsdl:arrayType`.
  #encodedItems(body: XmlElement, top: Definition): Particle {
    const key = '{http://schemas.xmlsoap.org/wsdl/}arrayType';
    const holder = descendants(body).find(({ attributes }) => attributes.has(key));
    if (!holder) return anyContent;
    const name = this.schemas.nameIn(holder.attributes.get(key)!.replace(/\[.*/, ''), holder, top.document);
    const element = lazily({ namespace: '', name: 'item' }, () => this.type(name, placeOf(holder, top.document.file)));
    return { kind: 'element', min: 0, max: Infinity, element };
  }

  #particles(parent: XmlElement, top: Definition): Particle[] {
    return childElements(parent).flatMap((node): Particle[] => {
      const occurs = occursOf(node);
      if (occurs.max === 0 || this.#links.isNameless(node, top)) return [];
      switch (node.name) {
        case 'sequence':
        case 'all':
        case 'choice':
          return [
            { kind: node.name === 'choice' ? 'choice' : 'sequence', ...occurs, particles: this.#particles(node, top) },
          ];
        case 'any':
          return [{ kind: 'any', ...occurs, wildcard: wildcardOf(node, top.namespace) }];
        case 'group': {
          const group = this.#links.referred('group', node, top);
          const inner = group
            ? this.#links.guarded(group.node, group, () => this.#particles(group.node, group))
            : [anyContent];
          return [{ kind: 'sequence', ...occurs, particles: inner }];
        }
        case 'element': {
          const elements = this.#candidates(node, top);
          if (elements.length === 1) return [{ kind: 'element', ...occurs, element: elements[0]! }];
          return [
            {
              kind: 'choice',
              ...occurs,
              particles: elements.map((element) => ({ kind: 'element', min: 1, max: 1, element })),
            },
          ];
        }
        default:
          return [];
      }
    });
  }

  /** The elements that may stand where this one is declared: itself, or the members of its substitution group. */
  #candidates(node: XmlElement, top: Definition): Element[] {
    const name = this.#links.name(node, 'ref', top);
    if (!name) return [this.#element(node, top)];
    const head = isSchemaNamespace(name.namespace)
      ? this.schemas.nearest('element', name)
      : this.#links.referred('element', node, top);
    if (!head) return [{ ...name, type: missingType }];
    const family = this.#links.family(head).map((member) => this.elementOf(member));
    const concrete = family.filter((element) => !element.abstract);
    return concrete.length > 0 ? concrete : family;
  }

  #element(node: XmlElement, top: Definition): Element {
    let element = this.#elements.get(node);
    element ??= lazily(
      { ...declarationOf(node, top), nillable: isTrue(node, 'nillable'), abstract: isTrue(node, 'abstract') },
      () => {
        const own = this.#typeIn(node, 'type', top);
        const head = own ? undefined : this.#links.name(node, 'substitutionGroup', top);
        return (
          own ??
          (head
            ? this.#links.guarded(node, top, () => this.element(head, placeOf(node, top.document.file)).type)
            : anyType)
        );
      },
    );
    this.#elements.set(node, element);
    return element;
  }

  /** Returns whether there is an attribute wildcard too. */
  #addAttributes(parent: XmlElement, top: Definition, attributes: Map<string, Attribute>): boolean {
    let open = false;
    for (const node of childElements(parent)) {
      if (node.name === 'anyAttribute') open = true;
      if (node.name === 'attributeGroup' && this.#links.name(node, 'ref', top)?.namespace !== SOAP_ENCODING) {
        const group = this.#links.referred('attributeGroup', node, top);
        if (!group || this.#links.guarded(group.node, group, () => this.#addAttributes(group.node, group, attributes)))
          open = true;
      }
      if (node.name !== 'attribute' || this.#links.isNameless(node, top)) continue;
      const name = this.#links.name(node, 'ref', top);
      if (name?.namespace === SOAP_ENCODING) continue;
      const global = name?.namespace === XML ? undefined : this.#links.referred('attribute', node, top);
      const own = name ? { ...name, ...valuesOf(node) } : declarationOf(node, top);
      const declaration = global ? { ...declarationOf(global.node, global), ...valuesOf(node) } : own;
      const type = textTypeOf(this.#typeIn(global?.node ?? node, 'type', global ?? top));
      const use = node.attributes.get('use');
      if (use === 'prohibited') attributes.delete(expandedName(declaration));
      else attributes.set(expandedName(declaration), { ...declaration, type, required: use === 'required' });
    }
    return open;
  }
}
