import { readFileSync } from 'node:fs';
import { getNamedType, isLeafType } from 'graphql';
import yaml from 'js-yaml';
import { OpenAPIBackend } from 'openapi-backend';
import { describe, expect, test } from 'vitest';
import { gatewayWith } from '../support/gateway.js';
import { httpServer } from '../support/http-server.js';
import { corpusEntries, skipNote, withoutCorpus } from './support/corpus.js';
import { asInput, generator } from './support/generate.js';
import { fieldFor } from './support/round-trip.js';

// The validator reads OpenAPI 3 in one file, with the default styles, and takes `readOnly` fields to be required.
const chosen = new Set([
  'apideck-webhook',
  'azure-storage',
  'firecracker',
  'giphy',
  'government-social-work',
  'grafana-tempo',
  'hubspot-crm-deal',
  'ibm-language-translator',
  'saps4hana-externaltaxcalculation-taxquote',
  'swagger-petstore-3',
  'xero-bankfeeds',
]);

describe.skipIf(withoutCorpus)(`requests for public documents${skipNote}`, () => {
  const documents = corpusEntries('openapi').filter(([id]) => chosen.has(id));

  let strippedRefused = 0;

  test.each(documents)("%s's pass an independent validator", async (_, spec) => {
    const read = () => yaml.load(readFileSync(spec, 'utf8'), { json: true, schema: yaml.CORE_SCHEMA });
    const document = read();
    const { follow, valueFor } = generator(document);
    const validator = await new OpenAPIBackend({
      definition: read(),
      quick: true,
      coerceTypes: true,
      ajvOpts: { logger: false, unicodeRegExp: false },
    }).init();
    const { url, requests } = await httpServer((_, response) => response.writeHead(204).end());
    const gateway = await gatewayWith({ sources: { api: { type: 'openapi', spec, baseUrl: url, remoteRefs: false } } });
    const roots = { query: gateway.schema.getQueryType(), mutation: gateway.schema.getMutationType() };

    const operations = validator.getOperations().filter(({ operationId }) => operationId);
    for (const operation of operations) {
      const { operationId, path, method } = operation;
      const kind = /^(get|head|options|trace)$/.test(method) ? 'query' : 'mutation';
      const field = fieldFor(roots[kind].getFields(), operationId);
      const args = Object.fromEntries(field.args.map((argument) => [argument.name, argument]));
      const own = document.paths[path][method];
      const parameters = [...(document.paths[path].parameters ?? []), ...(own.parameters ?? [])].map(follow);
      const content = follow(own.requestBody)?.content ?? {};
      const bodySchema = (content['application/json'] ?? Object.values(content)[0])?.schema;

      // Once with only what is required, and once with everything.
      for (const depth of [0, 2]) {
        const values = parameters
          .filter(({ required }) => required || depth > 0)
          .map(({ name, schema }) => [name, valueFor(schema, depth)]);
        const body = args.input && valueFor(bodySchema, depth);
        const given = [...values, ...(args.input ? [['input', body]] : [])].map(([name, value]) => [
          fieldFor(args, name),
          value,
        ]);
        const variables = Object.fromEntries(given.map(([{ name, type }, value]) => [name, asInput(value, type)]));
        const list = (spell) => (given.length > 0 ? `(${Object.keys(variables).map(spell).join()})` : '');
        const selection = isLeafType(getNamedType(field.type)) ? '' : '{ __typename }';
        const query = `${kind} ${list((name) => `$${name}: ${args[name].type}`)} { ${field.name} ${list((name) => `${name}: $${name}`)} ${selection} }`;
        const { errors } = await gateway.execute({ query, variables });
        expect(errors, operationId).toBeUndefined();
        const request = requests.at(-1);
        const isJson = /json/.test(request.headers['content-type'] ?? '');
        if (isJson) expect(JSON.parse(request.text)).toEqual(body);
        const seen = {
          method: request.method,
          path: request.url,
          headers: request.headers,
          body: isJson ? JSON.parse(request.text) : request.text || undefined,
        };
        expect(validator.validateRequest(seen).errors, operationId).toBeNull();
        if (validator.validateRequest({ ...seen, path: request.path, headers: {}, body: undefined }).errors)
          strippedRefused++;
      }
    }
    expect(requests).toHaveLength(operations.length * 2);
    expect(requests).not.toEqual([]);
  });

  test('the validator refuses many of the same requests without their arguments', () => {
    expect(strippedRefused).toBeGreaterThan(50);
  });
});
