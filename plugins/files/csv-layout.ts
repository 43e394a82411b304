import { CsvError, parse } from 'csv-parse/sync';
import { SetupError } from 'tributary-gateway';
import type { Setup, TextDocument } from 'tributary-gateway';
import { isValue, noValue, usedWidth, withoutNotes, type Line } from './csv-notes.js';

export interface Layout {
  readonly delimiter: string;
  /** Each column's name and its position in a line. */
  readonly columns: readonly { readonly name: string; readonly index: number }[];
  readonly lines: readonly Line[];
}

export interface LayoutSettings {
  readonly delimiter?: string;
  readonly header?: number | boolean;
  readonly everyRow?: boolean;
}

const delimiters = ['\t', ';', ',', '|'];
const filled = ({ cells }: Line): number => cells.reduce((count, cell) => count + (cell === '' ? 0 : 1), 0);

/** Finds the table in a file as people save it. What is not part of the table is passed over with a warning. */
export function readLayout(
  { location: file, text }: TextDocument,
  settings: LayoutSettings,
  warn: Setup['warn'],
): Layout {
  if (/^\s*<(!doctype|html|\?xml)/i.test(text))
    throw new SetupError('This is HTML or XML, where CSV is needed.', { file });
  // Excel reads the delimiter from a first line such as `sep=;`.
  const [hint = '', hinted] = /^"?sep=(.)"?(?=[\r\n])/i.exec(text) ?? [];
  const body = text.slice(hint.length).replace(/\r+\n|\r/g, '\n');
  const delimiter = settings.delimiter ?? hinted ?? detectDelimiter(body);
  const all = split(body, delimiter, file);
  if (all.length === 0) throw new SetupError('The file is empty. It needs at least a header.', { file });

  const { header: given = true } = settings;
  const at = given === false ? -1 : given === true ? findHeader(all) : all.findIndex(({ line }) => line === given);
  const header = all[at];
  if (!header && given !== false) throw new SetupError(`No row starts on line ${given}.`, { setting: ['header'] });
  if (given === true && header!.cells.every((cell) => cell === '' || isValue(cell))) {
    const fix = `Add a header, or set "header" to false, or to ${header!.line} if these are names.`;
    throw new SetupError(`The first row holds values, not names. ${fix}`, { file, line: header!.line });
  }
  if (given === true && at > 0) {
    const message = `The header is taken to be line ${header!.line}, and what is above it is skipped. Set "header" to say so.`;
    warn(message, { file, line: all[0]!.line });
  }

  const width = header?.cells.length ?? all.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  // Exports that were joined together repeat their header.
  const isHeader = ({ cells }: Line): boolean => width > 1 && !!header?.cells.every((cell, i) => cell === cells[i]);
  const skip = (line: number, what: string): void =>
    warn(`This line is taken to be ${what}, and is skipped.`, { file, line });
  const beneath = all.slice(at + 1).filter((line) => !isHeader(line));
  const lines = width === 1 || settings.everyRow ? beneath : withoutNotes(beneath, skip);
  const long = lines.find((line) => usedWidth(line) > width);
  if (long) {
    const fix = 'Put a value that holds the delimiter in quotes, or set "delimiter" or "header".';
    const message = `This row has ${usedWidth(long)} values, and the header on line ${header!.line} has ${width}. ${fix}`;
    throw new SetupError(message, { file, line: long.line });
  }
  const short = header && lines.find(({ cells }) => cells.length < usedWidth(header));
  if (short)
    warn('This row has fewer values than the header, so its last fields are null.', { file, line: short.line });
  return { delimiter, columns: nameColumns(header?.cells ?? [], width, lines), lines };
}

/** The rows that are not blank. */
function split(text: string, delimiter: string, file: string, to?: number): Line[] {
  const lines: Line[] = [];
  let line = 1;
  const options = { delimiter, to, record_delimiter: '\n', relax_column_count: true, relax_quotes: true, trim: true };
  try {
    parse(text, {
      ...options,
      on_record(record: string[]) {
        // Excel keeps a leading zero by writing ="007".
        const cells = record.map((cell) => (cell[0] === '=' ? cell.replace(/^="(.*)"$/, '$1') : cell).trim());
        if (cells.some(Boolean)) lines.push({ cells, line });
        line++;
        for (const cell of record) if (cell.includes('\n')) line += cell.split('\n').length - 1;
        return null;
      },
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    if (to !== undefined) return lines;
    const isOpen = error.code === 'CSV_QUOTE_NOT_CLOSED';
    const fault = isOpen ? 'A quote opens in this row and never closes.' : 'This row has text after a closing quote.';
    throw new SetupError(`${fault} Inside a quoted value, write a quote twice.`, { file, line });
  }
  return lines;
}

/** The commonest number of cells, and how many lines have it. */
function commonWidth(lines: readonly Line[]): [width: number, count: number] {
  const counts = new Map<number, number>();
  for (const { cells } of lines) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [1, 0];
}

/** The delimiter that gives most lines one width. With decimal commas, the header tells it from the comma. */
function detectDelimiter(text: string): string {
  const tried = delimiters.map((delimiter) => {
    const lines = split(text.slice(0, 2 ** 18), delimiter, '', 100);
    const [width, count] = commonWidth(lines.filter(({ cells }) => cells.length > 1));
    const first = lines[0]?.cells.length ?? 0;
    // A wrong delimiter cuts through quoted values, or leaves the header whole and splits only numbers.
    const isCutting = lines.some(({ cells }) => cells.some((cell) => /^[^"]*[;,\t|]"[^"]*$/.test(cell)));
    const hasHeader = lines.some(({ cells }) => cells.length === width && !cells.some(isValue));
    const isLikely = first > 1 || (hasHeader && count * 2 >= lines.length);
    return { delimiter, width, score: isLikely ? count - (isCutting ? 0.5 : 0) : 0 };
  });
  const [best] = tried.sort((a, b) => b.score - a.score || b.width - a.width);
  // A file of one column has none of them, and its values may hold any.
  return best!.score > 0 ? best!.delimiter : '\x1f';
}

/** The header is the first line that spans the table. Titles and notes above it have few cells. */
function findHeader(all: readonly Line[]): number {
  const sample = all.slice(0, 100);
  const width = Math.min(commonWidth(sample)[0], Math.max(...sample.map(usedWidth)));
  const isTitle = (line: Line, index: number): boolean => {
    const [next, ...below] = sample.slice(index + 1);
    if (!next) return false;
    if (line.cells[0]!.startsWith('# ') || (usedWidth(line) < width && filled(line) === 1)) return true;
    const isNames = !next.cells.some(isValue);
    const isApart = next.line > line.line + 1;
    const isProse = line.cells.some((cell) => /[\s:]|^\d/.test(cell));
    if (usedWidth(line) < width) {
      const isWider = isProse && filled(next) > filled(line) && line.cells.length < next.cells.length;
      return filled(line) * 2 <= width || (isNames && (isWider || isApart));
    }
    // As wide as the table, it is a title only if the next line makes the better header.
    if (!isNames || filled(next) < width || below[0]?.line !== next.line + 1) return false;
    if (isApart) return width === 1 || below[0].cells.some(isValue);
    const isWord = (cell: string): boolean => /^\p{L}[^\d]*$/u.test(cell) && !noValue.test(cell);
    const isValues = (at: number): boolean => below.length > 1 && below.every(({ cells }) => isValue(cells[at] ?? ''));
    const hasNumberAboveText = line.cells.some(
      (cell, at) => isValue(cell) && !below.some(({ cells }) => isValue(cells[at] ?? '')),
    );
    return isProse && next.cells.every(isWord) && (hasNumberAboveText || next.cells.some((_, at) => isValues(at)));
  };
  return Math.max(
    0,
    sample.findIndex((line, index) => !isTitle(line, index)),
  );
}

function nameColumns(header: readonly string[], width: number, lines: readonly Line[]): Layout['columns'] {
  const taken = new Set(header);
  const columns: { name: string; index: number }[] = [];
  for (let index = 0; index < width; index++) {
    const written = header[index] ?? '';
    if (written === '' && !lines.some(({ cells }) => cells[index])) continue;
    const stem = written || `column${index + 1}`;
    let name = stem;
    if (header.indexOf(stem) !== index) for (let number = 2; taken.has(name); number++) name = `${stem}_${number}`;
    taken.add(name);
    columns.push({ name, index });
  }
  return columns;
}
