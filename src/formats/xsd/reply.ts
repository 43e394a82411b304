import { GatewayError, type ErrorDetails } from '../../model/errors.js';
import { SetupError } from '../../model/problems.js';
import { parseXml, type Guide, type XmlElement } from '../xml.js';

/** Parses XML that a back end sent. Throws `UPSTREAM_INVALID`, with a message that begins with `subject`. */
export function parseReply(text: string, subject = 'The reply', details: ErrorDetails = {}, guide?: Guide): XmlElement {
  try {
    return parseXml(text, 'reply', 512, guide);
  } catch (cause) {
    if (!(cause instanceof SetupError)) throw cause;
    const { message, line, column } = cause.problems[0]!;
    const fault = message.includes('DTD')
      ? 'has a DTD, which is refused'
      : message.includes('nest deeper')
        ? 'nests deeper than 512 elements'
        : `is not well-formed XML, at line ${line}, column ${column}`;
    throw new GatewayError('UPSTREAM_INVALID', `${subject} ${fault}.`, { ...details, cause });
  }
}
