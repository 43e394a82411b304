import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const root = dirname(createRequire(import.meta.url).resolve('tributary-gateway/package.json'));

/** The path of a file that ships in this package, whether the code runs from `src/` or from `dist/`. */
export const packageFile = (path: string): string => join(root, path);
