import { z } from 'zod';
import { httpSettings } from '../../transport/settings.js';

const count = z.number().int().positive();

const paging = z.strictObject({
  type: z.enum(['page', 'offset', 'cursor', 'link']),
  parameter: z.string().optional().describe('The parameter that takes the page, offset or cursor. Defaults to "type".'),
  start: z.number().int().nonnegative().optional().describe("The first page's number, or the first row's offset."),
  sizeParameter: z.string().optional().describe('The parameter that takes the size of a page.'),
  size: count.optional().describe('The rows in a page.'),
  next: z.string().optional().describe('Where the next cursor or URL is: a JSONPath, or header=Name.'),
  total: z.string().optional().describe('Where the count of all rows is: a JSONPath, or header=Name.'),
  maxPages: count.default(100).describe('Needing more pages than this is an error.'),
});
export type PagingSettings = z.output<typeof paging>;

const switches = {
  notifications: z.boolean().optional().describe("Passes on the reply's errorText, infoText and successText."),
  validate: z.boolean().optional().describe('False sends a body without checking it against its JSON Schema.'),
  errorBody: z.boolean().optional().describe("Shows clients the body of a 4xx reply, in the error's extensions."),
};

/** The keys that `openapi` and `rest` sources share. */
export const serviceSettings = httpSettings.extend({
  baseUrl: z.string().optional().describe("The service's URL, with its base path."),
  connection: z.string().optional().describe('Settings as one string: swagger=…;baseurl=…;[Header]=value.'),
  remoteRefs: z.boolean().optional().describe('False keeps a $ref from fetching from another host.'),
  extraKeys: z.boolean().optional().describe('Gives every object that may hold undeclared keys an _extra field.'),
  ...switches,
});
export type ServiceSettings = z.output<typeof serviceSettings>;

export const callSettings = z.object({
  envelope: z.boolean().optional().describe('Returns the status, headers and body, and treats no status as an error.'),
  paging: paging.optional(),
  ...switches,
});
export type CallSettings = z.output<typeof callSettings> & {
  readonly kind?: 'query' | 'mutation';
  readonly outputPath?: string;
};
