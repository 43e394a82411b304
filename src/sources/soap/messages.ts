import {
  childElement,
  childElements,
  descendants,
  expandedName,
  resolveName,
  type XmlElement,
} from '../../formats/xml.js';
import { anyType, type ComplexType, type Element } from '../../formats/xsd/components.js';
import { standardType } from '../../formats/xsd/declarations.js';
import { capitalize } from '../../formats/xsd/labels.js';
import { documentationOf } from '../../formats/xsd/schema-set.js';
import type { Xsd } from '../../formats/xsd/xsd.js';
import { SetupError } from '../../model/problems.js';
import type { BoundOperation } from './bound-operations.js';
import { childrenOf, locate, type Wsdl, type WsdlNode } from './wsdl.js';

export interface Part {
  /** The part's own name, which may differ from its element's. */
  readonly name: string;
  readonly element: Element;
}

/** What travels in one direction. The rpc style is held as a single part whose element wraps the real ones. */
export interface Message {
  readonly body: readonly Part[];
  readonly headers: readonly Part[];
}

export interface Messages {
  readonly input: Message;
  /** Absent for a one-way operation. */
  readonly output?: Message;
  readonly faults: readonly Element[];
  readonly soapAction: string;
  /** The action for WS-Addressing. */
  readonly action: string;
}

/** Why the gateway cannot call this operation, if it cannot. */
export function obstacleTo({ abstract, binding, port }: BoundOperation): string | undefined {
  if (port.binding && !binding) return `the binding "${port.binding.name}" does not bind it`;
  const first = childElements(abstract.node).find(({ name }) => name === 'input' || name === 'output');
  if (first?.name !== 'input') return 'it is a message that the service sends, not one that it receives';
  const bodies = binding ? descendants(binding.node).filter(({ name }) => name === 'body') : [];
  const isEncoded = bodies.some(({ attributes }) => attributes.get('use') === 'encoded');
  return isEncoded
    ? `it is ${styleOf(binding, port.binding)}/encoded, and only literal messages are supported`
    : undefined;
}

function styleOf(operation: WsdlNode | undefined, binding: WsdlNode | undefined): string {
  const own = childElement(operation?.node, 'operation')?.attributes.get('style');
  return (own || childElement(binding?.node, 'binding')?.attributes.get('style') || 'document').trim().toLowerCase();
}

/** A type that the WSDL implies but no schema defines. */
export function wrapperType(label: string, elements: readonly Element[], min: number, xsd: Xsd): ComplexType {
  const particles = elements.map((element) => ({ kind: 'element', min, max: 1, element }) as const);
  return {
    kind: 'complex',
    label: xsd.components.labels.claim(capitalize(label)),
    particle: { kind: 'sequence', min: 1, max: 1, particles },
    attributes: [],
  };
}

export function readMessages(operation: BoundOperation, wsdl: Wsdl, xsd: Xsd): Messages {
  const { abstract, binding, port } = operation;
  const isRpc = styleOf(binding, port.binding) === 'rpc';

  const partOf = (part: WsdlNode): Part => ({ name: part.name, element: elementOf(part, xsd) });

  const messageOf = (direction: 'input' | 'output'): Message | undefined => {
    const [use] = childrenOf(abstract, direction);
    if (!use) return undefined;
    const bound = childElement(binding?.node, direction);
    const extensions = (name: string): XmlElement[] =>
      bound ? descendants(bound).filter((node) => node.name === name) : [];
    const headers = extensions('header').flatMap((node) => headerPart({ ...binding!, node }, wsdl));
    const [body] = extensions('body');
    const listed = body?.attributes.get('parts')?.split(/\s+/);
    const attached = extensions('content').map(({ attributes }) => attributes.get('part'));
    const all = use.node.attributes.has('message') ? childrenOf(wsdl.follow(use, 'message', 'message'), 'part') : [];
    const rest = all.filter((part) => !headers.some(({ node }) => node === part.node) && !attached.includes(part.name));
    const chosen = all.filter((part) => listed?.includes(part.name));
    const parts = (chosen.length > 0 || listed?.join('') === '' ? chosen : rest).map(partOf);
    for (const part of all.filter(({ name }) => attached.includes(name))) {
      wsdl.schemas.warn(
        `The part "${part.name}" of "${abstract.name}" is left out: it is a MIME attachment, and only MTOM replies are supported.`,
        locate(part),
      );
    }

    const unique = new Map(headers.map(partOf).map((part) => [expandedName(part.element), part]));
    if (!isRpc) return { body: parts, headers: [...unique.values()] };
    const suffix = direction === 'input' ? '' : 'Response';
    const type = wrapperType(
      `${operation.name}${suffix || 'Request'}`,
      parts.map(({ element }) => element),
      1,
      xsd,
    );
    const element = {
      namespace: body?.attributes.get('namespace') ?? port.portType.namespace,
      name: abstract.name + suffix,
      type,
    };
    return { body: [{ name: element.name, element }], headers: [...unique.values()] };
  };

  const soapAction = childElement(binding?.node, 'operation')?.attributes.get('soapAction')?.trim();
  const input = childElement(abstract.node, 'input')!;
  const declared = [...input.attributes].find(([key]) => key.endsWith('}Action'))?.[1];
  return {
    input: messageOf('input')!,
    output: messageOf('output'),
    faults: childrenOf(abstract, 'fault').flatMap((fault) =>
      tolerantly(wsdl, 'A fault', () =>
        childrenOf(wsdl.follow(fault, 'message', 'message'), 'part').map((part) => partOf(part).element),
      ),
    ),
    soapAction: soapAction ?? declared ?? '',
    action: declared || soapAction || defaultAction(operation, input),
  };
}

/** Hand-written WSDLs mix up `element` and `type`, so each is also tried as the other. */
function elementOf(part: WsdlNode, { components }: Xsd): Element {
  const { schemas } = components;
  const [element, type] = [part.node.attributes.get('element'), part.node.attributes.get('type')];
  const name = resolveName(element ?? type ?? '', part.node);
  const place = locate(part);
  const [asElement, asType] = [schemas.get('element', name), schemas.get('type', name) ?? standardType(name)];
  if (element === undefined) {
    const known =
      type === undefined
        ? anyType
        : asElement && !asType
          ? components.elementOf(asElement).type
          : components.type(name, place);
    return { namespace: '', name: part.name, type: known, description: documentationOf(part.node) };
  }
  if (asElement) return components.elementOf(asElement);
  const failure = schemas.imports.failures.get(name.namespace);
  if (failure) throw failure;
  if (!asType || schemas.nearest('element', name)) return components.element(name, place);
  return { ...(standardType(name) ? { namespace: '', name: part.name } : name), type: components.type(name, place) };
}

function headerPart(header: WsdlNode, wsdl: Wsdl): WsdlNode[] {
  return tolerantly(wsdl, 'A header', () => {
    const message = wsdl.follow(header, 'message', 'message');
    const parts = childrenOf(message, 'part');
    const wanted = header.node.attributes.get('part')?.trim();
    const part = parts.find(({ name }) => name === wanted) ?? (parts.length === 1 ? parts[0] : undefined);
    if (!part) throw new SetupError(`The message "${message.name}" has no part "${wanted}".`, locate(header));
    return [part];
  });
}

// The operation is still of use without one of its headers or faults.
function tolerantly<Item>(wsdl: Wsdl, what: string, read: () => Item[]): Item[] {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof SetupError)) throw error;
    const { message, ...place } = error.problems[0]!;
    wsdl.schemas.warn(`${what} is left untyped. ${message}`, place);
    return [];
  }
}

// WS-Addressing 1.0 Metadata, section 4.4.4.
function defaultAction({ abstract, port: { portType } }: BoundOperation, input: XmlElement): string {
  const name = input.attributes.get('name') ?? abstract.name + (childElement(abstract.node, 'output') ? 'Request' : '');
  return [portType.namespace.replace(/\/$/, ''), portType.name, name].join(
    /^urn:/i.test(portType.namespace) ? ':' : '/',
  );
}
