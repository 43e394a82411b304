import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { onTestFinished, vi } from 'vitest';

const main = fileURLToPath(new URL('../../dist/src/cli/main.js', import.meta.url));

/** Starts the built command. It is stopped when the test ends. */
export function startCli(args: string[], { cwd, env = {}, entry = main } = {}) {
  const child = spawn(process.execPath, [entry, ...args], { cwd, env: { ...process.env, ...env } });
  const closed = once(child, 'close');
  const run = { child, stdout: '', stderr: '', exited: closed.then(([code]) => code) };
  child.stdout.setEncoding('utf8').on('data', (text) => (run.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (run.stderr += text));
  onTestFinished(async () => void (child.kill(), await closed));
  return run;
}

export async function runCli(args: string[], options?) {
  const run = startCli(args, options);
  const code = await run.exited;
  return { code, stdout: run.stdout, stderr: run.stderr };
}

/** Starts a serving command on a free port, and waits for its URL. */
export async function serveCli(args: string[], options?) {
  const run = startCli([...args, '--port', '0'], options);
  const url = await vi.waitFor(
    () => /http:\S+\/graphql/.exec(run.stdout)?.[0] ?? Promise.reject(new Error(run.stderr)),
    45_000,
  );
  return Object.assign(run, { url });
}
