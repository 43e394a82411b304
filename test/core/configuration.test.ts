import { join } from 'node:path';
import fc from 'fast-check';
import { createGateway, SetupError } from 'tributary-gateway';
import { expect, test } from 'vitest';
import { folderWith } from '../support/folder.js';
import { dataOf } from '../support/gateway.js';
import { mangled } from '../support/mangled.js';

const rows = [
  { id: 1, city: 'Oslo' },
  { id: 2, city: 'Lyon' },
];
const head = 'sources:\n  a: { type: json, file: rows.json }\n';
const hardSpace = 'This is a non-breaking space (U+00A0). Replace each with an ordinary space.';

async function using(yaml, use = () => {}, { files = {}, environment = {}, name = 'tributary.yaml' } = {}) {
  const gateway = await createGateway(join(folderWith({ [name]: yaml, 'rows.json': rows, ...files }), name), {
    log: false,
    environment,
  });
  try {
    return await use(gateway);
  } finally {
    await gateway.close();
  }
}

const problemsOf = (yaml, options?) =>
  using(yaml, () => [], options).catch((error) =>
    error.message.split('\n').map((line) => line.replace(/^\S*tributary\.yaml:/, '')),
  );

test.for([
  [`${head}refrences: []`, '3:1 Unknown key "refrences". Did you mean "references"?'],
  [
    'sources:\n  a:\n    type: json\n    file: rows.json\n    timout: 5',
    '5:5 Unknown key "timout". Did you mean "timeout"?',
  ],
  [
    'sources:\n  a:\n    type: json\n    file: rows.json\n    cache: { timeToIdle: 1, slidng: true }',
    '5:29 Unknown key "slidng". Did you mean "sliding"?',
  ],
  ['sources:\n  a: { type: jsn }', '2:14 Unknown source type "jsn". Did you mean "json"?'],
  ['sources:\n  a: { type: json, file: rows.json, timeout: soon }', '2:46 "timeout" must be a number.'],
  [
    'sources:\n  a: { type: json, file: "x/${NOWHERE}" }',
    '2:29 The variable NOWHERE is not set. Set it, put it in .env, or give a default: ${NOWHERE:-value}.',
  ],
  [`${head}references:\n  - { from: a.a, field: b }`, '4:5 "to" is missing. Add it, as text.'],
  [
    `${head}references:\n  - { from: a.a, field: b, to: c.a }`,
    '4:32 reference "b": There is no source "c". Choose from: a.',
  ],
  [
    `${head}references:\n  - from: a.a\n    field: b\n    to: a.a\n    filter: '{!target.Id!} == {!source.id!}'`,
    '7:23 reference "b": a.a has no field "Id". Did you mean "id"?',
  ],
  [
    `${head}references:\n  - from: a.a\n    field: b\n    to: a.a\n    filter: >\n      {!target.id!} == 1 &&\n      {!target.town!} == "x"`,
    '9:16 reference "b": a.a has no field "town". Choose from: id, city.',
  ],
  [
    'sources:\n  a:\n    type: json\n    file: rows.json\n    operations:\n      aa: { name: b }',
    '6:7 a has no operation "aa". Did you mean "a"?',
  ],
  [
    `${head}  b: { type: json, file: rows.json, operations: { b: { name: a } } }`,
    '3:3 a.a and b.b both give the root field "a". Give one of the sources a "prefix".',
  ],
  [`${head}  a: { type: json, file: rows.json }`, '3:3 Map keys must be unique.'],
  ['sources:\n\ta: { type: json }', '2:1 Tabs are not allowed as indentation. Indent with spaces.'],
  ['sources:\n\u00a0\u00a0a: { type: json }', `2:1 ${hardSpace}`],
  ['sources:\n  a:\n    type:\u00a0json', `3:10 ${hardSpace}`],
  ['', '1:1 The configuration must be a map of keys.'],
])('a fault is named with its line: %#', async ([yaml, problem]) => {
  expect(await problemsOf(yaml)).toEqual([problem]);
});

test('every problem is reported in one pass', async () => {
  const yaml = `${head}  b: { type: json, file: none.json }\n  c: { type: json, file: rows.json, prefx: c }\nreferences:\n  - { from: a.a, field: x, to: a.nothing }\n  - { from: a.a, field: y, to: b.b }`;
  expect((await problemsOf(yaml)).map((problem) => problem.split(':')[0]).sort()).toEqual(['3', '4', '6']);
});

test('an unquoted filter gets a hint', async () => {
  expect((await problemsOf(`${head}references:\n  - filter: {!target.id!} == 1`))[0]).toMatch(/^4:.*single quotes/);
});

test('variables come from the environment, then .env, then their default, and may be numbers', async () => {
  const yaml =
    'sources:\n  a:\n    type: json\n    file: ${FILE}\n    prefix: ${PREFIX:-x}${SUFFIX:-_}\n    timeout: ${SECONDS}\n    strict: ${STRICT:-false}';
  const options = {
    environment: { PREFIX: 'p', SECONDS: '2.5' },
    files: { '.env': '\ufeffPREFIX=q\r\nFILE="rows.json"\r\n' },
  };
  expect(await using(yaml, (gateway) => dataOf(gateway, '{ p_a { id } }'), options)).toEqual({
    p_a: [{ id: 1 }, { id: 2 }],
  });
});

test('a variable cannot add settings of its own', async () => {
  const [problem] = await problemsOf('sources:\n  a:\n    type: json\n    file: ${FILE}', {
    environment: { FILE: 'rows.json\n    prefix: x' },
  });
  expect(problem).toContain('rows.json');
});

test('the configuration may be JSON', async () => {
  const json = JSON.stringify({ sources: { a: { type: 'json', file: 'rows.json' } } }, null, '\t');
  expect(await using(json, (gateway) => dataOf(gateway, '{ a { city } }'), { name: 'tributary.json' })).toEqual({
    a: [{ city: 'Oslo' }, { city: 'Lyon' }],
  });
});

test('an optional source with a broken description is left out, with its references', async () => {
  const yaml = `${head}  b: { type: openapi, spec: broken.yaml, optional: true }\nreferences:\n  - { from: a.a, field: x, to: b.anything }`;
  const files = { 'broken.yaml': 'openapi: 3.0.0\npaths: {' };
  await using(
    yaml,
    async (gateway) => {
      expect(gateway.warnings[0].message).toContain('source "b"');
      expect((await dataOf(gateway, '{ a { id } }')).a).toHaveLength(2);
    },
    { files },
  );
  expect((await problemsOf(yaml.replace(', optional: true', ''), { files }))[0]).toMatch(
    /broken\.yaml:\d+:\d+ source "b"/,
  );
});

test('a plugin in a file adds a source type', async () => {
  const plugin = `export default {
    type: 'counter',
    settings: globalThis.testSettings,
    open: ({ to }) => ({
      describe: () => ({ types: {}, operations: [{ name: 'count', kind: 'query', parameters: [], result: { kind: 'scalar', name: 'Int' } }] }),
      run: async ({ calls }) => calls.map(() => to),
    }),
  };`;
  const { z } = await import('tributary-gateway');
  globalThis.testSettings = z.object({ to: z.number() });
  const yaml = 'plugins: [./counter.mjs]\nsources:\n  a: { type: counter, to: 3 }';
  expect(await using(yaml, (gateway) => dataOf(gateway, '{ count }'), { files: { 'counter.mjs': plugin } })).toEqual({
    count: 3,
  });
  expect((await problemsOf(yaml))[0]).toMatch(/^1:11 The plugin ".\/counter.mjs" cannot be loaded/);
});

const filter =
  '({!target.id!} => 1.5 || {!source.city{"operator":"hasValue"}!}) && {!target.city!} match "a\\"b" && {!source.id{"operator":"in"}!}';
const sound = `${head}  b:\n    type: json\n    file: \${FILE:-rows.json}\n    cache: &kept { timeToIdle: 5 }\n    operations: { b: { cache: *kept, outputPath: '$[*]' } }\nreferences:\n  - from: a.a\n    field: b\n    to: b.b\n    label: '{!target.city!}'\n    filter: '{!target.id!} == {!source.id!}'\nlimits: { rows: 10 }\n`;

test.for([
  [
    'filter',
    filter,
    (text) =>
      `${head}references:\n  - { from: a.a, field: b, to: a.a, filter: ${JSON.stringify(text)}, label: ${JSON.stringify(text.slice(0, 30))} }`,
  ],
  ['configuration', sound, (text) => text],
])('a mangled %s gives a gateway or a located error', async ([, original, wrap]) => {
  let refused = 0;
  const check = async (text) => {
    const error = await using(wrap(text)).catch((thrown) => thrown);
    if (error === undefined) return;
    refused++;
    expect(error).toBeInstanceOf(SetupError);
    for (const problem of error.problems) expect(problem.file).toMatch(/tributary\.yaml$/);
  };
  await fc.assert(fc.asyncProperty(mangled(original), check), { seed: 8, numRuns: 300 });
  expect(refused).toBeGreaterThan(100);
});
