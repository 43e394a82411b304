import { defineSource, inferJsonSchema, parseDataDocument, readJsonSchema, SetupError, z } from 'tributary-gateway';
import type { Row, TextDocument } from 'tributary-gateway';
import { fileSettings, fileSource, type Opening, type Table } from './files/file-source.js';
import { asRows, findRows, isObject, noSuchStep, rowsAt, stepsOf, typeAt } from './files/row-path.js';

const settings = fileSettings.safeExtend({
  schema: z
    .union([z.string(), z.looseObject({})])
    .optional()
    .describe('A JSON Schema of the file, or of one row.'),
  path: z.string().optional().describe('Where the rows are, such as $.data.items.'),
});

/** The rows of a JSON or JSON Lines file. */
export default defineSource({
  type: 'json',
  settings,
  open: (given, setup) => fileSource(given, setup, (opening) => openJson(given.schema, opening)),
});

async function openJson(schema: string | Row | undefined, { document, setup, read, path }: Opening): Promise<Table> {
  const depth = setup.limits.descriptionDepth;
  const parse = (text: TextDocument): unknown => {
    const value = parseDataDocument(asOneValue(text), depth);
    if (typeof value === 'object' && value !== null) return value;
    throw new SetupError('The file must hold a list or an object.', { file: text.location });
  };
  const value = parse(document);
  const given = schema === undefined ? undefined : await readJsonSchema(schema, 'Row', read, setup);
  const root = given?.type.kind === 'named' ? given.types[given.type.name] : undefined;
  // A schema is the whole file's if it has the file's outer shape, and otherwise one row's.
  const outer = root?.kind === 'object' ? root.fields.filter(({ type }) => type.kind !== 'scalar') : [];
  const isWhole = Array.isArray(value)
    ? given?.type.kind === 'list'
    : outer.some(({ name }) => Object.hasOwn(value as Row, name));

  let steps = path === undefined ? undefined : stepsOf(path);
  let typed = given;
  if (given && isWhole) steps ??= findRows(given.type, given.types);
  else {
    const inferred = inferJsonSchema(asOneValue(document), depth);
    const all = await readJsonSchema(inferred, 'File', read, setup);
    steps ??= findRows(all.type, all.types);
    if (steps.length === 0 && path === undefined) steps = soleList(value);
    typed ??= await readJsonSchema(rowSchema(inferred, steps), 'Row', read, setup);
  }
  const { type, types: all, decode } = typed!;
  const { types, toRow } = asRows(given ? typeAt(type, all, isWhole ? steps : []) : type, all);
  const rowsOf = (parsed: unknown, { location }: TextDocument): unknown[] => {
    const [first] = steps;
    if (first !== undefined && !rowsAt(parsed, []).some((one) => isObject(one) && Object.hasOwn(one, first)))
      throw new SetupError(`The file has no "${first}", where its rows should be. Check "path".`, { file: location });
    if (isWhole) return rowsAt(decode(parsed), steps).map(toRow);
    return rowsAt(parsed, steps).map((row) =>
      toRow(given?.type.kind === 'list' ? (decode([row]) as unknown[])[0] : decode(row)),
    );
  };

  const rows = rowsOf(value, document);
  if (!given && rows.length === 0)
    setup.warn('The file has no rows to infer types from, so they are JSON. Give a "schema".', {
      file: document.location,
    });
  return { types, rows, reread: (changed) => rowsOf(parse(changed), changed) };
}

/** JSON Lines become one list, with every value still on its line. */
function asOneValue(document: TextDocument): TextDocument {
  const { location, text } = document;
  const isLines = /\.(jsonl|ndjson)$/i.test(location) || /^\s*\{.*\}[ \t]*[\r\n]\s*\{/.test(text);
  if (!isLines) return document;
  return { location, text: `[${text.trimEnd().replace(/(?<=\S)(?=[ \t]*[\r\n])/g, ',')}]` };
}

/** An envelope whose one list is empty for now, or holds plain values. */
function soleList(value: unknown): string[] {
  const entries = isObject(value) ? Object.entries(value) : [];
  const lists = entries.filter(([, item]) => Array.isArray(item) && (item.length === 0 || entries.length === 1));
  return lists.length === 1 ? [lists[0]![0]] : [];
}

/** The part of an inferred schema that describes one row. */
function rowSchema(schema: Row, [step, ...rest]: readonly string[]): Row {
  const item = schema.type === 'array' ? (schema.items as Row) : schema;
  if (step === undefined) return item;
  const properties = (item.properties ?? {}) as Record<string, Row>;
  if (!Object.hasOwn(properties, step)) throw noSuchStep(step, Object.keys(properties));
  return rowSchema(properties[step]!, rest);
}
