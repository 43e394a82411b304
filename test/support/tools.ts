import { spawnSync } from 'node:child_process';

/** Says why a suite skips. Under `.ci/run`, a missing tool is a failure instead. */
export function available<Found>(found: Found, what: string): Found {
  if (found) return found;
  if (process.env.CI_SERVICES) throw new Error(`These tests need ${what}.`);
  console.warn(`Skipping the tests that need ${what}.`);
  return found;
}

const runs = (command, ...args) => spawnSync(command, args).status === 0;

/** Debian's Python packages belong to its own interpreter, which need not be the first on the path. */
export const pythonWith = (module: string) =>
  available(
    ['/usr/bin/python3', 'python3'].find((python) => runs(python, '-c', `import ${module}`)),
    `Python with ${module}`,
  );

export const hasCommand = (command: string, argument: string) => available(runs(command, argument), command);
