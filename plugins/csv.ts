import { defineSource, readJsonSchema, scalar, SetupError, z } from 'tributary-gateway';
import type { Field, Row, ScalarName, TextDocument, Types } from 'tributary-gateway';
import { columnSettings, typeColumns, type TypedColumn } from './files/columns.js';
import { readLayout, type Layout } from './files/csv-layout.js';
import { fileSettings, fileSource, requireFields, type Opening, type Table } from './files/file-source.js';
import { asRows, typeAt } from './files/row-path.js';

const settings = fileSettings.safeExtend({
  ...columnSettings,
  schema: z
    .union([z.string(), z.looseObject({})])
    .optional()
    .describe('A JSON Schema of a row.'),
  delimiter: z
    .string()
    .min(1)
    .transform((text) => (text === 'tab' || text === '\\t' ? '\t' : text))
    .optional(),
  header: z
    .union([z.boolean(), z.number().int().positive()])
    .optional()
    .describe('The line of the header, or false if there is none.'),
  everyRow: z.boolean().optional().describe('Keeps the lines that look like comments, notes, units or a total.'),
});

/** A table of delimited text. */
export default defineSource({
  type: 'csv',
  settings,
  open: (given, setup) => fileSource(given, setup, (opening) => openCsv(given, opening)),
});

async function openCsv(
  given: z.output<typeof settings>,
  { document, setup, read, path, misfit }: Opening,
): Promise<Table> {
  if (path !== undefined) throw new SetupError('A CSV file is one list of rows. Remove "outputPath".');
  const warn = setup.warn.bind(setup);
  const first = readLayout(document, given, warn);
  const schema = given.schema === undefined ? undefined : await readJsonSchema(given.schema, 'Row', read, setup);
  const types: Types = schema ? asRows(typeAt(schema.type, schema.types, []), schema.types).types : {};
  const described = types.Row?.kind === 'object' ? types.Row.fields : [];
  const declared = new Map(Object.entries(given.columns ?? {}));
  const promised = described.filter(({ nonNull }) => nonNull).map(({ name }) => name);
  requireFields([...declared.keys()], first.columns, 'columns');
  requireFields(promised, first.columns, 'schema');

  const scalarOf = ({ name, type }: Field): ScalarName => {
    const definition = type.kind === 'named' ? types[type.name] : undefined;
    if (type.kind === 'scalar') return type.name;
    if (definition?.kind === 'enum') return definition.base;
    throw new SetupError(`"${name}" is a list or an object, which a cell cannot hold.`, { setting: ['schema'] });
  };
  const fieldFor = (name: string): Field | undefined =>
    declared.has(name) ? undefined : described.find((field) => field.name === name);
  const columns = first.columns.map(({ name, index }) => ({
    name,
    declared: declared.get(name) ?? (fieldFor(name) && scalarOf(fieldFor(name)!)),
    cells: first.lines.flatMap(({ cells, line }) => (cells[index] ? { text: cells[index], line } : [])),
  }));
  const typed = typeColumns(columns, {
    ...given,
    file: document.location,
    isContinental: first.delimiter === ';',
    warn,
    misfit,
  });
  const fields = columns.map(
    ({ name }, index): Field =>
      fieldFor(name) ?? { name, type: scalar(typed[index]!.type), description: /\W/.test(name) ? name : undefined },
  );

  return {
    types: { ...types, Row: { kind: 'object', fields } },
    rows: rowsOf(first, fields, typed, document),
    reread: (changed) =>
      rowsOf(
        readLayout(changed, given, () => {}),
        fields,
        typed,
        changed,
      ),
  };
}

function rowsOf(
  layout: Layout,
  fields: readonly Field[],
  typed: readonly TypedColumn[],
  { location }: TextDocument,
): Row[] {
  const readers = fields.map(({ name }, position) => {
    const index = layout.columns.find((column) => column.name === name)?.index;
    if (index === undefined)
      throw new SetupError(`The column "${name}" is gone. Reload the gateway.`, { file: location });
    return { name, index, read: typed[position]!.read };
  });
  // Each row starts as a copy of this, so that a column named __proto__ is a field like any other.
  const blank: Row = Object.fromEntries(fields.map(({ name }) => [name, null]));
  return layout.lines.map(({ cells, line }) => {
    const row = { ...blank };
    for (const { name, index, read } of readers) if (cells[index]) row[name] = read({ text: cells[index], line });
    return row;
  });
}
