import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { roundTrip, validate } from './support/round-trip.js';
import { pythonWith } from '../support/tools.js';

const corpus = process.env.CORPUS_DIR;
const python = corpus && pythonWith('lxml');
const entries = (corpus ? readFileSync(join(corpus, 'wsdl/SOURCES.tsv'), 'utf8').split('\n') : [])
  .map((line) => line.split('\t'))
  .filter(([, , , , , role, style]) => role === 'entry' && style.endsWith('/literal'))
  .map((columns) => ({ file: columns[0], operations: Number(columns[8]) }));

/** The schemas that libxml2 itself rejects, with its reason. */
const rejected = { 'netsuite/wsdl/strict/Netsuite.wsdl': /core_2013_2.* does not resolve/ };

describe.skipIf(!corpus)("vendors' WSDLs", () => {
  it('are found', () => expect(entries.length).toBeGreaterThan(0));

  it.for(entries)(
    '$file exposes every operation, writes valid XML and reads its values back',
    async ({ file, operations }) => {
      const path = join(corpus, 'wsdl', file);
      const { count, messages } = await roundTrip(path);
      expect(count).toBe(operations);
      if (!python) return;
      const verdict = file in rejected ? { rejected: expect.stringMatching(rejected[file]) } : { errors: {} };
      expect(validate(python, path, messages)).toEqual(verdict);
    },
  );
});
