import { join } from 'node:path';

/** The default export of a user's file or package, in JavaScript or TypeScript, as found from `directory`. */
export async function importModule(specifier: string, directory: string): Promise<unknown> {
  const { createJiti } = await import('jiti');
  return createJiti(join(directory, 'tributary.js'), { fsCache: false }).import(specifier, { default: true });
}
