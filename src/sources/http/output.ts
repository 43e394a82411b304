import { parseJson } from '../../formats/json.js';
import { compileOutputPath } from '../../formats/output-path.js';
import { compileXPath, isXPath } from '../../formats/xpath.js';
import { parseReply } from '../../formats/xsd/reply.js';
import { scalar, type TypeRef, type Types } from '../../model/types.js';
import type { HttpReply } from '../../transport/message.js';
import type { ReplyFormat } from './endpoint.js';
import { orElse, replyText } from './replies.js';

/** The part of a reply that an operation returns. */
export interface Output {
  readonly type: TypeRef;
  readonly accept: string;
  /** A header is there whether or not the reply has a body. */
  readonly needsBody: boolean;
  read(reply: HttpReply): unknown;
}

export const headerOf = (reply: HttpReply, name: string): string | null =>
  Object.hasOwn(reply.headers, name.toLowerCase()) ? (reply.headers[name.toLowerCase()] ?? null) : null;

/** Applies an `outputPath` of any kind to a reply. Throws `SetupError`. */
export function outputOf(format: ReplyFormat, path: string | undefined, types: Types): Output {
  const { type, accept, read } = format;
  if (path === undefined) return { type, accept, needsBody: true, read };
  const header = /^\s*header\s*=\s*(\S+)\s*$/i.exec(path)?.[1];
  if (header) return { type: scalar('String'), accept, needsBody: false, read: (reply) => headerOf(reply, header) };
  if (isXPath(path)) {
    const { root, accept: xml = 'application/xml' } = format.xml ?? {};
    const compiled = compileXPath(path, root);
    const select = (reply: HttpReply): unknown =>
      compiled.select(parseReply(replyText(reply), 'The reply', { status: reply.status }));
    return { type: compiled.type, accept: xml, needsBody: true, read: select };
  }
  // A path into a reply that the description leaves out says that there is one after all.
  const whole = format.isEmpty ? { type: scalar('JSON'), read: looseJson } : format;
  const compiled = compileOutputPath(path, whole.type, types);
  return { type: compiled.type, accept, needsBody: true, read: (reply) => compiled.select(whole.read(reply)) };
}

/** The body as JSON, whatever the schema says of it; null if it is not JSON. */
export const looseJson = (reply: HttpReply): unknown => orElse(() => parseJson(replyText(reply)), null);
