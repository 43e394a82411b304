import fc from 'fast-check';
import { SetupError } from 'tributary-gateway';
import { describe, expect, test } from 'vitest';
import { parseConnection } from '../../src/sources/http/connection-string.js';
import { dataOf, gatewayWith } from '../support/gateway.js';
import { httpServer } from '../support/http-server.js';
import { array, gives, integer, object, rest, sends, text } from './support/api.js';

describe('URL templates', () => {
  test('make arguments of their variables, and leave out an absent pair', async () => {
    const { sent, error } = await rest({ it: { path: 'data/2.5?q={city name},{country}&appid=K&lang={lang}' } });
    expect((await sent('{ it(city_name: "São Paulo", country: "br") }')).url).toBe(
      '/data/2.5?q=S%C3%A3o%20Paulo,br&appid=K',
    );
    expect(await error('{ it(country: "br") }')).toMatchObject({ code: 'BAD_USER_INPUT' });
  });

  test('take types, lists and headers from parameters', async () => {
    const parameters = { id: 'integer', ids: 'array', tag: 'array', on: 'boolean', '[Ocp-Key]': { required: true } };
    const { sent } = await rest({ it: { path: '/a/{id}?ids={ids}{&tag*}', parameters } });
    const request = await sent('{ it(id: 7, ids: ["a", "b"], tag: ["x", "y"], on: true, Ocp_Key: "k") }');
    expect([request.url, request.headers['ocp-key']]).toEqual(['/a/7?ids=a,b&tag=x&tag=y&on=true', 'k']);
  });

  test.each([
    [{ path: 'http://{host}/a' }, 'may not choose the host'],
    [{ path: 'http://127.0.0.1{rest}' }, 'may not choose the host'],
    [{ path: '/a/{id' }, 'no partner'],
    [{}, '"path" is missing'],
    [{ path: '/', schema: 'gone.json' }, 'does not exist'],
    [{ path: '/', schema: {}, sample: {} }, 'not both'],
  ])('%j is refused at start', async (it, message) => {
    await expect(rest({ it })).rejects.toThrow(message);
  });
});

describe('schemas', () => {
  test('a POST may be a query, with a checked body and a path', async () => {
    const files = {
      'ask.json': object({ text: { ...text, minLength: 1 } }),
      'answer.json': object({ documents: array(object({ id: text })) }),
    };
    const detect = {
      method: 'POST',
      kind: 'query',
      path: '/languages',
      postSchema: 'ask.json',
      schema: 'answer.json',
      outputPath: '$.documents',
    };
    const { data, error, requests } = await rest({ detect }, () => ({ documents: [{ id: '1' }] }), { files });
    expect(await data('{ detect(input: { text: "hej" }) { id } }')).toEqual({ detect: [{ id: '1' }] });
    expect((await error('{ detect(input: { text: "" }) { id } }')).message).toContain('input.text');
    expect(requests.map((request) => request.text)).toEqual(['{"text":"hej"}']);
  });

  test('a sample gives types that hold all its rows', async () => {
    const sample =
      '[{"id":9007199254740993,"temp":20.0,"zip":"007","on":"2024-02-29","by":{"17":1}},{"id":2,"zip":null,"tags":["a"],"odd":null}]';
    const { fields } = await rest({ it: { path: '/', sample: 'row.json' } }, undefined, {
      files: { 'row.json': sample },
    });
    expect(fields('ApiRowItem')).toEqual({
      id: 'BigInt',
      temp: 'Float',
      zip: 'String',
      on: 'Date',
      by: 'JSON',
      tags: '[String]',
      odd: 'JSON',
    });
  });

  test('an XSD describes a body and a reply, and namesakes in two stay apart', async () => {
    const xsd = (
      fields,
    ) => `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="Pet"><xs:complexType><xs:sequence>
      ${Object.entries(fields)
        .map(([name, type]) => `<xs:element name="${name}" type="xs:${type}"/>`)
        .join('')}
      </xs:sequence></xs:complexType></xs:element></xs:schema>`;
    const files = { 'in.xsd': xsd({ age: 'byte', name: 'string' }), 'out.xsd': xsd({ id: 'int' }) };
    const add = { path: '/', postSchema: 'in.xsd', schema: 'out.xsd' };
    const { data, error, requests } = await rest({ add }, sends('<Pet><id>7</id></Pet>', 'text/xml'), { files });
    expect(await data('mutation { add(input: { name: "<a>", age: 3 }) { id } }')).toEqual({ add: { id: 7 } });
    expect(requests[0].text).toContain('<Pet><age>3</age><name>&lt;a&gt;</name></Pet>');
    expect(await error('mutation { add(input: { name: "a", age: 300 }) { id } }')).toMatchObject({
      code: 'BAD_USER_INPUT',
      message: expect.stringContaining('age'),
    });
  });
});

describe('connection strings', () => {
  test('give the base URL, both schemas and headers', async () => {
    const { url, requests } = await httpServer(() => ({ id: 1 }));
    const connection = `Schema=out.json; postschema=dir\\in.json;baseUrl=${url}/v1;[Authorization]=Bearer a=b;[Cookie]="a=1; b=2";`;
    const files = { 'out.json': object({ id: integer }), 'dir/in.json': object({ a: text }) };
    const gateway = await gatewayWith(
      { sources: { api: { type: 'rest', connection, operations: { add: { path: '/x' } } } } },
      files,
    );
    expect(await dataOf(gateway, 'mutation { add(input: { a: "b" }) { id } }')).toEqual({ add: { id: 1 } });
    expect(requests[0]).toMatchObject({
      method: 'POST',
      url: '/v1/x',
      headers: { authorization: 'Bearer a=b', cookie: 'a=1; b=2' },
    });
  });

  test.each(['rest', 'openapi'])('name a Swagger document for %s', async (type) => {
    const { url } = await httpServer(() => 'hi');
    const files = { 'a.json': { openapi: '3.0.0', paths: { '/it': { get: gives(text) } } } };
    const gateway = await gatewayWith(
      { sources: { api: { type, connection: `swagger=a.json;baseurl=${url}` } } },
      files,
    );
    expect(await dataOf(gateway, '{ getIt }')).toEqual({ getIt: 'hi' });
  });

  test('name a wrong key, and repeat no value', async () => {
    const error = await gatewayWith({ sources: { api: { type: 'rest', connection: '[A]=hunter2;shema=x' } } }).catch(
      (thrown) => thrown,
    );
    expect(error.message).toContain('Did you mean "schema"?');
    expect(error.message).not.toContain('hunter2');
  });

  test('when mangled, give a result or a located error', () => {
    const piece = fc.oneof(
      fc.constantFrom('swagger', 'baseurl', '[A]', '[', ']', '=', ';', '"', '""', ' ', '\n', '__proto__'),
      fc.string({ unit: 'binary', maxLength: 3 }),
    );
    const property = fc.property(fc.array(piece, { maxLength: 12 }), (pieces) => {
      const written = pieces.join('');
      let outcome;
      try {
        outcome = parseConnection(written);
      } catch (error) {
        outcome = error;
      }
      if (outcome instanceof SetupError) expect(outcome.problems[0].offset).toBeLessThanOrEqual(written.length);
      else expect(outcome).toHaveProperty('headers');
    });
    fc.assert(property, { seed: 7, numRuns: 2000 });
  });
});
