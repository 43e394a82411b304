import { plainDecimal, shortestDecimal } from '../model/decimal.js';

const largeExponent = /\d[eE][+-]?\d{3}/;
const string = /"[^"\\]*(?:\\.[^"\\]*)*"?/;

/** Matches JSON's strings whole, so that `other` is found only outside them. */
export const stringOr = (other: RegExp): RegExp => new RegExp(`${string.source}|${other.source}`, 'gs');

const stringOrNumber = stringOr(/-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/);

/**
 * `JSON.parse` that loses no digit: a number that a double would change arrives as a string of its digits, which is
 * how the model holds `BigInt` and `Decimal`. Throws `SyntaxError`.
 */
export function parseJson(text: string): unknown {
  // Parsing the original first keeps error positions true, and keeps quoting from making `{1: 2}` valid.
  const parsed: unknown = JSON.parse(text);
  if (!mayLoseDigits(text)) return parsed;
  const quoted = text.replace(stringOrNumber, (token) => (token[0] === '"' || survives(token) ? token : `"${token}"`));
  return quoted.length === text.length ? parsed : JSON.parse(quoted);
}

/** Any numeral that a double cannot hold has more than 15 digits, or a large exponent. */
export function mayLoseDigits(text: string): boolean {
  // A run of 16 must cross one of these stops. A pattern would look at every character, and cost as much as parsing.
  for (let stop = 15; stop < text.length; stop += 16) {
    if (!isInNumeral(text.charCodeAt(stop))) continue;
    let [first, last] = [stop, stop];
    while (first > 0 && isInNumeral(text.charCodeAt(first - 1))) first--;
    while (last - first < 15 && last + 1 < text.length && isInNumeral(text.charCodeAt(last + 1))) last++;
    if (last - first >= 15) return true;
  }
  return largeExponent.test(text);
}

const isInNumeral = (code: number): boolean => (code >= 48 && code <= 57) || code === 46;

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
