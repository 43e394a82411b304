import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { readDotEnv } from '../../src/config/dot-env.js';
import { startBackEnds } from '../../src/demo/back-ends.js';
import { underlined } from '../support/config-schema.js';
import { gatewayWith } from '../support/gateway.js';
import { httpServer } from '../support/http-server.js';
import { sqliteWith } from '../support/sqlite.js';
import { example, projectWith } from './support.js';

const utf16 = (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
const queryset = (name, more = '') =>
  `<queryset name="${name}" ${more}><query name="${name}Ids"><retrieve><statement>SELECT id FROM t</statement></retrieve></query></queryset>`;

test('its configuration answers as it is, and joins and batches once the comments are switched on', async () => {
  const calls = [];
  const backEnds = await startBackEnds((service, call) => service === 'catalog' && calls.push(call));
  onTestFinished(() => backEnds.close());
  const { SHOP_URL, ...env } = backEnds.environment;
  const names = ['configuration.xml', 'catalog.yaml', 'crm.wsdl', 'weather.schema.json'];
  const project = projectWith(Object.fromEntries(names.map((name) => [name, example(name)])));
  const { code, stdout, stderr } = await project.run(['init', SHOP_URL, ...names]);
  expect([code, stderr]).toEqual([0, expect.stringContaining('Put one in .env: WEATHER_URL=')]);
  expect(underlined(project.config())).toEqual([]);
  expect(project.config().sources.catalog.baseUrl).toBe('${CATALOG_URL:-https://catalog.example.com}');
  expect(project.read('.gitignore')).toBe('.env\n.tributary/\n');
  expect(await project.run(['query', /query '(.*)'/.exec(stdout)[1]], env)).toMatchObject({ code: 0 });

  writeFileSync(join(project.cwd, 'tributary.yaml'), project.read().replace(/^( *)# (?![A-Z]|yaml-)/gm, '$1'));
  const { customers, products, orders, weather } = backEnds.data;
  const { data } = await project.query(
    '{ orders(limit: 1) { customer { name } } stock(limit: 6) { product { name } } weather(city: "Oslo") { sky } }',
    { ...env, WEATHER_URL: `${env.WEATHER_URL}/current?q={city}` },
  );
  expect(data.orders).toEqual([{ customer: { name: customers[orders[0].customerId - 1].name } }]);
  expect(data.stock[0]).toEqual({ product: { name: products[0].name } });
  expect(data.weather.sky).toBe(weather[0].sky);
  expect(calls).toHaveLength(1);
});

test('files are known by their content, in any encoding and under any name', async () => {
  const files = {
    'first.txt': utf16(example('catalog.yaml')),
    'second.xml': utf16(example('crm.wsdl').replace('UTF-8', 'UTF-16')),
    'third.json': { type: 'object', properties: { id: { type: 'integer' } } },
    'store.bin': readFileSync(sqliteWith('CREATE TABLE t (id INTEGER)').url.slice('sqlite:'.length)),
    'Sales #1 ${x}.txt': Buffer.from('code;town\r\n01;Malmö\r\n', 'latin1'),
    '2026 people.json': { $schema: './people.schema.json', rows: [{ id: 1 }] },
    'events.log': '{"id":1}\n{"id":2}\n',
    'books.xml': '<!-- <definitions> --><books><book><id>1</id></book><book><id>2</id></book></books>',
  };
  const project = projectWith(files);
  expect(await project.run(['init', ...Object.keys(files)])).toMatchObject({ code: 0 });
  const types = Object.entries(project.config().sources).map(([name, { type }]) => `${name} ${type}`);
  expect(types).toEqual([
    'store sql',
    'first openapi',
    'second soap',
    'third rest',
    'sales1X csv',
    'people json',
    'events json',
    'books xml',
  ]);
  expect(
    await project.query('{ sales1X { code town } people { id } events(offset: 1) { id } books(limit: 1) { id } }'),
  ).toEqual({
    data: { sales1X: [{ code: '01', town: 'Malmö' }], people: [{ id: 1 }], events: [{ id: 2 }], books: [{ id: 1 }] },
  });
});

test('sources with the same root field get prefixes, and paths start from the configuration', async () => {
  const script = (id) => `CREATE TABLE t (id INTEGER); INSERT INTO t VALUES (${id})`;
  const project = projectWith({ 'data/towns.json': [{ id: 3 }] });
  const config = ['-c', 'gateway/api.yaml'];
  const { stdout } = await project.run([
    'init',
    sqliteWith(script(1)).url,
    sqliteWith(script(2)).url,
    'data/towns.json',
    ...config,
  ]);
  expect(stdout).toContain(`query -c gateway/api.yaml '{ test_t(limit: 5) { id } }'`);
  const answer = await project.run(['query', '{ test_t { id } test2_t { id } towns { id } }', ...config]);
  expect(JSON.parse(answer.stdout).data).toEqual({ test_t: [{ id: 1 }], test2_t: [{ id: 2 }], towns: [{ id: 3 }] });
});

test('descriptions are fetched from URLs, with their credentials kept to .env', async () => {
  const password = `it's #1 $ecret`;
  const service = await httpServer(({ url, headers }, response) => {
    if (url === '/Crm.asmx') return response.end('<!DOCTYPE html><html><body>Help</body></html>');
    if (url === '/Crm.asmx?wsdl') return response.end(example('crm.wsdl'));
    if (url === '/towns.json?api_key=k-123456') return [{ id: 1 }];
    if (headers.authorization !== `Basic ${btoa(`app:${password}`)}`) return response.writeHead(401).end();
    if (url === '/v1/products/7') return { id: 7, name: 'Lamp', price: 1 };
    return response.end(example('catalog.yaml').replace('https://catalog.example.com', '/v1'));
  });
  const project = projectWith();
  const signed = service.url.replace('//', `//app:${encodeURIComponent(password)}@`);
  const urls = [`${signed}/openapi.yaml`, `${service.url}/Crm.asmx`, `${service.url}/towns.json?api_key=k-123456`];
  const { code, stdout, stderr } = await project.run(['init', ...urls]);
  expect([code, stderr]).toEqual([0, '']);
  expect(project.read() + stdout).not.toMatch(/ecret|k-123456/);
  expect(project.config().sources.crm.type).toBe('soap');
  if (process.platform !== 'win32') expect(statSync(join(project.cwd, '.env')).mode & 0o077).toBe(0);
  expect(await project.query('{ getProduct(id: 7) { name } towns { id } }')).toEqual({
    data: { getProduct: { name: 'Lamp' }, towns: [{ id: 1 }] },
  });
});

test.for([
  ['plain', (text) => text],
  ['UTF-16', utf16],
])('a database password is added to a %s .env, beside what is there', async ([, encode]) => {
  const { url, stop } = await httpServer(() => ({}));
  await stop();
  const { host } = new URL(url);
  const urls = [`postgres://app:hunter22@${host}/shop`, `mysql://app@${host}/hr?password=hunter33`];
  const project = projectWith({ '.env': encode('SHOP_URL=mine'), '.gitignore': 'node_modules\n/.env' });
  const { code, stdout, stderr } = await project.run(['init', ...urls]);
  expect([code, stderr]).toEqual([1, expect.stringContaining('source "shop": The connection to the database failed')]);
  expect(project.read() + stdout + stderr).not.toContain('hunter');
  expect(project.config().sources.shop).toEqual({ type: 'sql', url: '${SHOP_URL_2}', tables: true });
  expect(await readDotEnv(join(project.cwd, '.env'))).toEqual({
    SHOP_URL: 'mine',
    SHOP_URL_2: urls[0],
    HR_URL: urls[1],
  });
  expect(project.read('.gitignore')).toBe('node_modules\n/.env\n.tributary/\n');
});

test('each enabled queryset becomes a source, and asks for a database if none was given', async () => {
  const project = projectWith({
    'configuration.xml': `<dbconnector>${queryset('hr')}${queryset('old', 'enabled="false"')}${queryset('sales')}</dbconnector>`,
  });
  expect((await project.run(['init', 'configuration.xml'])).stderr).toMatch(/HR_URL=[^]*SALES_URL=/);
  const { url } = sqliteWith('CREATE TABLE t (id INTEGER); INSERT INTO t VALUES (5)');
  expect(await project.query('{ hrIds { id } salesIds { id } }', { HR_URL: url, SALES_URL: url })).toEqual({
    data: { hrIds: [{ id: 5 }], salesIds: [{ id: 5 }] },
  });
});

test("a queryset's own <resource-def> gives its database", async () => {
  const { url, stop } = await httpServer(() => ({}));
  await stop();
  const { host } = new URL(url);
  const resource = `<resource-def><url>jdbc:mysql://${host}/hr</url><user>app</user><password>a@b&amp;c</password></resource-def>`;
  const project = projectWith({ 'configuration.xml': queryset('hr').replace('<query ', `${resource}<query `) });
  await project.run(['init', 'configuration.xml']);
  expect(project.read('.env')).toBe(`HR_URL='mysql://app:a%40b%26c@${host}/hr'\n`);
  expect(project.config().sources).toEqual({ hr: { type: 'sql', url: '${HR_URL}', querysets: 'configuration.xml' } });
});

test('a GraphQL service is taken in by its URL', async () => {
  const inner = await gatewayWith(
    { sources: { towns: { type: 'json', file: 'a.json' } } },
    { 'a.json': [{ id: 1 }] },
    { dev: true },
  );
  const project = projectWith();
  expect(await project.run(['init', (await inner.listen({ port: 0 })).url])).toMatchObject({ code: 0 });
  expect(await project.query('{ towns { id } }')).toEqual({ data: { towns: [{ id: 1 }] } });
});

test('it never overwrites', async () => {
  const project = projectWith({ 'tributary.yaml': '# mine', 'towns.json': [{ id: 1 }] });
  expect(await project.run(['init', 'towns.json'])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('never overwritten'),
  });
  expect([project.read(), readdirSync(project.cwd).length]).toEqual(['# mine', 2]);
});

test('every argument that cannot be used is named with its fix, and nothing is written', async () => {
  const files = {
    'dump.sql': ['CREATE TABLE t (id INT);', 'Load it into a database'],
    'sheet.xlsx': ['PK\x03\x04', 'Save the sheet as CSV'],
    'docs.html': ['<!DOCTYPE html><html></html>', 'is a web page'],
    'empty.json': [' ', 'is empty'],
    'notes.txt': ['Some words.', 'is not an OpenAPI document'],
    'broken.yaml': ['openapi: 3.0.0\npaths: [', ':3:1 The YAML cannot be read'],
    'postman.json': ['{ "info": {}, "item": [] }', 'is a Postman collection'],
  };
  const project = projectWith(Object.fromEntries(Object.entries(files).map(([name, [text]]) => [name, text])));
  const { code, stderr } = await project.run([
    'init',
    ...Object.keys(files),
    'gone.wsdl',
    '.',
    'oracle://u:hunter22@db/x',
  ]);
  expect([code, readdirSync(project.cwd).length]).toEqual([1, Object.keys(files).length]);
  expect(stderr.trim().split('\n')).toEqual([
    ...Object.entries(files).map(([name, [, message]]) => expect.stringMatching(`^${name}.*${message}`)),
    expect.stringContaining('gone.wsdl does not exist'),
    expect.stringContaining('is a folder'),
    expect.stringMatching(/^"oracle:" is not supported/),
  ]);
});
