import { exactInteger, plainDecimal } from '../../model/decimal.js';
import { suggestOrList } from '../../model/suggest.js';
import type { ScalarName } from '../../model/types.js';
import { expandedName, parseExpandedName, resolveName, type XmlElement } from '../xml.js';
import type { SimpleType } from './components.js';
import { compareValues, limitFault, patternFault } from './facets.js';
import { InvalidValue, within } from './invalid-value.js';
import type { XmlWriter } from './writer.js';

/** `at` is the element that holds the text, whose prefixes a QName uses. */
export type ReadText = (text: string, at?: XmlElement) => unknown;

/** The scalar that holds a value that is not a list. */
export function scalarFor(type: SimpleType): ScalarName {
  if (!type.members) return type.builtin.scalar;
  const [first = 'String', ...others] = new Set(
    type.members.map((member) => (member.item ? 'String' : scalarFor(member))),
  );
  return others.length === 0 ? first : 'String';
}

const readers = new WeakMap<SimpleType, ReadText>();

/** Text that is not of the type is passed on as it is, for the gateway to report on that field alone. */
export function textReader(type: SimpleType): ReadText {
  let reader = readers.get(type);
  if (!reader) readers.set(type, (reader = compileReader(type)));
  return reader;
}

function compileReader(type: SimpleType): ReadText {
  if (type.item) {
    const readItem = textReader(type.item);
    return (text, at) => (text.match(/[^ \t\r\n]+/g) ?? []).map((item) => readItem(item, at));
  }
  const scalar = scalarFor(type);
  if (scalar !== 'String') {
    const parse = (type.members?.[0] ?? type).builtin.name === 'hexBinary' ? fromHex : (parsers[scalar] ?? String);
    // Many services send an empty element for a number or date that has no value.
    const empty = scalar === 'Binary' ? '' : null;
    return (text) => {
      const trimmed = text.trim();
      return trimmed === '' ? empty : parse(trimmed);
    };
  }
  if (type.builtin.name === 'QName') return (text, at) => (at ? expandedName(resolveName(text, at)) : text);
  if (!type.enumeration) return type.whiteSpace === 'preserve' ? (text) => text : (text) => normalize(type, text);
  const values = new Set(type.enumeration.values);
  return (text) => {
    if (values.has(text)) return text;
    const collapsed = collapse(text);
    return collapsed || (values.has('') ? '' : null);
  };
}

function parseInteger(text: string): unknown {
  if (/^-?\d{1,15}$/.test(text)) return Number(text) + 0;
  return /^[+-]?\d+$/.test(text) ? exactInteger(plainDecimal(text)!) : text;
}

const parsers: Partial<Record<ScalarName, (text: string) => unknown>> = {
  Int: parseInteger,
  BigInt: parseInteger,
  Decimal: (text) => plainDecimal(text) ?? text,
  Float: (text) => (/^[-+\d.eE]+$/.test(text) && Number.isFinite(Number(text)) ? Number(text) : text),
  Boolean: (text) => (/^(true|1)$/i.test(text) ? true : /^(false|0)$/i.test(text) ? false : text),
  Binary: (text) => text.replace(/\s+/g, ''),
};

function fromHex(text: string): unknown {
  const bytes = Buffer.from(text, 'hex');
  // Any text would pass for base64, so bad hex goes on as something that is not text.
  return bytes.length * 2 === text.length ? bytes.toString('base64') : { text };
}

const collapse = (text: string): string => text.replace(/[ \t\r\n]+/g, ' ').replace(/^ | $/g, '');

export function normalize({ whiteSpace }: SimpleType, text: string): string {
  return whiteSpace === 'preserve' ? text : whiteSpace === 'replace' ? text.replace(/[\t\r\n]/g, ' ') : collapse(text);
}

/** The text of a value, checked against its type and not yet escaped. Throws `InvalidValue`. */
export function writeText(type: SimpleType, value: unknown, writer: XmlWriter): string {
  const written = spell(type, value, writer);
  const text = normalize(type, written);
  const fault = enumerationFault(type, text) ?? limitFault(type, text);
  if (fault) throw new InvalidValue(fault);
  const mismatch = patternFault(type, text);
  const result = mismatch ? otherSpellings(type, text).find((other) => !patternFault(type, other)) : written;
  if (result === undefined) throw new InvalidValue(mismatch);
  return type.builtin.name === 'QName' ? writer.name(parseExpandedName(text)) : result;
}

function spell(type: SimpleType, value: unknown, writer: XmlWriter): string {
  const { item, members, builtin } = type;
  if (item)
    return [value]
      .flat()
      .map((each, at) => within(at, () => spellItem(item, each, writer)))
      .join(' ');
  if (typeof value === 'object' || value === undefined)
    throw new InvalidValue(`must be a single ${builtin.name} value.`);
  let text = String(value);
  if (members) return spellMember(members, text, writer);
  if (builtin.scalar === 'Binary') {
    if (!/^[\w+/\s-]*={0,2}\s*$/.test(text)) throw new InvalidValue('must be base64.');
    const bytes = Buffer.from(text, 'base64');
    return builtin.name === 'hexBinary' ? bytes.toString('hex').toUpperCase() : bytes.toString('base64');
  }
  if (builtin.scalar === 'Decimal') text = plainDecimal(text) ?? text;
  if (['Date', 'Time', 'DateTime'].includes(builtin.scalar)) text = strictTime(text);
  if (builtin.lexical?.test(normalize(type, text)) === false) {
    throw new InvalidValue(`must be a valid ${builtin.name}${builtin.example ? `, such as ${builtin.example}` : ''}.`);
  }
  return text;
}

// ISO 8601 has several spellings of a moment, and XML Schema allows only the fullest.
function strictTime(text: string): string {
  const parts = /^(-?\d{4,}-\d\d-\d\d)?(?:[T ]?(\d\d:\d\d)(:\d\d(?:[.,]\d+)?)?)? ?(?:(Z)|([+-]\d\d):?(\d\d)?)?$/.exec(
    text.toUpperCase(),
  );
  if (!parts) return text;
  const [, date = '', clock, seconds = ':00', utc = '', offset, minutes = '00'] = parts;
  const time = clock ? `${date && 'T'}${clock}${seconds.replace(',', '.')}` : '';
  return date + time + (offset ? `${offset}:${minutes}` : utc);
}

function spellItem(type: SimpleType, value: unknown, writer: XmlWriter): string {
  const text = writeText(type, value, writer);
  if (!/^[^ \t\r\n]+$/.test(text)) throw new InvalidValue('must be one word, because spaces separate the items.');
  return text;
}

function spellMember(members: readonly SimpleType[], text: string, writer: XmlWriter): string {
  const faults: string[] = [];
  for (const member of members) {
    try {
      return writeText(member, member.item ? (text.match(/\S+/g) ?? []) : text, writer);
    } catch (error) {
      if (!(error instanceof InvalidValue)) throw error;
      faults.push(error.message);
    }
  }
  throw new InvalidValue(`fits none of its types. It ${faults.join(' Or it ')}`);
}

function enumerationFault(type: SimpleType, text: string): string | undefined {
  const values = type.enumeration?.values;
  if (!values || values.some((value) => compareValues(type, text, value) === 0)) return undefined;
  return `is not one of its type's values.${suggestOrList(text, values)}`;
}

// A pattern constrains the spelling, which the caller of a typed argument cannot choose: 7 may have to be 007.
function otherSpellings({ builtin }: SimpleType, text: string): string[] {
  if (builtin.scalar === 'Boolean') return [text === 'true' ? '1' : text === 'false' ? '0' : text];
  if (builtin.name === 'hexBinary') return [text.toLowerCase()];
  const zeros = Array.from({ length: 20 }, (_, count) => '0'.repeat(count + 1));
  if (builtin.scalar === 'Int' || builtin.scalar === 'BigInt') return zeros.map((pad) => text.replace(/(?=\d)/, pad));
  if (builtin.scalar !== 'Decimal' && builtin.scalar !== 'Float') return [];
  return /^[-\d.]+$/.test(text) ? zeros.map((pad) => `${text}${text.includes('.') ? '' : '.'}${pad}`) : [];
}
