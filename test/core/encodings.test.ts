import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { printSchema } from 'graphql';
import iconv from 'iconv-lite';
import { createGateway } from 'tributary-gateway';
import { afterAll, expect, test } from 'vitest';
import { startBackEnds } from '../../src/demo/back-ends.js';
import { folderWith } from '../support/folder.js';

const backEnds = await startBackEnds();
afterAll(() => backEnds.close());

// Each of the example's files, changed so that a letter outside ASCII reaches the schema.
const changes = {
  'tributary.yaml': ['    field: customer\n', '    field: customer\n    description: Käufer – €\n'],
  'configuration.xml': ['available FROM', 'available AS "Größe" FROM'],
  'catalog.yaml': ['One product.', 'Un café – €.'],
  'weather.schema.json': ['The weather', 'Météo – €'],
  'crm.wsdl': [
    '<xs:complexType name="Contact">',
    '<xs:complexType name="Contact"><xs:annotation><xs:documentation>Señal – €</xs:documentation></xs:annotation>',
  ],
};

async function schemaSaved(save) {
  const files = Object.entries(changes).map(([name, change]) => [
    name,
    save(readFileSync(join('schemas', name), 'utf8').replace(...change)),
  ]);
  const gateway = await createGateway(join(folderWith(Object.fromEntries(files)), 'tributary.yaml'), {
    environment: backEnds.environment,
    log: false,
  });
  await gateway.close();
  return printSchema(gateway.schema);
}

const declared = (text, encoding) => text.replace('encoding="UTF-8"', `encoding="${encoding}"`);

test.for([
  ['with a byte-order mark', (text) => `\ufeff${text}`],
  [
    'with one letter pasted in from Windows-1252',
    (text) =>
      Buffer.concat([
        Buffer.from(text),
        Buffer.from(text.startsWith('<') ? '<!-- \xe9 -->' : text.startsWith('{') ? '' : '# \xe9', 'latin1'),
      ]),
  ],
  ['with CRLF', (text) => text.replaceAll('\n', '\r\n')],
  ['as UTF-16LE', (text) => iconv.encode(declared(text, 'UTF-16'), 'utf-16le', { addBOM: true })],
  ['as UTF-16BE that still declares UTF-8', (text) => iconv.encode(text, 'utf-16be', { addBOM: true })],
  ['as UTF-16 with no mark', (text) => iconv.encode(text, 'utf-16le')],
  ['as Windows-1252', (text) => iconv.encode(declared(text, 'windows-1252'), 'windows-1252')],
  ['as Windows-1252 that still declares UTF-8', (text) => iconv.encode(text, 'windows-1252')],
])('every kind of file saved %s gives the same schema', async ([, save]) => {
  const clean = await schemaSaved((text) => text);
  for (const text of ['Käufer – €', 'Gr__e', 'Un café – €', 'Météo – €', 'Señal – €']) expect(clean).toContain(text);
  expect(await schemaSaved(save)).toBe(clean);
});
