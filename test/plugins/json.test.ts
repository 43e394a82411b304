import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { openFile, rowsOf } from './support/files.js';

const rows = [
  { id: 1, town: 'Malmö', postcode: '01234', since: '2026-03-04', place: { lat: 55.6 }, tags: ['port'] },
  { id: 2, town: 'Graz', postcode: '8010', since: null, place: null, tags: [] },
];
const clean = JSON.stringify(rows, null, 2);

test('nested types are inferred from every row', async () => {
  const file = await openFile('json', clean);
  expect(file.types).toEqual({
    id: 'BigInt',
    town: 'String',
    postcode: 'String',
    since: 'Date',
    place: 'DataRowPlace',
    tags: '[String]',
  });
  expect(await file.rows()).toEqual(rows);
});

test.for(
  Object.entries({
    'UTF-16': iconv.encode(clean, 'utf-16le', { addBOM: true }),
    'Windows-1252 and CRLF': iconv.encode(clean.replaceAll('\n', '\r\n'), 'windows-1252'),
    'comments and a trailing comma': `// Towns\n${clean.replace(/\n]$/, ',\n]')}`,
    'one row a line': `${rows.map((row) => JSON.stringify(row)).join('\r\n\r\n')}\r\n`,
    'an envelope': JSON.stringify({ count: 2, notes: ['a'], data: { items: rows } }),
  }),
)('a file with %s gives the clean result', async ([, content]) => {
  expect(await rowsOf('json', content)).toEqual(rows);
});

test('long numbers keep their digits', async () => {
  const file = await openFile('json', '[{"id":9007199254740993,"sum":0.12345678901234567891},{"id":1,"sum":2}]');
  expect(file.types).toEqual({ id: 'BigInt', sum: 'Decimal' });
  expect(await file.rows()).toEqual([
    { id: '9007199254740993', sum: '0.12345678901234567891' },
    { id: 1, sum: '2' },
  ]);
});

test('several lists need a path', async () => {
  const content = { old: [{ a: 1 }], new: [{ b: 2 }] };
  await expect(openFile('json', content)).rejects.toThrow('Set "path" to one of: $.old, $.new.');
  expect(await rowsOf('json', content, { path: '$' })).toEqual([content]);
  expect(await rowsOf('json', content, { path: '$.new[*]' })).toEqual([{ b: 2 }]);
  expect(await rowsOf('json', content, { operations: { data: { outputPath: '$.old' } } })).toEqual([{ a: 1 }]);
  await expect(openFile('json', content, { path: '$.now' })).rejects.toThrow(
    'no "now" on this path. Choose from: old, new',
  );
});

test.for([
  [{ a: 1, tags: ['x'] }, [{ a: 1, tags: ['x'] }]],
  [
    ['x', 'y'],
    [{ value: 'x' }, { value: 'y' }],
  ],
  [[], []],
  [
    [[1, 2], [3]],
    [{ value: [1, 2] }, { value: [3] }],
  ],
  [{ total: 0, items: [] }, []],
])('%j is a list too', async ([content, expected]) => {
  expect(await rowsOf('json', content)).toEqual(expected);
});

const row = { type: 'object', required: ['id'], properties: { id: { type: 'string' }, size: { enum: ['S', 'L'] } } };
test.for([
  ['a row', row, [{ id: 7, size: 'S' }]],
  ['a row in an envelope', row, { items: [{ id: 7, size: 'S' }] }],
  ['the list', { type: 'array', items: { $ref: '#/$defs/Shirt' }, $defs: { Shirt: row } }, [{ id: 7, size: 'S' }]],
  ['the envelope', { properties: { items: { type: 'array', items: row } } }, { items: [{ id: 7, size: 'S' }] }],
])('a schema may describe %s', async ([, schema, content]) => {
  const file = await openFile('json', content, { schema: 'schema.json' }, { 'schema.json': schema });
  expect(String(file.gateway.schema.getQueryType().getFields().data.type)).toBe('[DataRow!]');
  expect(file.types.id).toBe('String!');
  expect(await file.rows()).toEqual([{ id: '7', size: 'S' }]);
});

test('a fault is named with its line', async () => {
  await expect(openFile('json', '[\n{"a": 1}\n{"a": 2}]')).rejects.toThrow(/data\.json:3:1 /);
  await expect(openFile('json', '[\n{"a": -1e3, "b": "NaN"},\n{"a": NaN}]')).rejects.toThrow(/data\.json:3:7 /);
});

test('a changed file is read again, but not one that has lost its list', async () => {
  const file = await openFile('json', { items: [{ id: 1 }] });
  file.save('{"items":[{"id":2},{"id":3}]}');
  expect(await file.rows()).toEqual([{ id: 2 }, { id: 3 }]);
  file.save('{"error":"try later"}');
  expect((await file.gateway.execute({ query: file.query })).errors[0].extensions.code).toBe('UPSTREAM_INVALID');
});
