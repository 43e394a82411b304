import { readDate } from './dates.js';
import { readNumber } from './numbers.js';

export interface Line {
  readonly cells: readonly string[];
  /** Where it starts in the file, from 1. */
  readonly line: number;
}

export const usedWidth = ({ cells }: Line): number => cells.findLastIndex((cell) => cell !== '') + 1;

/** How programs write a missing value. */
export const noValue = /^(null|#?n\/?a|\\N|nan|none|-)$/i;

/** Whether a cell is a number or a date, as against a name. */
export const isValue = (cell: string): boolean =>
  (readNumber(cell, '.') ?? readNumber(cell, ',') ?? readDate(cell, 'DMY') ?? readDate(cell, 'MDY')) !== undefined;

/** The lines beneath a header that are rows. `skip` hears of each other line, and what it was taken to be. */
export function withoutNotes(lines: readonly Line[], skip: (line: number, what: string) => void): readonly Line[] {
  const isComment = ({ cells }: Line): boolean => cells.length === 1 && cells[0]!.startsWith('#');
  for (const { line } of lines.filter(isComment)) skip(line, 'a comment');
  const rows = lines.filter((line) => !isComment(line));
  for (const { line } of rows.splice(startOfNotes(rows))) skip(line, 'a note');
  if (startsWithUnits(rows)) skip(rows.shift()!.line, 'the units of the columns');
  if (endsWithTotal(rows)) skip(rows.pop()!.line, 'a total');
  return rows;
}

/** Notes are lines of one cell at the end, in a table whose rows all have more. */
function startOfNotes(rows: readonly Line[]): number {
  const isLone = (line: Line): boolean => usedWidth(line) === 1 && !isValue(line.cells[0]!);
  const end = rows.findLastIndex((line) => !isLone(line)) + 1;
  const [last, first] = [rows[end - 1], rows[end]];
  if (!last || !first || rows.slice(0, end).some(isLone)) return rows.length;
  const isProse = first.cells.length === 1 && /[\s:]|^\W+$/.test(first.cells[0]!);
  return isProse || first.line > last.line + 1 ? end : rows.length;
}

/** Units are short, and each stands above a column of values. */
function startsWithUnits(rows: readonly Line[]): boolean {
  const below = rows.slice(1, 50);
  const isUnit = (cell: string, index: number): boolean =>
    /^(\D[^\s\d]{0,8}\d?|[[(].*[\])])$/.test(cell) &&
    !isValue(cell) &&
    below.every(({ cells }) => !cells[index] || isValue(cells[index]));
  const cells = rows[0]?.cells ?? [];
  return (
    below.length > 1 &&
    cells.some((cell) => cell && !noValue.test(cell)) &&
    cells.every((cell, index) => cell === '' || isUnit(cell, index))
  );
}

const totalLabel = /^(grand )?(totals?|totale?|totaal|totalt|sum|summe|summa|gesamt|合计|合計):?$/i;

/** A company may be called Total too, so the row must add up, or have its label in a column of numbers. */
function endsWithTotal(rows: readonly Line[]): boolean {
  const cells = rows.at(-1)?.cells ?? [];
  const at = cells.findIndex((cell) => cell !== '');
  if (rows.length < 3 || !totalLabel.test(cells[at]!) || !cells.slice(at + 1).every((one) => !one || isValue(one)))
    return false;
  const above = rows.slice(0, -1);
  const addsUp = (index: number, mark: '.' | ','): boolean => {
    const numberOf = (cell = ''): number => (cell === '' ? 0 : Number(readNumber(cell, mark)));
    const sum = above.reduce((total, row) => total + numberOf(row.cells[index]), 0);
    return sum !== 0 && Math.abs(sum - numberOf(cells[index])) < 0.006;
  };
  return above.every((row) => isValue(row.cells[at] ?? '')) || cells.some((_, i) => addsUp(i, '.') || addsUp(i, ','));
}
