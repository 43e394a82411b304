import yaml from 'js-yaml';
import { exactInteger } from '../model/decimal.js';
import { messageOf } from '../model/errors.js';
import { SetupError } from '../model/problems.js';
import type { TextDocument } from './document.js';
import { parseJson, stringOr } from './json.js';
import { positionAt } from './text.js';

const { merge, binary, timestamp } = (yaml as unknown as { types: Record<string, yaml.Type> }).types;
const asText = (type: yaml.Type | undefined): yaml.Type =>
  new yaml.Type((type as unknown as { tag: string }).tag, { kind: 'scalar' });

// YAML 1.2's core schema, so that `no` and `2024-01-02` stay text, with merge keys and exact integers.
const schema = yaml.CORE_SCHEMA.extend({
  implicit: [
    merge!,
    new yaml.Type('tag:yaml.org,2002:int', {
      kind: 'scalar',
      resolve: (text: string | null) => /^([+-]?\d+|0x[\da-fA-F]+|0o[0-7]+)$/.test(text ?? ''),
      // Leading zeros mark a code, such as a postcode, rather than a quantity.
      construct: (text: string) => (/^0\d/.test(text) ? text : exactInteger(BigInt(text))),
    }),
  ],
  explicit: [asText(binary), asText(timestamp)],
});

const stringOrExtra = stringOr(/\/\/[^\n\r]*|\/\*(?:[^*]|\*(?!\/))*(?:\*\/)?/);

/** Reads a JSON or YAML document, whichever it is. Throws a located `SetupError`. */
export function parseDataDocument({ location, text }: TextDocument, maxDepth: number): unknown {
  const file = shownLocation(location);
  if (/^\s*</.test(text)) throw new SetupError('This is HTML or XML, where JSON or YAML is needed.', { file });
  if (/^\s*```/.test(text))
    throw new SetupError('The file starts with a Markdown fence. Remove the ``` lines.', { file, line: 1 });
  const value = /^\s*(?:[{[]|\/[/*])/.test(text)
    ? parseJsonLike(text, file, maxDepth)
    : parseYaml(text, file, maxDepth);
  if (nestsDeeper(value, maxDepth, new Set())) throw tooDeep(file, maxDepth);
  return value;
}

/** A URL's query and user may be secret. */
export function shownLocation(location: string): string {
  const url = /^https?:/i.test(location) ? URL.parse(location) : null;
  return url ? url.origin + url.pathname : location;
}

function parseJsonLike(text: string, file: string, maxDepth: number): unknown {
  try {
    return parseJson(text);
  } catch {
    // Editors allow comments and trailing commas. Blanking them keeps every position.
  }
  const plain = text
    .replace(stringOrExtra, (token) => (token[0] === '"' ? token : token.replace(/[^\n\r]/g, ' ')))
    .replace(stringOr(/,(?=\s*[}\]])/), (token) => (token === ',' ? ' ' : token));
  try {
    return parseJson(plain);
  } catch (error) {
    const offset = /position (\d+)/.exec(messageOf(error))?.[1] ?? bareWordIn(plain);
    if (!/\.json$/i.test(file) || offset === undefined) {
      // YAML in flow style starts as JSON does, and its reader also finds the place where V8 names none.
      const value = parseYaml(text, file, maxDepth);
      if (!/\.json$/i.test(file)) return value;
    }
    const reason = messageOf(error).replace(/ (in JSON )?at position.*|, (\.\.\.)?".*/s, '');
    const place = offset === undefined ? {} : positionAt(text, Number(offset));
    throw new SetupError(`The JSON cannot be read: ${reason}.`, { file, ...place });
  }
}

/** The offset of a value that lacks its quotes, such as `NaN`, for which V8 names no position. */
function bareWordIn(text: string): number | undefined {
  for (const { 1: word, index } of text.matchAll(stringOr(/([^\s"{}[\],:]+)/))) {
    if (word && !/^(true|false|null|-?\d[\d.eE+-]*)$/.test(word)) return index;
  }
  return undefined;
}

function parseYaml(text: string, file: string, maxDepth: number): unknown {
  try {
    // With `json`, the last of two equal keys wins, as it does in JSON.
    const options = { schema, json: true, maxDepth: maxDepth + 2, maxTotalMergeKeys: 1_000_000 };
    const documents = yaml.loadAll(text, undefined, options).filter((document) => document != null);
    if (documents.length <= 1) return documents[0];
  } catch (error) {
    if (!(error instanceof yaml.YAMLException) || /maxDepth/.test(error.reason)) throw tooDeep(file, maxDepth);
    const place = error.mark && { line: error.mark.line + 1, column: error.mark.column + 1 };
    const format = /\.json$/i.test(file) ? 'JSON' : 'YAML';
    const advice = /(^|:)\u00a0/m.test(text) ? ' It has no-break spaces where plain ones belong.' : '';
    throw new SetupError(`The ${format} cannot be read: ${error.reason}.${advice}`, { file, ...place });
  }
  throw new SetupError('The file holds several YAML documents. Keep one.', { file });
}

function tooDeep(file: string, maxDepth: number): SetupError {
  return new SetupError(`The document nests deeper than ${maxDepth} levels (limits.descriptionDepth).`, { file });
}

function nestsDeeper(value: unknown, levels: number, seen: Set<object>): boolean {
  // YAML aliases share nodes, and may form cycles.
  if (typeof value !== 'object' || value === null || seen.has(value)) return false;
  seen.add(value);
  return levels === 0 || Object.values(value).some((item) => nestsDeeper(item, levels - 1, seen));
}
