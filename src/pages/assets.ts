import { readFile } from 'node:fs/promises';
import type { ServerResponse } from 'node:http';
import { packageFile } from '../config/package-file.js';
import { send } from '../server/graphql-route.js';

const types: Readonly<Record<string, string>> = { js: 'text/javascript', css: 'text/css', svg: 'image/svg+xml' };

/** Sends one of the files that the build puts in `dist/browser`. */
export async function serveAsset(name: string, response: ServerResponse): Promise<void> {
  const [, extension] = /^[a-z-]+\.(js|css|svg)$/.exec(name) ?? [];
  const text = extension && (await readFile(packageFile(`dist/browser/${name}`), 'utf8').catch(() => undefined));
  if (text) send(response, 200, `${types[extension]}; charset=utf-8`, text);
  else send(response, 404, 'text/plain; charset=utf-8', 'There is no such file.\n');
}
