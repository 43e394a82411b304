import { readFileSync } from 'node:fs';
import { join } from 'node:path';

const folder = process.env.CORPUS_DIR;

/** The corpus's entries of one kind, as `[id, file]`; none without `CORPUS_DIR`. */
export function corpusEntries(kind: string): [string, string][] {
  if (!folder) return [];
  const rows = readFileSync(join(folder, 'index.tsv'), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split('\t'));
  return rows.filter((row) => row[0] === kind).map(([, id, entry]) => [id, join(folder, entry)]);
}

export const withoutCorpus = !folder;
export const skipNote = folder ? '' : ' (skipped: set CORPUS_DIR)';
