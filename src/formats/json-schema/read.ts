import { join } from 'node:path';
import type { Setup } from '../../model/source.js';
import { isRow, type Row } from '../../model/types.js';
import { parseDataDocument } from '../data-document.js';
import type { ReadDocument, TextDocument } from '../document.js';
import { DocumentSet } from './document-set.js';
import { typesOfSchema, type SchemaTypes } from './index.js';
import { inferFromDocument } from './infer.js';

/**
 * The model's types for a JSON Schema, given as a file or URL, perhaps with a `#/pointer`, or as the schema itself.
 * `name` is that of its outermost type. Throws `SetupError`.
 */
export async function readJsonSchema(
  schema: string | Row,
  name: string,
  read: ReadDocument,
  setup: Pick<Setup, 'directory' | 'limits' | 'warn'>,
): Promise<SchemaTypes> {
  const warn = setup.warn.bind(setup);
  const documents = new DocumentSet({ read, maxDepth: setup.limits.descriptionDepth, warn });
  if (typeof schema === 'string') return typesOfSchema(await documents.open(schema), name, documents);
  documents.addValue(join(setup.directory, name), schema);
  return typesOfSchema(schema, name, documents);
}

/** A JSON Schema that fits a JSON or YAML document, in which fractions that a double would change are decimals. */
export function inferJsonSchema(document: TextDocument, maxDepth: number): Row {
  const schema = inferFromDocument(document, maxDepth);
  markDecimals(schema, parseDataDocument(document, maxDepth));
  return schema;
}

function markDecimals(schema: unknown, value: unknown): void {
  if (!isRow(schema)) return;
  if (schema.type === 'number' && typeof value === 'string') schema.format = 'decimal';
  else if (Array.isArray(value)) for (const item of value) markDecimals(schema.items, item);
  else if (isRow(value) && isRow(schema.properties))
    for (const name in value) markDecimals(schema.properties[name], value[name]);
}
