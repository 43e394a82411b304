import { z } from 'zod';
import { callSettings, serviceSettings } from '../http/settings.js';

const schema = z.union([z.string(), z.record(z.string(), z.unknown())]);
const sample = z.union([z.string(), z.record(z.string(), z.unknown()), z.array(z.unknown())]);
const typeName = z.enum(['string', 'integer', 'number', 'boolean', 'array']);

export const restSettings = serviceSettings;

export const restOperation = callSettings.extend({
  path: z.string().optional().describe('A URL template, whose {variables} become arguments.'),
  method: z
    .string()
    .regex(/^[A-Za-z-]+$/, 'must be an HTTP method, such as POST')
    .optional(),
  schema: schema.optional().describe("The reply's JSON Schema or XSD: a file or URL, or a JSON Schema written here."),
  sample: sample.optional().describe('An example of the reply, in place of "schema".'),
  postSchema: schema.optional().describe("The body's JSON Schema or XSD."),
  postSample: sample.optional().describe('An example of the body, in place of "postSchema".'),
  contentType: z.string().optional().describe("The body's media type."),
  accept: z.string().optional().describe("The reply's media type."),
  parameters: z
    .union([z.array(z.string()), z.record(z.string(), z.union([typeName, z.record(z.string(), z.unknown())]))])
    .optional()
    .describe('Types for the variables, and further arguments: a query parameter, or [Name] for a header.'),
  description: z.string().optional(),
});
export type RestOperation = z.output<typeof restOperation>;
