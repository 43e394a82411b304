import { isNumeric } from '../../../model/comparing.js';
import type { ScalarName } from '../../../model/types.js';
import { findNamed } from '../values/columns.js';
import { scalarOfSqlName } from '../values/declarations.js';
import { insertClauses } from './clauses.js';
import { keepsType, type ExpressionTypes, type Typed } from './expression-types.js';
import { bracketItems, closingBracket, endAt, oneOf, openingBracket } from './scan.js';
import type { Piece } from './template.js';

type Pieces = readonly Piece[];

const isComparison = oneOf('= == <> != < > <= >= <=> IS');
const isArithmetic = oneOf('+ - * / %');
const isBoundary =
  oneOf(`, ; = == <> != < > <= >= <=> AND OR NOT IS IN LIKE ILIKE BETWEEN WHERE ON HAVING SET SELECT CASE WHEN
  THEN ELSE FROM ORDER GROUP LIMIT UNION AS JOIN INNER RETURNING OUTPUT`);

/** The arguments of common functions that are not text, by position from 0. */
const argumentTypes: Readonly<Record<string, readonly (ScalarName | undefined)[]>> = {
  SUBSTR: [undefined, 'Int', 'Int'],
  SUBSTRING: [undefined, 'Int', 'Int'],
  LEFT: [undefined, 'Int'],
  RIGHT: [undefined, 'Int'],
  ROUND: ['Float', 'Int'],
  POWER: ['Float', 'Float'],
  POW: ['Float', 'Float'],
  MOD: ['BigInt', 'BigInt'],
  NTILE: ['Int'],
  TOP: ['Int'],
  DATEADD: [undefined, 'Int', 'DateTime'],
};

/** The statement asks whether the placeholder at `index` is null or empty, so a caller may leave it out. */
export function testAt(pieces: Pieces, index: number): 'null' | 'empty' | 'default' | undefined {
  const isEmpty = (token: Piece | undefined): boolean => token?.kind === 'string' && token.value === '';
  const at = pieces[index + 1]?.key === '::' ? index + 2 : index;
  const [after, next] = [pieces[at + 1], pieces[at + 2]];
  if (after?.key === 'IS' && oneOf('NULL NOT')(next)) return at === index ? 'null' : 'default';
  if (oneOf('= <> != WHEN')(after) && isEmpty(next)) return 'empty';
  if (oneOf('= <> !=')(pieces[index - 1]) && isEmpty(pieces[index - 2])) return 'empty';
  const open = openingBracket(pieces, index);
  if (open !== index - 1) return undefined;
  if (pieces[open - 1]?.key === 'CAST') return testAt(pieces, closingBracket(pieces, open)) && 'default';
  return oneOf('COALESCE IFNULL ISNULL NVL NULLIF')(pieces[open - 1]) ? 'default' : undefined;
}

export function isRowCount(pieces: Pieces, index: number): boolean {
  const before = (steps: number): string | undefined => pieces[index - steps]?.key;
  if (oneOf('LIMIT OFFSET NEXT FIRST')(pieces[index - 1])) return true;
  return (before(1) === ',' && before(3) === 'LIMIT') || (before(1) === '(' && before(2) === 'TOP');
}

/** What the expression from `from` to `to` is compared with, assigned to or passed to. */
export function counterpart(pieces: Pieces, types: ExpressionTypes, from: number, to = from): Typed | undefined {
  const [before, after] = [pieces[from - 1], pieces[to + 1]];
  const fixed = (scalar: ScalarName, weak = false): Typed => ({ type: types.typeFor(scalar), weak });
  const left = (end: number): Typed | undefined => {
    const last = pieces[end - 1]?.key === 'NOT' ? end - 1 : end;
    return types.of(pieces.slice(operandStart(pieces, last), last));
  };
  const right = (start: number): Typed | undefined => types.of(pieces.slice(start, operandEnd(pieces, start)));

  if (isRowCount(pieces, from) || before?.key === 'INTERVAL') return fixed('Int');
  if (oneOf('LIKE ILIKE GLOB REGEXP RLIKE MATCH ||')(before) || oneOf('LIKE ||')(after)) {
    const matched = before?.key === 'LIKE' ? left(from - 1)?.type : undefined;
    return matched?.scalar === 'String' && !matched.via ? { type: matched } : fixed('String');
  }
  if (isArithmetic(before) || isArithmetic(after)) {
    const other = isArithmetic(before) ? left(from - 1) : right(to + 2);
    // SQL Server joins text with +, and the joined text is what meets a column.
    if (other?.type.scalar === 'String') {
      const start = operandStart(pieces, from);
      return (pieces[start - 1]?.key === 'LIKE' ? counterpart(pieces, types, start) : undefined) ?? fixed('String');
    }
    // A factor or divisor may well have a fraction, whatever it multiplies.
    if (oneOf('* /')(before) || oneOf('* /')(after))
      return fixed(other?.type.scalar === 'Float' ? 'Float' : types.fractional, true);
    if (!other || other.weak) {
      const [start, end] = [operandStart(pieces, from), operandEnd(pieces, to + 1) - 1];
      const whole = start < from || end > to ? counterpart(pieces, types, start, end)?.type : undefined;
      return whole && isNumeric(whole.scalar) ? { type: whole } : fixed(types.fractional, true);
    }
    return isNumeric(other.type.scalar) ? { type: other.type } : fixed('Int');
  }
  if (isComparison(before) || before?.key === 'BETWEEN') return left(from - 1);
  if (before?.key === 'AND') {
    const start = operandStart(pieces, from - 1);
    if (pieces[start - 1]?.key === 'BETWEEN') return left(start - 1);
  }
  if (isComparison(after) || oneOf('BETWEEN WHEN')(after)) {
    if (after!.key !== 'WHEN' || before?.key === 'CASE') return right(to + 2);
  }
  if (after?.key === 'IN') return right(to + 2) ?? right(to + 3);
  if (oneOf('THEN ELSE')(before)) {
    const start = caseStart(pieces, from);
    const end = endAt(pieces, oneOf('END'), start + 1);
    return counterpart(pieces, types, start, end) ?? types.of(pieces.slice(start, end + 1));
  }
  if (before?.key === 'WHEN' && pieces[caseStart(pieces, from) + 1]?.key !== 'WHEN') {
    return right(caseStart(pieces, from) + 1);
  }
  if (oneOf('WHERE AND OR NOT WHEN')(before)) return fixed('Boolean', true);
  const inserted = insertedInto(pieces, types, from);
  if (inserted) return inserted;

  const open = openingBracket(pieces, from);
  if (open < 0 || !oneOf('( ,')(before)) return undefined;
  const owner = pieces[open - 1];
  const items = bracketItems(pieces, open);
  const position = items.findIndex((item) => item[0] === pieces[from]);
  const close = closingBracket(pieces, open);
  // In `(a, b) = ({a}, {b})` each item meets the one at its own position.
  const rowEnd = owner?.key === '(' ? open - 3 : open - 2;
  if (items.length > 1 && pieces[rowEnd]?.key === ')' && (isComparison(owner) || pieces[open - 2]?.key === 'IN')) {
    const row = bracketItems(pieces, openingBracket(pieces, rowEnd));
    if (row.length === items.length) return types.of(row[position] ?? []);
  }
  if (owner?.key === 'IN') return left(open - 1);
  if (owner?.key === 'CAST') return fixed(scalarOfSqlName(pieces[to + 2]?.value ?? '') ?? 'String');
  if (keepsType(owner) || (oneOf('IF IIF')(owner) && position > 0)) {
    const sibling = types.common(items.slice(keepsType(owner) ? 0 : 1));
    return sibling?.weak === false ? sibling : (counterpart(pieces, types, open - 1, close) ?? sibling);
  }
  if (owner?.kind !== 'word' || isBoundary(owner)) return counterpart(pieces, types, open, close);
  const scalar = Object.hasOwn(argumentTypes, owner.key) ? argumentTypes[owner.key]![position] : undefined;
  return scalar ? fixed(scalar) : fixed('String', true);
}

function insertedInto(pieces: Pieces, types: ExpressionTypes, index: number): Typed | undefined {
  const start = pieces.findLastIndex((token, at) => at < index && oneOf('INSERT')(token));
  const insert = insertClauses(pieces.slice(Math.max(0, start)));
  if (!insert) return undefined;
  const position = Math.max(-1, ...insert.rows.map((row) => row.findIndex((value) => value[0] === pieces[index])));
  const columns = types.columnsOf(insert.table);
  const listed = insert.columns[position];
  const column = listed ? findNamed(columns, listed.value) : columns[position];
  return column?.type && { type: column.type, column: column.name };
}

const operandEnd = (pieces: Pieces, start: number): number =>
  endAt(pieces, (token) => isBoundary(token) || oneOf(') END')(token), start);

/** Where the operand that ends before `end` starts. */
function operandStart(pieces: Pieces, end: number): number {
  let at = end - 1;
  for (; at >= 0 && pieces[at]!.key !== '(' && (!isBoundary(pieces[at]) || pieces[at - 1]?.key === '.'); at--) {
    if (pieces[at]!.key === ')') at = openingBracket(pieces, at);
    else if (pieces[at]!.key === 'END') at = caseStart(pieces, at);
  }
  return Math.max(0, at + 1);
}

function caseStart(pieces: Pieces, inside: number): number {
  for (let at = inside - 1, depth = 0; at > 0; at--) {
    if (pieces[at]!.key === 'END') depth++;
    else if (pieces[at]!.key === 'CASE' && depth-- === 0) return at;
  }
  return 0;
}
