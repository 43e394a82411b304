import { createContext, Script, type Context } from 'node:vm';
import { namePart, nameStart } from './builtins.js';
import type { Pattern } from './components.js';
import { InvalidValue } from './invalid-value.js';

const classes: Readonly<Record<string, string>> = {
  d: String.raw`[\p{Nd}]`,
  s: String.raw`[ \t\n\r]`,
  w: String.raw`[^\p{P}\p{Z}\p{C}]`,
  i: `[${nameStart}:]`,
  c: `[${namePart}:]`,
};

// JavaScript knows Unicode's scripts but not its blocks. These are the blocks that schemas use in practice.
const blocks: Readonly<Record<string, string>> = {
  BasicLatin: String.raw`\x00-\x7F`,
  'Latin-1Supplement': String.raw`\x80-\xFF`,
  'LatinExtended-A': String.raw`\u0100-\u017F`,
  'LatinExtended-B': String.raw`\u0180-\u024F`,
  Greek: String.raw`\u0370-\u03FF`,
  Cyrillic: String.raw`\u0400-\u04FF`,
  Hebrew: String.raw`\u0590-\u05FF`,
  Arabic: String.raw`\u0600-\u06FF`,
  LatinExtendedAdditional: String.raw`\u1E00-\u1EFF`,
  GeneralPunctuation: String.raw`\u2000-\u206F`,
  CurrencySymbols: String.raw`\u20A0-\u20CF`,
  Hiragana: String.raw`\u3040-\u309F`,
  Katakana: String.raw`\u30A0-\u30FF`,
  CJKUnifiedIdeographs: String.raw`\u4E00-\u9FFF`,
};

/** Compiles a `pattern` facet (XML Schema Part 2, appendix F). Gives nothing for one that cannot be translated. */
export function compilePattern(source: string): Pattern | undefined {
  try {
    const expression = new RegExp(`^(?:${translate(source)})$`, 'v');
    const backtracks = /\)[*+{]/.test(source) || source.split(/[*+]/).length > 4;
    return {
      source,
      test: (text) => (backtracks || text.length > 100 ? timed(expression, text) : expression.test(text)),
    };
  } catch {
    return undefined;
  }
}

function translate(source: string): string {
  const tokens = source.match(/\\[pP]\{[^}]*\}|\\u[\da-fA-F]{4}|\\?./gsu) ?? [];
  let at = 0;

  const characterClass = (): string => {
    const negated = tokens[at] === '^' && ++at;
    let items = '';
    while (tokens[at] !== ']') {
      const token = tokens[at++];
      if (token === undefined) throw new SyntaxError('Unclosed class');
      if (token === '-' && tokens[at] === '[') {
        at++;
        const subtracted = characterClass();
        at++;
        return `[[${negated ? '^' : ''}${items}]--${subtracted}]`;
      }
      items += atom(token);
      const end = tokens[at + 1];
      if (tokens[at] === '-' && end !== undefined && end !== '[' && end !== ']' && !isSet(token) && !isSet(end)) {
        items += `-${atom(end)}`;
        at += 2;
      }
    }
    at++;
    return `[${negated ? '^' : ''}${items}]`;
  };

  let result = '';
  while (at < tokens.length) {
    const token = tokens[at++]!;
    if (token === '[') result += characterClass();
    else if (token === '.') result += String.raw`[^\n\r]`;
    // By the standard these are ordinary characters, but .NET takes them as anchors and its users write them so.
    else if ((token === '^' && at === 1) || (token === '$' && at === tokens.length)) result += `${atom(token)}?`;
    else result += /^[\w()|*+?{},:]$/.test(token) ? token : atom(token);
  }
  return result;
}

const isSet = (token: string): boolean => /^\\[dswicp]/i.test(token);

function atom(token: string): string {
  if (/^\\([nrt]|u.+)$/.test(token)) return token;
  if (!isSet(token)) return `\\u{${token.codePointAt(token[0] === '\\' && token.length > 1 ? 1 : 0)!.toString(16)}}`;
  const letter = token[1]!.toLowerCase();
  const block = /\{Is(.*)\}/.exec(token)?.[1];
  if (block !== undefined && !Object.hasOwn(blocks, block)) throw new SyntaxError('Unknown block');
  const set = classes[letter] ?? `[${block === undefined ? `\\p${token.slice(2)}` : blocks[block]}]`;
  return letter === token[1] ? set : `[^${set}]`;
}

let sandbox: Context | undefined;
const match = new Script('expression.test(text)');

// A vendor's pattern may take exponential time on a caller's text, and only `vm` can interrupt a match.
function timed(expression: RegExp, text: string): boolean {
  sandbox = Object.assign(sandbox ?? createContext(), { expression, text });
  try {
    return match.runInContext(sandbox, { timeout: 250 }) as boolean;
  } catch {
    throw new InvalidValue('takes too long to check against its pattern.');
  } finally {
    sandbox['text'] = '';
  }
}
