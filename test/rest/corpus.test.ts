import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { getNamedType, isObjectType, validateSchema } from 'graphql';
import yaml from 'js-yaml';
import { describe, expect, test } from 'vitest';
import { dataOf, gatewayWith } from '../support/gateway.js';
import { httpServer } from '../support/http-server.js';
import { corpusEntries, skipNote, withoutCorpus } from './support/corpus.js';
import { selectionFor, withoutNulls } from './support/round-trip.js';

const read = (file) =>
  file.endsWith('.json')
    ? JSON.parse(readFileSync(file, 'utf8'))
    : yaml.load(readFileSync(file, 'utf8'), { json: true });

function operationCount(file) {
  const document = read(file);
  const items = Object.values({ ...document.paths, ...document['x-ms-paths'] }).map((item) => {
    if (!item.$ref) return item;
    const [other, pointer = ''] = item.$ref.split('#');
    const steps = pointer
      .split('/')
      .slice(1)
      .map((step) => decodeURIComponent(step).replaceAll('~1', '/'));
    return steps.reduce((node, step) => node[step], other ? read(resolve(dirname(file), other)) : document);
  });
  return items.flatMap(Object.keys).filter((key) => /^(get|put|post|delete|options|head|patch|trace)$/.test(key))
    .length;
}

describe.skipIf(withoutCorpus)(`public OpenAPI documents${skipNote}`, () => {
  const counts = { fields: 0, json: 0 };

  test.each(corpusEntries('openapi'))('%s gives a valid schema with every operation', async (_, spec) => {
    const { url, requests } = await httpServer(() => ({}));
    const { schema } = await gatewayWith({
      sources: { api: { type: 'openapi', spec, baseUrl: url, remoteRefs: false } },
    });
    expect(validateSchema(schema)).toEqual([]);
    const roots = [schema.getQueryType(), schema.getMutationType()].flatMap((type) =>
      Object.keys(type?.getFields() ?? {}),
    );
    expect(roots.filter((name) => name !== '_empty')).toHaveLength(operationCount(spec));
    expect(requests).toEqual([]);

    const objects = Object.values(schema.getTypeMap()).filter(
      (type) => isObjectType(type) && !type.name.startsWith('__'),
    );
    const fields = objects.flatMap((type) => Object.values(type.getFields()));
    counts.fields += fields.length;
    counts.json += fields.filter(({ type }) => getNamedType(type).name === 'JSON').length;
  });

  test('few output fields are JSON, even counting those that the documents leave open', () => {
    expect(counts.json / counts.fields).toBeLessThan(0.03);
  });
});

describe.skipIf(withoutCorpus)(`public JSON Schemas${skipNote}`, () => {
  const schemas = corpusEntries('json-schema');
  const sampleOf = (file) => join(dirname(file), 'sample.json');

  async function served(described, sample, more = {}) {
    const { url } = await httpServer(() => sample);
    const operations = { it: { path: '/', ...described } };
    return gatewayWith({ sources: { api: { type: 'rest', baseUrl: url, remoteRefs: false, operations, ...more } } });
  }

  test.each(schemas)('%s gives a valid schema', async (_, schema) => {
    const gateway = await served({ schema }, {});
    expect([validateSchema(gateway.schema), gateway.warnings]).toEqual([[], []]);
  });

  describe.each(['schema', 'sample'])('described by its %s', (key) => {
    test.each(schemas.filter(([, file]) => existsSync(sampleOf(file))))(
      "%s's sample comes back intact",
      async (id, file) => {
        const sample = read(sampleOf(file));
        // This one sample has a key that its schema does not mention.
        const extraKeys = id === 'vs-nesting';
        const gateway = await served(key === 'schema' ? { schema: file } : { sample: sampleOf(file) }, sample, {
          extraKeys,
        });
        const { text, restore } = selectionFor(gateway.schema, gateway.schema.getQueryType().getFields().it.type, [
          sample,
        ]);
        const { it } = await dataOf(gateway, `{ it ${text} }`);
        expect(withoutNulls(restore(it))).toEqual(withoutNulls(sample));
      },
    );
  });
});
