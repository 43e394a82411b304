import { descendants, type XmlElement } from '../../formats/xml.js';
import { GatewayError } from '../../model/errors.js';

export interface MimePart {
  readonly id: string;
  readonly contentType: string | undefined;
  readonly body: Buffer;
}

const XOP = 'http://www.w3.org/2004/08/xop/include';

const parameter = (contentType: string, name: string): string | undefined =>
  new RegExp(`;\\s*${name}\\s*=\\s*(?:"([^"]*)"|([^;\\s]+))`, 'i').exec(contentType)?.slice(1).find(Boolean);
const bareId = (id: string): string => id.trim().replace(/^<|>$/g, '');

/** The parts of a `multipart/related` reply, with the root first. Gives nothing for any other reply. */
export function splitMultipart(body: Buffer, contentType = ''): MimePart[] | undefined {
  // Proxies sometimes replace the content type, and then the first line still shows the boundary.
  const boundary = parameter(contentType, 'boundary') ?? /^\s*--(\S+)\s*\n/.exec(body.toString('latin1', 0, 200))?.[1];
  if (boundary === undefined) return undefined;
  const delimiter = `\n--${boundary}`;
  const parts: MimePart[] = [];
  for (let at = body.indexOf(delimiter.slice(1)); at >= 0;) {
    const start = body.indexOf('\n', at + 1);
    const end = start < 0 ? -1 : body.indexOf(delimiter, start);
    if (end < 0) break;
    const usesCrLf = body[start - 1] === 0x0d;
    parts.push(readPart(body.subarray(start, usesCrLf && body[end - 1] === 0x0d ? end - 1 : end)));
    at = end;
  }
  const root = parts.find(({ id }) => id === bareId(parameter(contentType, 'start') ?? '')) ?? parts[0];
  return root && [root, ...parts.filter((part) => part !== root)];
}

/** `bytes` begin with the line break that ends the boundary. */
function readPart(bytes: Buffer): MimePart {
  const blank = /\n\r?\n/.exec(bytes.toString('latin1', 0, 16_384));
  const head = bytes.toString('latin1', 0, blank?.index ?? 0).replace(/\r?\n[ \t]+/g, ' ');
  const header = (name: string): string | undefined => new RegExp(`^${name}:(.*)$`, 'im').exec(head)?.[1]!.trim();
  const content = bytes.subarray(blank ? blank.index + blank[0].length : 0);
  return {
    id: bareId(header('content-id') ?? ''),
    contentType: header('content-type'),
    body: transferDecoded(content, header('content-transfer-encoding')?.toLowerCase()),
  };
}

function transferDecoded(content: Buffer, encoding: string | undefined): Buffer {
  if (encoding === 'base64') return Buffer.from(content.toString('latin1'), 'base64');
  if (encoding !== 'quoted-printable') return content;
  const text = content
    .toString('latin1')
    .replace(/=\r?\n|=([\dA-F]{2})/gi, (_, code?: string) => (code ? String.fromCharCode(parseInt(code, 16)) : ''));
  return Buffer.from(text, 'latin1');
}

/** Puts each attachment in place of its `xop:Include`, as the base64 text that the schema describes. */
export function includeAttachments(root: XmlElement, parts: readonly MimePart[]): void {
  const waiting = new Map(parts.map(({ id, body }) => [id, body]));
  const texts = new Map<Buffer, string>();
  for (const { children } of descendants(root)) {
    const include = children.find(
      (child): child is XmlElement => typeof child !== 'string' && child.namespace === XOP && child.name === 'Include',
    );
    if (!include) continue;
    const id = (include.attributes.get('href') ?? '').replace(/^cid:/i, '');
    const body =
      waiting.get(id) ??
      waiting.get(id.replace(/%([\dA-F]{2})/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16))));
    if (!body)
      throw new GatewayError('UPSTREAM_INVALID', 'The reply refers to an attachment that it does not contain.');
    if (!texts.has(body)) texts.set(body, body.toString('base64'));
    children.splice(0, children.length, texts.get(body)!);
  }
}
