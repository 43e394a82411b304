import { appendFile, readFile } from 'node:fs/promises';
import { basename, join, relative, resolve, sep } from 'node:path';
import { parseEnv } from 'node:util';
import { readDotEnv } from '../../config/dot-env.js';
import type { Environment } from '../../config/environment.js';
import { decodeText } from '../../formats/text.js';
import { SetupError } from '../../model/problems.js';
import { camelName } from '../../model/spelling.js';

/** The text itself, where the configuration would otherwise read a variable. */
export const literal = (text: string): string => text.replaceAll('${', '$$${');

/** `crmService` and `URL` give `CRM_SERVICE_URL`. */
export const variableName = (source: string, part: string): string =>
  `${source.replace(/(?<=[a-z\d])(?=[A-Z])/g, '_').toUpperCase()}_${part}`;

/** A setting that the environment may replace. */
export const overridable = (variable: string, value: string): string =>
  `\${${variable}:-${value.replaceAll('}', '%7D')}}`;

/** The folder that `init` writes to: the names and variables that are taken, and the secrets for its `.env`. */
export class Project {
  readonly secrets = new Map<string, string>();
  readonly #names = new Set<string>();

  private constructor(
    readonly directory: string,
    private readonly known: Environment,
  ) {}

  static async open(directory: string): Promise<Project> {
    return new Project(directory, { ...(await readDotEnv(join(directory, '.env'))), ...process.env });
  }

  get environment(): Environment {
    return { ...this.known, ...Object.fromEntries(this.secrets) };
  }

  /** A free name for a source, from the first candidate that has letters. */
  name(...candidates: (string | undefined)[]): string {
    const words = candidates.map((text) => camelName(text ?? '').replace(/^[^A-Za-z]+/, '')).find(Boolean) ?? 'source';
    const stem = words[0]!.toLowerCase() + words.slice(1);
    let name = stem;
    for (let number = 2; this.#names.has(name.toLowerCase()); number++) name = `${stem}${number}`;
    this.#names.add(name.toLowerCase());
    return name;
  }

  /** A file as the configuration names it. */
  path(file: string): string {
    return literal(relative(this.directory, resolve(file)).split(sep).join('/') || basename(file));
  }

  /** Keeps a value for `.env`, under a name that holds no other, and gives the setting that reads it. */
  secret(wanted: string, value: string): string {
    const { environment } = this;
    let name = wanted;
    for (let number = 2; (environment[name] ?? value) !== value; number++) name = `${wanted}_${number}`;
    this.secrets.set(name, value);
    return `\${${name}}`;
  }

  /** Adds to `.gitignore` and `.env`, and gives the names of those that changed. */
  async save(): Promise<string[]> {
    const stored = await readDotEnv(join(this.directory, '.env'));
    const variables = [...this.secrets].filter(([name]) => stored[name] === undefined).map(dotEnvLine);
    const ignored = decodeText(await this.#read('.gitignore'))
      .split(/\r\n?|\n/)
      .map((line) => line.trim().replace(/^\/|\/$/g, ''));
    const patterns = ['.env', '.tributary/'].filter((pattern) => !ignored.includes(pattern.replace('/', '')));
    // Git must be told before there is a secret for it to see.
    return [...(await this.#append('.gitignore', patterns, 0o666)), ...(await this.#append('.env', variables, 0o600))];
  }

  #read(name: string): Promise<Buffer> {
    return readFile(join(this.directory, name)).catch(() => Buffer.alloc(0));
  }

  async #append(name: string, lines: readonly string[], mode: number): Promise<string[]> {
    if (lines.length === 0) return [];
    const bytes = await this.#read(name);
    const before = decodeText(bytes);
    const end = before.includes('\r\n') ? '\r\n' : '\n';
    const text = `${/[^\r\n]$/.test(before) ? end : ''}${lines.join(end)}${end}`;
    // Windows PowerShell writes UTF-16, and the addition must be in the file's own encoding.
    const wide = Buffer.from(text, 'utf16le');
    const added =
      bytes[0] === 0xfe || bytes[0] === 0 ? wide.swap16() : bytes[0] === 0xff || bytes[1] === 0 ? wide : text;
    await appendFile(join(this.directory, name), added, { mode });
    return [name];
  }
}

/** A `.env` file has no escapes, so the quotes are chosen by reading the line back. */
function dotEnvLine([name, value]: [string, string]): string {
  const lines = ["'", '"', '`', ''].map((quote) => `${name}=${quote}${value}${quote}`);
  const line = lines.find((candidate) => (parseEnv(candidate) as Environment)[name] === value);
  if (line !== undefined) return line;
  throw new SetupError(
    `The value for ${name} has quotes that a .env file cannot hold. Percent-encode them in the URL.`,
  );
}
