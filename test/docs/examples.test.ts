import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse as parseGraphql } from 'graphql';
import Database from 'libsql';
import { createGateway } from 'tributary-gateway';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { startBackEnds } from '../../src/demo/back-ends.js';
import { graphqlService } from '../federation/support/service.js';
import { connectorWith } from '../plugins/support/connector.js';
import { underlined } from '../support/config-schema.js';
import { folderWith } from '../support/folder.js';

const inDocs = (...names) => names.map((name) => `docs/${name}.md`);
const corePages = [
  'README.md',
  ...inDocs('caching', 'configuration', 'deployment', 'errors-and-limits', 'getting-started', 'references', 'security'),
];
const sourcePages = inDocs('sql', 'openapi', 'rest', 'soap', 'upstream-auth', 'files', 'connector', 'graphql');

// What the pages on sources mention without showing it.
const tables = `
  CREATE TABLE Artist (ArtistId INTEGER PRIMARY KEY); CREATE TABLE Album (AlbumId INTEGER PRIMARY KEY);
  CREATE TABLE product (name TEXT, price NUMERIC); CREATE TABLE line (id INTEGER PRIMARY KEY, orderId INTEGER, product TEXT);`;
const object = (properties) => ({ type: 'object', properties });
const rows = { type: 'array', items: object({ id: { type: 'string' } }) };
const schemas = {
  'ask.json': object({ documents: rows }),
  'answer.json': object({ documents: rows }),
  'parcel-page.json': object({ parcels: rows, meta: object({ next: { type: 'string' } }) }),
};
const secrets = { BILLING_KEY: 'billing-key', PASSWORD: 'a', TOKEN: 'b', KEY: 'c', CLIENT_SECRET: 'd' };

async function otherServices() {
  const list = (name, field) => ({ name, nodes: [{ name: field }] });
  const items = [{ countryName: 'Norway', cityName: 'Oslo' }];
  const geo = await connectorWith(
    () => ({ queryResult: { success: true, items } }),
    [list('Countries', 'countryName'), list('Cities', 'cityName')],
  );
  const sdl = 'type User { name: String } type Query { user(id: ID!): User }';
  const accounts = await graphqlService(sdl, { user: ({ id }) => ({ name: `user ${id}` }) });
  return { GEO_URL: geo.url, GEO_KEY: geo.secretKey, GEO_CODE: 'code', ACCOUNTS_URL: accounts.endpoint };
}

function blocksOf(page) {
  const fences = readFileSync(page, 'utf8')
    .replaceAll('\r', '')
    .matchAll(/^```(\w+)(.*)\n([^]*?)^```$/gm);
  return [...fences].map(([, language, marks, text]) => ({
    language,
    text,
    file: /file=(\S+)/.exec(marks)?.[1],
    path: /in=(\S+)/.exec(marks)?.[1].split('.') ?? [],
    isSketch: marks.includes('sketch'),
  }));
}

function merged(base, more) {
  if (Array.isArray(base)) return [...base, ...more];
  if (typeof base !== 'object' || typeof more !== 'object') return more;
  if (more.type && more.type !== base.type) return more;
  return {
    ...base,
    ...Object.fromEntries(Object.entries(more).map(([key, value]) => [key, merged(base[key], value)])),
  };
}

/** A block that repeats its first key shows alternatives. */
const alternativesIn = (text) => text.split(new RegExp(`^(?=${/^\w*/.exec(text)[0]}:)`, 'm')).map((one) => parse(one));

// A page starts from the example, and a page on a source type from its sources alone. A block marked `file=` replaces
// that file. Any other YAML block adds to the configuration, at the path after `in=`. A query must give the JSON that
// follows it, or else no error. A `sketch` needs a service that its page does not define, so only its form is checked.
test.for([...corePages, ...sourcePages])('the examples in %s work', async (page) => {
  const backEnds = await startBackEnds();
  onTestFinished(() => backEnds.close());
  const database = new Database(backEnds.environment.SHOP_URL.slice('sqlite:'.length));
  if (sourcePages.includes(page)) database.exec(tables);
  database.close();
  const names = readdirSync('schemas').filter((name) => name.includes('.'));
  const files = {
    ...schemas,
    ...Object.fromEntries(names.map((name) => [name, readFileSync(join('schemas', name), 'utf8')])),
  };
  if (sourcePages.includes(page))
    files['tributary.yaml'] = JSON.stringify({ sources: parse(files['tributary.yaml']).sources });
  const blocks = blocksOf(page);
  const environment = { ...backEnds.environment, ...secrets, ...(await otherServices()) };
  let started = 0;

  async function start(name = 'tributary.yaml') {
    const gateway = await createGateway(join(folderWith(files), name), { environment, log: false });
    onTestFinished(() => gateway.close());
    expect(gateway.warnings).toEqual([]);
    started++;
    return gateway;
  }

  for (const [index, { language, file, path, isSketch, text }] of blocks.entries()) {
    if (file) {
      files[file] = text;
      if (file === 'tributary.config.ts') await start(file);
    } else if (language === 'yaml') {
      for (const part of alternativesIn(text)) {
        const added = path.reduceRight((inner, key) => ({ [key]: inner }), part);
        const config = merged(parse(files['tributary.yaml']), added);
        expect(underlined(config), text).toEqual([]);
        if (isSketch) continue;
        files['tributary.yaml'] = JSON.stringify(config);
        await start();
      }
    } else if (language === 'graphql' && isSketch) {
      parseGraphql(text);
    } else if (language === 'graphql') {
      const got = await (await start()).execute({ query: text });
      const answer = blocks[index + 1]?.language === 'json' && JSON.parse(blocks[index + 1].text);
      expect(got).toEqual(answer?.data || answer?.errors ? answer : { data: expect.anything() });
    }
  }
  expect(started).toBeGreaterThan(0);
});
