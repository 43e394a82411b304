import type { ScalarName } from '../../model/types.js';
import type { SimpleType } from './components.js';

export type WhiteSpace = 'preserve' | 'replace' | 'collapse';

export interface Builtin {
  readonly name: string;
  readonly scalar: ScalarName;
  readonly lexical?: RegExp;
  /** A valid value, for error messages. */
  readonly example?: string;
}

/** The characters that begin and continue a name without a colon, as the inside of a character class. */
export const nameStart = String.raw`A-Z_a-z\xC0-\xD6\xD8-\xF6\xF8-\u02FF\u0370-\u037D\u037F-\u1FFF\u2070-\u218F\u2C00-\u2FEF\u3001-\uD7FF\uF900-\uFDCF\uFDF0-\uFFFD`;
export const namePart = String.raw`\u0300-\u036F${nameStart}\-.0-9\xB7\u203F\u2040`;

const whole = (source: string): RegExp => new RegExp(`^(?:${source})$`, 'u');
const localName = `[${nameStart}][${namePart}]*`;
export const ncName = whole(localName);

const year = String.raw`-?(?:[1-9]\d{3,}|0\d{3})`;
const month = '(?:0[1-9]|1[0-2])';
const day = String.raw`(?:0[1-9]|[12]\d|3[01])`;
const clock = String.raw`(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d+)?|24:00:00(?:\.0+)?)`;
const zone = String.raw`(?:Z|[+-](?:0\d|1[0-4]):[0-5]\d)`;
const duration = String.raw`-?P(?!$)(?:\d+Y)?(?:\d+M)?(?:\d+D)?(?:T(?!$)(?:\d+H)?(?:\d+M)?(?:\d+(?:\.\d+)?S)?)?`;
const decimal = String.raw`[+-]?(?:\d+(?:\.\d*)?|\.\d+)`;

const types = new Map<string, SimpleType>();

function define(
  names: string,
  scalar: ScalarName,
  lexical?: string,
  example?: string,
  own: Partial<SimpleType> = {},
): void {
  for (const name of names.split(' ')) {
    const builtin = { name, scalar, lexical: lexical === undefined ? undefined : whole(lexical), example };
    types.set(name, { kind: 'simple', builtin, whiteSpace: 'collapse', restrictions: [], ...own });
  }
}

function defineInteger(name: string, scalar: ScalarName, min?: bigint, max?: bigint): void {
  const limits = new Map<string, string>();
  if (min !== undefined) limits.set('minInclusive', String(min));
  if (max !== undefined) limits.set('maxInclusive', String(max));
  define(name, scalar, String.raw`[+-]?\d+`, undefined, { restrictions: [{ patterns: [], limits }] });
}

define('string anySimpleType anyAtomicType', 'String', undefined, undefined, { whiteSpace: 'preserve' });
define('normalizedString', 'String', undefined, undefined, { whiteSpace: 'replace' });
define('token anyURI NOTATION', 'String');
define('language', 'String', '[a-zA-Z]{1,8}(?:-[a-zA-Z0-9]{1,8})*', 'en-GB');
define('Name', 'String', `[${nameStart}:][${namePart}:]*`, 'a1');
define('NCName ID IDREF ENTITY', 'String', localName, 'a1');
define('NMTOKEN', 'String', `[${namePart}:]+`, 'a1');
define('QName', 'String', String.raw`(?:\{[^{}]*\})?${localName}`, '{urn:example}name');
define('boolean', 'Boolean', 'true|false|1|0');
define('decimal', 'Decimal', decimal);
define('float double', 'Float', String.raw`${decimal}(?:[eE][+-]?\d+)?|-?INF|NaN`);
define('date', 'Date', `${year}-${month}-${day}${zone}?`, '2024-12-31');
define('time', 'Time', `${clock}${zone}?`, '23:59:00');
define('dateTime timeInstant', 'DateTime', `${year}-${month}-${day}T${clock}${zone}?`, '2024-12-31T23:59:00Z');
define('dateTimeStamp', 'DateTime', `${year}-${month}-${day}T${clock}${zone}`, '2024-12-31T23:59:00Z');
define('duration', 'String', duration, 'P1DT2H');
define('dayTimeDuration', 'String', `(?![^T]*[YM])${duration}`, 'P1DT2H');
define('yearMonthDuration', 'String', `(?!.*[DT])${duration}`, 'P1Y2M');
define('gYear', 'String', `${year}${zone}?`, '2024');
define('gYearMonth', 'String', `${year}-${month}${zone}?`, '2024-12');
define('gMonth', 'String', `--${month}${zone}?`, '--12');
define('gMonthDay', 'String', `--${month}-${day}${zone}?`, '--12-31');
define('gDay', 'String', `---${day}${zone}?`, '---31');
define('base64Binary base64 hexBinary', 'Binary');

defineInteger('integer', 'BigInt');
defineInteger('positiveInteger', 'BigInt', 1n);
defineInteger('nonNegativeInteger', 'BigInt', 0n);
defineInteger('negativeInteger', 'BigInt', undefined, -1n);
defineInteger('nonPositiveInteger', 'BigInt', undefined, 0n);
for (const [name, bits] of Object.entries({ Byte: 8n, Short: 16n, Int: 32n, Long: 64n })) {
  defineInteger(name.toLowerCase(), bits <= 32n ? 'Int' : 'BigInt', -(2n ** (bits - 1n)), 2n ** (bits - 1n) - 1n);
  defineInteger(`unsigned${name}`, bits < 32n ? 'Int' : 'BigInt', 0n, 2n ** bits - 1n);
}

export const stringType = types.get('string')!;

export function listType(item: SimpleType): SimpleType {
  return { ...stringType, whiteSpace: 'collapse', item };
}

for (const [name, item] of Object.entries({ NMTOKENS: 'NMTOKEN', IDREFS: 'IDREF', ENTITIES: 'ENTITY' })) {
  const restrictions = [{ patterns: [], limits: new Map([['minLength', '1']]) }];
  types.set(name, { ...listType(types.get(item)!), restrictions });
}

export function builtinType(name: string): SimpleType | undefined {
  return types.get(name);
}
