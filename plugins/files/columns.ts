import { SetupError, z } from 'tributary-gateway';
import type { ScalarName, Setup } from 'tributary-gateway';
import { isValue, noValue } from './csv-notes.js';
import { readDate, type DateOrder } from './dates.js';
import type { Opening } from './file-source.js';
import { isCode, readNumber, type DecimalMark } from './numbers.js';

const scalars = ['String', 'Boolean', 'Int', 'BigInt', 'Float', 'Decimal', 'Date', 'Time', 'DateTime'] as const;

/** The keys of the formats in which every value is text. */
export const columnSettings = {
  columns: z.record(z.string(), z.enum(scalars)).optional().describe('Types for fields, in place of inferred ones.'),
  decimal: z.enum(['.', ',']).optional().describe('The decimal mark, where the file leaves it open.'),
  dateOrder: z.enum(['DMY', 'MDY', 'YMD']).optional().describe('How to read a date such as 03/04/2026.'),
};

export interface Cell {
  /** Never empty. */
  readonly text: string;
  readonly line: number;
}

export interface Column {
  readonly name: string;
  readonly cells: readonly Cell[];
  readonly declared?: ScalarName;
  /** A value that is not of the type is passed on as written. */
  readonly isLenient?: boolean;
}

export interface TypedColumn {
  readonly type: ScalarName;
  read(cell: Cell): unknown;
}

export interface ColumnOptions {
  readonly file: string;
  readonly decimal?: DecimalMark;
  readonly dateOrder?: DateOrder;
  /** The file comes from where commas are decimal marks, so that 1.234 may be a thousand and more. */
  readonly isContinental?: boolean;
  readonly warn: Setup['warn'];
  readonly misfit: Opening['misfit'];
}

/** One way to read a column. `style` is its decimal mark or date order. */
interface Reading {
  readonly setting: 'decimal' | 'dateOrder';
  readonly style: string;
  read(text: string): string | undefined;
}

// Telephone and tax numbers, and IP addresses, which could pass for grouped digits.
const identifier = /^\d{3}( \d{3})+$|^\d{1,3}(\.\d{1,3}){3}$/;

/** Gives each column a type and a reader. What one column shows of the file's habits settles the others. */
export function typeColumns(columns: readonly Column[], options: ColumnOptions): TypedColumn[] {
  const surveyed = columns.map((column) => {
    const cells = column.cells.filter(({ text }) => !noValue.test(text));
    const texts = [...new Set(cells.map(({ text }) => text))];
    const all = readingsFor(column, texts, options);
    const fitting = all.filter(({ read }) => texts.every((text) => read(text) !== undefined));
    // A declared column that fits no reading keeps one, so that the value at fault is named.
    return { column, cells, texts, fitting, otherwise: column.declared ? nearest(all, texts) : undefined };
  });
  const habits = new Set(surveyed.flatMap(({ fitting }) => (fitting.length === 1 ? fitting[0]!.style : [])));

  return surveyed.map(({ column, cells, texts, fitting, otherwise }) => {
    const usual = fitting.filter(({ style }) => habits.has(style));
    const choices = usual.length > 0 ? usual : fitting;
    const reading = choose(column.name, cells, choices, options) ?? otherwise;
    const type = column.declared ?? inferredType(texts, reading);
    const marker = type === 'String' ? undefined : column.cells.find(({ text }) => noValue.test(text));
    if (marker) {
      const message = `"${marker.text}" in "${column.name}" is read as null. To keep it, make that a String in "columns".`;
      options.warn(message, { file: options.file, line: marker.line });
    }
    if (type === 'String' && !column.declared) warnOfStrays(column.name, cells, options);
    // Where no value has told the readings apart yet, a later one must not be guessed at.
    const readings = choices.length > 1 ? choices : reading ? [reading] : [];
    return { type, read: reader(column, type, readings, options) };
  });
}

/** One slip of the keyboard makes a whole column of numbers or dates text, which then sorts as text does. */
function warnOfStrays(name: string, cells: readonly Cell[], { file, warn }: ColumnOptions): void {
  const strays: Cell[] = [];
  for (const cell of cells) {
    if (identifier.test(cell.text) || (isCode(cell.text) && !/[-/.]\d+[-/.]/.test(cell.text))) return;
    if (!isValue(cell.text) && strays.push(cell) * 4 > cells.length) return;
  }
  if (cells.length < 2) return;
  const [stray] = strays;
  const cause = stray
    ? `"${stray.text.slice(0, 80)}" is no number or date`
    : 'its numbers or dates are written in several ways';
  const message = `"${name}" is text, since ${cause}. Mend it, or set its type in "columns".`;
  warn(message, { file, line: (stray ?? cells[0]!).line });
}

function readingsFor({ declared, isLenient }: Column, texts: readonly string[], options: ColumnOptions): Reading[] {
  const marks: DecimalMark[] = options.decimal ? [options.decimal] : ['.', ','];
  const orders: DateOrder[] = options.dateOrder ? [options.dateOrder] : isLenient ? ['YMD'] : ['DMY', 'MDY'];
  // A two-digit year could as well stand first.
  if (orders.length > 1 && texts.some((text) => /^\d\d\/\d\d\/\d\d(?!\d)/.test(text))) orders.push('YMD');
  const numbers = marks.map((style): Reading => ({ setting: 'decimal', style, read: (t) => readNumber(t, style) }));
  const dates = orders.map((style): Reading => ({ setting: 'dateOrder', style, read: (t) => readDate(t, style) }));
  if (declared) return /Int|Float|Decimal/.test(declared) ? numbers : declared.startsWith('Date') ? dates : [];
  if (texts.length === 0) return [];
  if (texts.every((text) => identifier.test(text))) return [];
  const isVersions = texts.every((text) => /^\d+\.\d+\.\d\d$/.test(text));
  if (isVersions && !options.isContinental && !options.dateOrder) return [];
  return texts.some(isCode) ? dates : [...numbers, ...dates];
}

function nearest(readings: readonly Reading[], texts: readonly string[]): Reading | undefined {
  const fits = ({ read }: Reading): number => texts.filter((text) => read(text) !== undefined).length;
  return readings.toSorted((a, b) => fits(b) - fits(a))[0];
}

/** The reading to use. It throws where they differ on a value and nothing tells which is meant. */
function choose(
  name: string,
  cells: readonly Cell[],
  readings: readonly Reading[],
  options: ColumnOptions,
): Reading | undefined {
  if (readings.length > 1) for (const cell of cells) agreed(name, cell, readings, options);
  return readings[0];
}

function agreed(name: string, cell: Cell, readings: readonly Reading[], options: ColumnOptions): string | undefined {
  const { text, line } = cell;
  const { setting, read } = readings[0]!;
  // Outside the lands of the decimal comma, 1.234 is what it seems.
  if (readings.length === 1 || (setting === 'decimal' && !options.isContinental && !text.includes(',')))
    return read(text);
  const values = [...new Set(readings.flatMap((reading) => reading.read(text) ?? []))];
  if (values.length <= 1) return values[0];
  const choices = readings.map(({ style }) => `"${style}"`).join(' or ');
  const fix = `Set "${setting}" to ${choices}, or make it a String in "columns".`;
  throw new SetupError(`"${text}" in "${name}" is ambiguous: it could be ${values.join(' or ')}. ${fix}`, {
    file: options.file,
    line,
  });
}

function inferredType(texts: readonly string[], reading: Reading | undefined): ScalarName {
  if (!reading) return texts.length > 0 && texts.every((text) => /^(true|false)$/i.test(text)) ? 'Boolean' : 'String';
  const isAny = (pattern: RegExp): boolean => texts.some((text) => pattern.test(reading.read(text)!));
  if (reading.setting === 'decimal') return isAny(/[.e]/i) ? 'Decimal' : 'BigInt';
  return isAny(/T/) ? 'DateTime' : 'Date';
}

const booleans = new Map([
  ...['true', 'yes', 'y', 't', '1'].map((text) => [text, true] as const),
  ...['false', 'no', 'n', 'f', '0'].map((text) => [text, false] as const),
]);

function reader(
  { name, declared, isLenient }: Column,
  type: ScalarName,
  readings: readonly Reading[],
  options: ColumnOptions,
): TypedColumn['read'] {
  if (type !== 'Boolean' && readings.length === 0) return ({ text }) => text;
  const convert = (cell: Cell): unknown => {
    if (type === 'Boolean') return booleans.get(cell.text.toLowerCase());
    // A postcode that joins a column of numbers later must not lose its zero.
    if (!declared && readings[0]!.setting === 'decimal' && isCode(cell.text)) return undefined;
    const text = agreed(name, cell, readings, options);
    if (text === undefined || type === 'Decimal') return text;
    if (type === 'Date') return text.replace(/T00:00:00$/, '').length === 10 ? text.slice(0, 10) : undefined;
    if (type === 'DateTime') return text.length === 10 ? `${text}T00:00:00` : text;
    if (type === 'Float') return Number(text);
    const whole = /^(-?\d+)(\.0+)?$/.exec(text)?.[1];
    if (whole === undefined || (type === 'Int' && (Number(whole) | 0) !== Number(whole))) return undefined;
    return Number.isSafeInteger(Number(whole)) ? Number(whole) : whole;
  };
  return (cell) => {
    let value: unknown;
    try {
      value = convert(cell);
    } catch (ambiguity) {
      return options.misfit(name, ambiguity as SetupError);
    }
    if (isLenient) return value ?? cell.text;
    if (value !== undefined || noValue.test(cell.text)) return value ?? null;
    const message = `"${cell.text.slice(0, 80)}" in "${name}" is not a valid ${type}. Mend it, or set its type in "columns".`;
    return options.misfit(name, new SetupError(message, { file: options.file, line: cell.line }));
  };
}
