import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSchema, validateSchema } from 'graphql';
import { describe, expect, test, vi } from 'vitest';
import { runCli, serveCli, startCli } from '../support/cli.js';
import { folderWith } from '../support/folder.js';
import { httpServer } from '../support/http-server.js';
import { post } from '../support/post.js';
import { sqliteWith } from '../support/sqlite.js';

const project = () =>
  folderWith({
    'tributary.yaml': 'sources:\n  towns: { type: json, file: "${TOWNS}" }',
    '.env': 'TOWNS=towns.json',
    'towns.json': [{ id: 1, name: 'Oslo' }],
  });

test('schema prints the SDL alone on stdout', async () => {
  const { code, stdout, stderr } = await runCli(['schema', '-c', join(project(), 'tributary.yaml')]);
  expect([code, stderr]).toEqual([0, '']);
  expect(buildSchema(stdout).getQueryType().getFields()).toHaveProperty('towns');
});

test('query prints the response, and fails if that has errors', async () => {
  const cwd = project();
  const good = await runCli(
    ['query', 'query($n: Int) { towns(limit: $n) { name } }', '--variables', '{"n": 1}', '--explain'],
    { cwd },
  );
  expect(good.code).toBe(0);
  expect(JSON.parse(good.stdout)).toMatchObject({
    data: { towns: [{ name: 'Oslo' }] },
    extensions: { explain: [{ field: 'towns', rows: 1 }] },
  });
  const bad = await runCli(['query', '{ town { name } }'], { cwd });
  expect([bad.code, JSON.parse(bad.stdout).errors[0].message]).toEqual([
    1,
    expect.stringContaining('Did you mean "towns"?'),
  ]);
});

test.for([[[]], [['nonsense']], [['query']], [['serve', '--port', 'x']], [['query', '{ a }', '--variables', '{']]])(
  'wrong usage exits with 2: %j',
  async ([args]) => {
    expect(await runCli(args)).toMatchObject({ code: 2, stdout: '', stderr: expect.stringMatching(/\S/) });
  },
);

test.for([[['--help']], [['init', '--help']], [['help', 'check']]])('%j gives examples', async ([args]) => {
  expect(await runCli(args)).toMatchObject({ code: 0, stdout: expect.stringMatching(/Examples:\n {2}tributary /) });
});

test("--version gives the package's", async () => {
  expect((await runCli(['--version'])).stdout).toBe(`${JSON.parse(readFileSync('package.json', 'utf8')).version}\n`);
});

test('a slow load says what it is waiting for, on stderr', async () => {
  const service = await httpServer(async () => {
    await vi.waitFor(() => expect(run.stderr).toBe('Loading tributary.yaml…\n'), 25_000);
    return [{ id: 1 }];
  });
  const cwd = folderWith({ 'tributary.yaml': { sources: { towns: { type: 'json', file: `${service.url}/towns` } } } });
  const run = startCli(['query', '{ towns { id } }'], { cwd });
  expect([await run.exited, JSON.parse(run.stdout)]).toEqual([0, { data: { towns: [{ id: 1 }] } }]);
});

test('a missing file, a missing variable and a busy port each get one line', async () => {
  const { url } = await httpServer(() => ({}));
  const runs = [
    [await runCli(['serve'], { cwd: folderWith() }), 'tributary.yaml does not exist'],
    [
      await runCli(['serve'], { cwd: folderWith({ 'tributary.yaml': 'sources:\n  a:\n    type: ${KIND}' }) }),
      'tributary.yaml:3:11 The variable KIND is not set',
    ],
    [await runCli(['serve', '--port', new URL(url).port], { cwd: project() }), 'is in use'],
  ];
  for (const [{ code, stderr }, message] of runs)
    expect([code, stderr.trim().split('\n')]).toEqual([1, [expect.stringContaining(message)]]);
});

test('serve has no explorer, status page, explain or introspection, and dev has', async () => {
  const cwd = project();
  const look = async ({ url }) => ({
    explorer: (await fetch(url, { headers: { accept: 'text/html' } })).headers.get('content-type').includes('html'),
    explain: (await post(url, { query: '{ towns { id } }' }, { 'x-tributary-explain': '1' })).extensions !== undefined,
    introspection: (await post(url, { query: '{ __schema { queryType { name } } }' })).data !== undefined,
    health: (await Promise.all(['/healthz', '/readyz'].map((path) => fetch(new URL(path, url))))).map(
      ({ status }) => status,
    ),
  });
  const [served, developed] = await Promise.all([serveCli(['serve'], { cwd }), serveCli(['dev'], { cwd })]);
  expect(served.url).toContain('127.0.0.1');
  expect(await look(served)).toEqual({ explorer: false, explain: false, introspection: false, health: [200, 200] });
  expect((await fetch(new URL('/status', served.url))).status).toBe(404);
  expect(await look(developed)).toEqual({ explorer: true, explain: true, introspection: true, health: [200, 200] });
  expect((await fetch(new URL('/status', developed.url))).status).toBe(200);
});

test('dev takes up a change to .env', async () => {
  const cwd = project();
  const { url } = await serveCli(['dev'], { cwd });
  writeFileSync(join(cwd, 'more.json'), '[{ "name": "Lyon" }]');
  writeFileSync(join(cwd, '.env'), 'TOWNS=more.json');
  const towns = async () => (await post(url, { query: '{ towns { name } }' })).data.towns;
  await expect.poll(towns, { timeout: 20_000 }).toEqual([{ name: 'Lyon' }]);
});

test('demo serves the example, and the query that it prints works', async () => {
  const run = await serveCli(['demo'], { cwd: folderWith() });
  const query = await vi.waitFor(() => /^query [^]*^}/m.exec(run.stdout)[0]);
  const { data, errors } = await post(run.url, { query });
  expect(errors).toBeUndefined();
  expect(data.orders[0].customer.weather.celsius).toEqual(expect.any(Number));
  expect((await fetch(/http:\S+orders/.exec(run.stdout)[0])).status).toBe(200);
  run.child.kill('SIGINT');
  expect([await run.exited, run.stderr]).toEqual([0, '']);
});

const corpus = process.env.CORPUS_DIR;

describe.skipIf(!corpus)('on public descriptions', () => {
  test.for([
    ['openapi', 'spec', 'openapi/swagger-petstore-2.json', 'getPetById'],
    ['openapi', 'spec', 'openapi/swagger-petstore-3.yaml', 'getPetById'],
    ['soap', 'wsdl', 'wsdl/blz/blz_service.wsdl', 'getBank'],
    ['soap', 'wsdl', 'wsdl/country-info/countryInformation.wsdl', 'ListOfContinentsByName'],
  ])('schema prints a valid schema for a %s %s, %s', async ([type, key, file, field]) => {
    const { url, requests } = await httpServer(() => ({}));
    const source = { type, [key]: join(corpus, file), [type === 'soap' ? 'endpoint' : 'baseUrl']: url };
    const { code, stdout } = await runCli(['schema'], {
      cwd: folderWith({ 'tributary.yaml': { sources: { it: source } } }),
    });
    const schema = buildSchema(stdout);
    expect([code, validateSchema(schema), requests]).toEqual([0, [], []]);
    expect(schema.getQueryType().getFields()).toHaveProperty(field);
  });

  test('query answers from a queryset over Chinook', async () => {
    const database = sqliteWith(
      `BEGIN; ${readFileSync(join(corpus, 'sql/Chinook_Sqlite.sql'), 'utf8').replace('\ufeff', '')}; COMMIT`,
    );
    const statement = 'SELECT Title FROM Album WHERE ArtistId = {artist} ORDER BY Title';
    const cwd = folderWith({
      'tributary.yaml': { sources: { music: { type: 'sql', url: database.url, querysets: 'configuration.xml' } } },
      'configuration.xml': `<dbconnector><queryset name="music"><query name="albums"><retrieve><statement>${statement}</statement></retrieve></query></queryset></dbconnector>`,
    });
    const { albums } = JSON.parse((await runCli(['query', '{ albums(artist: 22) { Title } }'], { cwd })).stdout).data;
    expect(albums.length).toBeGreaterThan(10);
    expect(albums).toEqual(database.rows(statement.replace('{artist}', '22')));
  });
});
