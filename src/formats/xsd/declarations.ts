import { childElement, interned, type QName, type XmlElement } from '../xml.js';
import { builtinType, stringType } from './builtins.js';
import { anyType, type Declaration, type Element, type SimpleType, type XsdType } from './components.js';
import { isSchemaNamespace, SOAP_ENCODING } from './namespaces.js';
import { documentationOf, type Definition } from './schema-set.js';

export const isTrue = (node: XmlElement, attribute: string): boolean =>
  /^\s*(true|1)\s*$/.test(node.attributes.get(attribute) ?? '');
export const contentOf = (type: XmlElement): XmlElement | undefined =>
  childElement(type, 'complexContent') ?? childElement(type, 'simpleContent');
export const derivationOf = (type: XmlElement): XmlElement | undefined =>
  childElement(contentOf(type), 'extension') ?? childElement(contentOf(type), 'restriction');

export function standardType({ namespace, name }: QName): XsdType | undefined {
  if (namespace === SOAP_ENCODING) return builtinType(name) ?? anyType;
  return isSchemaNamespace(namespace) ? (name === 'anyType' ? anyType : builtinType(name)) : undefined;
}

export function textTypeOf(type: XsdType | undefined): SimpleType {
  return (type?.kind === 'complex' ? type.text : type?.kind === 'simple' ? type : undefined) ?? stringType;
}

export function declarationOf(node: XmlElement, top: Definition): Declaration {
  const name = interned(node.attributes.get('name')!.trim());
  const form = node.attributes.get('form') ?? top.document.root.attributes.get(`${node.name}FormDefault`);
  return {
    namespace: node === top.node || form?.trim() === 'qualified' ? interned(top.namespace) : '',
    name,
    ...valuesOf(node),
  };
}

/** Holds only what the node states, so that it can be laid over the declaration that it refers to. */
export function valuesOf(node: XmlElement): Omit<Declaration, keyof QName> {
  const values = {
    default: node.attributes.get('default'),
    fixed: node.attributes.get('fixed'),
    description: documentationOf(node),
  };
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined));
}

// An element's type may contain the element, so it is resolved only when it is needed.
export function lazily(element: Omit<Element, 'type'>, resolve: () => XsdType): Element {
  let type: XsdType | undefined;
  return {
    ...element,
    get type() {
      return (type ??= resolve());
    },
  };
}
