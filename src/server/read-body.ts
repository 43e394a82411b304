import { isUtf8 } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import { charsetOf, decodeText } from '../formats/text.js';
import { GatewayError, limitExceeded } from '../model/errors.js';

/** A request's body as text. It stops reading at the limit. */
export function readBody(request: IncomingMessage, limit: number): Promise<string> {
  return new Promise((resolve, reject) => {
    const refuse = (): void => reject(limitExceeded('bodySize', `The request is larger than ${limit} bytes`));
    if (Number(request.headers['content-length']) > limit) return refuse();
    let chunks: Buffer[] = [];
    let size = 0;
    request.on('data', (chunk: Buffer) => {
      if ((size += chunk.length) <= limit) return void chunks.push(chunk);
      chunks = [];
      refuse();
    });
    const breakOff = (): void => reject(new GatewayError('BAD_USER_INPUT', 'The request broke off.'));
    if (request.destroyed) return breakOff();
    request.on('error', breakOff);
    request.on('end', () => {
      const bytes = chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks);
      const charset = charsetOf(request.headers['content-type']) ?? 'utf-8';
      try {
        if (/^utf-?8$/i.test(charset) && !isUtf8(bytes)) throw new Error('Not UTF-8.');
        resolve(decodeText(bytes, charset));
      } catch {
        reject(new GatewayError('BAD_USER_INPUT', 'The request cannot be decoded. Send it as UTF-8.'));
      }
    });
  });
}
