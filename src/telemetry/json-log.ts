import { pino, destination, stdTimeFunctions } from 'pino';
import type { Log, LogLevel } from '../model/log.js';

/** One JSON object a line, on stderr. Buffered lines are written ten times a second, and at exit. */
export function jsonLog(level: LogLevel | 'silent', isBuffered: boolean): Log {
  const buffering = { sync: false, minLength: 8192, periodicFlush: 100, maxLength: 2 ** 24 };
  const logger = pino(
    {
      level,
      base: { pid: process.pid },
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (name) => ({ level: name }) },
    },
    isBuffered ? destination({ dest: 2, ...buffering }) : process.stderr,
  );
  return (at, message, fields = {}) => logger[at](fields, message);
}
