export type DateOrder = 'DMY' | 'MDY' | 'YMD';

const months = 'january february march april may june july august september october november december'.split(' ');
// The zones that RFC 822 names, which feeds use.
const zones: Readonly<Record<string, string>> = {
  ...Object.fromEntries(['Z', 'UT', 'UTC', 'GMT'].map((name) => [name, 'Z'])),
  ...{ EDT: '-04:00', EST: '-05:00', CDT: '-05:00', CST: '-06:00' },
  ...{ MDT: '-06:00', MST: '-07:00', PDT: '-07:00', PST: '-08:00' },
};

const clock = String.raw`(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?(?:\s?([AP]M))?\s?([A-Z]{1,3}|[+-]\d\d(?::?\d\d)?)?`;
const moment = new RegExp(String.raw`^(.{6,40}?)(?:(?:T|,?\s+)${clock})?$`, 'i');
const two = (value: number | string): string => String(value).padStart(2, '0');

/** A date or a moment as ISO 8601, if it is one. `order` decides between forms such as 03/04/2026. */
export function readDate(text: string, order: DateOrder): string | undefined {
  const [, day = '', hour, minute, second, fraction, half, zone] = moment.exec(text) ?? [];
  const date = dayOf(day, order);
  if (date === undefined || hour === undefined) return date;
  const hours = half ? (Number(hour) % 12) + (half.toUpperCase() === 'PM' ? 12 : 0) : Number(hour);
  const offset = /^[+-]/.test(zone ?? '')
    ? `${zone!.slice(0, 3)}:${zone!.length > 3 ? zone!.slice(-2) : '00'}`
    : zone && zones[zone.toUpperCase()];
  if (hours > 23 || Number(minute) > 59 || Number(second) > 60 || (zone && !offset)) return undefined;
  return `${date}T${two(hours)}:${minute}:${second ?? '00'}${fraction ? `.${fraction}` : ''}${offset ?? ''}`;
}

function dayOf(text: string, order: DateOrder): string | undefined {
  const [, first, mark, middle, last] = /^(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})$/.exec(text) ?? [];
  if (first && middle && last) {
    if (first.length === 4) return calendarDay(first, middle, last);
    // With two digits and another mark, it is as likely a version or a sort code.
    if (last.length !== 4 && !(last.length === 2 && (mark === '/' || `${first}${middle}`.length === 4) && mark !== '-'))
      return undefined;
    if (order === 'YMD') return calendarDay(first, middle, last);
    if (order === 'DMY') return calendarDay(last, middle, first);
    // Nobody who writes dots puts the month first.
    return mark === '.' ? undefined : calendarDay(last, first, middle);
  }
  const bare = text.replace(/^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+/i, '');
  const { day, month, year } =
    (
      /^(?<day>\d\d?)[-\s]+(?<month>[a-z]{3,9})\.?[-\s,]+(?<year>\d\d|\d{4})$/i.exec(bare) ??
      /^(?<month>[a-z]{3,9})\.?\s+(?<day>\d\d?),?\s+(?<year>\d{4})$/i.exec(bare)
    )?.groups ?? {};
  if (!day || !month || !year) return undefined;
  return calendarDay(year, months.findIndex((name) => name.startsWith(month.toLowerCase())) + 1, day);
}

function calendarDay(year: string, month: string | number, day: string): string | undefined {
  if (day.length > 2 || year.length % 2 === 1) return undefined;
  // Two digits are read as POSIX does: 69 is 1969, and 68 is 2068.
  const whole = year.length === 2 ? `${Number(year) < 69 ? 20 : 19}${year}` : year;
  const iso = `${whole}-${two(month)}-${two(day)}`;
  return new Date(iso).getUTCDate() === Number(day) ? iso : undefined;
}
