const numeral = /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,4}))?$/;
const plain = /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/;

/** A numeral without exponent, plus sign or leading zeros. Trailing zeros stay: they carry the scale. */
export function plainDecimal(text: string): string | undefined {
  if (plain.test(text)) return text;
  const [, sign, whole, fraction = '', exponent = '0'] = numeral.exec(text.trim()) ?? [];
  if (whole === undefined || whole + fraction === '') return undefined;
  const point = whole.length + Number(exponent);
  const digits = '0'.repeat(Math.max(0, -point)) + (whole + fraction).padEnd(point, '0');
  const cut = Math.max(0, point);
  const integer = digits.slice(0, cut).replace(/^0+/, '') || '0';
  return `${sign === '-' ? '-' : ''}${integer}${cut < digits.length ? `.${digits.slice(cut)}` : ''}`;
}

/** The one spelling of a plain decimal's value. */
export function shortestDecimal(decimal: string): string {
  let end = decimal.length;
  if (decimal.includes('.')) {
    while (decimal[end - 1] === '0') end--;
    if (decimal[end - 1] === '.') end--;
  }
  const shortest = decimal.slice(0, end);
  return shortest === '-0' ? '0' : shortest;
}

/** Orders two shortest decimals. */
export function compareDecimals(a: string, b: string): number {
  if (a === b) return 0;
  const negative = a[0] === '-';
  if (negative !== (b[0] === '-')) return negative ? -1 : 1;
  const magnitude = wholeLength(a) - wholeLength(b) || (a < b ? -1 : 1);
  return negative ? -magnitude : magnitude;
}

function wholeLength(decimal: string): number {
  const point = decimal.indexOf('.');
  return point < 0 ? decimal.length : point;
}

/** An integer as the model holds it: a number while that is exact, its digits beyond. */
export function exactInteger(digits: string | bigint): number | string {
  const value = Number(digits);
  return Number.isSafeInteger(value) ? value + 0 : digits.toString();
}
