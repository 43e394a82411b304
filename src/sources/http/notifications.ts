import { decodeText } from '../../formats/text.js';
import type { CallContext } from '../../model/source.js';
import { isRow } from '../../model/types.js';
import type { HttpReply } from '../../transport/message.js';
import { looseJson } from './output.js';

const types = ['error', 'info', 'success'] as const;

/** Passes on the messages that a service addresses to the user, from headers first and then from a JSON body. */
export function notifyOf(reply: HttpReply, context: CallContext): void {
  for (const type of types) {
    const header = reply.headers[`${type}text`];
    // A header arrives as Latin-1, whatever its sender wrote.
    if (header) context.notify({ type, message: decodeText(Buffer.from(header, 'latin1')) });
  }
  const body = looseJson(reply);
  if (!isRow(body)) return;
  for (const type of types) {
    for (const message of [body[`_${type}Text`]].flat()) {
      if (typeof message === 'string' && message !== '') context.notify({ type, message });
    }
  }
}
