/** How a dialect writes strings, names and comments. */
export interface Lexicon {
  /** A backslash escapes the next character in every string. */
  readonly backslashes?: boolean;
  readonly doubleQuotedStrings?: boolean;
  /** A name in double quotes is a string if no column has it. */
  readonly quotedNamesMayBeStrings?: boolean;
  readonly brackets?: boolean;
  readonly backticks?: boolean;
  /** `$tag$…$tag$` and `E'…'`. */
  readonly dollarQuotes?: boolean;
  /** `#` starts a comment, and `--` does only before a space. */
  readonly hashComments?: boolean;
  readonly nestedComments?: boolean;
  /** LIKE has the backslash as its escape unless told otherwise. */
  readonly likeBackslash?: boolean;
  /** Names in no quotes are read as lower case. */
  readonly foldsToLower?: boolean;
  /** Several statements are sent as one text, and need no semicolons. */
  readonly batches?: boolean;
}

export interface Token {
  readonly kind: 'word' | 'quoted' | 'string' | 'number' | 'variable' | 'symbol' | 'placeholder';
  readonly text: string;
  /** A word in upper case, or a symbol. Empty for the other kinds, so that no name or string passes for one. */
  readonly key: string;
  /** A name, string or placeholder without its quotes, escapes or braces. */
  readonly value: string;
  /** The space and comments before it. */
  readonly lead: string;
  readonly start: number;
}

/** A fault in a statement's text. */
export class StatementError extends Error {
  constructor(
    message: string,
    readonly offset = 0,
  ) {
    super(message);
  }
}

export const placeholderName = '[\\p{L}_][\\p{L}\\p{M}\\p{N}_.-]*';
const placeholder = new RegExp(`\\{\\s*(${placeholderName})\\s*\\}`, 'uy');
const word = /[\p{L}_][\p{L}\p{M}\p{N}_$]*/uy;
const variable = /(?:@@?|##?)[\p{L}\p{N}_$]+/uy;
const numeral = /0x[\da-f]+|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?/iy;
const symbol = /#>>|->>|<=>|#>|#-|->|::|:=|=>|<=|>=|<>|!=|==|\|\||[^]/uy;
const stringPrefix = /(?:[ne]|_[a-z\d]+)(?=')/iy;
const dollarTag = /\$(?:[\p{L}_][\p{L}\p{N}_]*)?\$/uy;
const escapes: Readonly<Record<string, string>> = { 0: '\0', b: '\b', n: '\n', r: '\r', t: '\t', Z: '\x1a' };

/** Splits SQL into tokens. Throws `StatementError` for a string, name or comment that does not end. */
export function tokenize(text: string, lexicon: Lexicon): Token[] {
  const tokens: Token[] = [];
  let at = 0;
  const peek = (pattern: RegExp): RegExpExecArray | null => ((pattern.lastIndex = at), pattern.exec(text));

  const enclosed = (close: string, backslashes: boolean, what: string): string => {
    const start = at++;
    for (let value = ''; at < text.length; at++) {
      const char = text[at]!;
      if (char === '\\' && backslashes) {
        const next = text[++at] ?? '';
        value += escapes[next] ?? ('%_'.includes(next) && lexicon.backslashes ? char + next : next);
      } else if (char !== close || text[++at] === close) value += char;
      else return value;
    }
    throw new StatementError(`A ${what} has no closing ${close}.`, start);
  };

  const next = (): [Token['kind'], string] => {
    const prefix = peek(stringPrefix)?.[0] ?? '';
    at += prefix.length;
    const char = text[at]!;
    if (char === "'" || (char === '"' && lexicon.doubleQuotedStrings)) {
      const backslashes = lexicon.backslashes || (lexicon.dollarQuotes && /^e$/i.test(prefix));
      return ['string', enclosed(char, backslashes === true, 'string')];
    }
    if (char === '"' || (char === '`' && lexicon.backticks) || (char === '[' && lexicon.brackets)) {
      return ['quoted', enclosed(char === '[' ? ']' : char, false, 'quoted name')];
    }
    const tag = lexicon.dollarQuotes ? peek(dollarTag)?.[0] : undefined;
    if (tag) {
      const end = text.indexOf(tag, at + tag.length);
      if (end < 0) throw new StatementError(`A string has no closing ${tag}.`, at);
      const value = text.slice(at + tag.length, end);
      at = end + tag.length;
      return ['string', value];
    }
    for (const [kind, pattern] of patterns) {
      const match = peek(pattern);
      if (!match) continue;
      at += match[0].length;
      return [kind, match[1] ?? match[0]];
    }
    throw new StatementError('The statement cannot be read.', at);
  };

  for (;;) {
    const end = at;
    const start = (at = skipSpace(text, at, lexicon));
    if (at >= text.length) return tokens;
    const [kind, value] = next();
    const key = kind === 'word' ? value.toUpperCase() : kind === 'symbol' ? value : '';
    // Text pasted from a web page has no-break spaces, which databases read as letters.
    const lead = text.slice(end, start).replace(/[^\S\r\n\t]/g, ' ');
    tokens.push({ kind, text: text.slice(start, at), key, value, lead, start });
  }
}

const patterns = [
  ['placeholder', placeholder],
  ['word', word],
  ['variable', variable],
  ['number', numeral],
  ['symbol', symbol],
] as const;

function skipSpace(text: string, from: number, lexicon: Lexicon): number {
  let at = from;
  while (at < text.length) {
    const dashes = text.startsWith('--', at) && (!lexicon.hashComments || !/\S/.test(text[at + 2] ?? ''));
    if (/\s/.test(text[at]!)) at++;
    else if (dashes || (text[at] === '#' && lexicon.hashComments)) {
      while (at < text.length && text[at] !== '\n') at++;
    } else if (text.startsWith('/*', at)) at = skipComment(text, at, lexicon);
    else break;
  }
  return at;
}

function skipComment(text: string, start: number, lexicon: Lexicon): number {
  let depth = 1;
  for (let at = start + 2; at < text.length; at++) {
    if (text.startsWith('*/', at)) {
      if (--depth === 0) return at + 2;
      at++;
    } else if (lexicon.nestedComments && text.startsWith('/*', at)) {
      depth++;
      at++;
    }
  }
  throw new StatementError('A comment has no closing */.', start);
}
