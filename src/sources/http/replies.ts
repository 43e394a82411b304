import { isUtf8 } from 'node:buffer';
import { parseDataDocument } from '../../formats/data-document.js';
import { decodeMember, decoderFor } from '../../formats/json-schema/decode.js';
import { type Form, type Member, typeOf } from '../../formats/json-schema/forms.js';
import { isFile } from '../../formats/json-schema/scalars.js';
import type { Shape } from '../../formats/json-schema/shape.js';
import { readXml, xmlRootOf } from '../../formats/json-schema/xml-mapping.js';
import { parseJson } from '../../formats/json.js';
import { charsetOf, decodeText } from '../../formats/text.js';
import { parseReply } from '../../formats/xsd/reply.js';
import { GatewayError } from '../../model/errors.js';
import { isRow, scalar } from '../../model/types.js';
import type { HttpReply } from '../../transport/message.js';
import type { ReplyFormat } from './endpoint.js';
import { essenceOf, mediaKind, preferred } from './media-types.js';

export interface ReplyDescription {
  /** The one to ask for comes first. */
  readonly mediaTypes: readonly string[];
  readonly shape: Shape;
  readonly form: Form;
  /** Where each status has a schema of its own, the member of the union that it stands for. */
  readonly byStatus?: ReadonlyMap<number, Member>;
}

export const noContent: ReplyFormat = { type: scalar('Boolean'), accept: '*/*', isEmpty: true, read: () => true };

/** The form of a reply in this media type: one that cannot carry the schema's structure gives text or bytes. */
export function replyForm(mediaType: string | undefined, described: Form, shape: Shape): Form {
  const kind = mediaKind(mediaType);
  const isBare =
    described.kind === 'scalar' &&
    (described.name === 'String' || (described.name === 'JSON' && shape.types.length === 0));
  if (
    (kind === 'binary' || kind === 'multipart') &&
    isBare &&
    !(described.name === 'String' && /\/vnd\./.test(mediaType!) && !isFile(shape))
  ) {
    return { kind: 'scalar', name: 'Binary' };
  }
  if (kind === 'lines' && described.kind !== 'list' && !isBare)
    return { kind: 'list', of: described, nonNullItems: false };
  const isTabular = /csv|tab-separated|event-stream/.test(mediaType ?? '') && !isFile(shape);
  return (kind === 'text' && isBare) || isTabular ? { kind: 'scalar', name: 'String' } : described;
}

/** A reply that a JSON Schema describes. What the service really sends counts for more than what it declared. */
export function schemaReply({ mediaTypes, shape, form, byStatus }: ReplyDescription): ReplyFormat {
  const wanted = mediaTypes[0];
  const isOpen = form.kind === 'scalar' && form.name === 'JSON';
  const isBytes =
    form.kind === 'scalar' && form.name === 'Binary' && (isFile(shape) || shape.text('format') === undefined);
  const xml = preferred(mediaTypes, ['xml']);
  return {
    type: typeOf(form),
    accept:
      wanted === undefined || mediaKind(wanted) === 'any' ? (isBytes ? '*/*' : 'application/json, */*;q=0.8') : wanted,
    get xml() {
      return {
        root: isOpen || form.kind === 'scalar' ? undefined : xmlRootOf(shape, form),
        accept: mediaKind(xml) === 'xml' ? xml! : 'application/xml',
      };
    },
    read(reply) {
      if (isBytes) return reply.body.toString('base64');
      const value = parse(reply, form, mediaKind(wanted) === 'text');
      const member = byStatus?.get(reply.status);
      return member && isRow(value) ? decodeMember(value, member) : (decoderFor(form)?.(value) ?? value);
    },
  };
}

export function replyText({ body, headers, status }: HttpReply): string {
  try {
    return decodeText(body, charsetOf(headers['content-type']));
  } catch (cause) {
    throw new GatewayError('UPSTREAM_INVALID', 'The reply is in an unknown charset.', { status, cause });
  }
}

/** The body as text, or as base64 where it is not text. */
export function textOrBytes(reply: HttpReply): string {
  const type = reply.headers['content-type'];
  const isBytes =
    /^(binary|any|multipart)$/.test(mediaKind(type)) &&
    !charsetOf(type) &&
    (!isUtf8(reply.body) || reply.body.includes(0));
  return isBytes ? reply.body.toString('base64') : replyText(reply);
}

function parse(reply: HttpReply, form: Form, expectsText: boolean): unknown {
  const { status, headers } = reply;
  const type = headers['content-type'];
  const kind = mediaKind(type);
  const name = form.kind === 'scalar' ? form.name : form.kind === 'enum' ? form.base : undefined;
  const text = replyText(reply);
  if (name === 'String' && (kind !== 'json' || expectsText))
    return kind === 'json' && text[0] === '"' ? orElse(() => parseJson(text), text) : text;
  // A read of an empty JSON document is a read of nothing.
  if (kind !== 'text' && text.length < 8 && text.trim() === '') return null;
  try {
    if (kind === 'lines')
      return text
        .split('\n')
        .filter((line) => line.trim() !== '')
        .map(parseJson);
    if (kind === 'form') return Object.fromEntries(new URLSearchParams(text));
    if (kind === 'text' && /ya?ml/.test(type!)) return parseDataDocument({ location: 'reply', text }, 512);
    if (kind !== 'xml' && !text.startsWith('<?xml')) return parseJson(text);
  } catch (cause) {
    if (
      name === 'JSON'
        ? kind !== 'json' && !(/html/.test(type ?? '') && form.kind === 'scalar' && form.shape?.types.length)
        : name !== undefined
    ) {
      return name === 'JSON' ? textOrBytes(reply) : name === 'String' ? text : text.trim();
    }
    const label = /^[\w.+-]+\/[\w.+-]+$/.test(essenceOf(type ?? '')) ? essenceOf(type!) : 'no content type';
    // The parser's message quotes the reply, so it is for the log alone.
    throw new GatewayError('UPSTREAM_INVALID', `The reply (HTTP ${status}, ${label}) is not valid JSON.`, {
      status,
      cause,
    });
  }
  return readXml(parseReply(text, 'The reply', { status }), form);
}

export function orElse(attempt: () => unknown, otherwise: unknown): unknown {
  try {
    return attempt();
  } catch {
    return otherwise;
  }
}
