import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import Database from 'libsql';
import { afterAll, beforeAll, expect, test as always } from 'vitest';
import { runCli } from '../support/cli.js';
import { folderWith } from '../support/folder.js';
import { hasCommand } from '../support/tools.js';

const test = always.skipIf(!hasCommand('tar', '--version'));

const run = promisify(execFile);
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
let project;
let installed;

// A project outside the checkout, with the packed package and only the dependencies that it declares.
beforeAll(async () => {
  project = mkdtempSync(join(tmpdir(), 'tributary-'));
  installed = join(project, 'node_modules', manifest.name);
  // Some versions of npm run `prepare` even with --ignore-scripts, which would rebuild dist/ beneath other tests.
  const staged = join(project, 'staged');
  for (const name of manifest.files) cpSync(name, join(staged, name), { recursive: true });
  writeFileSync(join(staged, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  await run('npm', ['pack', '--offline', '--silent'], { cwd: staged, shell: process.platform === 'win32' });
  mkdirSync(installed, { recursive: true });
  const archive = join(staged, `${manifest.name}-${manifest.version}.tgz`);
  await run('tar', ['-xzf', archive, '-C', installed, '--strip-components=1']);
  for (const name of [...Object.keys(manifest.dependencies), '@types/node']) {
    const link = join(project, 'node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(resolve('node_modules', name), link, 'junction');
  }
  writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
});
afterAll(() => rmSync(project, { recursive: true, force: true }));

test('the examples in docs/plugins.md work against the packed package, and their types check', async () => {
  const page = readFileSync('docs/plugins.md', 'utf8').replaceAll('\r', '');
  const blocks = [...page.matchAll(/^```(\w+)(?: file=(\S+))?\n([^]*?)^```$/gm)];
  const options = { cwd: project, entry: join(installed, manifest.bin.tributary) };
  let queries = 0;
  for (const [index, [, language, file, text]] of blocks.entries()) {
    if (file) writeFileSync(join(project, file), text);
    if (language === 'sql') {
      const database = new Database(join(project, 'help.db'));
      database.exec(text);
      database.close();
    }
    if (language !== 'graphql') continue;
    const { stdout, stderr } = await runCli(['query', text], options);
    expect([stderr, JSON.parse(stdout || 'null')]).toEqual(['', JSON.parse(blocks[index + 1][3])]);
    queries++;
  }
  expect(queries).toBe(2);
  expect((await runCli(['check'], options)).code).toBe(0);
  expect((await run(process.execPath, ['conformance.mjs'], { cwd: project })).stdout).toContain('team: errors');

  const flags = '--noEmit --strict --skipLibCheck --module nodenext --types node directory.ts teams.ts'.split(' ');
  const tsc = resolve('node_modules/typescript/bin/tsc');
  expect((await run(process.execPath, [tsc, ...flags], { cwd: project }).catch((error) => error)).stdout).toBe('');
});

const refusing = (type) => `defineRowSource({
  type: '${type}', objects: { ${type}: { fields: { id: 'Int' } } }, rows() { throw new GatewayError('FORBIDDEN', 'No.'); } })`;
const names = '{ defineRowSource, GatewayError }';
const esm = (type) => `import ${names} from 'tributary-gateway'; export default ${refusing(type)};`;
const otherCopy = {
  'node_modules/tributary-gateway/package.json': { name: 'tributary-gateway', exports: './index.js' },
  'node_modules/tributary-gateway/index.js': 'exports.defineRowSource = exports.GatewayError = undefined;',
};

test.for([
  ['none', {}],
  ['another', otherCopy],
])('plugins of every kind get the running copy of the package, with %s installed beside them', async ([, beside]) => {
  const types = ['ts', 'esm', 'cjs', 'packaged'];
  const cwd = folderWith({
    ...beside,
    'ts.ts': esm('ts'),
    'esm.mjs': "export { default } from './inner.mjs';",
    'inner.mjs': esm('esm'),
    'cjs.cjs': `const ${names} = require('tributary-gateway'); module.exports = ${refusing('cjs')};`,
    'node_modules/packaged/package.json': { name: 'packaged', type: 'module', exports: { import: './main.js' } },
    'node_modules/packaged/main.js': esm('packaged'),
    'tributary.yaml': {
      plugins: ['./ts.ts', './esm.mjs', './cjs.cjs', 'packaged'],
      sources: Object.fromEntries(types.map((type) => [type, { type }])),
    },
  });
  const { stdout, stderr } = await runCli(['query', `{ ${types.map((type) => `${type} { id }`)} }`], { cwd });
  // Any other class of error would be hidden from the client.
  expect(
    JSON.parse(stdout || '{}')
      .errors?.map(({ message }) => message)
      .sort() ?? stderr,
  ).toEqual(types.map((type) => `${type}.${type}: No.`).sort());
});
