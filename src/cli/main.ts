#!/usr/bin/env node
import { existsSync, readFileSync } from 'node:fs';
import { Command, CommanderError, InvalidArgumentError } from 'commander';
import { readDotEnv } from '../config/dot-env.js';
import { packageFile } from '../config/package-file.js';
import { toError } from '../model/errors.js';
import { SetupError } from '../model/problems.js';
import { isRow } from '../model/types.js';
import type { CheckFlags } from './check.js';
import { examplesOf } from './help.js';
import type { QueryFlags } from './query.js';
import type { ServeFlags } from './serve.js';
import { say } from './terminal.js';

const { version } = JSON.parse(readFileSync(packageFile('package.json'), 'utf8')) as { version: string };
const configNames = ['yaml', 'yml', 'json', 'config.ts', 'config.mts', 'config.js', 'config.mjs'].map(
  (ending) => `tributary.${ending}`,
);

const wholeNumber = (least: number, most: number) => (text: string) => {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
};

function jsonObject(text: string): string {
  try {
    if (isRow(JSON.parse(text))) return text;
  } catch {
    // The message below serves for this too.
  }
  throw new InvalidArgumentError(`Give a JSON object, such as '{"id": 1}'.`);
}

function addHeader(text: string, headers: Record<string, string> = {}): Record<string, string> {
  const [, name, value] = /^([\w-]+):\s*(.*)$/.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError('Write it as "Name: value".');
  return { ...headers, [name]: value! };
}

let exitCode = 0;
const program = new Command('tributary')
  .description('One GraphQL API over your SQL databases, SOAP services and REST APIs.')
  .version(version)
  .option('-c, --config <file>', 'the configuration', configNames.find((name) => existsSync(name)) ?? configNames[0])
  .configureHelp({ showGlobalOptions: true })
  .addHelpText('after', examplesOf('tributary'))
  .showHelpAfterError('Add --help to see the usage, with examples.')
  .exitOverride();

/** Each command is imported when it runs, which keeps `--help` quick. */
function action<Flags>(command: Command, run: (flags: Flags, args: string[]) => Promise<number>): void {
  command.addHelpText('after', examplesOf(command.name()));
  command.action(async () => void (exitCode = await run(command.optsWithGlobals() as Flags, command.args)));
}

const serving = (name: string, description: string): Command =>
  program
    .command(name)
    .description(description)
    .option('-p, --port <port>', 'the port; 0 takes a free one', wholeNumber(0, 65_535), 4000)
    .option('--host <host>', 'the address to listen on', '127.0.0.1');

action<{ config: string }>(
  program
    .command('init')
    .description('write a configuration for your files and databases')
    .argument('<file-or-url...>', 'OpenAPI, WSDL, querysets, JSON Schemas, CSV, JSON or XML data, and databases'),
  async (flags, inputs) => (await import('./init/init.js')).init(inputs, flags),
);
action<CheckFlags>(
  program
    .command('check')
    .description('report every problem, and test each connection')
    .option('--against <schema>', 'fail on a change that would break clients of this saved schema')
    .option('--offline', 'skip the connection tests')
    .option('--json', 'print the findings as JSON'),
  async (flags) => (await import('./check.js')).check(flags),
);
action<ServeFlags>(
  serving('serve', 'serve /graphql, /healthz and /readyz').option(
    '--workers <n>',
    'the number of processes',
    wholeNumber(1, 256),
  ),
  async (flags) => (await import('./serve.js')).serve(flags),
);
action<ServeFlags>(serving('dev', 'serve, with the explorer, /status, explain and reload on'), async (flags) =>
  (await import('./serve.js')).dev(flags),
);
action<ServeFlags>(serving('demo', 'dev, on the bundled example and its back ends'), async (flags) =>
  (await import('./demo.js')).demo(flags),
);
action<ServeFlags>(
  program
    .command('schema')
    .description('print the schema')
    .option('--subgraph', 'print it as an Apollo Federation subgraph'),
  async (flags) => (await import('./schema.js')).schema(flags),
);
action<QueryFlags>(
  program
    .command('query')
    .description('run one operation and print the JSON response')
    .argument('<graphql>', 'the operation')
    .option('--variables <json>', 'its variables', jsonObject)
    .option('--operation <name>', 'which of several operations to run')
    .option('-H, --header <header>', 'a request header, as "Name: value"', addHeader)
    .option('--explain', 'show the calls that each field made'),
  async (flags, [text]) => (await import('./query.js')).query(text!, flags),
);

// A reader such as `head` may close the pipe early.
process.stdout.on('error', () => {});
try {
  for (const [name, value] of Object.entries(await readDotEnv('.env'))) process.env[name] ??= value;
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) exitCode = error.exitCode === 0 ? 0 : 2;
  else {
    say(error instanceof SetupError ? error.message : String(toError(error).stack));
    exitCode = 1;
  }
}
// A plugin may leave a timer or socket open, so the process is ended once its output is out.
process.stderr.write('', () => process.stdout.write('', () => process.exit(exitCode)));
