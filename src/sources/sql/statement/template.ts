import type { Bind, Sql } from '../sql-text.js';
import { bracketItems, oneOf, openingBracket, splitOuter, syntheticToken } from './scan.js';
import { placeholderName, StatementError, tokenize, type Lexicon, type Token } from './tokens.js';

/** One bound parameter: a placeholder, or a string with placeholders in it. */
export interface Hole {
  readonly names: readonly string[];
  /** The text around the names, one piece more than there are names. Absent when a placeholder stands alone. */
  readonly pieces?: readonly string[];
  /** The escape character of the LIKE pattern that the values go into. */
  readonly escape?: string;
  /** It is all that an `IN ()` holds. */
  readonly list?: boolean;
  readonly quoted: boolean;
}

export interface Piece extends Token {
  readonly hole?: Hole;
}

const embedded = new RegExp(`(?<!\\\\[pPN])\\{(${placeholderName})\\}`, 'u');
const isLike = oneOf('LIKE ILIKE');
const isTypeWord = oneOf('DATE TIME TIMESTAMP TIMESTAMPTZ INTERVAL UUID JSON JSONB');
const isUnit = oneOf('YEAR MONTH WEEK DAY HOUR MINUTE SECOND');

/** Finds the placeholders in a text, and splits it into its statements. Throws `StatementError`. */
export function parseTemplate(text: string, lexicon: Lexicon): Piece[][] {
  const tokens = withoutCallBraces(tokenize(text, lexicon));
  checkTokens(tokens, lexicon);
  const pieces: Piece[] = [];
  for (const [index, token] of tokens.entries()) {
    const hole = holeAt(tokens, index, lexicon);
    if (!hole) pieces.push(token);
    else placeHole(pieces, { ...token, kind: 'placeholder', hole }, tokens, index, lexicon);
  }
  while (pieces.at(-1)?.key === ';') pieces.pop();
  while (pieces[0]?.key === ';') pieces.shift();
  if (pieces.length === 0) throw new StatementError('The statement is empty.');
  return lexicon.batches ? [pieces] : splitOuter(pieces, oneOf(';')).filter((statement) => statement.length > 0);
}

/** JDBC's `{call name(…)}` is the plain call. */
function withoutCallBraces(tokens: Token[]): Token[] {
  return tokens[0]?.key === '{' && tokens[1]?.key === 'CALL' && tokens.at(-1)?.key === '}'
    ? tokens.slice(1, -1)
    : tokens;
}

function checkTokens(tokens: readonly Token[], lexicon: Lexicon): void {
  const open: Token[] = [];
  for (const [index, token] of tokens.entries()) {
    if (token.key === '(' && open.push(token) > 200) throw new StatementError('Brackets nest too deep.', token.start);
    if (token.key === ')' && !open.pop()) throw new StatementError('A ) has no opening (.', token.start);
    if (lexicon.dollarQuotes ? token.key === '$' && tokens[index + 1]?.kind === 'number' : token.key === '?') {
      throw new StatementError('A parameter needs a name. Write it as {name}.', token.start);
    }
    if (/^[‘’“”]$/.test(token.key)) {
      throw new StatementError(`${token.key} is a typographic quote. Use a straight one.`, token.start);
    }
    if (token.kind === 'placeholder' && namesSomething(tokens, index)) {
      throw new StatementError(
        `{${token.value}} stands where a name belongs, but a placeholder is always a value. Write a query for each table or column, or use orderBy.`,
        token.start,
      );
    }
  }
  if (open[0]) throw new StatementError('A ( has no closing ).', open[0].start);
}

function namesSomething(tokens: readonly Token[], index: number): boolean {
  const [second, before, after] = [tokens[index - 2], tokens[index - 1], tokens[index + 1]];
  if (before?.key === 'FROM') return second?.key !== 'DISTINCT' && openingBracket(tokens, index) < 0;
  if (before?.key === 'BY') return after === undefined || after.kind !== 'symbol' || after.key === ',';
  return oneOf('JOIN INTO UPDATE .')(before) || after?.key === '.';
}

function holeAt(tokens: readonly Token[], index: number, lexicon: Lexicon): Hole | undefined {
  const token = tokens[index]!;
  const list = tokens[index - 2]?.key === 'IN' && tokens[index - 1]?.key === '(' && tokens[index + 1]?.key === ')';
  if (token.kind === 'placeholder') return { names: [token.value], quoted: false, list };
  if (token.kind !== 'string' || token.text[0] === '$' || isJson(token.value)) return undefined;
  const parts = token.value.split(embedded);
  if (parts.length === 1) return undefined;
  const [pieces, names] = [parts.filter((_, at) => at % 2 === 0), parts.filter((_, at) => at % 2 === 1)];
  if (names.length > 1 || pieces.join('') !== '') return { names, pieces, quoted: true };
  return lexicon.dollarQuotes && isArrayLiteral(tokens, index) ? undefined : { names, quoted: true, list };
}

function isJson(text: string): boolean {
  try {
    return typeof JSON.parse(text) === 'object';
  } catch {
    return false;
  }
}

/** In PostgreSQL `'{name}'` is also an array of one word, as in a JSON path. */
function isArrayLiteral(tokens: readonly Token[], index: number): boolean {
  if (oneOf('#> #>> #-')(tokens[index - 1])) return true;
  if (tokens[index + 1]?.key === '::' && tokens[index + 3]?.key === '[') return true;
  const open = openingBracket(tokens, index);
  const takesPath = oneOf('JSONB_SET JSONB_SET_LAX JSONB_INSERT')(tokens[open - 1]);
  return takesPath && bracketItems(tokens, open)[1]?.[0] === tokens[index];
}

/** Adds a hole, with the changes around it that let a parameter stand where a literal stood. */
function placeHole(into: Piece[], piece: Piece, tokens: readonly Token[], index: number, lexicon: Lexicon): void {
  const hole = piece.hole!;
  const [before, after] = [tokens[index - 1], tokens[index + 1]];
  const words = (text: string): Token[] =>
    text.split(' ').map((word) => syntheticToken(word, /^\w/.test(word) ? ' ' : ''));
  if (before?.key === 'TOP') {
    into.push(syntheticToken('(', ' '), { ...piece, lead: '' }, syntheticToken(')'));
  } else if (hole.quoted && isTypeWord(before) && (lexicon.dollarQuotes || before!.key !== 'INTERVAL')) {
    const type = !lexicon.dollarQuotes && before!.key === 'TIMESTAMP' ? 'DATETIME(6)' : before!.key;
    const unit = type === 'INTERVAL' && isUnit(after) ? after!.key : undefined;
    const pieces = unit && [...(hole.pieces ?? ['', '']).slice(0, -1), `${hole.pieces?.at(-1) ?? ''} ${unit}`];
    into.pop();
    into.push(
      ...words('CAST ('),
      { ...piece, lead: '', hole: pieces ? { ...hole, pieces } : hole },
      ...words(`AS ${type}`),
    );
    // The unit of `INTERVAL '1' DAY` has moved into the text, so its token becomes the closing bracket.
    if (unit) (tokens as Token[])[index + 1] = syntheticToken(')');
    else into.push(syntheticToken(')'));
  } else if (!hole.pieces || !isLike(before) || oneOf('|| + COLLATE')(after)) {
    into.push(piece);
  } else if (after?.key === 'ESCAPE' || lexicon.likeBackslash) {
    into.push({
      ...piece,
      hole: { ...hole, escape: after?.key === 'ESCAPE' ? (tokens[index + 2]?.value ?? '') : '\\' },
    });
  } else {
    const pieces = hole.pieces.map((text) => text.replaceAll('!', '!!'));
    into.push({ ...piece, hole: { ...hole, pieces, escape: '!' } }, ...words('ESCAPE'), syntheticToken("'!'", ' '));
  }
}

/** Makes text match only itself in a LIKE pattern. `[` is a wildcard in SQL Server alone, and harmless to escape. */
export function escapeLike(text: string, escape: string): string {
  return [...text].map((char) => (char === escape || '%_['.includes(char) ? escape + char : char)).join('');
}

/** The pieces as SQL, with a bind for each hole. */
export function sqlOf(pieces: readonly Piece[], bindOf: (piece: Piece) => Bind): Sql {
  const sql: (string | Bind)[] = [''];
  for (const piece of pieces) {
    sql[sql.length - 1] += piece.hole ? piece.lead || ' ' : piece.lead + piece.text;
    // The spaces keep a driver's mark from running into its neighbours.
    if (piece.hole) sql.push(bindOf(piece), ' ');
  }
  return sql;
}
