import { instantKey } from '../../model/iso-time.js';
import { SetupError } from '../../model/problems.js';
import { isRow, type Row } from '../../model/types.js';
import { parseDataDocument, shownLocation } from '../data-document.js';
import type { TextDocument } from '../document.js';
import { withNumberKinds } from '../json.js';
import { typeOfValue } from './keywords.js';

/**
 * A JSON Schema that fits these examples of one value. Examples promise nothing, so every field may be null, and an
 * integer may be wide.
 */
export function inferSchema(examples: readonly unknown[]): Row {
  const values = examples.filter((value) => value !== null && value !== undefined);
  const types = new Set(values.map(typeOfValue));
  if (types.has('number')) types.delete('integer');
  const [type] = types;
  if (type === undefined || types.size > 1) return {};
  if (type === 'array') return { type, nullable: true, items: inferSchema(values.flat()) };
  if (type === 'string') return { type, nullable: true, format: formatOf(values as string[]) };
  if (type !== 'object') return { type, nullable: true };
  const byName = new Map<string, unknown[]>();
  for (const [name, value] of values.filter(isRow).flatMap((row) => Object.entries(row))) {
    if (!byName.get(name)?.push(value)) byName.set(name, [value]);
  }
  // Keys that are numbers, dates or UUIDs are data, and other replies will have other ones.
  const isMap = [...byName.keys()].every((name) => /^(\d[\d:.TZ-]*|[\da-f]{8}-[\da-f-]{27})$/i.test(name));
  if (isMap) return { type, nullable: true };
  return {
    type,
    nullable: true,
    properties: Object.fromEntries([...byName].map(([name, all]) => [name, inferSchema(all)])),
  };
}

/** The schema of a JSON or YAML sample. In JSON, `2.0` counts as a fraction, and a wide integer as a number. */
export function inferFromDocument(document: TextDocument, maxDepth: number): Row {
  const sample = parseDataDocument(document, maxDepth);
  if (sample === undefined) throw new SetupError('The sample is empty.', { file: shownLocation(document.location) });
  try {
    return inferSchema([JSON.parse(withNumberKinds(document.text))]);
  } catch {
    return inferSchema([sample]);
  }
}

function formatOf(texts: readonly string[]): string | undefined {
  if (!texts.every((text) => instantKey(text))) return undefined;
  if (texts.every((text) => text.length === 10)) return 'date';
  return texts.every((text) => text[10] === 'T') ? 'date-time' : undefined;
}
