import { STATUS_CODES } from 'node:http';
import type { Selected } from '../../model/source.js';
import { type ObjectType, type Row, scalar, setField, type TypeRef } from '../../model/types.js';
import type { HttpReply } from '../../transport/message.js';
import { headerOf } from './output.js';
import { textOrBytes } from './replies.js';

const text = scalar('String');

export function envelopeType(data: TypeRef): ObjectType {
  return {
    kind: 'object',
    description: "The service's reply, whatever its status.",
    fields: [
      { name: 'status', type: scalar('Int'), nonNull: true },
      { name: 'statusText', type: text, nonNull: true },
      { name: 'header', type: text, parameters: [{ name: 'name', type: text, nonNull: true }] },
      { name: 'body', type: text, description: 'The body as text, or as base64 where it is not text.' },
      { name: 'data', type: data, description: 'What the body holds, when the status is 2xx.' },
    ],
  };
}

/** `data` is read only if it is wanted, so that a reply which breaks its schema can still be looked at. */
export async function envelopeOf(
  reply: HttpReply,
  selection: readonly Selected[] | undefined,
  data: () => unknown,
): Promise<Row> {
  const { status, statusText, body } = reply;
  const wants = (field: string): boolean => selection?.some(({ name }) => name === field) ?? true;
  const row: Row = { status, statusText: statusText || (STATUS_CODES[status] ?? '') };
  for (const { name, key, args } of selection ?? []) {
    if (name === 'header') setField(row, key, headerOf(reply, String(args?.name)));
  }
  if (wants('body')) row.body = body.length === 0 ? null : textOrBytes(reply);
  if (wants('data')) row.data = status < 300 ? await data() : null;
  return row;
}
