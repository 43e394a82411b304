import type { Log } from '../model/log.js';

/** Diagnostics go to stderr, so that stdout holds only the result. */
export function say(line: string): void {
  process.stderr.write(`${line}\n`);
}

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

/** The log as lines for a person. */
export const plainLog: Log = (level, message, { source, operation, cause, stack } = {}) => {
  if (level === 'debug') return;
  const label = level === 'info' ? '' : level === 'warn' ? 'warning: ' : 'error: ';
  say(`${label}${source ? `${source}.${operation}: ` : ''}${stack ?? message}${cause ? ` (${cause})` : ''}`);
};
