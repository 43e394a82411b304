import { plainDecimal, shortestDecimal } from '../model/decimal.js';

// Any numeral that a double cannot hold has more than 15 digits, or a large exponent.
const mayLoseDigits = /\d[\d.]{15}|\d[eE][+-]?\d{3}/;
const stringOrNumber = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/gs;

/**
 * `JSON.parse` that loses no digit: a number that a double would change arrives as a string of its digits, which is
 * how the model holds `BigInt` and `Decimal`. Throws `SyntaxError`.
 */
export function parseJson(text: string): unknown {
  // Parsing the original first keeps error positions true, and keeps quoting from making `{1: 2}` valid.
  const parsed: unknown = JSON.parse(text);
  if (!mayLoseDigits.test(text)) return parsed;
  const quoted = text.replace(stringOrNumber, (token) => (token[0] === '"' || survives(token) ? token : `"${token}"`));
  return quoted.length === text.length ? parsed : JSON.parse(quoted);
}

/** For a sample: the same text with each number replaced by `0` or `0.5`, so that `2.0` still shows a fraction. */
export function withNumberKinds(text: string): string {
  return text.replace(stringOrNumber, (token) => (token[0] === '"' ? token : /[.e]/i.test(token) ? '0.5' : '0'));
}

function survives(numeral: string): boolean {
  const value = Number(numeral);
  if (/^-?\d+$/.test(numeral)) return Number.isSafeInteger(value);
  const [written, held] = [plainDecimal(numeral), plainDecimal(String(value))];
  return written !== undefined && held !== undefined && shortestDecimal(written) === shortestDecimal(held);
}

/** A number that is written with these digits, which a double may not hold. */
export class Numeral {
  constructor(readonly digits: string) {}

  toString(): string {
    return this.digits;
  }
}

/** `JSON.stringify` that writes a `Numeral` as a number. */
export function stringifyJson(value: unknown): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value) ?? 'null';
  if (value instanceof Numeral) return value.digits;
  if (Array.isArray(value)) return `[${value.map(stringifyJson).join()}]`;
  const members = Object.entries(value).filter(([, item]) => item !== undefined);
  return `{${members.map(([key, item]) => `${JSON.stringify(key)}:${stringifyJson(item)}`).join()}}`;
}
