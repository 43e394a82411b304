import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const benchPath = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** The server gets core 0 to itself, and this process takes the others. */
export const isPinned =
  availableParallelism() > 1 &&
  spawnSync('taskset', ['-a', '-p', '-c', `1-${availableParallelism() - 1}`, `${process.pid}`]).status === 0;

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

const scratch = mkdtempSync(join(tmpdir(), 'tributary-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

export function folderWith(files) {
  const folder = mkdtempSync(join(scratch, 'files-'));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), JSON.stringify(content));
  return folder;
}

/** Starts a Node.js server that reads its port from PORT or from its arguments, and waits until it answers. */
export async function startServer(argumentsFor, { cwd = folderWith({}), env = {} } = {}) {
  const port = await freePort();
  const flags = process.env.BENCH_NODE_FLAGS?.split(' ') ?? [];
  const node = [
    process.execPath,
    ...flags,
    '--expose-gc',
    '--import',
    new URL('probe.js', import.meta.url).href,
    ...argumentsFor(`${port}`),
  ];
  const [command, ...rest] = isPinned ? ['taskset', '-c', '0', ...node] : node;
  const logFile = join(folderWith({}), 'log');
  const log = openSync(logFile, 'w');
  const child = spawn(command, rest, {
    cwd,
    env: { ...process.env, NODE_ENV: 'production', PORT: port, ...env },
    stdio: ['ignore', log, log, 'ipc'],
  });
  const exited = once(child, 'exit');
  const origin = `http://127.0.0.1:${port}`;
  for (let tries = 0; !(await fetch(`${origin}/healthz`).catch(() => false)); tries++) {
    if (child.exitCode !== null || tries > 600)
      throw new Error(`The server did not start:\n${readFileSync(logFile, 'utf8')}`);
    await sleep(100);
  }
  const ask = async (message) => (child.send(message), (await once(child, 'message'))[0]);
  return {
    origin,
    child,
    log: () => readFileSync(logFile, 'utf8'),
    usage: () => ask('usage'),
    /** Its usage after a full garbage collection. */
    collect: () => ask('collect'),
    stop: () => (child.connected && child.disconnect(), exited),
  };
}

/** `tributary serve`, with every default left on. */
export function startTributary(config, files = {}, env = {}) {
  const cwd = folderWith(typeof config === 'string' ? files : { ...files, 'tributary.yaml': config });
  const file = typeof config === 'string' ? config : 'tributary.yaml';
  return startServer((port) => [benchPath('../dist/src/cli/main.js'), 'serve', '-c', file, '--port', port], {
    cwd,
    env,
  });
}
