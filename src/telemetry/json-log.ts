import { pino, destination } from 'pino';
import type { Log, LogLevel } from '../model/log.js';

let [stampedAt, stamp] = [0, ''];

// Under load many lines share a millisecond, and formatting it is a third of a line's cost.
function timestamp(): string {
  const now = Date.now();
  if (now !== stampedAt) [stampedAt, stamp] = [now, `,"time":"${new Date(now).toISOString()}"`];
  return stamp;
}

/** One JSON object a line, on stderr. Buffered lines are written ten times a second, and at exit. */
export function jsonLog(level: LogLevel | 'silent', isBuffered: boolean): Log {
  const buffering = { sync: false, minLength: 8192, periodicFlush: 100, maxLength: 2 ** 24 };
  const logger = pino(
    {
      level,
      base: { pid: process.pid },
      timestamp,
      formatters: { level: (name) => ({ level: name }) },
    },
    isBuffered ? destination({ dest: 2, ...buffering }) : process.stderr,
  );
  return (at, message, fields = {}) => logger[at](fields, message);
}
