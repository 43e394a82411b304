import { rmSync } from 'node:fs';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { dataOf, gatewayWith } from '../support/gateway.js';
import { httpServer } from '../support/http-server.js';
import { mangled } from '../support/mangled.js';
import { openFile, rowsOf } from './support/files.js';

const table = [
  ['id', 'town', 'postcode', 'price', 'opened', 'active'],
  ['1', 'Malmö', '01234', '1234.50', '2026-03-04', 'true'],
  ['2', 'Besançon, "Est"', '25000', '-0.75', '2026-11-25', 'false'],
  ['3', 'Two\nlines €', '', '', '', ''],
];
const rows = [
  { id: 1, town: 'Malmö', postcode: '01234', price: '1234.50', opened: '2026-03-04', active: true },
  { id: 2, town: 'Besançon, "Est"', postcode: '25000', price: '-0.75', opened: '2026-11-25', active: false },
  { id: 3, town: 'Two\nlines €', postcode: null, price: null, opened: null, active: null },
];
const quoted = (cell) => `"${cell.replaceAll('"', '""')}"`;
const write = (delimiter = ',', change = (cell) => cell, from = table) =>
  from
    .map((row) =>
      row
        .map(change)
        .map((cell) => (/["\n]/.test(cell) || cell.includes(delimiter) ? quoted(cell) : cell))
        .join(delimiter),
    )
    .join('\n') + '\n';
const clean = write();
const commas = (cell) => cell.replace(/(\d)\.(\d)/, '$1,$2');
const dates = (form) => (cell) => cell.replace(/^(\d{4})-(\d\d)-(\d\d)$/, form);

test('a clean file gets its types by inference', async () => {
  const file = await openFile('csv', clean);
  expect(file.types).toEqual({
    id: 'BigInt',
    town: 'String',
    postcode: 'String',
    price: 'Decimal',
    opened: 'Date',
    active: 'Boolean',
  });
  expect(await file.rows()).toEqual(rows);
  expect(file.warnings).toEqual([]);
  expect(
    await dataOf(
      file.gateway,
      '{ data(where: { price: { lt: 2000 } }, orderBy: [{ price: ASC }], limit: 1) { __typename id } }',
    ),
  ).toEqual({ data: [{ __typename: 'DataRow', id: 2 }] });
});

test.for(
  Object.entries({
    'a byte-order mark': `\ufeff${clean}`,
    'UTF-16 and tabs': iconv.encode(write('\t'), 'utf-16le', { addBOM: true }),
    'unmarked big-endian UTF-16': iconv.encode(clean, 'utf-16be'),
    'Windows-1252': iconv.encode(clean, 'windows-1252'),
    CRLF: clean.replaceAll('\n', '\r\n'),
    'bare CR': clean.replaceAll('\n', '\r'),
    pipes: write('|'),
    'semicolons and decimal commas': write(';', commas),
    'quoted decimal commas': write(',', commas),
    'grouped digits': write(';', (cell) => commas(cell).replace('1234,', '1.234,')),
    "Excel's delimiter line": `sep=;\r\n${write(';')}`,
    "Excel's text formula": clean.replace('01234', '="01234"'),
    'blank rows': `\n${clean.replace('true\n', 'true\n\n,,,,,\n')},,,,,\n\n`,
    'a title': `Shops\n${clean}`,
    'a padded title and notes': `Shops;;;;;\nExported:;2026-12-01;;;;\n;;;;;\n${write(';', commas)}`,
    'a title with a comma': `Shops, all regions\n\n${write('\t')}`,
    'a note at the end': `${clean}\n3 rows exported\n`,
    'a total': `${clean}Total,,,1233.75,,\n`,
    'a row of units': clean.replace('active\n', 'active\n-,,,EUR,[day],\n'),
    'a repeated header': clean.replace('true\n', `true\n${table[0]}\n`),
    'empty columns at both sides': write(
      ',',
      undefined,
      table.map((row) => ['', ...row, '']),
    ),
    'spaces after delimiters': table.map((row) => row.map(quoted).join(', ')).join('\n'),
    'day-first dates': write(',', dates('$3/$2/$1')),
    'month-first dates': write(',', dates('$2/$3/$1')),
    'dotted dates': write(';', dates('$3.$2.$1')),
    'capital booleans': write(',', (cell) => cell.replace(/^(true|false)$/, (word) => word.toUpperCase())),
    'NULL for a missing number': clean.replace(',,,,\n', ',,NULL,N/A,\n'),
  }),
)('a file with %s gives the clean result', async ([, content]) => {
  expect(await rowsOf('csv', content)).toEqual(rows);
});

test('whatever is passed over gets a warning with its line', async () => {
  const { warnings } = await openFile('csv', 'Shops\n\nid,stock\n1,N/A\n2,5\n\nEnd of report\n');
  expect(warnings).toEqual([
    expect.stringMatching(/^1: .*header is taken to be line 3/),
    expect.stringMatching(/^7: .*a note/),
    expect.stringMatching(/^4: .*"N\/A" in "stock" is read as null/),
  ]);
});

test('a slip that makes a column text gets a warning', async () => {
  const { types, warnings } = await openFile('csv', 'n\n1\n2\n3o\n4');
  expect([types, warnings]).toEqual([{ n: 'String' }, [expect.stringMatching(/^4: .*"n" is text, since "3o"/)]]);
  expect((await openFile('csv', 'd\n13/04/2026\n04/13/2026')).warnings).toEqual([
    expect.stringContaining('in several ways'),
  ]);
});

test.for([
  ['id,due\n1,01/01/2026\n2,03/04/2026', /data\.csv:3 .*"03\/04\/2026" in "due" is ambiguous.*"dateOrder"/],
  ['id;mass\n1;1.234', /data\.csv:2 .*could be 1\.234 or 1234\. Set "decimal"/],
  ['id,mass\n1,"1,234"', /data\.csv:2 .*could be 1234 or 1\.234\. Set "decimal"/],
  ['id,town\n1,"a\nb"\n2,Oslo,Norway\n3,Graz', /data\.csv:4 .*has 3 values.*has 2/],
  ['id,town\n1,Oslo\n2,"Graz\n3,Lyon', /data\.csv:3 .*never closes/],
  ['a,b\nx,y,z\nu,v,w', /data\.csv:2 .*has 3 values/],
  ['1,2\n3,4', /data\.csv:1 .*values, not names.*"header"/],
  ['\n\n', /empty/],
  ['PK\x03\x04 workbook', /Excel workbook/],
  ['<!DOCTYPE html><p>Sign in', /HTML/],
])('%j is refused with its cause', async ([content, message]) => {
  await expect(openFile('csv', content)).rejects.toThrow(message);
});

test.for([
  ['due\n03/04/2026', { dateOrder: 'DMY' }, [{ due: '2026-04-03' }]],
  ['due\n3/4/2026 1:05 PM', { dateOrder: 'MDY' }, [{ due: '2026-03-04T13:05:00' }]],
  ['due\n03/04/2026', { columns: { due: 'String' } }, [{ due: '03/04/2026' }]],
  ['due,paid\n03/04/2026,25/04/2026', {}, [{ due: '2026-04-03', paid: '2026-04-25' }]],
  ['due\n4-Mar-2026\n"Mar 5, 2026"', {}, [{ due: '2026-03-04' }, { due: '2026-03-05' }]],
  ['a;b\n1.234;x', { decimal: ',' }, [{ a: 1234, b: 'x' }]],
  ['a;b\n1.234;0,5', {}, [{ a: 1234, b: '0.5' }]],
  ['a,b\n1.234,x', {}, [{ a: '1.234', b: 'x' }]],
  ['price\n1,5\n2,25', {}, [{ price: '1.5' }, { price: '2.25' }]],
  ['name\nSmith, Jo\nAnn\nBo', {}, [{ name: 'Smith, Jo' }, { name: 'Ann' }, { name: 'Bo' }]],
  ['id\n9007199254740993\n1', {}, [{ id: '9007199254740993' }, { id: 1 }]],
  ['tel,part,v\n+4712345678,12E3,1.2.10', {}, [{ tel: '+4712345678', part: '12E3', v: '1.2.10' }]],
  ['code\nNA\nNO', {}, [{ code: 'NA' }, { code: 'NO' }]],
  ['size,n\n5" pipe,1', {}, [{ size: '5" pipe', n: 1 }]],
  ['a\tb\tc\n\t\tx', {}, [{ a: null, b: null, c: 'x' }]],
  [',a,a\n1,2,3', {}, [{ column1: 1, a: 2, a_2: 3 }]],
  ['land,2025,2026\nNO,1,2', {}, [{ land: 'NO', _2025: 1, _2026: 2 }]],
  ['__proto__,constructor\nx,y', {}, [{ _proto__: 'x', constructor: 'y' }]],
  [
    'firm,n\nA,1\nB,2\nTotal,9',
    {},
    [
      { firm: 'A', n: 1 },
      { firm: 'B', n: 2 },
      { firm: 'Total', n: 9 },
    ],
  ],
  [
    'firm,n\nA,1\nB,2\nTotal,3',
    { everyRow: true },
    [
      { firm: 'A', n: 1 },
      { firm: 'B', n: 2 },
      { firm: 'Total', n: 3 },
    ],
  ],
  [
    'Report, March 2026\nid,town\n1,A\n2,B',
    {},
    [
      { id: 1, town: 'A' },
      { id: 2, town: 'B' },
    ],
  ],
  ['Regions, 2026\ncode,name\nN,North', {}, [{ code: 'N', name: 'North' }]],
  [
    'Unit no,Net mass\nN/A,N/A\n1,2\n3,4',
    {},
    [
      { Unit_no: null, Net_mass: null },
      { Unit_no: 1, Net_mass: 2 },
      { Unit_no: 3, Net_mass: 4 },
    ],
  ],
  [
    'code,name\nA,x\nB',
    {},
    [
      { code: 'A', name: 'x' },
      { code: 'B', name: null },
    ],
  ],
  ['ip,v\n192.168.100.200,10.11.12', {}, [{ ip: '192.168.100.200', v: '10.11.12' }]],
  ['a,b\n"x" ,"y"', {}, [{ a: 'x', b: 'y' }]],
  ['1,2', { header: false }, [{ column1: 1, column2: 2 }]],
  ['x,y\na,b\n1,2', { header: 2 }, [{ a: 1, b: 2 }]],
  ['a~b\n1~2', { delimiter: '~' }, [{ a: 1, b: 2 }]],
  ['a,b\n', {}, []],
  [iconv.encode('town\nŁódź', 'windows-1250'), { encoding: 'windows-1250' }, [{ town: 'Łódź' }]],
])('%j with %j is read rightly', async ([content, settings, expected]) => {
  expect(await rowsOf('csv', content, settings)).toEqual(expected);
});

test('a JSON Schema or "columns" gives the types, and a value that does not fit is named', async () => {
  const properties = { id: { type: 'integer', format: 'int32' }, zip: { type: 'string' }, price: { type: 'number' } };
  const files = { 'row.json': { type: 'object', required: ['id'], properties } };
  const settings = { schema: 'row.json', columns: { open: 'Boolean' } };
  const file = await openFile('csv', 'id;zip;price;open\n1;1234;2,5;yes', settings, files);
  expect(file.types).toEqual({ id: 'Int!', zip: 'String', price: 'Float', open: 'Boolean' });
  expect(await file.rows()).toEqual([{ id: 1, zip: '1234', price: 2.5, open: true }]);
  await expect(openFile('csv', 'id,open\n1,no\nx,no', settings, files)).rejects.toThrow(
    /:3 .*"x" in "id" is not a valid Int/,
  );
  await expect(openFile('csv', 'id\n1', { columns: { Id: 'Int' } })).rejects.toThrow(/no field "Id"\. Choose from: id/);
});

test('a changed file is read again, and a broken save fails until it is mended', async () => {
  const file = await openFile('csv', 'id,town\n1,Oslo\n');
  file.save('id,town\n2,Graz\n');
  expect(await file.rows()).toEqual([{ id: 2, town: 'Graz' }]);
  const failure = async () => (await file.gateway.execute({ query: file.query })).errors[0];
  file.save('id,town\n1,"Secret');
  expect(await failure()).toMatchObject({
    message: "data.data: The file has changed, and cannot be read at line 2. The gateway's log has the cause.",
    extensions: { code: 'UPSTREAM_INVALID' },
  });
  rmSync(file.path);
  expect((await failure()).extensions.code).toBe('UPSTREAM_UNAVAILABLE');
  file.save('town;id\nLyon;3\n');
  expect(await file.rows()).toEqual([{ id: 3, town: 'Lyon' }]);
});

test('a later value that does not fit its column, or is ambiguous, spoils that field alone', async () => {
  const file = await openFile('csv', 'id,due\n1,2026-01-02\n');
  file.save('id,due\n007,2026-01-02\n2,03/04/2026\n');
  const { data, errors } = await file.gateway.execute({ query: file.query });
  expect(data.data).toEqual([
    { id: null, due: '2026-01-02' },
    { id: 2, due: null },
  ]);
  expect(errors.map(({ message }) => message)).toEqual([
    expect.stringContaining('data.data: "id" on line 2 of the changed file does not fit'),
    expect.stringContaining('data.data: "due" on line 3 of the changed file does not fit'),
  ]);
});

test('a URL is fetched with its credentials, and its body again only when it has changed', async () => {
  let [town, sent] = ['Malmö', 0];
  const server = await httpServer(({ headers }, response) => {
    const etag = `"${town.length}"`;
    if (headers.authorization !== 'Bearer t0ken') return response.writeHead(401).end();
    if (headers['if-none-match'] === etag) return response.writeHead(304).end();
    sent++;
    response.writeHead(200, { etag, 'content-type': 'text/csv; charset=iso-8859-1' });
    return response.end(Buffer.from(`town\n${town}`, 'latin1'));
  });
  const source = { type: 'csv', file: `${server.url}/towns.csv?key=hidden` };
  const gateway = await gatewayWith({ sources: { towns: { ...source, auth: { type: 'bearer', token: 't0ken' } } } });
  expect([await dataOf(gateway, '{ towns { town } }'), sent]).toEqual([{ towns: [{ town: 'Malmö' }] }, 1]);
  town = 'Graz';
  expect([await dataOf(gateway, '{ towns { town } }'), sent]).toEqual([{ towns: [{ town: 'Graz' }] }, 2]);
  await expect(gatewayWith({ sources: { towns: source } })).rejects.toThrow(/towns\.csv: it gave HTTP 401/);
});

test('any text survives any delimiter', async () => {
  const cell = fc.string({ unit: fc.constantFrom(...'aé,;|\t"\n 1'), maxLength: 6 }).map((text) => `x${text}y`);
  const cells = fc.array(fc.tuple(cell, cell, cell), { minLength: 1, maxLength: 4 });
  const property = fc.asyncProperty(cells, fc.constantFrom(',', ';', '\t', '|'), async (given, delimiter) => {
    const got = await rowsOf('csv', write(delimiter, undefined, [['a', 'b', 'c'], ...given]));
    expect(got.map(Object.values)).toEqual(given);
  });
  await fc.assert(property, { seed: 7, numRuns: 60 });
});

test('a mangled file gives rows or a located problem', async () => {
  const property = fc.asyncProperty(mangled(clean), async (content) => {
    const outcome = await rowsOf('csv', content).catch((error) => error);
    if (!Array.isArray(outcome)) expect(outcome.message).toMatch(/^\S*data\.csv/);
  });
  await fc.assert(property, { seed: 7, numRuns: 60 });
});
