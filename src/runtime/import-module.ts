import { readFile } from 'node:fs/promises';
import { createRequire, Module, register } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const self = 'tributary-gateway';
const entry = new URL('../index.js', import.meta.url);
let isRedirected = false;

/**
 * The default export of a user's file or package, in JavaScript or TypeScript, as found from `directory`. When it
 * imports this package it gets the running copy, whatever is installed beside it, so that `instanceof` holds.
 * Node never reads an ES module twice, so a file that must be read anew is given as a path, and always compiled.
 */
export async function importModule(specifier: string, directory: string, isAnew = false): Promise<unknown> {
  // oxlint-disable-next-line import/no-cycle -- A plugin is handed the whole package, once that has loaded.
  const [{ createJiti }, own] = await Promise.all([import('jiti'), import('../index.js')]);
  const options = { fsCache: false, moduleCache: false, virtualModules: { [self]: own } };
  const jiti = createJiti(join(directory, 'tributary.js'), options);
  const file = jiti.esmResolve(specifier, { try: true });
  if (file?.startsWith('file:')) shadowOtherCopy(file, own);
  if (!isAnew) return jiti.import(specifier, { default: true });
  const how = { filename: specifier, async: true, forceTranspile: true };
  const exported = (await jiti.evalModule(await readFile(specifier, 'utf8'), how)) as { default?: unknown };
  return exported.default ?? exported;
}

/** jiti supplies the running copy only to files that Node cannot load itself, and Node would find the other one. */
function shadowOtherCopy(file: string, own: object): void {
  const require = createRequire(file);
  let other: string;
  try {
    other = require.resolve(self);
  } catch {
    return;
  }
  if (other === fileURLToPath(entry)) return;
  require.cache[other] = Object.assign(new Module(other), { filename: other, loaded: true, exports: own });
  if (isRedirected) return;
  isRedirected = true;
  const hook = `export const resolve = (name, context, next) =>
    next(name === ${JSON.stringify(self)} ? ${JSON.stringify(entry.href)} : name, context);`;
  register(`data:text/javascript,${encodeURIComponent(hook)}`);
}
