import { relative, sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Document, visit } from 'yaml';
import { packageFile } from '../../config/package-file.js';
import { counted } from '../../model/counted.js';
import type { Row } from '../../model/types.js';
import type { Draft } from './draft.js';

const mostReferences = 8;

/** The text of `tributary.yaml`. A comment that starts with a capital is prose, and any other is YAML to switch on. */
export function configText(drafts: readonly Draft[], references: readonly Row[], directory: string): string {
  const left = references.length - mostReferences;
  const suggested = [
    '# These fields are named and typed like keys. Remove the # from "references:", and from each that is right.',
    ...commented(yamlLines({ references: references.slice(0, mostReferences) })),
    ...(left > 0 ? [`# That leaves out ${counted(left, 'more suggestion')}.`] : []),
  ];
  const lines = [
    `# yaml-language-server: $schema=${schemaLocation(directory)}`,
    '# Paths are relative to this file. ${NAME:-default} reads the environment and .env.',
    'sources:',
    ...drafts.flatMap((draft, index) => [...(index > 0 ? [''] : []), ...indented(sourceLines(draft))]),
    ...(references.length > 0 ? ['', ...suggested] : []),
  ];
  return `${lines.join('\n')}\n`;
}

function sourceLines({ name, settings, hints = [], todo }: Draft): string[] {
  return [
    ...(todo === undefined ? [] : [`# ${todo}`]),
    ...yamlLines({ [name]: settings }),
    ...indented(hints.flatMap((hint) => commented([hint.why, ...yamlLines(hint.settings)]))),
  ];
}

const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);
const commented = (lines: readonly string[]): string[] => lines.map((line) => `# ${line}`);

function yamlLines(value: Row): string[] {
  const document = new Document(value);
  visit(document, {
    // Credentials and batches are short enough for one line.
    Map: (_, map) => void (map.flow = map.has('via') || /^(basic|bearer|apiKey)$/.test(String(map.get('type')))),
  });
  return document.toString({ lineWidth: 0, singleQuote: true }).trimEnd().split('\n');
}

/** Relative where the package is installed in the project, so that the line holds on other machines too. */
function schemaLocation(directory: string): string {
  const file = packageFile('schemas/tributary.schema.json');
  const near = relative(directory, file).split(sep).join('/');
  const [, up] = /^((?:\.\.\/)*)node_modules\//.exec(near) ?? [];
  if (up === undefined) return pathToFileURL(file).href;
  return `${up || './'}node_modules/tributary-gateway/schemas/tributary.schema.json`;
}
