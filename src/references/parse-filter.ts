import { plainDecimal, shortestDecimal } from '../model/decimal.js';
import { fail, matchAt, parsePlaceholder } from './parse-placeholder.js';
import type { Expression, Operand, Relation } from './syntax.js';

const maxNesting = 50;
const relations = new Map<string, Relation['operator']>([
  ['==', 'eq'],
  ['<>', 'ne'],
  ['!=', 'ne'],
  ['=>', 'gte'],
  ['>=', 'gte'],
  ['<=', 'lte'],
  ['>', 'gt'],
  ['<', 'lt'],
  ['match', 'match'],
  ['in', 'match'],
]);

/** Parses the filter language. Throws `SetupError` with the offset of the fault. */
export function parseFilter(text: string): Expression {
  let at = 0;

  function take(pattern: RegExp): string | undefined {
    at += matchAt(/\s*/y, text, at)!.length;
    const token = matchAt(pattern, text, at);
    at += token?.length ?? 0;
    return token;
  }

  function unexpected(wanted: string): never {
    const found = matchAt(/\w+|[=<>!&|]+|./sy, text, at);
    const meant = { '=': '==', '===': '==', '=<': '<=', '&': '&&', and: '&&', '|': '||', or: '||' } as const;
    const token = found?.toLowerCase() ?? '';
    const hint = Object.hasOwn(meant, token) ? ` Did you mean "${meant[token as keyof typeof meant]}"?` : '';
    fail(`Expected ${wanted}, but found ${found === undefined ? 'the end' : `"${found}"`}.${hint}`, at);
  }

  function chain(kind: 'and' | 'or', joint: RegExp, part: () => Expression): Expression {
    const of = [part()];
    while (take(joint)) of.push(part());
    return of.length === 1 ? of[0]! : { kind, of };
  }

  const either = (depth: number): Expression => chain('or', /\|\|/y, () => chain('and', /&&/y, () => condition(depth)));

  function condition(depth: number): Expression {
    if (take(/\(/y)) {
      if (depth >= maxNesting) fail(`Parentheses nest deeper than ${maxNesting}.`, at - 1);
      const inner = either(depth + 1);
      return take(/\)/y) ? inner : unexpected('")"');
    }
    const left = operand();
    const token = take(/(?:==|<>|!=|=>|>=|<=|>|<)(?!=)|(?:match|in)\b/y);
    if (token === undefined) {
      const ends = matchAt(/$|&&|\|\||\)/y, text, at) !== undefined;
      return left.kind === 'placeholder' && ends ? { kind: 'test', placeholder: left } : unexpected('a comparison');
    }
    const relationAt = at - token.length;
    return { kind: 'relation', operator: relations.get(token)!, left, right: operand(), at: relationAt };
  }

  function operand(): Operand {
    if (take(/(?=\{!)/y) !== undefined) {
      const placeholder = parsePlaceholder(text, at);
      at += placeholder.text.length;
      return placeholder;
    }
    const start = at;
    const quoted = take(/"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/sy);
    if (quoted) return { kind: 'constant', type: 'String', value: unquote(quoted, start), at: start };
    if (/["']/.test(text[at] ?? '')) fail('This text has no closing quote.', at);
    const truth = take(/(?:true|false)\b/y);
    if (truth) return { kind: 'constant', type: 'Boolean', value: truth === 'true', at: start };
    if (take(/null\b/y)) fail('A comparison with null is always false. Use {"operator":"hasNoValue"}.', start);
    const digits = plainDecimal(take(/-?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][+-]?\d{1,3})?(?![\w.-])/y) ?? '');
    if (digits === undefined)
      unexpected('a placeholder such as {!target.id!}, a number, true, false or text in quotes');
    const value = String(Number(digits)) === shortestDecimal(digits) ? Number(digits) : digits;
    return { kind: 'constant', type: 'Decimal', value, at: start };
  }

  const expression = either(0);
  return take(/$/y) === undefined ? unexpected('"&&", "||" or the end') : expression;
}

function unquote(quoted: string, at: number): string {
  // Compared as written, it would match nothing, and silently.
  if (/\{!\s*(source|target|sourceLine|user)\./.test(quoted)) fail('A placeholder needs no quotes. Remove them.', at);
  return quoted.slice(1, -1).replace(/\\(["'\\])/g, '$1');
}
