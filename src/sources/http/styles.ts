import { Numeral, stringifyJson } from '../../formats/json.js';
import { toDecimal } from '../../model/convert.js';
import { GatewayError } from '../../model/errors.js';
import { isRow, type Row } from '../../model/types.js';
import type { Styled } from './endpoint.js';

export type Encode = (text: string) => string;

const percent = (character: string): string => `%${character.charCodeAt(0).toString(16).toUpperCase()}`;

/** Leaves only RFC 3986's unreserved characters as they are. */
export function encodeStrictly(text: string): string {
  if (/^[\w.~-]*$/.test(text)) return text;
  try {
    return encodeURIComponent(text).replace(/[!'()*]/g, percent);
  } catch {
    throw new GatewayError('BAD_USER_INPUT', 'An argument holds half of a surrogate pair, which cannot be sent.');
  }
}

// Even with `allowReserved`, whatever would end the value or start another stays encoded.
const reservedIn = {
  path: /%(2F|3A|40|2[146-9A-C]|3[BD])/g,
  query: /%(2F|3[ABDF]|40|2[147-9AC]|5[BD])/g,
};

export function encoderFor({ allowReserved }: Styled, place: 'path' | 'query'): Encode {
  return allowReserved ? (text) => encodeStrictly(text).replace(reservedIn[place], decodeURIComponent) : encodeStrictly;
}

const isMap = (value: unknown): value is Row => isRow(value) && !(value instanceof Numeral);
const entriesOf = (row: Row): [string, unknown][] => Object.entries(row).filter(([, item]) => item != null);

/** One value as text. No style defines what nests deeper than one level, and JSON is what services then expect. */
export function plainText(value: unknown): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'number') return toDecimal(value)!;
  return value === null ? '' : stringifyJson(value);
}

const delimiters: Readonly<Record<string, string>> = { spaceDelimited: ' ', pipeDelimited: '|', tabDelimited: '\t' };

/** A value in a path or header: RFC 6570's simple, label and matrix expansions. */
export function expand(value: unknown, { name, style, explode }: Styled, encode: Encode): string {
  if (style === 'json') return encode(stringifyJson(value));
  const text = (item: unknown): string => encode(plainText(item));
  const assign = (key: string, item: string): string => (style === 'matrix' && item === '' ? key : `${key}=${item}`);
  const prefix = style === 'label' ? '.' : style === 'matrix' ? ';' : '';
  const named = (item: string): string => (style === 'matrix' ? assign(encode(name), item) : item);
  if (!Array.isArray(value) && !isMap(value)) return prefix + named(text(value));
  if (!explode) return prefix + named(joined(value, style, encode));
  const items = Array.isArray(value)
    ? value.map((item) => named(text(item)))
    : entriesOf(value).map(([key, item]) => assign(encode(key), text(item)));
  return prefix + items.join(prefix || ',');
}

function joined(value: unknown[] | Row, style: string, encode: Encode): string {
  const items = Array.isArray(value) ? value : entriesOf(value).flat();
  return items
    .map((item) => encode(plainText(item)))
    .join(Object.hasOwn(delimiters, style) ? encode(delimiters[style]!) : ',');
}

/** A value in a query, form or cookie, as `name=value` pairs. */
export function pairsOf(value: unknown, { name, style, explode }: Styled, encode: Encode): string[] {
  // Services match names such as `$filter` and `ids[]` after decoding, but not all decode a `$`.
  const pair = (key: string, text: string): string => `${encodeStrictly(key).replaceAll('%24', '$')}=${text}`;
  if (style === 'json') return [pair(name, encode(stringifyJson(value)))];
  if (!Array.isArray(value) && !isMap(value)) return [pair(name, encode(plainText(value)))];
  if (style === 'deepObject') return deepEntries(name, value).map(([key, item]) => pair(key, encode(plainText(item))));
  if (!explode) return [pair(name, joined(value, style, encode))];
  const entries = Array.isArray(value) ? [[name, value] as const] : entriesOf(value);
  return entries.flatMap(([key, items]) => [items].flat().map((item) => pair(key, encode(plainText(item)))));
}

function deepEntries(key: string, value: unknown): (readonly [string, unknown])[] {
  if (!Array.isArray(value) && !isMap(value)) return [[key, value]];
  return Object.entries(value).flatMap(([inner, item]) =>
    item === undefined ? [] : deepEntries(`${key}[${inner}]`, item),
  );
}
