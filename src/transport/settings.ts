import { z } from 'zod';

export const headerName = z.string().regex(/^[\w!#$%&'*+.^`|~-]+$/, "must be a header's name, such as X-Api-Key");
export const httpUrl = z
  .string()
  .refine(
    (text) => /^https?:\/\//i.test(text) && URL.canParse(text),
    'must be a URL that starts with http:// or https://',
  );

/** Node sends a header's value as Latin-1, and a line break in one would start another header. */
export const isHeaderValue = (text: string): boolean => !/[^\t\x20-\x7e\x80-\xff]/.test(text);

// A secret read from a file often ends in a line break.
const headerText = z.string().trim().refine(isHeaderValue, 'must be one line of Latin-1 text');
const secret = headerText.min(1, 'is empty');
const account = { username: z.string().min(1, 'is empty'), password: z.string() };

const oauth2 = z
  .strictObject({
    type: z.literal('oauth2'),
    tokenUrl: httpUrl,
    clientId: z.string(),
    clientSecret: z.string().optional(),
    clientAuth: z.enum(['basic', 'body']).optional().describe("Where the client's id and secret are sent."),
    grant: z.enum(['client_credentials', 'password']).optional().describe('Follows from "username" by default.'),
    username: z.string().optional(),
    password: z.string().optional(),
    scope: z.union([z.string(), z.array(z.string())]).optional(),
    parameters: z.record(z.string(), z.string()).optional().describe('More form fields, such as audience.'),
  })
  .refine(
    ({ grant, username, password }) =>
      (grant !== 'password' && username === undefined) || (username !== undefined && password !== undefined),
    'needs both "username" and "password" for the password grant',
  );

const auth = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('basic'), ...account }),
  z.strictObject({ type: z.literal('bearer'), token: secret }),
  z.strictObject({
    type: z.literal('apiKey'),
    name: z.string().min(1),
    in: z.enum(['header', 'query', 'cookie']).optional(),
    value: secret,
  }),
  oauth2,
  z.strictObject({ type: z.literal('caller'), header: headerName.optional() }),
  z.strictObject({ type: z.literal('ntlm'), ...account, domain: z.string().optional() }),
]);

const tls = z
  .strictObject({
    ca: z.string().optional().describe('A PEM file of further authorities to trust.'),
    cert: z.string().optional().describe("The client's certificate, as a PEM file."),
    key: z.string().optional().describe('Its private key, as a PEM file.'),
    pfx: z.string().optional().describe('The certificate and key, as a PKCS #12 file.'),
    passphrase: z.string().optional(),
  })
  .refine(({ cert, key }) => (cert === undefined) === (key === undefined), 'needs "cert" and "key" together');

/** The keys that every source over HTTP takes. Extend it with the source's own. */
export const httpSettings = z.object({
  headers: z
    .record(headerName, z.union([headerText, z.number(), z.boolean()]))
    .optional()
    .describe('Headers sent with every call.'),
  forwardHeaders: z.array(headerName).optional().describe("The caller's headers that are passed on."),
  auth: auth.optional().describe('How the gateway signs in to the service.'),
  tls: tls.optional(),
  proxy: z
    .union([z.literal(false), httpUrl])
    .optional()
    .describe('An HTTP proxy. By default, HTTP_PROXY, HTTPS_PROXY and NO_PROXY decide.'),
});
export type HttpSettings = z.output<typeof httpSettings>;
export type AuthSettings<Type extends string = string> = Extract<z.output<typeof auth>, { type: Type }>;
