import { styleText } from 'node:util';
import type { Log } from '../model/log.js';

type Style = Parameters<typeof styleText>[0];

const clearLine = '\r\x1b[K';
let isProgressShown = false;

function write(stream: NodeJS.WriteStream, text: string): void {
  if (isProgressShown) process.stderr.write(clearLine);
  isProgressShown = false;
  stream.write(text);
}

/** Diagnostics go to stderr, so that stdout holds only the result. */
export const say = (line: string): void => write(process.stderr, `${line}\n`);

export const print = (text: string): void => write(process.stdout, `${text}\n`);

/** Colours text only for a terminal that takes it. `hasColors` honours NO_COLOR and TERM. */
export function paint(style: Style, text: string, stream: NodeJS.WriteStream = process.stdout): string {
  return stream.isTTY && stream.hasColors() ? styleText(style, text, { stream }) : text;
}

export const label = (level: 'error' | 'warning', stream?: NodeJS.WriteStream): string =>
  paint(level === 'error' ? 'red' : 'yellow', `${level}:`, stream);

/** The log as lines for a person. */
export const plainLog: Log = (level, message, { source, operation, cause, stack } = {}) => {
  if (level === 'debug') return;
  const start = level === 'info' ? '' : `${label(level === 'warn' ? 'warning' : 'error', process.stderr)} `;
  say(`${start}${source ? `${source}.${operation}: ` : ''}${stack ?? message}${cause ? ` (${cause})` : ''}`);
};

/** Says what is being waited for, if that is slow: on a terminal as a line that counts, and in a pipe once. */
export async function withProgress<Result>(doing: string, task: Promise<Result>): Promise<Result> {
  const began = Date.now();
  const count = (): void => {
    write(process.stderr, `${doing}… ${Math.round((Date.now() - began) / 1000)} s`);
    isProgressShown = true;
  };
  const isLive = process.stderr.isTTY && process.env.TERM !== 'dumb';
  const timer = isLive ? setInterval(count, 1000) : setTimeout(say, 5000, `${doing}…`);
  try {
    return await task;
  } finally {
    clearTimeout(timer);
    write(process.stderr, '');
  }
}
