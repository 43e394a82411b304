import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { dataOf } from '../support/gateway.js';
import { openFile, rowsOf } from './support/files.js';

const first = `<shop id="1"><town>Malmö</town><zip>01234</zip><rent currency="SEK">12.50</rent><tag>a</tag><tag>b</tag></shop>`;
const clean = `<shops>\n${first}\n<shop id="2"><town>A &amp; B</town><zip>8010</zip><tag>c</tag></shop>\n</shops>`;
const rows = [
  { id: 1, town: 'Malmö', zip: '01234', rent: { currency: 'SEK', value: '12.50' }, tag: ['a', 'b'] },
  { id: 2, town: 'A & B', zip: '8010', rent: null, tag: ['c'] },
];

test.for(
  Object.entries({
    'nothing odd': clean,
    'UTF-16': iconv.encode(`<?xml version="1.0" encoding="UTF-16"?>${clean}`, 'utf-16le', { addBOM: true }),
    'a declared code page': iconv.encode(`<?xml version="1.0" encoding="ISO-8859-1"?>${clean}`, 'latin1'),
    'indented text': clean.replace('Malmö', '\r\n  Malmö\r\n'),
    'a decimal comma': clean.replace('12.50', '12,50'),
    prefixes: clean.replace(/<(\/?)/g, '<$1s:').replace('<s:shops', '<s:shops xmlns:s="urn:s"'),
    'a DOCTYPE': `<!DOCTYPE shops SYSTEM "shops.dtd">\n${clean}`,
    'a wrapper': `<export><made by="x"/>${clean}</export>`,
  }),
)('a file with %s gives the clean result', async ([, content]) => {
  expect(await rowsOf('xml', content)).toEqual(rows);
});

test.for([
  [`<shops>${first}</shops>`, [rows[0]]],
  [`<export><title>T</title><shops>${first}</shops></export>`, [rows[0]]],
  [`<export><shops>${first}</shops></export>`, [rows[0]]],
  [
    '<r><p id="1"><id>2</id></p><p/></r>',
    [
      { _id: 1, id: 2 },
      { _id: null, id: null },
    ],
  ],
  ['<r><p><t>A <b>bold</b> word</t></p><p><t>x</t></p></r>', [{ t: 'A <b>bold</b> word' }, { t: 'x' }]],
  ['<names><name>A</name><name>B</name></names>', [{ value: 'A' }, { value: 'B' }]],
  ['<r><p><n xsi:nil="true"/></p><p><n>2</n></p></r>', [{ n: null }, { n: 2 }]],
])('%s is read rightly', async ([content, expected]) => {
  expect(await rowsOf('xml', content)).toEqual(expected);
});

test('several lists need a path', async () => {
  const content = '<r><a n="1"/><a n="2"/><b n="3"/><b n="4"/></r>';
  await expect(openFile('xml', content)).rejects.toThrow('Set "path" to one of: /r/a, /r/b.');
  expect(await rowsOf('xml', content, { path: '/r/b' })).toEqual([{ n: 3 }, { n: 4 }]);
});

test.for([
  ['<r>\n<p>\n</r>', /data\.xml:3/],
  ['<!DOCTYPE r [<!ENTITY e "x">]><r><p>&e;</p></r>', /DTDs are not accepted/],
  ['<r>\n<p><d>03/04/2026</d></p><p/></r>', /data\.xml:2 .*"dateOrder"/],
  ['<r/>', /no rows.*"schema"/],
])('%j is refused with its cause', async ([content, message]) => {
  await expect(openFile('xml', content)).rejects.toThrow(message);
});

test('an XSD gives the types, also to a file with no rows', async () => {
  const xsd = `<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="shops"><complexType><sequence>
    <element name="shop" minOccurs="0" maxOccurs="unbounded"><complexType>
      <sequence><element name="zip" type="string"/></sequence><attribute name="id" type="int" use="required"/>
    </complexType></element></sequence></complexType></element></schema>`;
  const file = await openFile('xml', '<shops/>', { schema: 'shops.xsd' }, { 'shops.xsd': xsd });
  expect([file.types, await file.rows()]).toEqual([{ id: 'Int!', zip: 'String!' }, []]);
  file.save('<shops><shop id="4"><zip>8010</zip></shop></shops>');
  expect(await dataOf(file.gateway, '{ data { __typename id zip } }')).toEqual({
    data: [{ __typename: 'DataRow', id: 4, zip: '8010' }],
  });
});

const rss = (items) =>
  `<rss version="2.0" xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:m="urn:m"><channel><title>News</title>${items}</channel></rss>`;

test('an RSS feed gives its items, with dates that can be compared', async () => {
  const { gateway } = await openFile(
    'xml',
    rss(`<item><title>1984</title><guid isPermaLink="false">7</guid><category>Books</category><dc:creator>Desk</dc:creator>
      <m:title>Cover</m:title><description><![CDATA[<p>Hi</p>]]></description><pubDate>Wed, 04 Mar 2026 09:30:00 EST</pubDate></item>
      <item><title>Old</title><pubDate>1 Jan 26 00:00 +0100</pubDate></item>`),
  );
  const fields = 'title guid category creator m_title description pubDate';
  expect(await dataOf(gateway, `{ data(where: { pubDate: { gt: "2026-03-04T14:00:00Z" } }) { ${fields} } }`)).toEqual({
    data: [
      {
        title: '1984',
        guid: '7',
        category: ['Books'],
        creator: 'Desk',
        m_title: 'Cover',
        description: '<p>Hi</p>',
        pubDate: '2026-03-04T09:30:00-05:00',
      },
    ],
  });
});

test('a feed that starts empty has its fields, and a later misspelled date costs no entry', async () => {
  const file = await openFile('xml', rss(''));
  expect(await file.rows()).toEqual([]);
  file.save(rss('<item><title>A</title><link>/a</link><pubDate>last Tuesday</pubDate></item>'));
  expect(await file.rows()).toMatchObject([{ title: 'A', link: '/a', pubDate: 'last Tuesday' }]);
});

test('an Atom feed gives its entries', async () => {
  const feed = `<feed xmlns="http://www.w3.org/2005/Atom"><title>Log</title><link href="/"/><link href="/feed"/>
    <entry><id>1</id><title type="text">A</title><link rel="alternate" href="/a"/><updated>2026-03-04T10:00:00Z</updated>
    <author><name>Desk</name></author></entry></feed>`;
  expect(await rowsOf('xml', feed)).toMatchObject([
    {
      id: '1',
      title: 'A',
      link: [{ href: '/a', rel: 'alternate' }],
      updated: '2026-03-04T10:00:00Z',
      author: [{ name: 'Desk' }],
    },
  ]);
});
