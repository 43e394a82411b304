// Installs and builds whatever is missing or out of date, so that `npm start` and `npm test` work in a fresh clone.
import { execSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const changed = (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const filesIn = (folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name));

function run(message, command) {
  console.error(message);
  execSync(command, { stdio: ['ignore', 2, 2] });
}

if (!changed('node_modules/typescript') || changed('node_modules/.package-lock.json') < changed('package-lock.json')) {
  run('Installing dependencies…', 'npm install --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error');
}
if (['src', 'plugins'].flatMap(filesIn).some((file) => changed(file) > changed('dist/.built'))) {
  run('Building…', 'node scripts/build.js');
}
