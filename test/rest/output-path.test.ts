import { describe, expect, test } from 'vitest';
import { array, content, api, integer, object, rest, sends, text } from './support/api.js';

describe('JSONPath', () => {
  const schema = object({
    store: object({ books: array(object({ title: text, n: integer })), 'a.b c': text, any: {} }),
  });
  const value = {
    store: {
      books: [
        { title: 'A', n: 0 },
        { title: 'B', n: 2 },
      ],
      'a.b c': 'odd',
      any: { list: [{ k: 1 }] },
    },
  };

  test.each([
    ['$.store.books[0].title', 'String', 'A'],
    ['$.store.books[0].n', 'BigInt', 0],
    ['store.books[-1].title', 'String', 'B'],
    ['$.store.books[5].title', 'String', null],
    ['$.store.books[*].title', '[String]', ['A', 'B']],
    ['$.store.books.title', '[String]', ['A', 'B']],
    ['$.store.books[1:].n', '[BigInt]', [2]],
    ['$.store.books[0,1].n', '[BigInt]', [0, 2]],
    ['$..title', '[String]', ['A', 'B']],
    ["$['store']['a.b c']", 'String', 'odd'],
    ["$.store.books[0]['title','n']", '[JSON]', ['A', 0]],
    ['$.store.any.list[*].k', '[JSON]', [1]],
  ])('%s is a %s', async (outputPath, type, expected) => {
    const { data, fields } = await rest({ it: { path: '/', schema, outputPath } }, () => value);
    expect([fields('Query').it, (await data('{ it }')).it]).toEqual([type, expected]);
  });

  test.each([
    ['$.store.book', /Did you mean "books"/],
    ['$.store.books[?(@.n > 1)]', /filter or script/],
    ['$.store[', /not a JSONPath/],
  ])('%s is refused at start', async (outputPath, message) => {
    await expect(rest({ it: { path: '/', schema, outputPath } })).rejects.toThrow(message);
  });
});

test('header= gives a header, even with no body', async () => {
  const { data } = await rest(
    { it: { path: '/', method: 'POST', outputPath: 'header=Location' } },
    sends('', undefined, 201, { location: '/7' }),
  );
  expect(await data('mutation { it }')).toEqual({ it: '/7' });
});

describe('XPath', () => {
  const xsd = `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:s" elementFormDefault="qualified">
    <xs:element name="store"><xs:complexType><xs:sequence>
      <xs:element name="book" maxOccurs="unbounded"><xs:complexType>
        <xs:sequence><xs:element name="title" type="xs:string"/></xs:sequence><xs:attribute name="id" type="xs:int"/>
      </xs:complexType></xs:element>
    </xs:sequence></xs:complexType></xs:element></xs:schema>`;
  const answer = sends(
    '<store xmlns="urn:s"><book id="1"><title>A</title></book><book id="2"><title>B</title></book></store>',
    'text/xml',
  );
  const book = object({ title: text, id: { type: 'integer', format: 'int32', xml: { attribute: true } } });
  const ways = {
    XSD: (outputPath) => rest({ it: { path: '/', schema: 's.xsd', outputPath } }, answer, { files: { 's.xsd': xsd } }),
    OpenAPI: (outputPath) =>
      api(
        {
          '/': {
            get: { operationId: 'it', responses: { 200: content(object({ book: array(book) }), 'application/xml') } },
          },
        },
        { answer, operations: { it: { outputPath } } },
      ),
  };

  describe.each(Object.entries(ways))('by %s', (_, open) => {
    test.each([
      ['/store/book[2]/title', 'String', 'B'],
      ['/s:store/s:book/s:title/text()', '[String]', ['A', 'B']],
      ['//book/@id', '[Int]', [1, 2]],
      ['/store/book[title = "B"]/@id', '[Int]', [2]],
      ['(//title)[1]', 'String', 'A'],
      ['count(//book)', 'Int', 2],
    ])('%s is a %s', async (path, type, expected) => {
      const { data, fields } = await open(path);
      expect([fields('Query').it, (await data('{ it }')).it]).toEqual([type, expected]);
    });

    test('selects typed rows', async () => {
      expect(await (await open('/store/book[last()]')).data('{ it { id title } }')).toEqual({
        it: { id: 2, title: 'B' },
      });
    });

    test('names a step that the schema lacks', async () => {
      await expect(open('/store/bok')).rejects.toThrow('Did you mean "book"?');
    });
  });

  test.each([
    ['/store/book[1]/title', 'A'],
    ['/store/book/title', ['A', 'B']],
    ['/store/book[1]', '<title>A</title>'],
  ])('without a schema, %s gives text or markup', async (outputPath, expected) => {
    expect(await (await rest({ it: { path: '/', outputPath } }, answer)).data('{ it }')).toEqual({ it: expected });
  });
});
