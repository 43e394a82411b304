import { z } from 'zod';
import { messageOf } from '../../model/errors.js';
import { scalarNames } from '../../model/types.js';
import { dateFormat } from './values/date-format.js';
import { parseDeclaration } from './values/declarations.js';
import { isTimeZone } from './values/time-zone.js';

const declarations = z.record(
  z.string(),
  z.string().refine((text) => parseDeclaration(text) !== undefined, {
    error: `This is not a type. Use a SQL type or one of ${scalarNames.join(', ')}.`,
  }),
);

const pattern = z.string().superRefine((text, context) => {
  try {
    dateFormat(text);
  } catch (error) {
    context.addIssue({ code: 'custom', message: `This date format cannot be used. ${messageOf(error)}` });
  }
});

export const operationSettings = z.strictObject({
  parameters: declarations.optional().describe('The types of placeholders, where the database cannot tell them.'),
  columns: declarations.optional().describe('The types of result columns, where the database cannot tell them.'),
  resultSets: z.array(declarations).optional().describe("The columns of each of a procedure's result sets."),
});

const query = operationSettings.extend({
  retrieve: z.string().optional(),
  create: z.string().optional(),
  update: z.string().optional(),
  delete: z.string().optional(),
  enabled: z.boolean().optional(),
  autocreate: z.boolean().optional(),
  autodelete: z.boolean().optional(),
  deleteKey: z.string().optional(),
  cache: z.strictObject({ timeToIdle: z.number().nonnegative() }).optional(),
  description: z.string().optional(),
});

export const settings = z.strictObject({
  url: z.string().describe('sqlite:, postgres://, mysql:// or mssql://, or a SQL Server connection string.'),
  querysets: z.string().optional().describe('A configuration.xml file.'),
  queryset: z.string().optional().describe('Which queryset to use, when the file holds several.'),
  queries: z
    .record(
      z.string(),
      z.preprocess((value) => (typeof value === 'string' ? { retrieve: value } : value), query),
    )
    .optional()
    .describe('Queries written here: a statement that reads, or the four kinds of statement.'),
  tables: z
    .union([z.boolean(), z.array(z.string())])
    .optional()
    .describe('Tables and views to expose; true for all.'),
  write: z.boolean().optional().describe('Adds insert, update and delete for the tables.'),
  timeZone: z
    .string()
    .refine(isTimeZone, {
      error: 'This is not a time zone. Use a name such as Europe/Oslo, or an offset such as +01:00.',
    })
    .optional()
    .describe('The zone of timestamps that are stored without one.'),
  dateFormat: pattern.optional().describe('How dates stored as text are written.'),
  timeStampFormat: pattern.optional().describe('How timestamps stored as text are written.'),
});

export type Settings = z.output<typeof settings>;
export type Declared = z.output<typeof operationSettings>;
