import iconv from 'iconv-lite';
import yaml from 'js-yaml';
import { describe, expect, test } from 'vitest';
import { dataOf, gatewayWith } from '../support/gateway.js';
import { httpServer } from '../support/http-server.js';
import { api, array, content, gives, integer, object, reading, ref, rest, text } from './support/api.js';

const documentOf = (schema, more = {}) => ({
  openapi: '3.1.0',
  paths: { '/it': { get: { operationId: 'it', ...gives(schema) } } },
  ...more,
});
const open = (spec, files, more = {}, limits?) =>
  gatewayWith({ sources: { api: { type: 'openapi', spec, ...more } }, limits }, files);

describe('references', () => {
  test('lead across JSON and YAML files, relative to each, and round in circles', async () => {
    const money = { $ref: './shared/money.yaml#/Money' };
    const files = {
      'order.yaml': yaml.dump(object({ net: money, gross: { ...money } })),
      'shared/money.yaml': yaml.dump({
        Money: object({ sum: integer, of: { $ref: '../order.yaml' }, unit: { $ref: 'my%20unit.json' } }),
      }),
      'shared/my unit.json': object({ code: text }),
    };
    const { fields, warnings } = await reading({ $ref: 'order.yaml' }, {}, { files });
    expect(fields('ApiOrder')).toEqual({ net: 'ApiMoney', gross: 'ApiMoney' });
    expect(fields('ApiMoney')).toEqual({ sum: 'BigInt', of: 'ApiOrder', unit: 'ApiMyUnit' });
    expect(warnings).toEqual([]);
  });

  test('follow ids and anchors, and prefer a neighbour to where the id says it is published', async () => {
    const root = object(
      {
        a: { $ref: '#spot' },
        b: { $ref: 'urn:example:b' },
        c: { $ref: 'https://schemas.invalid/v1/c' },
        d: { $dynamicRef: '#node' },
      },
      {
        $id: 'https://schemas.invalid/v1/root.json',
        $dynamicAnchor: 'node',
        $defs: { A: { $anchor: 'spot', ...text }, B: { $id: 'urn:example:b', ...integer } },
      },
    );
    const files = { 'root.json': root, 'c.json': { type: 'boolean' } };
    const { fields } = await rest({ it: { path: '/', schema: 'root.json' } }, undefined, { files, remoteRefs: false });
    expect(fields('ApiRoot')).toEqual({ a: 'String', b: 'BigInt', c: 'Boolean', d: 'ApiRoot' });
  });

  test('in example data are data', async () => {
    const other = await httpServer(() => ({}));
    const data = { $ref: `${other.url}/x.json` };
    const { warnings } = await reading(
      object({ a: text }, { example: data, default: data, examples: [data], 'x-note': data }),
      {},
    );
    expect([warnings, other.requests]).toEqual([[], []]);
  });

  test('that lead nowhere give a located warning and JSON', async () => {
    const { fields, warnings } = await reading(
      ref('Row'),
      {},
      { schemas: { Row: object({ a: ref('Gone'), b: { $ref: 'gone.json' }, c: text }) } },
    );
    expect(fields('ApiRow')).toEqual({ a: 'JSON', b: 'JSON', c: 'String' });
    expect(warnings.map(({ pointer }) => pointer).sort()).toEqual(
      ['a', 'b'].map((name) => `/components/schemas/Row/properties/${name}`),
    );
  });

  test('take credentials to their own origin alone, and never open a local file', async () => {
    const other = await httpServer(() => object({ z: text }));
    const root = documentOf(
      object({
        near: { $ref: 'near.json' },
        far: { $ref: `${other.url}/far.json` },
        own: { $ref: import.meta.resolve('../../package.json') },
      }),
    );
    const home = await httpServer(({ path }) => (path === '/api.json' ? root : text));
    const { warnings } = await open(
      `${home.url}/api.json`,
      {},
      { auth: { type: 'basic', username: 'u', password: 'p' } },
    );
    expect(home.requests.map(({ headers }) => headers.authorization)).toEqual(['Basic dTpw', 'Basic dTpw']);
    expect(other.requests.map(({ headers }) => headers.authorization)).toEqual([undefined]);
    expect(warnings).toMatchObject([{ message: expect.stringContaining('cannot be followed') }]);
  });
});

describe('servers', () => {
  test.each([
    [
      'variables',
      (port) => ({
        servers: [
          { url: 'http://127.0.0.1:{port}/{v}/', variables: { port: { default: port }, v: { default: 'v1' } } },
        ],
      }),
    ],
    ['a relative URL', () => ({ servers: [{ url: '/v1' }] })],
    ['host and basePath', (port) => ({ host: `127.0.0.1:${port}`, basePath: '/v1', schemes: ['http'] })],
    ['basePath alone', () => ({ basePath: '/v1' })],
  ])('come from %s', async (_, more) => {
    const { url } = await httpServer(({ path, socket }) =>
      path === '/api.json' ? documentOf(text, more(socket.localPort)) : path,
    );
    expect(await dataOf(await open(`${url}/api.json`), '{ it }')).toEqual({ it: '/v1/it' });
  });

  test('give way to baseUrl, base path included', async () => {
    const { url } = await httpServer(({ path }) => path);
    const gateway = await open(
      'a.json',
      { 'a.json': documentOf(text, { servers: [{ url: `${url}/v1` }] }) },
      { baseUrl: `${url}/other/` },
    );
    expect(await dataOf(gateway, '{ it }')).toEqual({ it: '/other/it' });
  });

  test('may be missing until a call is made', async () => {
    const gateway = await open('a.json', { 'a.json': documentOf(text) });
    expect(gateway.warnings[0].message).toContain('"baseUrl"');
    expect((await gateway.execute({ query: '{ it }' })).errors[0].message).toContain('"baseUrl"');
  });
});

describe('files', () => {
  const document = documentOf(object({ a: text }, { description: 'Größe' }));
  const [json, yml] = [JSON.stringify(document, null, 2), yaml.dump(document)];

  test.each([
    ['a BOM', `\ufeff${json}`],
    ['UTF-16', iconv.encode(yml, 'utf-16')],
    ['Windows-1252', iconv.encode(json, 'windows-1252')],
    ['CRLF', yml.replaceAll('\n', '\r\n')],
    ['comments and a trailing comma', `// Ours\n${json.replace(/\n\}$/, ', /* end */ }')}`],
    ['flow YAML', yaml.dump(document, { flowLevel: 0 })],
    ['merge keys', `x-base: &base\n  openapi: 3.1.0\n<<: *base\n${yml}`],
  ])('may have %s', async (_, bytes) => {
    expect((await open('api', { api: bytes })).schema.getType('ApiItResponse').description).toBe('Größe');
  });

  test.each([
    ['a.yaml', 'openapi: 3.0.0\npaths:\n  /a: [\n b: }', /a\.yaml:4:\d+ .*YAML cannot be read/],
    ['a.json', '{\n  "openapi": "3.0.0"\n  "paths": {} }', /a\.json:3:3 .*JSON cannot be read/],
    ['a.html', '<html></html>', /HTML or XML/],
    ['a.json', '{ "$schema": "x" }', /use "type: rest"/],
    ['a.yaml', '', /empty/],
    ['a.yaml', '```yaml\nopenapi: 3.0.0\n```', /Markdown fence/],
    ['a.yaml', 'openapi:\u00a03.0.0\npaths: {}', /no-break spaces/],
    ['a.json', `${'['.repeat(5000)}${']'.repeat(5000)}`, /limits\.descriptionDepth/],
    ['a.yaml', `a: ${'['.repeat(5000)}${']'.repeat(5000)}`, /limits\.descriptionDepth/],
  ])('a bad %s names the cause (%#)', async (name, bytes, message) => {
    await expect(open(name, { [name]: bytes })).rejects.toThrow(message);
  });

  test('a description past the size limit is refused', async () => {
    const { url } = await httpServer(() => document);
    await expect(open(url, {}, {}, { descriptionSize: 50 })).rejects.toThrow('limits.descriptionSize');
  });

  test('slips cost a warning each, and no operation', async () => {
    const parameters = [
      { in: 'query' },
      { name: 'gone', in: 'path' },
      { name: 'n', in: 'query', schema: { type: 'Int' } },
      null,
    ];
    const paths = {
      '/a/{id}': {
        GET: { operationId: 'a', parameters, ...gives(object({ odd: { type: 'whatever' }, required: ['odd'] })) },
      },
      '/b': { get: null, put: 7 },
    };
    const { fields, sent, warnings } = await api(paths);
    expect(Object.keys(fields('Query'))).toEqual(['a', 'getB']);
    expect((await sent('{ a(id: "x", n: 1) { odd } }')).url).toBe('/a/x?n=1');
    expect(warnings.map(({ message }) => message).join('\n')).toMatch(
      /"put" of \/b[^]*no name[^]*no \{gone\}[^]*\{id\}[^]*"whatever"/,
    );
  });
});

describe('links', () => {
  const id = (place) => ({ name: 'id', in: place, required: true, schema: integer });
  const linked = (links) =>
    api(
      {
        '/users/{id}': {
          get: {
            operationId: 'user',
            parameters: [id('path')],
            responses: { 200: { ...content(object({ bossId: integer })), links } },
          },
        },
        '/posts': {
          get: {
            operationId: 'posts',
            parameters: [id('query'), { name: 'state', in: 'query', schema: text }],
            ...gives(array(object({ url: text }))),
          },
          delete: { operationId: 'purge' },
        },
      },
      { answer: ({ path, url }) => (path === '/posts' ? [{ url }] : { bossId: 9 }) },
    );

  test('become references, from the reply, the request or a constant', async () => {
    const { data } = await linked({
      bossPosts: { operationId: 'posts', parameters: { id: '$response.body#/bossId', state: 'open' } },
      ownPosts: { operationRef: '#/paths/~1posts/get', parameters: { 'query.id': '$request.path.id' } },
    });
    expect(await data('{ user(id: 1) { bossPosts { url } ownPosts { url } } }')).toEqual({
      user: { bossPosts: [{ url: '/posts?id=9&state=open' }], ownPosts: [{ url: '/posts?id=1' }] },
    });
  });

  test('take a required parameter that they leave out from the first request, and leave optional ones as arguments', async () => {
    const parameters = [id('query'), { name: 'state', in: 'query', schema: text }];
    const responses = { 200: { ...content(object({ url: text })), links: { again: { operationId: 'it' } } } };
    const { data } = await api(
      { '/it': { get: { operationId: 'it', parameters, responses } } },
      { answer: ({ url }) => ({ url }) },
    );
    expect(await data('{ it(id: 5) { again(state: "x") { url } } }')).toEqual({
      it: { again: { url: '/it?id=5&state=x' } },
    });
  });

  test('that cannot be reads are left out with a warning', async () => {
    const { warnings } = await linked({
      a: { operationId: 'purge' },
      b: { operationId: 'gone' },
      c: { operationId: 'posts' },
    });
    expect(warnings.map(({ message }) => message).join('\n')).toMatch(
      /"a" .*writes[^]*"b" .*not among[^]*"c" .*no value for "id"/,
    );
  });
});
