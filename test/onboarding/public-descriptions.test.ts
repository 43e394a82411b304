import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { httpServer } from '../support/http-server.js';
import { sqliteWith } from '../support/sqlite.js';
import { projectWith } from './support.js';

const corpus = process.env.CORPUS_DIR;

const bank = `<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body>
  <getBankResponse xmlns="http://thomas-bayer.com/blz/"><details><ort>Kiel</ort></details></getBankResponse>
</Body></Envelope>`;

test.skipIf(!corpus)('init on Chinook, Petstore and a WSDL answers from all three, with no file edited', async () => {
  const script = readFileSync(join(corpus, 'sql/Chinook_Sqlite.sql'), 'utf8').replace('\ufeff', '');
  const database = sqliteWith(`BEGIN; ${script}; COMMIT`);
  const service = await httpServer(({ method }, response) =>
    method === 'GET' ? { name: 'Misse', photoUrls: [] } : response.setHeader('content-type', 'text/xml').end(bank),
  );
  const project = projectWith();
  const files = ['openapi/swagger-petstore-2.json', 'wsdl/blz/blz_service.wsdl'].map((file) => join(corpus, file));
  expect(await project.run(['init', database.url, ...files])).toMatchObject({ code: 0, stderr: '' });
  const { stdout } = await project.run(
    ['query', '{ Album(limit: 1) { Artist { Name } } getPetById(petId: 1) { name } getBank(blz: "1") { ort } }'],
    { PETSTORE_URL: service.url, BLZ_URL: service.url },
  );
  expect(JSON.parse(stdout)).toEqual({
    data: { Album: [{ Artist: { Name: 'AC/DC' } }], getPetById: { name: 'Misse' }, getBank: { ort: 'Kiel' } },
  });
});
