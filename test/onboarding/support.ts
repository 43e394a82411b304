import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createGateway } from 'tributary-gateway';
import { parse } from 'yaml';
import { runCli } from '../support/cli.js';
import { folderWith } from '../support/folder.js';

export const example = (name: string) => readFileSync(join('schemas', name), 'utf8');

/** A user's folder, and the command as run in it. */
export function projectWith(files = {}) {
  const cwd = folderWith(files);
  const read = (name = 'tributary.yaml') => readFileSync(join(cwd, name), 'utf8');
  const run = (args: string[], env = {}) => runCli(args, { cwd, env });
  return {
    cwd,
    read,
    run,
    config: () => parse(read()),
    async query(query: string, environment = {}) {
      const gateway = await createGateway(join(cwd, 'tributary.yaml'), { environment, log: false });
      return gateway.execute({ query }).finally(() => gateway.close());
    },
  };
}
