import { bracketItems, closingBracket, dottedName, endAt, findOuter, isName, oneOf, splitList } from './scan.js';
import type { Piece } from './template.js';
import type { Token } from './tokens.js';

type Pieces = readonly Piece[];

const isVerb = oneOf('SELECT INSERT UPDATE DELETE MERGE REPLACE VALUES TABLE');
const endsItems = oneOf('FROM WHERE GROUP HAVING WINDOW ORDER LIMIT OFFSET FETCH UNION INTERSECT EXCEPT INTO FOR');
const endsOrder = oneOf('LIMIT OFFSET FETCH FOR OPTION LOCK');

/** Where the statement proper starts, after any WITH. */
export function verbAt(pieces: Pieces): number {
  if (pieces[0]?.key !== 'WITH') return 0;
  const startsBody = (token: Token, at: number): boolean => token.key === '(' && pieces[at - 1]?.key === ')';
  return Math.max(
    0,
    findOuter(pieces, (token, at) => isVerb(token) || startsBody(token, at), 1),
  );
}

export const isCall = (pieces: Pieces): boolean => oneOf('CALL EXEC EXECUTE')(pieces[0]);

/** Whether the text itself shows that it may change the database. A function that writes does not show. */
export function mayWrite(pieces: Pieces): boolean {
  if (oneOf('CALL DO REPLACE CREATE ALTER DROP TRUNCATE')(pieces[0]) && pieces[2]?.kind !== 'variable') return true;
  return pieces.some((token, index) => {
    const [before, after] = [pieces[index - 1], pieces[index + 1]];
    if (oneOf('. AS FOR KEY')(before) || oneOf('( , . = FROM')(after) || !after) {
      return token.key === 'DELETE' && after?.key === 'FROM' && pieces[index + 2]?.kind !== 'variable';
    }
    if (oneOf('EXEC EXECUTE')(token)) return true;
    // SQL Server's table variables and temporary tables are no part of the database.
    const target = after.key === 'INTO' ? pieces[index + 2] : after;
    return oneOf('INSERT UPDATE DELETE MERGE INTO')(token) && target?.kind !== 'variable';
  });
}

export interface SelectItem {
  readonly expression: Pieces;
  readonly alias: Token | undefined;
}

export interface OrderTerm {
  readonly expression: Pieces;
  /** COLLATE, ASC or DESC, and NULLS FIRST or LAST. */
  readonly suffix: Pieces;
}

/** The outermost clauses of a query. */
export interface SelectClauses {
  readonly withClause: Pieces;
  /** From SELECT to the end of its first list of items. */
  readonly head: Pieces;
  /** From there to ORDER BY, or to where that would stand. */
  readonly middle: Pieces;
  /** From there to the end. */
  readonly tail: Pieces;
  readonly items: readonly SelectItem[];
  readonly order: readonly OrderTerm[];
  /** Its ORDER BY decides which rows there are, or is followed by clauses that must stay. */
  readonly needsTail: boolean;
  readonly distinct: boolean;
  readonly compound: boolean;
}

export function selectClauses(pieces: Pieces): SelectClauses | undefined {
  const verb = verbAt(pieces);
  if (!oneOf('SELECT ( VALUES')(pieces[verb]) || findOuter(pieces, oneOf('; INTO')) >= 0) return undefined;
  const plain = pieces[verb]!.key === 'SELECT';
  const first = plain ? itemsStart(pieces, verb) : verb;
  const ends = (token: Token, at: number): boolean => endsItems(token) && pieces[at - 1]?.key !== 'DISTINCT';
  const last = plain ? endAt(pieces, ends, first) : verb;
  const orderAt = findOuter(pieces, (token, at) => token.key === 'ORDER' && pieces[at + 1]?.key === 'BY', last);
  const rest = orderAt < 0 ? pieces.length : endAt(pieces, endsOrder, orderAt);
  const modifiers = pieces.slice(verb, first);
  const distinctOn = modifiers.some(oneOf('ON'));
  return {
    withClause: pieces.slice(0, verb),
    head: pieces.slice(verb, last),
    middle: pieces.slice(last, orderAt < 0 ? undefined : orderAt),
    tail: orderAt < 0 ? [] : pieces.slice(orderAt),
    items: splitList(pieces.slice(first, last)).map(selectItem),
    order: orderAt < 0 ? [] : splitList(pieces.slice(orderAt + 2, rest)).map(orderTerm),
    needsTail: rest < pieces.length || distinctOn || modifiers.some(oneOf('TOP')),
    distinct: modifiers.some(oneOf('DISTINCT DISTINCTROW')) && !distinctOn,
    compound: !plain || findOuter(pieces, oneOf('UNION INTERSECT EXCEPT'), last) >= 0,
  };
}

function itemsStart(pieces: Pieces, select: number): number {
  let at = select + 1;
  if (oneOf('ALL DISTINCT DISTINCTROW')(pieces[at])) at++;
  if (pieces[at]?.key === 'ON') at = closingBracket(pieces, at + 1) + 1;
  if (pieces[at]?.key === 'TOP' && (pieces[at + 1]?.key === '(' || pieces[at + 1]?.kind === 'number')) {
    at = (pieces[at + 1]!.key === '(' ? closingBracket(pieces, at + 1) : at + 1) + 1;
    while (oneOf('PERCENT WITH TIES')(pieces[at])) at++;
  }
  return at;
}

function selectItem(item: Pieces): SelectItem {
  const [before, last] = [item.at(-2), item.at(-1)];
  if (before?.key === 'AS') return { expression: item.slice(0, -2), alias: last };
  const endsValue = before && (before.kind !== 'symbol' || before.key === ')');
  const continues = oneOf('AND OR NOT IS LIKE COLLATE OVER DISTINCT FROM')(before) || oneOf('END NULL')(last);
  return isName(last) && endsValue && !continues
    ? { expression: item.slice(0, -1), alias: last }
    : { expression: item, alias: undefined };
}

function orderTerm(term: Pieces): OrderTerm {
  let end = endAt(term, oneOf('ASC DESC NULLS USING'));
  if (term[end - 2]?.key === 'COLLATE') end -= 2;
  return { expression: term.slice(0, end), suffix: term.slice(end) };
}

export interface InsertClauses {
  readonly table: Pieces;
  /** The listed columns; none when the statement lists none. */
  readonly columns: readonly Token[];
  /** Where VALUES or SELECT starts. */
  readonly sourceAt: number;
  /** The expressions of each row, in the order of the columns. */
  readonly rows: readonly (readonly Pieces[])[];
}

export function insertClauses(pieces: Pieces): InsertClauses | undefined {
  let at = findOuter(pieces, (token, index) => oneOf('INSERT REPLACE')(token) && pieces[index + 1]?.key !== '(');
  if (at < 0) return undefined;
  do at++;
  while (oneOf('INTO OR IGNORE REPLACE ABORT FAIL ROLLBACK LOW_PRIORITY HIGH_PRIORITY DELAYED')(pieces[at]));
  const table = dottedName(pieces, at);
  if (table.length === 0) return undefined;
  at += table.length + (pieces[at + table.length]?.key === 'AS' ? 2 : 0);
  const listed = pieces[at]?.key === '(' && pieces[at + 1]?.key !== 'SELECT';
  const columns = listed ? bracketItems(pieces, at).flatMap((item) => item.slice(-1)) : [];
  const sourceAt = endAt(pieces, oneOf('VALUES VALUE SELECT DEFAULT SET'), at);
  const rows: Pieces[][] = [];
  if (pieces[sourceAt]?.key === 'SELECT') {
    rows.push(selectClauses(pieces.slice(sourceAt))?.items.map((item) => item.expression) ?? []);
  } else {
    for (let open = sourceAt + 1; pieces[open]?.key === '('; open = closingBracket(pieces, open) + 2) {
      rows.push(bracketItems(pieces, open));
    }
  }
  return { table, columns, sourceAt, rows };
}

export interface TableUse {
  readonly name: Pieces;
  readonly alias: string;
  readonly at: number;
}

const isNoAlias = oneOf(`WHERE JOIN INNER LEFT RIGHT FULL CROSS OUTER NATURAL ON USING GROUP ORDER HAVING LIMIT SET
  VALUES SELECT UNION INTERSECT EXCEPT WITH FOR OFFSET FETCH WINDOW RETURNING OUTPUT OPTION DEFAULT USE FORCE FROM`);

/** Every table that the statement names, at any depth. */
export function tablesUsed(pieces: Pieces): TableUse[] {
  const uses: TableUse[] = [];
  const read = (at: number): void => {
    const name = dottedName(pieces, at);
    if (name.length === 0 || (name.length === 1 && isNoAlias(name[0]))) return;
    const next = pieces[at + name.length + (pieces[at + name.length]?.key === 'AS' ? 1 : 0)];
    uses.push({ name, alias: (isName(next) && !isNoAlias(next) ? next! : name.at(-1)!).value.toLowerCase(), at });
  };
  const endsTables = oneOf(') ; WHERE GROUP ORDER HAVING LIMIT SET UNION INTERSECT EXCEPT SELECT RETURNING WINDOW');
  for (const [index, token] of pieces.entries()) {
    if (!oneOf('FROM JOIN INTO UPDATE INSERT USING MERGE')(token) || pieces[index + 1]?.key === 'INTO') continue;
    read(index + 1);
    if (!oneOf('FROM UPDATE')(token)) continue;
    const end = endAt(pieces, endsTables, index + 1);
    for (let at = index; (at = endAt(pieces, oneOf(','), at + 1)) < end;) read(at + 1);
  }
  return uses;
}
