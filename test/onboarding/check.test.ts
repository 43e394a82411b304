import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { exampleConfig, startBackEnds } from '../../src/demo/back-ends.js';
import { httpServer } from '../support/http-server.js';
import { example, projectWith } from './support.js';

test('it tests each connection, and advises on each slow reference', async () => {
  const backEnds = await startBackEnds();
  onTestFinished(() => backEnds.close());
  const check = (...flags) => projectWith().run(['check', '-c', exampleConfig, ...flags], backEnds.environment);
  const { code, stdout, stderr } = await check();
  expect([code, stdout.match(/ok, connected/g).length]).toEqual([0, 4]);
  expect(stdout + stderr).not.toContain('\x1b');
  expect(stderr).toMatch(
    /yaml:\d+:\d+ reference "customer": It costs a call .* sources\.crm\.operations\.GetCustomer\.batch/,
  );
  expect(stderr).not.toMatch(/reference "(product|lines|discount)"/);

  await backEnds.stop('crm');
  const failed = await check('--json');
  const { ok, errors, sources } = JSON.parse(failed.stdout);
  expect([failed.code, ok, failed.stderr]).toEqual([1, false, '']);
  expect(sources.map(({ connection }) => connection.state)).toEqual(['up', 'up', 'down', 'up']);
  const line =
    example('tributary.yaml')
      .split('\n')
      .findIndex((text) => text.includes('endpoint:')) + 1;
  expect(errors).toMatchObject([{ line, message: expect.stringMatching(/source "crm": .* Check "endpoint"/) }]);
  expect((await check('--offline')).code).toBe(0);
});

test('a whole list with no parameter to bind is mended by a cache', async () => {
  const warningsWith = async (more) => {
    const sources = { towns: { type: 'json', file: 'towns.json', ...more } };
    const references = [
      { from: 'towns.towns', field: 'next', to: 'towns.towns', filter: '{!target.id!} == {!source.near!}' },
    ];
    const project = projectWith({ 'towns.json': [{ id: 1, near: 1 }], 'tributary.yaml': { sources, references } });
    return JSON.parse((await project.run(['check', '--json'])).stdout).warnings.map(({ message }) => message);
  };
  expect(await warningsWith({})).toEqual([
    expect.stringMatching(
      /It reads the whole list of towns\.towns .* Keep the list with sources\.towns\.operations\.towns\.cache/,
    ),
  ]);
  expect(await warningsWith({ cache: { timeToIdle: 60 } })).toEqual([]);
});

test('a whole list with a free parameter is mended by binding it', async () => {
  const sources = { catalog: { type: 'openapi', spec: 'api.yaml' } };
  const filter = '{!target.price!} < {!source.price!}';
  const references = [{ from: 'catalog.Product', field: 'cheaper', to: 'catalog.listProducts', filter }];
  const project = projectWith({ 'api.yaml': example('catalog.yaml'), 'tributary.yaml': { sources, references } });
  expect((await project.run(['check', '--offline'])).stderr).toMatch(
    /It reads the whole list of catalog\.listProducts .* Bind one of that operation's parameters/,
  );
});

test('one run reports faults of every stage, each once and on its line', async () => {
  const [stopped, untouched] = [await httpServer(() => ({})), await httpServer(() => ({}))];
  await stopped.stop();
  const project = projectWith({
    'towns.json': [{ id: 1, near: 1 }],
    'api.yaml': example('catalog.yaml').replace('https://catalog.example.com', untouched.url),
    'tributary.yaml': `sources:
  towns: { type: json, file: towns.json }
  catalog:
    type: openapi
    spec: api.yaml
    baseUrl: \${UNSET_URL}
    timout: 3
  lost: { type: soap, wsdl: lost.wsdl }
  down: { type: rest, baseUrl: '${stopped.url}', operations: { ping: { path: / } } }
references:
  - { from: towns.towns, field: a, to: towns.towns, filtr: x }
  - { from: towns.towns, field: b, to: towns.towns, filter: '{!target.Idd!} == {!source.near!}' }
  - { from: towns.towns, field: c, to: catalog.getProduct, filter: '{!target.id!} == {!source.id!}' }
limits: { depth: deep }
sever: {}
`,
  });
  const { errors, sources } = JSON.parse((await project.run(['check', '--json'])).stdout);
  expect(errors.map(({ file, line, message }) => `${file}:${line} ${message}`)).toEqual(
    [
      '6 The variable UNSET_URL is not set',
      '7 Unknown key "timout". Did you mean "timeout"?',
      '8 source "lost": Cannot read',
      '9 source "down": The service cannot be reached',
      '11 Unknown key "filtr". Did you mean "filter"?',
      '12 reference "b"',
      '14 "depth" must be a number',
      '15 Unknown key "sever". Did you mean "server"?',
    ].map((start) => expect.stringContaining(`tributary.yaml:${start}`)),
  );
  expect(sources.map(({ name, connection }) => connection.state === 'broken' && name).filter(Boolean)).toEqual([
    'catalog',
    'lost',
  ]);
  expect(untouched.requests).toEqual([]);
});

test('a database that is down fails the check, without showing its password', async () => {
  const { url, stop } = await httpServer(() => ({}));
  await stop();
  const project = projectWith({
    'tributary.yaml': 'sources:\n  shop:\n    type: sql\n    url: ${SHOP_URL}\n    tables: true',
    '.env': `SHOP_URL=postgres://app:hunter22@${new URL(url).host}/shop`,
  });
  const { code, stdout, stderr } = await project.run(['check']);
  expect([code, stderr.trim().split('\n')]).toEqual([
    1,
    [expect.stringContaining('tributary.yaml:4:10 source "shop"')],
  ]);
  expect(stdout + stderr).not.toContain('hunter22');
});

test.for([
  [{}],
  [{ 'tributary.yaml': '' }],
  [{ 'tributary.yaml': 'sources: [' }],
  [{ 'tributary.yaml': 'source: {}' }],
])('--json stays JSON for %j', async ([files]) => {
  const { code, stdout } = await projectWith(files).run(['check', '--json']);
  expect([code, JSON.parse(stdout)]).toMatchObject([
    1,
    { ok: false, errors: expect.arrayContaining([expect.anything()]) },
  ]);
});

test('--against passes additions, and lists each breaking change at its line', async () => {
  const project = projectWith({
    'tributary.yaml': 'sources:\n  towns: { type: json, file: towns.json }',
    'towns.json': [{ id: 1, name: 'Oslo' }],
  });
  const write = (name, content) => writeFileSync(join(project.cwd, name), content);
  const { stdout: sdl } = await project.run(['schema']);
  // As Windows PowerShell saves a command's output.
  write('schema.graphql', Buffer.from(`\ufeff${sdl.replaceAll('\n', '\r\n')}`, 'utf16le'));
  const check = (file = 'schema.graphql') => project.run(['check', '--against', file]);

  write('towns.json', '[{ "id": 1, "name": "Oslo", "size": 3 }]');
  expect(await check()).toMatchObject({ code: 0, stdout: expect.stringContaining('0 breaking changes'), stderr: '' });

  write('towns.json', '[{ "id": "a" }]');
  const { code, stdout } = await check();
  const line = sdl.split('\n').findIndex((text) => /^ {2}name: String!?$/.test(text)) + 1;
  expect(code).toBe(1);
  expect(stdout).toMatch(new RegExp(`breaking: schema.graphql:${line} \\w+\\.name was removed`));
  expect(stdout).toMatch(/\.id changed type from BigInt!? to String/);
  expect(await check('towns.json')).toMatchObject({ code: 1, stderr: expect.stringContaining('not a GraphQL schema') });
});
