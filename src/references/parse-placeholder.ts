import { SetupError } from '../model/problems.js';
import { suggestOrList } from '../model/suggest.js';
import { isRow } from '../model/types.js';
import { prefixes, type Placeholder, type Segment } from './syntax.js';

const optionNames = ['fieldName', 'operator', 'propagate'];
const operators = ['in', 'hasValue', 'hasNoValue'] as const;

export function fail(message: string, offset: number): never {
  throw new SetupError(message, { offset });
}

/** Matches a sticky pattern at an offset. */
export function matchAt(pattern: RegExp, text: string, at: number): string | undefined {
  pattern.lastIndex = at;
  return pattern.exec(text)?.[0];
}

/** Reads `{!prefix.path{options}!}` from the `{!` at `at`. */
export function parsePlaceholder(text: string, at: number): Placeholder {
  // A quoted name may hold dots and braces, as claims named by a URL do.
  const written = matchAt(/(?:"[^"]*"|[^{}!"])*/y, text, at + 2)!;
  const optionsAt = at + 2 + written.length;
  const options = matchAt(/\{(?:"(?:[^"\\]|\\.)*"|[^{}"])*\}\s*/y, text, optionsAt) ?? '';
  const end = optionsAt + options.length;
  if (!text.startsWith('!}', end)) fail('This placeholder does not end with "!}".', at);

  const [first, ...path] = segmentsOf(written, at + 2);
  const prefix = prefixes.find((name) => name === first!.name);
  if (!prefix)
    fail(`A placeholder cannot start with "${first!.name}".${suggestOrList(first!.name, prefixes)}`, first!.at);
  if (path.length === 0) fail(`Name a field after "${prefix}", as in {!${prefix}.id!}.`, at);

  const { fieldName, operator } = options ? readOptions(options, optionsAt) : {};
  if (fieldName !== undefined) {
    path.push(...segmentsOf(fieldName, optionsAt + Math.max(0, options.lastIndexOf(`"${fieldName}"`)) + 1));
  }
  return { kind: 'placeholder', prefix, path, operator, text: text.slice(at, end + 2), at };
}

/** Splits text with placeholders, such as a label, into its parts. */
export function parseTemplate(text: string): (string | Placeholder)[] {
  const parts: (string | Placeholder)[] = [];
  let at = 0;
  for (let start = text.indexOf('{!'); start >= 0; start = text.indexOf('{!', at)) {
    const placeholder = parsePlaceholder(text, start);
    if (placeholder.operator) fail(`The "operator" option belongs in a filter. Remove it.`, start);
    if (start > at) parts.push(text.slice(at, start));
    parts.push(placeholder);
    at = start + placeholder.text.length;
  }
  return at < text.length ? [...parts, text.slice(at)] : parts;
}

export function segmentsOf(path: string, at: number): Segment[] {
  const segments: Segment[] = [];
  for (let offset = 0; offset <= path.length;) {
    const written = matchAt(/(?:"[^"]*"|[^.])*/y, path, offset)!;
    const name = written.trim().replace(/^"(.*)"$/s, '$1');
    if (name === '') fail('A name is missing here.', at + offset);
    segments.push({ name, at: at + offset + written.length - written.trimStart().length });
    offset += written.length + 1;
  }
  return segments;
}

function readOptions(text: string, at: number): { fieldName?: string; operator?: Placeholder['operator'] } {
  let options: unknown;
  try {
    options = JSON.parse(text);
  } catch {
    // Reported below, with an example in place of the parser's own words.
  }
  if (!isRow(options)) fail('Options must be JSON with double quotes, as in {"fieldName":"city"}.', at);
  const unknown = Object.keys(options).find((key) => !optionNames.includes(key));
  if (unknown !== undefined) fail(`Unknown option "${unknown}".${suggestOrList(unknown, optionNames)}`, at);
  const { fieldName } = options;
  if (fieldName !== undefined && typeof fieldName !== 'string') fail('"fieldName" must be text.', at);
  const operator = operators.find((name) => name === options.operator);
  if (options.operator !== undefined && !operator) {
    const written = JSON.stringify(options.operator);
    fail(`Unknown operator ${written}.${suggestOrList(written.replaceAll('"', ''), operators)}`, at);
  }
  return { fieldName, operator };
}
