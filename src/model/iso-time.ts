const time = String.raw`(\d\d):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?`;
const zone = String.raw`(Z|[+-]\d\d(?::?\d\d)?)?`;
const dateTimePattern = new RegExp(String.raw`^(\d{4})-(\d\d)-(\d\d)(?:[T ]${time})? ?${zone}$`, 'i');
const timePattern = new RegExp(`^${time}${zone}$`, 'i');

/**
 * Text that sorts as the instant does, with every fractional digit; undefined unless it is a real date. A date counts
 * as its midnight, and a missing offset as UTC, so that the process's own zone never matters.
 */
export function instantKey(text: string): string | undefined {
  const [, year, month, day, ...clock] = dateTimePattern.exec(text) ?? [];
  const seconds = year === undefined ? undefined : secondsOf(clock);
  if (seconds === undefined) return undefined;
  const midnight = new Date(0);
  midnight.setUTCFullYear(Number(year), Number(month) - 1, Number(day));
  if (midnight.getUTCMonth() !== Number(month) - 1) return undefined;
  return sortable(midnight.getTime() / 1000 + seconds, clock[3]);
}

/** As `instantKey`, for a time of day. */
export function timeKey(text: string): string | undefined {
  const clock = timePattern.exec(text)?.slice(1);
  const seconds = clock && secondsOf(clock);
  return seconds === undefined ? undefined : sortable(seconds, clock?.[3]);
}

function secondsOf([hour = '0', minute = '0', second = '0', , offset = 'Z']: (string | undefined)[]):
  number | undefined {
  const seconds = Number(hour) * 3600 + Number(minute) * 60 + Number(second);
  if (seconds > 86_400 || Number(minute) > 59 || Number(second) > 60) return undefined;
  if (offset.length === 1) return seconds;
  const shift = Number(offset.slice(1, 3)) * 3600 + (offset.length > 3 ? Number(offset.slice(-2)) * 60 : 0);
  return offset[0] === '-' ? seconds + shift : seconds - shift;
}

function sortable(seconds: number, fraction = ''): string {
  let end = fraction.length;
  while (fraction[end - 1] === '0') end--;
  // The bias gives every year from 0 to 9999 the same number of digits.
  return `${seconds + 2e12}.${fraction.slice(0, end)}`;
}
