export type DecimalMark = '.' | ',';

const patternFor = (mark: string, separator: string): RegExp =>
  new RegExp(
    // Digits are grouped in threes, or in twos above the thousands as in India.
    String.raw`^([+\-−]?)(\d*|[1-9]\d{0,2}(?:[${separator}'’ \u00a0\u202f]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3})` +
      String.raw`(?:[${mark}](\d+))?([eE][+-]?\d{1,3})?$`,
  );
const patterns = { '.': patternFor('.', ','), ',': patternFor(',', '.') };

/** The plain numeral that a text stands for with this decimal mark, if it is one. */
export function readNumber(text: string, mark: DecimalMark): string | undefined {
  if (/^-?[1-9]\d*$/.test(text)) return text;
  // Ledgers put a negative amount in brackets, or its sign last.
  const signed = text.replace(/^\((\d.*)\)$|^(\d.*)-$/, '-$1$2');
  const [, sign, whole, fraction, exponent = ''] = patterns[mark].exec(signed) ?? [];
  if (whole === undefined || (whole === '' && fraction === undefined)) return undefined;
  if (mark === ',' && whole.includes(',')) return undefined;
  const digits = whole.replace(/\D/g, '') || '0';
  return `${sign && sign !== '+' ? '-' : ''}${digits}${fraction === undefined ? '' : `.${fraction}`}${exponent}`;
}

/** Whether a numeral is more likely a postcode, a telephone number or a part number, which must stay as written. */
export function isCode(text: string): boolean {
  return /^[+-]?0\d|^\+[\d ]{5,}$|^\d+[eE]\d+$|^\(\d+\)$/.test(text);
}
