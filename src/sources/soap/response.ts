import { childElement, childElements, type Guide, type XmlElement } from '../../formats/xml.js';
import type { Element } from '../../formats/xsd/components.js';
import type { Layout, Slot } from '../../formats/xsd/layout.js';
import { anyContent } from '../../formats/xsd/particles.js';
import type { ElementSlot } from '../../formats/xsd/shapes.js';
import type { Xsd } from '../../formats/xsd/xsd.js';
import { GatewayError } from '../../model/errors.js';
import { fieldReader, scalar, type Row, type TypeRef } from '../../model/types.js';
import { wrapperType, type Message } from './messages.js';

/** A reply's parts. Both are absent when it had no content. */
export interface Envelope {
  readonly header?: XmlElement;
  readonly body?: XmlElement;
}

/** An operation's result type, and how a reply becomes a value of it. */
export interface ResponseCodec {
  readonly result: TypeRef;
  /** For the parser, inside the body. */
  readonly guide?: Guide;
  read(envelope: Envelope): unknown;
}

const nothing: ResponseCodec = { result: scalar('Boolean'), read: () => true };

export function responseCodec(operation: string, message: Message | undefined, xsd: Xsd): ResponseCodec {
  const elements = message?.body.map(({ element }) => element) ?? [];
  const [only] = elements;
  if (!only) return nothing;
  if (elements.length > 1) {
    const type = wrapperType(`${operation}Result`, elements, 1, xsd);
    const read = xsd.decoder.element({ namespace: '', name: 'Body', type });
    return {
      result: xsd.model.typeOf(type),
      read: ({ body }) => (body && childElements(body).length > 0 ? read(body) : null),
    };
  }

  const shape = xsd.shapes.of(only.type);
  const layout = shape.kind === 'object' ? shape.layout : undefined;
  if (layout?.names.size === 0) return nothing;
  const read = xsd.decoder.element(only);
  const child = layout && onlyChildOf(layout);
  const readBody = ({ body }: Envelope): unknown => {
    const node = body && payloadOf(body, only, layout);
    return node ? read(child?.kind === 'element' ? mended(node, child, xsd) : node) : null;
  };
  const guide: Guide = { enter: (node) => (node.name === only.name ? xsd.guides.of(only.type, node) : undefined) };
  if (!child) return { result: xsd.model.typeOf(only.type), guide, read: readBody };
  const readChild = fieldReader(child.name);
  return {
    result: xsd.model.fieldsOf(layout)[0]!.type,
    guide,
    read: (envelope) => readChild((readBody(envelope) ?? {}) as Row) ?? null,
  };
}

/** Wraps a result as `{ data, headers }`. */
export function withHeaders(
  operation: string,
  inner: ResponseCodec,
  message: Message | undefined,
  xsd: Xsd,
): ResponseCodec {
  const declared = wrapperType(`${operation}Headers`, message?.headers.map(({ element }) => element) ?? [], 0, xsd);
  const type = {
    ...declared,
    particle: { kind: 'sequence', min: 1, max: 1, particles: [declared.particle!, anyContent] },
  } as const;
  const readHeaders = xsd.decoder.element({ namespace: '', name: 'Header', type });
  const fields = [
    { name: 'data', type: inner.result },
    { name: 'headers', type: xsd.model.typeOf(type), description: "The reply's SOAP headers." },
  ];
  return {
    result: xsd.model.define(xsd.components.labels.claim(type.label.replace(/Headers\d*$/, 'Envelope')), () => ({
      kind: 'object',
      fields,
    })),
    guide: inner.guide,
    read: (envelope) => ({ data: inner.read(envelope), headers: envelope.header ? readHeaders(envelope.header) : {} }),
  };
}

// A wrapper with declared attributes stays, or their values would be out of reach.
function onlyChildOf({ slots, attributes, text }: Layout): Slot | undefined {
  return slots.length === 1 && attributes.length === 0 && !text ? slots[0] : undefined;
}

/** Restores a wrapper's only child where the service has left out its tags, or given it another name. */
function mended(wrapper: XmlElement, { element, min, max }: ElementSlot, { shapes }: Xsd): XmlElement {
  if (max > 1 || childElement(wrapper, element.name)) return wrapper;
  const strangers = childElements(wrapper);
  const names = element.type.kind === 'complex' ? shapes.layout(element.type).names : undefined;
  const isUnwrapped = strangers.some(({ name }) => names?.has(name));
  // Beside an optional child, a stranger may just be newer than the WSDL.
  const child = isUnwrapped ? wrapper : min > 0 && strangers.length === 1 ? strangers[0] : undefined;
  return child ? { ...wrapper, children: [{ ...child, namespace: element.namespace, name: element.name }] } : wrapper;
}

/** Services misname the wrapper or wrap it again, so any element will do that has one of its children. */
function payloadOf(body: XmlElement, expected: Element, layout: Layout | undefined): XmlElement | undefined {
  const nodes = childElements(body);
  const found =
    nodes.find(({ name }) => name === expected.name) ??
    [...nodes, ...nodes.flatMap((node) => childElements(node))].find((node) =>
      childElements(node).some(({ name }) => layout?.names.has(name)),
    );
  if (found || nodes.length === 0) return found;
  throw new GatewayError(
    'UPSTREAM_INVALID',
    `The reply holds <${nodes[0]!.name}>, where the WSDL promises <${expected.name}>.`,
  );
}
