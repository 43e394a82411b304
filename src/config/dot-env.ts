import { readFile } from 'node:fs/promises';
import { parseEnv } from 'node:util';
import { decodeText } from '../formats/text.js';
import type { Environment } from './environment.js';

/** The variables in a `.env` file; none if it does not exist. */
export async function readDotEnv(file: string): Promise<Environment> {
  const bytes = await readFile(file).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'ENOENT' && error.code !== 'EISDIR') throw error;
  });
  return bytes ? (parseEnv(decodeText(bytes).replace(/\r\n?/g, '\n')) as Environment) : {};
}
