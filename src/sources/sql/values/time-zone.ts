const timestamp = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d)?(\.\d+)?)? ?(Z|[+-]\d\d(?::?\d\d){0,2})?$/i;
const day = 86_400_000;

/** A timestamp taken apart. The fraction stays text, since a `Date` would drop digits from it. */
export interface Timestamp {
  /** `YYYY-MM-DDTHH:MM:SS` on the wall clock. */
  readonly wall: string;
  /** Empty, or a point and digits. */
  readonly fraction: string;
  /** Seconds east of UTC. */
  readonly offset: number | undefined;
}

export function parseTimestamp(text: string): Timestamp | undefined {
  const [, date, time = '00:00', seconds = ':00', fraction = '', offset] = timestamp.exec(text) ?? [];
  if (date === undefined) return undefined;
  return { wall: `${date}T${time}${seconds}`, fraction, offset: offset === undefined ? offset : parseOffset(offset) };
}

export function formatTimestamp({ wall, fraction, offset }: Timestamp): string {
  if (offset === undefined) return wall + fraction;
  // ISO 8601 has no offsets with seconds, which zones had before standard time.
  if (offset % 60 !== 0) return formatTimestamp(inZone({ wall, fraction, offset }, 'UTC'));
  return wall + fraction + (offset === 0 ? 'Z' : formatOffset(offset));
}

export function formatOffset(seconds: number): string {
  return (seconds < 0 ? '-' : '+') + new Date(Math.abs(seconds) * 1000).toISOString().slice(11, 16);
}

export function parseOffset(text: string): number {
  const [hours = 0, minutes = 0, seconds = 0] = (text.match(/\d\d/g) ?? []).map(Number);
  return (text[0] === '-' ? -1 : 1) * (hours * 3600 + minutes * 60 + seconds) + 0;
}

/** Reads a zone-less timestamp as a time in `zone`. An hour that occurs twice is its first occurrence. */
export function assumeZone(time: Timestamp, zone: string): Timestamp {
  const wall = Date.parse(`${time.wall}Z`);
  if (time.offset !== undefined || Number.isNaN(wall)) return time;
  const [before, after] = [offsetAt(wall - day, zone), offsetAt(wall + day, zone)];
  const holds = (offset: number): boolean => offsetAt(wall - offset * 1000, zone) === offset;
  return { ...time, offset: before === after || holds(before) || !holds(after) ? before : after };
}

/** The same instant on the clocks of `zone`. */
export function inZone(time: Timestamp, zone: string): Timestamp {
  const instant = Date.parse(`${time.wall}Z`) - (time.offset ?? 0) * 1000;
  if (Number.isNaN(instant)) return time;
  const offset = offsetAt(instant, zone);
  return { wall: new Date(instant + offset * 1000).toISOString().slice(0, -5), fraction: time.fraction, offset };
}

export function isTimeZone(zone: string): boolean {
  try {
    return Number.isFinite(offsetAt(0, zone));
  } catch {
    return false;
  }
}

const zones = new Map<string, { format: Intl.DateTimeFormat; days: Map<number, number> }>();

/** Seconds east of UTC in `zone` at an instant. */
export function offsetAt(instant: number, zone: string): number {
  if (zone === 'UTC') return 0;
  if (/^[+-](0\d|1[0-4]):[0-5]\d$/.test(zone)) return parseOffset(zone);
  let known = zones.get(zone);
  if (!known) {
    const format = new Intl.DateTimeFormat('en-US', { timeZone: zone, timeZoneName: 'longOffset' });
    zones.set(zone, (known = { format, days: new Map() }));
  }
  const { format, days } = known;
  const ask = (at: number): number => parseOffset(format.format(at).split('GMT')[1]!.replace('−', '-'));
  // Intl is too slow to ask for each row, so it is asked for each midnight, and again only on a day of change.
  const atMidnight = (index: number): number => {
    if (days.size > 50_000) days.clear();
    if (!days.has(index)) days.set(index, ask(index * day));
    return days.get(index)!;
  };
  const index = Math.floor(instant / day);
  const offset = atMidnight(index);
  return offset === atMidnight(index + 1) ? offset : ask(instant);
}
