import { readFile, stat } from 'node:fs/promises';
import { dirname, relative, resolve } from 'node:path';
import { isAlias, isMap, isNode, isScalar, isSeq, parseDocument, visit, type Document, type Node } from 'yaml';
import { decodeText, positionAt } from '../formats/text.js';
import { messageOf, toError } from '../model/errors.js';
import { SetupError, type Place, type Problem, type SettingPath } from '../model/problems.js';
import { isRow } from '../model/types.js';

const maxBytes = 16 * 2 ** 20;

/** A configuration as written, and where each setting stands. */
export interface ConfigFile {
  readonly value: unknown;
  /** Absolute; undefined for a configuration given as an object. */
  readonly file?: string;
  readonly directory: string;
  /** The place of a setting's value, or of its key. A missing setting is placed at the nearest one around it. */
  locate(setting: SettingPath, at?: number | 'key'): Place;
}

export function configFromObject(value: unknown, directory: string): ConfigFile {
  return { value, directory: resolve(directory), locate: (setting) => ({ setting }) };
}

/** Gives the default export of a file in TypeScript or JavaScript. */
export type ImportModule = (file: string, directory: string, isAnew: boolean) => Promise<unknown>;

export async function readConfigFile(path: string, importModule: ImportModule): Promise<ConfigFile> {
  const file = resolve(path);
  const shown = displayPath(file);
  const text = await readText(file, shown);
  if (/\.[cm]?[jt]s$/i.test(file)) return readModule(file, shown, importModule);
  refuseHardSpaces(text, shown);
  const document = parseDocument(text, { prettyErrors: false, merge: true });
  const problems = [...document.errors, ...document.warnings].map((error): Problem => {
    const place = { file: shown, ...positionAt(text, error.pos[0]) };
    const line = text.split(/\r\n?|\n/)[place.line - 1] ?? '';
    return { ...place, message: `${error.message.replace(/\.?$/, '.')}${hintFor(line)}` };
  });
  if (problems.length > 0) throw new SetupError(problems.filter((p, index) => p.line !== problems[index - 1]?.line));
  return {
    value: valueOf(document, shown),
    file,
    directory: dirname(file),
    locate: (setting, at) => ({ file: shown, ...positionAt(text, offsetOf(document, text, setting, at)) }),
  };
}

function hintFor(line: string): string {
  if (/^ *\t/.test(line)) return ' Indent with spaces.';
  return /\{!|\$\{/.test(line) ? ' Put a value with {!…!} or ${…} in single quotes.' : '';
}

/** Text pasted from a web page or a mail is often indented with these, and YAML would take them for part of a key. */
function refuseHardSpaces(text: string, file: string): void {
  const found = /^[ -]*(?=\u00a0[\u00a0 -]*[\w$]+:\s)|(?<=^[ -]*[\w$]+):(?=\u00a0)/m.exec(text);
  if (!found) return;
  const place = { file, ...positionAt(text, found.index + found[0].length) };
  throw new SetupError('This is a non-breaking space (U+00A0). Replace each with an ordinary space.', place);
}

/** Code computes its settings, so they have no line, and are placed by their path. */
async function readModule(file: string, shown: string, importModule: ImportModule): Promise<ConfigFile> {
  const directory = dirname(file);
  const value = await importModule(file, directory, true).catch((error: unknown) => {
    const { message, stack = '' } = toError(error);
    const [, line] = /^:(\d+)/.exec(`${message}${stack}`.split(file)[1] ?? '') ?? [];
    const reason = message.split('\n')[0]!.trim();
    throw new SetupError(`It cannot be loaded: ${reason}`, { file: shown, line: line ? Number(line) : undefined });
  });
  if (!isRow(value) || !('sources' in value)) {
    throw new SetupError('It must have defineConfig({ sources }) as its default export.', { file: shown });
  }
  // The spread drops what a module loader may have wrapped round the export.
  const locate = (setting: SettingPath): Place => ({ file: shown, pointer: setting.map((key) => `/${key}`).join('') });
  return { value: { ...value }, file, directory, locate };
}

/** A path as a person in the working directory would type it. */
export function displayPath(file: string): string {
  const near = relative(process.cwd(), file);
  return near.startsWith('..') ? file : near;
}

async function readText(file: string, shown: string): Promise<string> {
  try {
    if ((await stat(file)).size > maxBytes) throw new Error(`It is larger than ${maxBytes} bytes.`);
    return decodeText(await readFile(file)).replace(/\r(?!\n)/g, '\n');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw new SetupError(messageOf(error), { file: shown });
    throw new SetupError(`${shown} does not exist. Name another file with -c, or write one with "tributary init".`);
  }
}

function valueOf(document: Document, file: string): unknown {
  try {
    // A long account number used as a header or key must keep its digits.
    visit(document, {
      Scalar(_, node) {
        const isLong = typeof node.value === 'number' && /^-?\d{16,}$/.test(node.source ?? '');
        if (isLong && !Number.isSafeInteger(node.value)) node.value = node.source;
      },
      Alias(_, node, ancestors) {
        if (ancestors.includes(node.resolve(document)!)) throw new Error(`The alias *${node.source} contains itself.`);
      },
    });
    return document.toJS();
  } catch (error) {
    throw new SetupError(messageOf(error), { file });
  }
}

function offsetOf(document: Document, text: string, setting: SettingPath, at?: number | 'key'): number {
  let node: unknown = document.contents;
  let key: Node | undefined;
  for (const part of setting) {
    if (isAlias(node)) node = node.resolve(document);
    const pair = isMap(node)
      ? node.items.find((item) => isScalar(item.key) && `${item.key.value}` === part)
      : undefined;
    const next: unknown = isSeq(node) ? node.items[Number(part)] : pair?.value;
    if (!pair && !next) return (key ?? (isNode(node) ? node : undefined))?.range?.[0] ?? 0;
    [node, key] = [next, pair?.key as Node | undefined];
  }
  if (key && (at === 'key' || !isScalar(node))) return key.range?.[0] ?? 0;
  const [start = 0, end = 0] = (isNode(node) ? node.range : undefined) ?? [];
  if (typeof at !== 'number' || !isScalar(node) || typeof node.value !== 'string') return start;
  // Quotes, escapes and folding only add characters, so the value's own can be followed through the written text.
  let position = node.type === 'PLAIN' ? start : start + 1;
  for (const character of node.value.slice(0, at).replace(/\s/g, '')) {
    const found = text.indexOf(character, position);
    if (found < 0 || found >= end) return start;
    position = found + character.length;
  }
  while (position < end && /\s/.test(text[position]!)) position++;
  return position;
}
