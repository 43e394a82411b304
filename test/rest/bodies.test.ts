import { describe, expect, test } from 'vitest';
import { api, array, integer, object, ref, takes, text, writing } from './support/api.js';

const bytes = Buffer.from([0, 255, 13, 10, 128]);
const file = { type: 'string', format: 'binary' };
const formOf = ({ body, headers }) =>
  new Response(body, { headers: { 'content-type': headers['content-type'] } }).formData();

describe('media types', () => {
  test('JSON tells absent from null, and adds no default', async () => {
    const { sent } = await writing(
      object({ a: { ...text, nullable: true }, b: { ...text, default: 'x' } }),
      'application/vnd.api+json',
    );
    const request = await sent('mutation { it(input: { a: null }) }');
    expect([request.text, request.headers['content-type']]).toEqual(['{"a":null}', 'application/vnd.api+json']);
    expect((await sent('mutation { it }')).headers['content-type']).toBeUndefined();
  });

  test('a form follows its encodings', async () => {
    const operation = takes(
      object({ a: text, tags: array(text), deep: object({ k: text }), doc: object({ k: text }) }),
      'application/x-www-form-urlencoded',
    );
    Object.values(operation.requestBody.content)[0].encoding = { deep: { style: 'deepObject', explode: true } };
    const { sent } = await api({ '/x': { post: { operationId: 'it', ...operation } } });
    const request = await sent(
      'mutation { it(input: { a: "é &+", tags: ["x", "y"], deep: { k: "v" }, doc: { k: "w" } }) }',
    );
    expect([...new URLSearchParams(request.text)]).toEqual([
      ['a', 'é &+'],
      ['tags', 'x'],
      ['tags', 'y'],
      ['deep[k]', 'v'],
      ['doc', '{"k":"w"}'],
    ]);
  });

  test('multipart sends base64 as files', async () => {
    const { sent } = await writing(
      object({ note: text, meta: object({ n: integer }), scans: array(file) }),
      'multipart/form-data',
    );
    const query =
      'mutation ($f: Binary!) { it(input: { note: "é", meta: { n: 1 }, scans: [$f, $f] }, fileNames: ["a.png"]) }';
    const form = await formOf(await sent(query, { f: bytes.toString('base64') }));
    expect([form.get('note'), form.get('meta'), form.getAll('scans').map(({ name }) => name)]).toEqual([
      'é',
      '{"n":1}',
      ['a.png', 'scans'],
    ]);
    expect(Buffer.from(await form.get('scans').arrayBuffer())).toEqual(bytes);
  });

  test("Swagger 2's form fields make one input", async () => {
    const field = (name, more) => ({ name, in: 'formData', ...more });
    const paths = {
      '/a': { post: { operationId: 'plain', parameters: [field('n', integer), field('tags', array(text))] } },
      '/b': { post: { operationId: 'upload', parameters: [field('f', { type: 'file', required: true })] } },
    };
    const { sent } = await api(paths, { document: { swagger: '2.0' } });
    expect((await sent('mutation { plain(input: { n: 1, tags: ["a", "b"] }) }')).text).toBe('n=1&tags=a,b');
    const form = await formOf(await sent(`mutation { upload(input: { f: "${bytes.toString('base64')}" }) }`));
    expect(Buffer.from(await form.get('f').arrayBuffer())).toEqual(bytes);
  });

  test('XML follows the xml keys, and text stays text', async () => {
    const Pet = object(
      {
        id: { ...integer, xml: { attribute: true } },
        name: text,
        urls: { ...array({ ...text, xml: { name: 'url' } }), xml: { wrapped: true } },
        tag: array(text),
      },
      { xml: { name: 'pet', namespace: 'urn:p', prefix: 'p' } },
    );
    const { sent } = await writing(ref('Pet'), 'application/xml', { schemas: { Pet } });
    expect((await sent('mutation { it(input: { tag: ["a", "b"], urls: ["u"], name: "<&>", id: 7 }) }')).text).toBe(
      '<?xml version="1.0" encoding="utf-8"?><ns1:pet xmlns:ns1="urn:p" id="7"><name>&lt;&amp;&gt;</name><urls><url>u</url></urls><tag>a</tag><tag>b</tag></ns1:pet>',
    );
  });

  test('bytes and text go as they are, in the declared charset', async () => {
    const binary = await writing(file, 'image/png');
    expect((await binary.sent(`mutation { it(input: "${bytes.toString('base64')}") }`)).body).toEqual(bytes);
    const latin = await writing(text, 'text/plain; charset=iso-8859-1');
    expect((await latin.sent('mutation { it(input: "é") }')).body).toEqual(Buffer.from([0xe9]));
    expect(await latin.error('mutation { it(input: "日") }')).toMatchObject({ code: 'BAD_USER_INPUT' });
  });
});

describe('checks', () => {
  const conditional = JSON.parse('{ "if": { "required": ["a"] }, "then": { "required": ["b"] } }');

  test.each([
    [{ ...integer, minimum: 1 }, '0', '1', ' must be at least 1'],
    [{ ...integer, maximum: 5, exclusiveMaximum: true }, '5', '4', ' must be less than 5'],
    [{ type: 'number', exclusiveMinimum: 0 }, '0', '0.1', ' must be more than 0'],
    [{ type: 'number', multipleOf: 0.01 }, '0.075', '0.07', ' must be a multiple of 0.01'],
    [{ ...text, maxLength: 2 }, '"abc"', '"😀😀"', ' must have at most 2 characters'],
    [{ ...text, pattern: '^\\d\\-\\d$' }, '"12"', '"1-2"', ' must match ^\\d\\-\\d$'],
    [{ ...text, format: 'email' }, '"a"', '"a@b.example"', ' must be a valid email'],
    [text, 'null', '""', ' must not be null'],
    [{ ...array(text), minItems: 1 }, '[]', '["a"]', ' must have at least 1 items'],
    [{ ...array(text), uniqueItems: true }, '["a", "a"]', '["a", "b"]', ' must not repeat an item'],
    [{ additionalProperties: integer }, '{ k: "x" }', '{ k: 1 }', '.k must be of type integer'],
    [object({ a: { ...text, nullable: true } }, { required: ['a'] }), '{}', '{ a: null }', '.a is required'],
    [
      object({ a: text, b: text }, { dependentRequired: { a: ['b'] } }),
      '{ a: "" }',
      '{ b: "" }',
      '.b is required with a',
    ],
    [object({ a: text, b: text }, conditional), '{ a: "" }', '{ b: "" }', '.b is required'],
    [{ oneOf: [{ ...text, minLength: 2 }, integer] }, '"a"', '7', ' must have at least 2 characters'],
    [{ ...text, not: { enum: ['root'] } }, '"root"', '"me"', ' is not allowed'],
  ])('%j refuses %s and takes %s', async (schema, bad, good, message) => {
    const { error, sent, requests } = await writing(object({ lines: array(object({ v: schema })) }));
    const mutation = (value) => `mutation { it(input: { lines: [{}, { v: ${value} }] }) }`;
    expect(await error(mutation(bad))).toMatchObject({
      code: 'BAD_USER_INPUT',
      message: expect.stringContaining(`input.lines[1].v${message}.`),
    });
    expect(requests).toEqual([]);
    expect(await sent(mutation(good))).toBeDefined();
  });

  test('a merge patch may remove a field with null', async () => {
    const { sent } = await writing(object({ a: text }), 'application/merge-patch+json');
    expect((await sent('mutation { it(input: { a: null }) }')).text).toBe('{"a":null}');
  });

  test('a pattern of another dialect, or validate: false, leaves it to the server', async () => {
    const foreign = await writing({ ...text, pattern: '\\A[a-z]+\\z' });
    expect((await foreign.sent('mutation { it(input: "abc") }')).text).toBe('"abc"');
    const unchecked = await writing({ ...text, maxLength: 1 }, undefined, { validate: false });
    expect((await unchecked.sent('mutation { it(input: "abc") }')).text).toBe('"abc"');
  });
});
