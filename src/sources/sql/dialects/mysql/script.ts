import { isNumeric } from '../../../../model/comparing.js';
import { positional, type Command } from '../../sql-text.js';
import type { SqlType, Wire } from '../../values/sql-type.js';
import { chunked } from '../common.js';

/** A command within a script. */
export interface Step {
  /** How many of the script's results come before the command's own. */
  readonly preamble: number;
  /** A CALL gives any number of result sets, and then a status. */
  readonly isCall: boolean;
}

export interface Script {
  readonly text: string;
  readonly steps: readonly Step[];
}

/** Under the smallest default `max_allowed_packet`, which is 4 MiB. */
const scriptLength = 3_500_000;

/**
 * Makes scripts that run many commands in one round trip, which the binary protocol cannot.
 *
 * Each statement is prepared on the server and executed with its values bound through variables. Text reaches those
 * variables as hexadecimal digits, so no value is ever read as SQL, whatever the server's mode or character set.
 */
export function scriptsFor(commands: readonly Command[]): Script[] {
  const rendered = commands.map((command) => {
    const { text, marks } = positional(command, 'SELECT NULL FROM DUAL WHERE FALSE');
    return { text, assignments: marks.map(({ type, value }, index) => `@_t${index} = ${literal(type, value)}`) };
  });
  let previous = '';
  const sizeOf = ({ text, assignments }: (typeof rendered)[number]): number => {
    const size = (text === previous ? 0 : 2 * Buffer.byteLength(text)) + assignments.join().length * 2 + 40;
    previous = text;
    return size;
  };
  return chunked(rendered, scriptLength, sizeOf).map((chunk) => {
    const lines: string[] = [];
    const steps = chunk.map(({ text, assignments }, index): Step => {
      const isNew = text !== chunk[index - 1]?.text;
      const all = isNew ? [`@_ts = ${hexText(text)}`, ...assignments] : assignments;
      lines.push(all.length > 0 ? `SET ${all.join(', ')}` : 'DO 0');
      if (isNew) lines.push('PREPARE _ts FROM @_ts');
      lines.push(
        `EXECUTE _ts${assignments.length > 0 ? ` USING ${assignments.map((_, at) => `@_t${at}`).join(', ')}` : ''}`,
      );
      return { preamble: isNew ? 2 : 1, isCall: /^\s*CALL\b/i.test(text) };
    });
    return { text: lines.join(';'), steps };
  });
}

const hexText = (text: string): string => `_utf8mb4 X'${Buffer.from(text).toString('hex')}'`;

function literal(type: SqlType, value: Wire): string {
  if (value === null) return 'NULL';
  if (typeof value === 'boolean') return value ? '1' : '0';
  if (Buffer.isBuffer(value)) return `_binary X'${value.toString('hex')}'`;
  if (typeof value === 'number') return type.scalar === 'Float' ? value.toExponential() : String(value);
  const text = String(value);
  return isNumeric(type.scalar) && /^-?\d+(\.\d+)?$/.test(text) ? text : hexText(text);
}
