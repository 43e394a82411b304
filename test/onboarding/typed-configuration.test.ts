import { spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { createGateway } from 'tributary-gateway';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { configJsonSchema } from '../../src/runtime/config-json-schema.js';
import { committedSchema, underlined } from '../support/config-schema.js';
import { dataOf } from '../support/gateway.js';
import { example, projectWith } from './support.js';

const moduleOf = (sources) =>
  `import { defineConfig } from 'tributary-gateway';\nexport default defineConfig({ sources: { ${sources} } });`;

test('the committed JSON Schema is current', async () => {
  const current = JSON.parse(JSON.stringify(await configJsonSchema()));
  expect(committedSchema, 'It is stale. Run "npm run config-schema", and commit the result.').toEqual(current);
});

test('the JSON Schema accepts what the gateway does, and finds mistakes within a source', () => {
  const faultsOf = (source) => underlined({ sources: { it: source } });
  expect(underlined(parse(example('tributary.yaml')))).toEqual([]);
  expect(faultsOf({ type: 'sql', url: 'x', timeout: '${SECONDS:-3}', queries: { a: 'SELECT 1' } })).toEqual([]);
  expect(faultsOf({ type: 'ldap', anything: 1 })).toEqual([]);
  expect(faultsOf({ type: 'soap', wsdl: 'a', spec: 'b' })).toContain('/sources/it');
  expect(faultsOf({ type: 'sql', url: 'x', timeout: 'soon' })).toContain('/sources/it/timeout');
  expect(faultsOf({ type: 'ldap', naming: 'snake' })).toContain('/sources/it/naming');
});

test('a configuration in TypeScript is found by default, and its faults are placed', async () => {
  const good = projectWith({
    'tributary.config.ts': moduleOf("towns: { type: 'json', file: '${TOWNS}' as string }"),
    '.env': 'TOWNS=towns.json',
    'towns.json': [{ id: 1 }],
    'typo.mjs': moduleOf("towns: { type: 'json', file: 'towns.json', prefx: 'a' }"),
    'throws.ts': '\n\nthrow new Error("No luck");',
    'bare.js': 'export const nothing = 1;',
  });
  expect(JSON.parse((await good.run(['query', '{ towns { id } }'])).stdout)).toEqual({ data: { towns: [{ id: 1 }] } });
  const faultOf = (name) => createGateway(join(good.cwd, name)).catch(({ message }) => message);
  expect(await faultOf('typo.mjs')).toContain(
    'typo.mjs#/sources/towns/prefx Unknown key "prefx". Did you mean "prefix"?',
  );
  expect(await faultOf('throws.ts')).toContain('throws.ts:3 It cannot be loaded: No luck');
  expect(await faultOf('bare.js')).toContain('as its default export');
});

test.for(['config.ts', 'config.mjs', 'config.js'])('a reload reads %s again', async (name) => {
  const textFor = (source) => `export default { sources: { ${source}: { type: 'json', file: 'rows.json' } } };`;
  const { cwd } = projectWith({ [name]: textFor('before'), 'rows.json': [{ id: 1 }] });
  const gateway = await createGateway(join(cwd, name), { log: false });
  onTestFinished(() => gateway.close());
  writeFileSync(join(cwd, name), textFor('after'));
  await gateway.reload();
  expect(await dataOf(gateway, '{ after { id } }')).toEqual({ after: [{ id: 1 }] });
});

test('defineConfig types each source by its type', () => {
  const { cwd } = projectWith({
    'package.json': { type: 'module' },
    'good.ts': moduleOf(`
      shop: { type: 'sql', url: 'x', tables: true, queries: { a: 'SELECT 1' }, operations: { a: { cache: { timeToIdle: 1 } } } },
      api: { type: 'rest', baseUrl: 'x', operations: { a: { path: '/', kind: 'query' } } },
      towns: { type: 'csv', file: 'x', prefix: 'a', operations: { towns: { name: 'b' } } },
      staff: { type: 'ldap', anything: 1 }`),
    'key.ts': moduleOf("crm: { type: 'soap', wsdl: 'a', spec: 'b' }"),
    'missing.ts': moduleOf("shop: { type: 'sql', tables: true }"),
    'value.ts': moduleOf("api: { type: 'openapi', spec: 'a', operations: { a: { kind: 'read' } } }"),
    'tsconfig.json': {
      compilerOptions: { strict: true, module: 'nodenext', noEmit: true, skipLibCheck: true, types: [] },
    },
  });
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(resolve('.'), join(cwd, 'node_modules/tributary-gateway'), 'junction');
  const { stdout } = spawnSync(process.execPath, [resolve('node_modules/typescript/bin/tsc')], {
    cwd,
    encoding: 'utf8',
  });
  expect([...new Set(stdout.match(/^\w+\.ts/gm))], stdout).toEqual(['key.ts', 'missing.ts', 'value.ts']);
});
