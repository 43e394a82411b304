import type { Token } from './tokens.js';

type Tokens = readonly Token[];

const opens = (token: Token): boolean => token.key === '(' || token.key === '[' || token.key === 'CASE';
const closes = (token: Token): boolean => token.key === ')' || token.key === ']' || token.key === 'END';

/** Makes a test of whether a token is one of these space-separated words or symbols. */
export function oneOf(keys: string): (token: Token | undefined) => boolean {
  const set = new Set(keys.split(/\s+/));
  return (token) => token !== undefined && set.has(token.key);
}

export const isName = (token: Token | undefined): boolean => token?.kind === 'word' || token?.kind === 'quoted';

/** The first token from `from` on that passes the test and is in no bracket or CASE; -1 if there is none. */
export function findOuter(tokens: Tokens, test: (token: Token, index: number) => boolean, from = 0): number {
  for (let index = from, depth = 0; index < tokens.length; index++) {
    const token = tokens[index]!;
    const isMember = tokens[index - 1]?.key === '.';
    if (depth === 0 && !isMember && test(token, index)) return index;
    if (isMember) continue;
    if (opens(token)) depth++;
    else if (closes(token) && depth > 0) depth--;
  }
  return -1;
}

/** As `findOuter`, but the length if there is none. */
export function endAt(tokens: Tokens, test: (token: Token, index: number) => boolean, from = 0): number {
  const index = findOuter(tokens, test, from);
  return index < 0 ? tokens.length : index;
}

export function splitOuter<Item extends Token>(tokens: readonly Item[], test: (token: Token) => boolean): Item[][] {
  const parts: Item[][] = [];
  for (let from = 0; from < tokens.length;) {
    const end = endAt(tokens, test, from);
    parts.push(tokens.slice(from, end));
    from = end + 1;
  }
  return parts;
}

export const splitList = <Item extends Token>(tokens: readonly Item[]): Item[][] => splitOuter(tokens, oneOf(','));

/** The bracket that closes the one at `open`, or the length. */
export function closingBracket(tokens: Tokens, open: number): number {
  for (let index = open, depth = 0; index < tokens.length; index++) {
    if (tokens[index]!.key === '(') depth++;
    else if (tokens[index]!.key === ')' && --depth === 0) return index;
  }
  return tokens.length;
}

/** The bracket that is open at `position`, or -1. */
export function openingBracket(tokens: Tokens, position: number): number {
  for (let index = position - 1, depth = 0; index >= 0; index--) {
    if (tokens[index]!.key === ')') depth++;
    else if (tokens[index]!.key === '(' && depth-- === 0) return index;
  }
  return -1;
}

/** The comma-separated items inside the bracket at `open`. */
export function bracketItems<Item extends Token>(tokens: readonly Item[], open: number): Item[][] {
  return splitList(tokens.slice(open + 1, closingBracket(tokens, open)));
}

/** The tokens of a dotted name that starts at `from`; none if no name starts there. */
export function dottedName<Item extends Token>(tokens: readonly Item[], from: number): Item[] {
  if (!isName(tokens[from])) return [];
  let end = from + 1;
  while (tokens[end]?.key === '.') end += isName(tokens[end + 1]) ? 2 : 1;
  return tokens.slice(from, end);
}

export const isDottedName = (tokens: Tokens): boolean =>
  isName(tokens.at(-1)) && dottedName(tokens, 0).length === tokens.length;

export const textOfTokens = (tokens: Tokens): string =>
  tokens.map((token, index) => (index > 0 ? token.lead : '') + token.text).join('');

export function syntheticToken(text: string, lead = ''): Token {
  return { kind: /^\w/.test(text) ? 'word' : 'symbol', text, key: text, value: text, lead, start: 0 };
}
