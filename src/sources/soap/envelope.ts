import { randomUUID } from 'node:crypto';
import { charsetOf, decodeText } from '../../formats/text.js';
import { childElement, type Guide, type XmlElement } from '../../formats/xml.js';
import { parseReply } from '../../formats/xsd/reply.js';
import { escapeText } from '../../formats/xsd/writer.js';
import { GatewayError } from '../../model/errors.js';
import { statusError } from '../../transport/failures.js';
import type { HttpReply } from '../../transport/http-client.js';
import { includeAttachments, splitMultipart } from './multipart.js';
import { ADDRESSING, type SoapVersion } from './ports.js';
import type { Envelope } from './response.js';

const namespaces = {
  '1.1': 'http://schemas.xmlsoap.org/soap/envelope/',
  '1.2': 'http://www.w3.org/2003/05/soap-envelope',
};

export function writeEnvelope(version: SoapVersion, headers: string, body: string): string {
  const header = headers && `<soap:Header>${headers}</soap:Header>`;
  return `<?xml version="1.0" encoding="utf-8"?><soap:Envelope xmlns:soap="${namespaces[version]}">${header}<soap:Body>${body}</soap:Body></soap:Envelope>`;
}

export function httpHeaders(version: SoapVersion, action: string): Record<string, string> {
  const quoted = `"${action.replace(/^"(.*)"$/, '$1').replace(/[^ !#-[\]-~]+/g, encodeURIComponent)}"`;
  if (version === '1.1') return { 'content-type': 'text/xml; charset=utf-8', soapaction: quoted };
  return { 'content-type': `application/soap+xml; charset=utf-8${action && `; action=${quoted}`}` };
}

export function addressingHeaders(namespace: string, action: string, to: string, expectsReply: boolean): string {
  const header = (name: string, content: string): string =>
    `<wsa:${name} xmlns:wsa="${namespace}">${content}</wsa:${name}>`;
  const anonymous = `${namespace}${namespace === ADDRESSING ? '' : '/role'}/anonymous`;
  return [
    header('Action', escapeText(action)),
    header('MessageID', `urn:uuid:${randomUUID()}`),
    expectsReply ? header('ReplyTo', `<wsa:Address>${anonymous}</wsa:Address>`) : '',
    header('To', escapeText(to)),
  ].join('');
}

/** Finds the envelope in a reply. Throws unless it is a success or holds a fault. */
export function readEnvelope(reply: HttpReply, bodyGuide?: Guide): Envelope & { readonly fault?: XmlElement } {
  const { status, headers } = reply;
  const mediaType = /^[\w.+-]+\/[\w.+-]+/.exec(headers['content-type'] ?? '')?.[0];
  const subject = `The reply (HTTP ${status}, ${mediaType ?? 'no content type'})`;
  const { details } = statusError(reply, { contentType: mediaType ?? null });
  const failed = status >= 300;
  const reject = (fault: string, cause?: unknown): GatewayError =>
    new GatewayError(failed ? 'UPSTREAM_ERROR' : 'UPSTREAM_INVALID', `${subject} ${fault}.`, { ...details, cause });

  const parts = splitMultipart(reply.body, headers['content-type']);
  let text: string;
  try {
    text = decodeText(
      parts?.[0]!.body ?? reply.body,
      charsetOf(parts ? parts[0]!.contentType : headers['content-type']),
    );
  } catch (cause) {
    throw reject('is in a character set that is not known', cause);
  }
  if (!failed && !/\S/.test(text)) return {};
  if (!/^\s*</.test(text) || !/<(?:[^\s<>:]+:)?Envelope[\s>/]/.test(text)) throw reject('is not SOAP');

  // Attachments are put in place after parsing, so nothing beside them can be decoded during it.
  const inEnvelope: Guide = { enter: ({ name }) => (name === 'Body' && !parts ? bodyGuide : undefined) };
  const root = parseReply(text, subject, details, { enter: () => inEnvelope });
  const body = childElement(root, 'Body');
  if (root.name !== 'Envelope' || !body) throw reject('is not SOAP');
  const found = childElement(body, 'Fault');
  const isFault = found && (failed || found.namespace === root.namespace || childElement(found, 'faultcode'));
  if (failed && !isFault) throw reject('reports a failure, but holds no SOAP fault');
  if (parts) includeAttachments(root, parts);
  return { header: childElement(root, 'Header'), body, fault: isFault ? found : undefined };
}
