import { formatOffset, parseOffset, type Timestamp } from './time-zone.js';

/** A pattern of Java's SimpleDateFormat, which is what `dateFormat` and `timeStampFormat` hold. */
export interface DateFormat {
  /** The pattern writes ISO 8601, which a database can compare. */
  readonly isIso: boolean;
  parse(text: string): Timestamp | undefined;
  format(time: Timestamp): string;
}

const months = 'January February March April May June July August September October November December'.split(' ');
const weekdays = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');
const pad = (value: number, width: number): string => String(value).padStart(width, '0');

/** Throws an `Error` that names a letter it does not know. */
export function dateFormat(pattern: string): DateFormat {
  const pieces = (pattern.match(/'(?:[^']|'')*'|([A-Za-z])\1*|[^]/g) ?? []).map((piece) =>
    /^[A-Za-z]/.test(piece)
      ? { letter: piece[0]!, width: piece.length, text: '' }
      : { letter: '', width: 0, text: piece === "''" ? "'" : piece.replace(/^'|'$/g, '').replaceAll("''", "'") },
  );
  const unknown = pieces.find(({ letter }) => !'yMdHhmsSaEXZ'.includes(letter));
  if (unknown) throw new Error(`The letter "${unknown.letter}" is not supported. Use y M d H h m s S a E X Z.`);
  if (![...'yMd'].every((needed) => pieces.some(({ letter }) => letter === needed))) {
    throw new Error('It needs a year (y), a month (M) and a day (d).');
  }
  const fields = pieces.filter(({ letter }) => letter);
  const expression = pieces.map(({ letter, width, text }, index) => {
    if (!letter) return text.replace(/[^\w ]/g, '\\$&');
    if ('aE'.includes(letter) || (letter === 'M' && width > 2)) return '([a-z]+)';
    if ('XZ'.includes(letter)) return '(Z|[+-]\\d\\d(?::?\\d\\d)?)';
    if (letter === 'y') return width === 2 ? '(\\d\\d)' : '(\\d{4})';
    return pieces[index + 1]?.letter ? `(\\d{${width}})` : letter === 'S' ? '(\\d{1,9})' : '(\\d{1,2})';
  });
  const matcher = new RegExp(`^${expression.join('')}$`, 'i');
  return {
    isIso: /^yyyy-MM-dd(( |'T')HH:mm(:ss(\.S+)?)?)?$/.test(pattern),
    parse(text) {
      const match = matcher.exec(text.trim());
      return match ? assemble(new Map(fields.map(({ letter }, index) => [letter, match[index + 1]!]))) : undefined;
    },
    format: (time) => pieces.map(({ letter, width, text }) => (letter ? write(time, letter, width) : text)).join(''),
  };
}

function assemble(found: ReadonlyMap<string, string>): Timestamp | undefined {
  const number = (letter: string): number => Number(found.get(letter) ?? 0);
  // POSIX's fixed pivot, since Java's moving one would change a stored date's meaning over the years.
  const year = number('y') + (found.get('y')!.length > 2 ? 0 : number('y') < 69 ? 2000 : 1900);
  const name = found.get('M')!.toLowerCase();
  const month = number('M') || months.findIndex((each) => name.length > 2 && each.toLowerCase().startsWith(name)) + 1;
  const hour = found.has('h') ? (number('h') % 12) + (/^p/i.test(found.get('a') ?? '') ? 12 : 0) : number('H');
  const clock = [hour, number('m'), number('s')].map((part) => pad(part, 2)).join(':');
  const wall = `${pad(year, 4)}-${pad(month, 2)}-${pad(number('d'), 2)}T${clock}`;
  if (new Date(`${wall}Z`).toJSON()?.slice(0, 19) !== wall) return undefined;
  const offset = found.get('X') ?? found.get('Z');
  return {
    wall,
    fraction: found.has('S') ? `.${found.get('S')!.padStart(3, '0')}` : '',
    offset: offset === undefined ? undefined : parseOffset(offset),
  };
}

function write({ wall, fraction, offset = 0 }: Timestamp, letter: string, width: number): string {
  const [year = 0, month = 1, day = 1, hour = 0, minute = 0, second = 0] = wall.split(/\D/).map(Number);
  const word = (name: string): string => (width > 3 ? name : name.slice(0, 3));
  switch (letter) {
    case 'y':
      return width === 2 ? pad(year % 100, 2) : pad(year, 4);
    case 'M':
      return width > 2 ? word(months[month - 1]!) : pad(month, width);
    case 'E':
      return word(weekdays[new Date(`${wall}Z`).getUTCDay()]!);
    case 'a':
      return hour < 12 ? 'AM' : 'PM';
    case 'S':
      return fraction.slice(1, 1 + Math.max(3, width)).padEnd(Math.max(3, width), '0');
    case 'X':
      return offset === 0 ? 'Z' : formatOffset(offset).replace(':', width > 2 ? ':' : '');
    case 'Z':
      return formatOffset(offset).replace(':', '');
    default:
      return pad({ d: day, H: hour, h: hour % 12 || 12, m: minute, s: second }[letter]!, width);
  }
}
