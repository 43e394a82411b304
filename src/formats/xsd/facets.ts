import { compareDecimals, plainDecimal, shortestDecimal } from '../../model/decimal.js';
import type { SimpleType } from './components.js';

/** Why the text breaks its type's patterns, as the end of a sentence. */
export function patternFault(type: SimpleType, text: string): string | undefined {
  const broken = type.restrictions.find(({ patterns }) => patterns.length > 0 && !patterns.some((p) => p.test(text)));
  return broken && `must match the pattern ${broken.patterns.map(({ source }) => source).join(' or ')}.`;
}

/** Why the text breaks its type's lengths, digit counts or bounds, as the end of a sentence. */
export function limitFault(type: SimpleType, text: string): string | undefined {
  for (const { limits } of type.restrictions.toReversed()) {
    for (const [facet, limit] of limits) {
      const fault = checks[facet]?.(type, text, limit);
      if (fault) return fault;
    }
  }
  return undefined;
}

type Check = (type: SimpleType, text: string, limit: string) => string | false;

const size =
  (breaks: (size: number, limit: number) => boolean, words: string): Check =>
  (type, text, limit) => {
    const [count, unit] = sizeOf(type, text);
    return breaks(count, Number(limit)) && `must have ${words} ${limit} ${unit}, but has ${count}.`;
  };

// An order of NaN breaks no bound, which leaves values that cannot be compared here to the service.
const bound =
  (breaks: (order: number) => boolean, words: string): Check =>
  (type, text, limit) =>
    breaks(compareValues(type, text, limit)) && `must be ${words} ${limit}.`;

const checks: Readonly<Record<string, Check>> = {
  length: size((count, limit) => count !== limit, 'exactly'),
  minLength: size((count, limit) => count < limit, 'at least'),
  maxLength: size((count, limit) => count > limit, 'at most'),
  minInclusive: bound((order) => order < 0, 'at least'),
  maxInclusive: bound((order) => order > 0, 'at most'),
  minExclusive: bound((order) => order <= 0, 'greater than'),
  maxExclusive: bound((order) => order >= 0, 'less than'),
  totalDigits: (_, text, limit) =>
    (shortest(text) ?? '').replace(/^-?0?|\./g, '').length > Number(limit) && `must have at most ${limit} digits.`,
  fractionDigits: (_, text, limit) =>
    (shortest(text)?.split('.')[1] ?? '').length > Number(limit) && `must have at most ${limit} decimal places.`,
};

export const limitFacets: ReadonlySet<string> = new Set(Object.keys(checks));

function sizeOf(type: SimpleType, text: string): [number, string] {
  if (type.item) return [text === '' ? 0 : text.split(' ').length, 'items'];
  if (type.builtin.scalar !== 'Binary')
    return [text.length - (text.match(/[\u{10000}-\u{10ffff}]/gu)?.length ?? 0), 'characters'];
  return [Buffer.byteLength(text, type.builtin.name === 'hexBinary' ? 'hex' : 'base64'), 'bytes'];
}

function shortest(numeral: string): string | undefined {
  const plain = plainDecimal(numeral);
  return plain && shortestDecimal(plain);
}

/** Orders two values by what they mean. Gives NaN where they have no order. */
export function compareValues({ builtin }: SimpleType, a: string, b: string): number {
  if (a === b) return 0;
  switch (builtin.scalar) {
    case 'Int':
    case 'BigInt':
    case 'Decimal': {
      const [left, right] = [shortest(a), shortest(b)];
      return left && right ? compareDecimals(left, right) : NaN;
    }
    case 'Float':
      return Number(a.replace('INF', 'Infinity')) - Number(b.replace('INF', 'Infinity'));
    case 'Date':
    case 'Time':
    case 'DateTime':
      return instant(a) - instant(b);
    default:
      if (/^g[A-Z]/.test(builtin.name)) return a.length === b.length ? (a < b ? -1 : 1) : NaN;
      return /duration$/i.test(builtin.name) ? seconds(a) - seconds(b) : NaN;
  }
}

function instant(text: string): number {
  const [, date = '2000-01-01', time = '00:00:00', zone = 'Z'] =
    /^(\d{4}-\d\d-\d\d)?T?(\d\d:[\d:.]+)?(.+)?$/.exec(text) ?? [];
  return Date.parse(`${date}T${time}${zone}`);
}

// Years and months have no fixed length, so a duration that has them gives NaN.
function seconds(duration: string): number {
  const parts = /^(-?)P(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?)?$/.exec(duration);
  if (!parts) return NaN;
  const total = [86_400, 3600, 60, 1].reduce((sum, unit, at) => sum + unit * Number(parts[at + 2] ?? 0), 0);
  return parts[1] ? -total : total;
}
