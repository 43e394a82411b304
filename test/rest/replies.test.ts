import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { httpServer } from '../support/http-server.js';
import {
  api,
  array,
  boolean,
  content,
  gives,
  integer,
  object,
  reading,
  ref,
  rest,
  sends,
  text,
} from './support/api.js';

const Row = object({ id: integer, name: text });
const json = 'application/json';
const answering = (responses, answer, options = {}, method = 'get') =>
  api({ '/it': { [method]: { operationId: 'it', responses } } }, { answer, ...options });

describe('statuses', () => {
  test('a declared 204 on a read is null', async () => {
    const { data } = await answering({ 200: content(array(Row)), 204: {} }, sends('', undefined, 204));
    expect(await data('{ it { id } }')).toEqual({ it: null });
  });

  test('a write with no body reports success', async () => {
    const { data, fields } = await answering({ 204: {} }, sends('', undefined, 204), {}, 'delete');
    expect([fields('Mutation'), await data('mutation { it }')]).toEqual([{ it: 'Boolean' }, { it: true }]);
  });

  test("one call's status stays with its own field", async () => {
    const answer = ({ path }, response) =>
      path === '/1' ? { id: 1 } : response.writeHead(Number(path.slice(1))).end('secret');
    const { gateway } = await rest({ crate: { path: '/{id}', schema: Row } }, answer);
    const { url } = await gateway.listen({ port: 0 });
    const query = '{ a: crate(id: "1") { id } b: crate(id: "404") { id } c: crate(id: "500") { id } }';
    const response = await fetch(url, {
      method: 'POST',
      headers: { 'content-type': json },
      body: JSON.stringify({ query }),
    });
    const body = await response.json();
    expect([response.status, body.data]).toEqual([200, { a: { id: 1 }, b: null, c: null }]);
    expect(body.errors).toMatchObject([
      { path: ['c'], extensions: { code: 'UPSTREAM_ERROR', status: 500, source: 'api', operation: 'crate' } },
    ]);
    expect(JSON.stringify(body)).not.toMatch(/secret|127\.0/);
  });

  test('a 404 on a write is an error, with its body if errorBody asks', async () => {
    const { error } = await answering({}, sends('{"why":"gone"}', json, 404), { errorBody: true }, 'delete');
    expect(await error('mutation { it }')).toMatchObject({ status: 404, body: { why: 'gone' } });
  });

  test('a busy service is asked again for a read', async () => {
    let calls = 0;
    const { data } = await reading(Row, null, {
      retries: 1,
      answer: (_, response) => (calls++ ? { id: 1 } : response.writeHead(503, { 'retry-after': '0' }).end()),
    });
    expect(await data('{ it { id } }')).toEqual({ it: { id: 1 } });
  });

  test.each(['202', '2XX', 'default'])('%s describes a success', async (status) => {
    const { data } = await answering({ [status]: content(Row) }, sends('{"id":1}', json, 202));
    expect(await data('{ it { id } }')).toEqual({ it: { id: 1 } });
  });

  test('statuses with different schemas make a union, told apart by status', async () => {
    const schemas = { Done: object({ id: integer }), Queued: object({ id: integer }) };
    const { data } = await answering(
      { 200: content(ref('Done')), 202: content(ref('Queued')), default: content(text) },
      sends('{"id":1}', json, 202),
      { schemas },
    );
    expect(await data('{ it { __typename id } }')).toEqual({ it: { __typename: 'ApiQueued', id: 1 } });
  });
});

describe('an empty 201 with a Location', () => {
  const creating =
    (location, read = () => ({ id: 7 })) =>
    (request, response) =>
      request.method === 'POST' ? response.writeHead(201, { location }).end() : read(request, response);

  test('is followed', async () => {
    const { data, requests } = await answering(
      { 201: content(Row) },
      creating('it/7'),
      { headers: { 'x-key': 'k' } },
      'post',
    );
    expect(await data('mutation { it { id } }')).toEqual({ it: { id: 7 } });
    expect(requests[1]).toMatchObject({ method: 'GET', url: '/it/7', headers: { 'x-key': 'k' } });
  });

  test("takes its type from the item's own read", async () => {
    const paths = {
      '/rows': { post: { operationId: 'add', responses: { 201: { headers: { Location: {} } } } } },
      '/rows/{id}': { get: gives(Row) },
    };
    const { data } = await api(paths, { answer: creating('/rows/7') });
    expect(await data('mutation { add { id } }')).toEqual({ add: { id: 7 } });
  });

  test('takes no credentials to another origin', async () => {
    const other = await httpServer(() => ({ id: 7 }));
    const { data } = await answering(
      { 201: content(Row) },
      creating(`${other.url}/7`),
      { auth: { type: 'bearer', token: 't' } },
      'post',
    );
    expect(await data('mutation { it { id } }')).toEqual({ it: { id: 7 } });
    expect(other.requests[0].headers.authorization).toBeUndefined();
  });

  test('says that the write was made when the read fails', async () => {
    const { error } = await answering({ 201: content(Row) }, creating('/7', sends('', undefined, 500)), {}, 'post');
    expect(await error('mutation { it { id } }')).toMatchObject({
      created: true,
      message: expect.stringContaining('The write succeeded'),
    });
  });
});

describe('content', () => {
  test.each([
    ['windows-1251', `${json}; charset=windows-1251`],
    ['shift_jis', 'text/plain; charset="Shift_JIS"'],
    ['utf-16', json],
    ['utf-8', undefined],
  ])('JSON in %s is read as %s', async (encoding, type) => {
    const { data } = await reading(Row, null, { answer: sends(iconv.encode('{"name":"Жук"}', encoding), type) });
    expect(await data('{ it { name } }')).toEqual({ it: { name: 'Жук' } });
  });

  test('text and bytes keep their form', async () => {
    const plain = await answering({ 200: content(text, 'text/plain') }, sends('007\n', 'text/plain'));
    expect(await plain.data('{ it }')).toEqual({ it: '007\n' });
    const image = await answering(
      { 200: content(undefined, 'image/png') },
      sends(Buffer.from([0x89, 0, 255]), 'image/png'),
    );
    expect([image.fields('Query'), await image.data('{ it }')]).toEqual([{ it: 'Binary' }, { it: 'iQD/' }]);
  });

  test('lines of JSON are a list', async () => {
    const { data } = await answering(
      { 200: content(Row, 'application/x-ndjson') },
      sends('{"id":1}\n{"id":2}\n', 'application/x-ndjson'),
    );
    expect(await data('{ it { id } }')).toEqual({ it: [{ id: 1 }, { id: 2 }] });
  });

  test('XML is read by the schema', async () => {
    const schema = object({
      id: { ...integer, xml: { attribute: true } },
      code: text,
      on: boolean,
      tag: array(text),
      kids: { ...array(Row), xml: { wrapped: true } },
    });
    const xml =
      '<p xmlns="urn:p" id="7"><code>007</code><on>true</on><tag>a</tag><kids><kid><id>1</id></kid></kids></p>';
    const { data, requests } = await answering({ 200: content(schema, 'application/xml') }, sends(xml, 'text/xml'));
    expect(await data('{ it { id code on tag kids { id } } }')).toEqual({
      it: { id: 7, code: '007', on: true, tag: ['a'], kids: [{ id: 1 }] },
    });
    expect(requests[0].headers.accept).toBe('application/xml');
  });

  test('a page in place of JSON names its status and type, and nothing of its text', async () => {
    const { error } = await reading(Row, null, { answer: sends('<html>Sign in', 'text/html') });
    const found = await error('{ it { id } }');
    expect(found).toMatchObject({
      code: 'UPSTREAM_INVALID',
      message: expect.stringContaining('(HTTP 200, text/html)'),
    });
    expect(JSON.stringify(found)).not.toContain('Sign');
  });
});

describe('envelopes and notifications', () => {
  const query = '{ it { status statusText a: header(name: "X-A") b: header(name: "constructor") body data { id } } }';

  test('an envelope holds the whole reply, and the path applies to its data', async () => {
    const it = { path: '/', schema: object({ row: Row }), envelope: true, outputPath: '$.row' };
    const { data } = await rest({ it }, sends('{"row":{"id":1}}', json, 200, { 'x-a': '1' }));
    expect(await data(query)).toEqual({
      it: { status: 200, statusText: 'OK', a: '1', b: null, body: '{"row":{"id":1}}', data: { id: 1 } },
    });
  });

  test.each([404, 500])('an envelope takes %i for an answer', async (status) => {
    const { data } = await rest({ it: { path: '/', schema: Row, envelope: true } }, sends('no', 'text/plain', status));
    expect((await data(query)).it).toMatchObject({ status, body: 'no', data: null });
  });

  test.each([200, 422])('notifications come from headers and body, on %i', async (status) => {
    const answer = sends('{"_errorText":"b","_infoText":"c"}', json, status, { successText: 'a' });
    const on = await rest({ it: { path: '/', method: 'POST' } }, answer, { notifications: true });
    expect((await on.run('mutation { it }')).extensions.notifications).toMatchObject([
      { type: 'success', message: 'a' },
      { type: 'error', message: 'b' },
      { type: 'info', message: 'c' },
    ]);
    const off = await rest({ it: { path: '/', method: 'POST' } }, answer);
    expect((await off.run('mutation { it }')).extensions?.notifications).toBeUndefined();
  });
});
