import { execFileSync, execSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { description } from './blog.js';
import { benchPath, folderWith, startServer } from './server-process.js';

const peer = (path) => benchPath(`peers/${path}`);

function install() {
  if (existsSync(peer('node_modules/.package-lock.json'))) return;
  console.error('Installing the peers…');
  execSync('npm ci --ignore-scripts --no-audit --no-fund --loglevel=error', { cwd: peer(''), stdio: ['ignore', 2, 2] });
}

export function startPeer(name, env) {
  install();
  return startServer(() => [peer(`${name}.js`)], { env });
}

/** Mesh on Hive Gateway in each of the modes in its configuration. */
export async function startMeshModes(blogUrl, modes) {
  install();
  const folder = folderWith({ 'blog.json': description(blogUrl) });
  const supergraph = join(folder, 'supergraph.graphql');
  const env = { BLOG_DESCRIPTION: join(folder, 'blog.json'), BLOG_URL: blogUrl };
  const compose = [peer('node_modules/@graphql-mesh/compose-cli/esm/bin.js'), '-o', supergraph];
  execFileSync(process.execPath, compose, { cwd: peer(''), env: { ...process.env, ...env }, stdio: 'pipe' });
  const servers = {};
  for (const mode of modes) {
    const command = (port) => [
      peer('node_modules/@graphql-hive/gateway/dist/bin.js'),
      'supergraph',
      supergraph,
      '--port',
      port,
      '--host',
      '127.0.0.1',
      '--fork',
      '1',
    ];
    servers[`Mesh, ${mode}`] = await startServer(command, { cwd: peer(''), env: { MESH_MODE: mode } });
  }
  return servers;
}
