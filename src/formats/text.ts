import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';

const marks: readonly (readonly [encoding: string, bytes: Buffer])[] = [
  ['utf-32le', Buffer.from([0xff, 0xfe, 0, 0])],
  ['utf-32be', Buffer.from([0, 0, 0xfe, 0xff])],
  ['utf-8', Buffer.from([0xef, 0xbb, 0xbf])],
  ['utf-16le', Buffer.from([0xff, 0xfe])],
  ['utf-16be', Buffer.from([0xfe, 0xff])],
];

/**
 * Decodes a file or reply. In order, it trusts a byte-order mark, the zero bytes of unmarked UTF-16, `charset`, an XML
 * declaration and valid UTF-8. What is left is read as Windows-1252, and `onGuess` hears of it.
 */
export function decodeText(bytes: Buffer, charset?: string, onGuess?: (encoding: string) => void): string {
  const encoding = markedEncoding(bytes) ?? eightBit(charset) ?? eightBit(declaredEncoding(bytes)) ?? 'utf-8';
  if (!/^(utf-?8|(us-)?ascii)$/i.test(encoding)) {
    if (!iconv.encodingExists(encoding)) throw new Error(`The encoding "${String(encoding)}" is unknown. Use UTF-8.`);
    // Text labelled Latin-1 is Windows-1252 in practice, as browsers also assume.
    return iconv.decode(bytes, /^(iso-?8859-1|latin-?1)$/i.test(encoding) ? 'windows-1252' : encoding);
  }
  // ASCII needs only a copy, not decoding.
  if (isAscii(bytes)) return bytes.toString('latin1');
  if (isUtf8(bytes)) return bytes.toString('utf8', bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? 3 : 0);
  return decodeLegacy(bytes, onGuess);
}

const utf8Letter = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|[\x80-\xff]/g;

/** Windows-1252, unless the text is mostly UTF-8 with a few bytes pasted in, which must not garble the rest. */
function decodeLegacy(bytes: Buffer, onGuess?: (encoding: string) => void): string {
  const raw = bytes.toString('latin1');
  const isWhole = (run: string): boolean => isUtf8(Buffer.from(run, 'latin1'));
  let lead = 0;
  for (const [run] of raw.slice(0, 2 ** 20).matchAll(utf8Letter)) lead += run.length > 1 && isWhole(run) ? 1 : -1;
  onGuess?.(lead > 0 ? 'UTF-8 with some bytes in Windows-1252' : 'Windows-1252');
  if (lead <= 0) return iconv.decode(bytes, 'windows-1252');
  const decode = (run: string): string =>
    iconv.decode(Buffer.from(run, 'latin1'), isWhole(run) ? 'utf-8' : 'windows-1252');
  return raw.replace(utf8Letter, decode);
}

/** The `charset` parameter of a Content-Type header. */
export function charsetOf(contentType: string | undefined): string | undefined {
  return contentType === undefined ? undefined : /;\s*charset\s*=\s*["']?([\w.:-]+)/i.exec(contentType)?.[1];
}

/** The line and column, both from 1, of an offset in a text. */
export function positionAt(text: string, offset: number): { line: number; column: number } {
  const lines = text.slice(0, offset).split(/\r\n?|\n/);
  return { line: lines.length, column: lines.at(-1)!.length + 1 };
}

function markedEncoding(bytes: Buffer): string | undefined {
  if (bytes.length < 2 || (bytes[0]! > 0 && bytes[0]! < 0xef && bytes[1]! > 0)) return undefined;
  const marked = marks.find(([, mark]) => mark.equals(bytes.subarray(0, mark.length)));
  if (marked) return marked[0];
  return bytes[0] === 0 ? 'utf-16be' : bytes[1] === 0 ? 'utf-16le' : undefined;
}

// .NET often declares UTF-16 on text that it then sends as UTF-8. Real UTF-16 has already shown itself by its bytes.
function eightBit(encoding: string | undefined): string | undefined {
  return encoding === undefined || /^(utf-?(16|32)|unicode)/i.test(encoding) ? undefined : encoding;
}

function declaredEncoding(bytes: Buffer): string | undefined {
  if (bytes[0] !== 0x3c) return undefined;
  return /^<\?xml[^>]*\sencoding\s*=\s*["']([\w.:-]+)/.exec(bytes.toString('latin1', 0, 200))?.[1];
}
