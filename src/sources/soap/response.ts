import { childElements, type XmlElement } from '../../formats/xml.js';
import type { Element } from '../../formats/xsd/components.js';
import type { Layout } from '../../formats/xsd/layout.js';
import { anyContent } from '../../formats/xsd/particles.js';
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
  const readBody = ({ body }: Envelope): unknown => {
    const node = body && payloadOf(body, only, layout);
    return node ? read(node) : null;
  };
  const child = layout && onlyChildOf(layout);
  if (child === undefined) return { result: xsd.model.typeOf(only.type), read: readBody };
  const readChild = fieldReader(child);
  return {
    result: xsd.model.fieldsOf(layout!)[0]!.type,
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
    read: (envelope) => ({ data: inner.read(envelope), headers: envelope.header ? readHeaders(envelope.header) : {} }),
  };
}

// A wrapper with declared attributes stays, or their values would be out of reach.
function onlyChildOf({ slots, attributes, text }: Layout): string | undefined {
  return slots.length === 1 && attributes.length === 0 && !text ? slots[0]!.name : undefined;
}

/** Services often misname the wrapper, so any element will do that has a child which the right one would have. */
function payloadOf(body: XmlElement, expected: Element, layout: Layout | undefined): XmlElement | undefined {
  const nodes = childElements(body);
  const found =
    nodes.find(({ name }) => name === expected.name) ??
    nodes.find((node) => childElements(node).some(({ name }) => layout?.names.has(name)));
  if (found || nodes.length === 0) return found;
  throw new GatewayError(
    'UPSTREAM_INVALID',
    `The reply holds <${nodes[0]!.name}>, where the WSDL promises <${expected.name}>.`,
  );
}
