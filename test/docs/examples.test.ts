import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createGateway } from 'tributary-gateway';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { startBackEnds } from '../../src/demo/back-ends.js';
import { folderWith } from '../support/folder.js';

const pages = [
  'README.md',
  ...['caching', 'configuration', 'deployment', 'errors-and-limits', 'references', 'security'].map(
    (name) => `docs/${name}.md`,
  ),
];

function blocksOf(page) {
  const fences = readFileSync(page, 'utf8')
    .replaceAll('\r', '')
    .matchAll(/^```(\w+)(?: file=(\S+))?\n([^]*?)^```$/gm);
  return [...fences].map(([, language, file, text]) => ({ language, file, text }));
}

function merged(base, more) {
  if (Array.isArray(base)) return [...base, ...more];
  if (typeof base !== 'object' || typeof more !== 'object') return more;
  return {
    ...base,
    ...Object.fromEntries(Object.entries(more).map(([key, value]) => [key, merged(base[key], value)])),
  };
}

// A page starts from the example. A block marked `file=` replaces that file, any other YAML block adds to the
// configuration, and a query must give the JSON that follows it.
test.for(pages)('the examples in %s work', async (page) => {
  const backEnds = await startBackEnds();
  onTestFinished(() => backEnds.close());
  const names = readdirSync('schemas').filter((name) => name.includes('.'));
  const files = Object.fromEntries(names.map((name) => [name, readFileSync(join('schemas', name), 'utf8')]));
  const environment = { ...backEnds.environment, BILLING_KEY: 'billing-key' };
  const blocks = blocksOf(page);
  let checked = 0;

  for (const [index, { language, file, text }] of blocks.entries()) {
    if (file) files[file] = text;
    else if (language === 'yaml')
      files['tributary.yaml'] = JSON.stringify(merged(parse(files['tributary.yaml']), parse(text)));
    if (file || (language !== 'yaml' && language !== 'graphql')) continue;
    const gateway = await createGateway(join(folderWith(files), 'tributary.yaml'), { environment, log: false });
    onTestFinished(() => gateway.close());
    expect(gateway.warnings).toEqual([]);
    if (language === 'graphql') {
      const got = await gateway.execute({ query: text });
      expect(got).toEqual(JSON.parse(blocks[index + 1].text));
    }
    checked++;
  }
  expect(checked).toBeGreaterThan(0);
});
