import { z } from 'zod';

const seconds = z.number().nonnegative().max(2_000_000);
const count = z.number().int().positive();
const name = z.string().regex(/^(?!__)[A-Za-z_]\w*$/, 'must be letters, digits and "_", not starting with a digit');
const scalar = z.union([z.string(), z.number(), z.boolean()]);
const oneOrMany = <Item extends z.ZodType>(item: Item) => z.union([item, z.array(item)]);

const allow = z
  .strictObject({
    roles: oneOrMany(z.string()).optional().describe('The caller needs one of these roles.'),
    claims: z.record(z.string(), oneOrMany(scalar)).optional().describe('Each claim must hold one of its values.'),
  })
  .refine(({ roles, claims }) => roles !== undefined || claims !== undefined, 'needs "roles" or "claims"')
  .describe('Who may use this.');

const cachePolicy = z.union([
  z.literal(false),
  z.strictObject({
    timeToIdle: z.number().nonnegative().describe('Seconds that a result is served for; 0 has no end.'),
    sliding: z.boolean().optional().describe('Each read restarts the clock.'),
    timeToLive: z.number().positive().optional().describe('Seconds after which even a sliding entry ends.'),
    staleIfError: z.number().positive().optional().describe('Seconds that an ended entry may stand in for a failure.'),
  }),
]);

const invalidates = z.array(z.string()).describe('What a write makes stale: "source" or "source.operation", with "*".');

export const operationSettings = z.strictObject({
  name: name.optional().describe("The root field's name."),
  kind: z.enum(['query', 'mutation']).optional().describe('A mutation is never cached, merged or retried.'),
  cache: cachePolicy.optional(),
  batch: z
    .strictObject({
      via: z.string().describe('The operation that takes many keys.'),
      argument: z.string().describe('Its parameter for the keys.'),
      key: z.string().describe('The field of its rows that holds the key.'),
      parameter: z.string().optional().describe("This operation's parameter for the key, if it has several."),
      maxSize: count.default(100).describe('Keys in one call.'),
    })
    .optional(),
  outputPath: z.string().optional().describe('The part of the result to return.'),
  filterable: z.boolean().optional().describe('Adds where, orderBy, limit and offset.'),
  invalidates: invalidates.optional(),
  public: z.boolean().optional().describe('Lets anonymous callers use it.'),
  allow: allow.optional(),
  rows: z.string().optional().describe('A filter that a row must meet for the caller to see it.'),
  bind: z.record(z.string(), z.string()).optional().describe("Parameters fixed from the caller's claims."),
  fields: z.record(z.string(), z.strictObject({ allow })).optional().describe('Who may see single fields of its rows.'),
});

/** The keys that every source takes. */
export const sourceSettings = z.strictObject({
  type: z.string(),
  prefix: name.optional().describe('Put in front of each root field.'),
  naming: z
    .enum(['source', 'camelCase'])
    .default('source')
    .describe('How root fields, arguments and fields are spelled.'),
  include: oneOrMany(z.string()).optional().describe('Operation names to keep, with "*".'),
  exclude: oneOrMany(z.string()).optional().describe('Operation names to leave out, with "*".'),
  timeout: seconds.positive().default(30).describe('Seconds for one call, retries included.'),
  concurrency: count.default(32).describe('Calls in flight at once.'),
  queue: count.default(20_000).describe('Calls that may wait for their turn.'),
  retries: z.number().int().nonnegative().max(10).default(2).describe('Further tries of a failed read.'),
  breaker: z
    .union([z.literal(false), z.strictObject({ failures: count.default(10), pause: seconds.default(5) })])
    .prefault({})
    .describe('Pauses calls to a source that keeps failing.'),
  strict: z.boolean().default(true).describe('False makes every field of a result nullable.'),
  optional: z.boolean().default(false).describe('Serve the other sources if its description is broken.'),
  cache: cachePolicy.optional(),
  invalidates: invalidates.optional(),
  public: z.boolean().optional(),
  allow: allow.optional(),
  operations: z.record(z.string(), operationSettings).default({}).describe('Settings for single operations.'),
});

const addedField = {
  from: z.string().describe("An operation's row type, or a named type: shop.orders, catalog.Product."),
  field: name,
  line: z.string().optional().describe('Puts the field on the items of this list inside "from".'),
};

const reference = z.strictObject({
  ...addedField,
  to: z.string().describe('The target: source.operation.'),
  filter: z.string().optional().describe("Which rows belong: '{!target.id!} == {!source.customerId!}'."),
  many: z.boolean().optional().describe('Whether the field is a list; by default, whether the target gives one.'),
  label: z.string().optional().describe("Adds <field>Label, from a text such as '{!target.name!}'."),
  key: z.string().optional().describe("The target's identifying field; by default its primary key, else id."),
  options: name.optional().describe('Adds a root field of this name for a drop-down.'),
  allow: allow.optional(),
  description: z.string().optional(),
});

const limits = z.strictObject({
  bodySize: count.default(10 * 2 ** 20).describe("Bytes in a request's body."),
  tokens: count.default(20_000).describe('Tokens in a query.'),
  depth: count.default(30).describe('Levels of fields in a query.'),
  nesting: count.default(100).describe('Levels of brackets in a query or its variables.'),
  aliases: count.default(500).describe('Aliases in a query.'),
  cost: count.default(20_000).describe('Fields in a query, with its fragments spelled out.'),
  conditions: count.default(2000).describe('Comparisons in one where.'),
  calls: count.default(20_000).describe('Back-end calls for one request.'),
  rows: count.default(100_000).describe('Rows held for one field.'),
  requestRows: count.default(1_000_000).describe('Rows fetched, and objects returned, for one request.'),
  pairs: count.default(100_000_000).describe('Pairs of a parent and a row that the gateway compares for one field.'),
  replySize: count.default(64 * 2 ** 20).describe("Bytes in a back end's reply."),
  rate: z
    .union([z.literal(false), z.strictObject({ requests: count, seconds: seconds.positive().default(60) })])
    .default({ requests: 3_000_000, seconds: 60 })
    .describe('Requests from one caller in a period.'),
  descriptionSize: count.default(64 * 2 ** 20).describe('Bytes in a description file.'),
  descriptionDepth: count.default(256).describe('Levels of nesting in a description file.'),
});

const auth = z.strictObject({
  jwt: z
    .strictObject({
      jwksUrl: z.url().optional(),
      secret: z.string().min(1).optional(),
      issuer: oneOrMany(z.string()).optional(),
      audience: oneOrMany(z.string()).optional(),
      rolesClaim: z.string().default('roles').describe("The claim that holds the caller's roles."),
    })
    .refine((jwt) => (jwt.jwksUrl === undefined) !== (jwt.secret === undefined), 'needs one of "jwksUrl" and "secret"')
    .optional(),
  apiKeys: z
    .array(
      z.strictObject({
        name: z.string(),
        key: z.string().min(1),
        roles: z.array(z.string()).default([]),
        claims: z.record(z.string(), z.unknown()).default({}),
      }),
    )
    .optional(),
  apiKeyHeader: z.string().default('x-api-key'),
});

const server = z.strictObject({
  introspection: z.boolean().optional().describe('Answers introspection queries. On under dev.'),
  explorer: z.boolean().optional().describe('Serves the explorer on /graphql. On under dev.'),
  status: z.boolean().optional().describe('Serves /status. On under dev.'),
  explain: z.boolean().optional().describe('Explains a request that asks for it. On under dev.'),
  metrics: z.boolean().default(false).describe('Serves Prometheus metrics on /metrics.'),
  cors: z.strictObject({ origins: z.array(z.string()), credentials: z.boolean().default(false) }).optional(),
  hosts: z.array(z.string()).default([]).describe('Further host names that a loopback server answers to.'),
  trustedProxies: z.number().int().nonnegative().default(0).describe('Proxies in front that set X-Forwarded-For.'),
  allowList: z.string().optional().describe('A file or folder of the only operations that may run.'),
  drain: seconds.default(25).describe('Seconds that requests get to finish on shutdown.'),
});

export const configSchema = z.strictObject({
  $schema: z.string().optional(),
  plugins: z
    .array(z.union([z.string(), z.looseObject({})]))
    .default([])
    .describe('Files or packages with further source types.'),
  cache: z
    .strictObject({
      url: z
        .string()
        .regex(/^rediss?:\/\//, 'must start with redis:// or rediss://')
        .optional(),
      prefix: z.string().default('tributary').describe('Starts every Redis key.'),
      maxBytes: count.default(64 * 2 ** 20).describe('The size of the in-memory cache.'),
    })
    .prefault({})
    .describe('Where cached results are held.'),
  sources: z
    .record(z.string(), z.looseObject({ type: z.string() }))
    .refine((sources) => Object.keys(sources).length > 0, 'needs at least one source')
    .describe('The systems behind the gateway, by name.'),
  references: z.array(reference).default([]).describe('Joins between the sources.'),
  lookups: z
    .array(z.strictObject({ ...addedField, value: z.string() }))
    .default([])
    .describe('Fields computed through references.'),
  federation: z.boolean().default(false).describe('Serves the schema as an Apollo Federation 2 subgraph.'),
  limits: limits.prefault({}).describe('What one request may cost.'),
  auth: auth.optional().describe('How callers sign in. Once set, anonymous callers are refused.'),
  server: server.prefault({}).describe('What is served, and to whom.'),
  telemetry: z
    .strictObject({
      logLevel: z.enum(['debug', 'info', 'warn', 'error', 'silent']).default('info'),
      otlpUrl: z.url().optional().describe('Where OpenTelemetry spans are sent, over OTLP/HTTP.'),
      serviceName: z.string().default('tributary'),
    })
    .prefault({})
    .describe('Logs and traces.'),
  stateDirectory: z.string().optional().describe("Where each source's last good description is kept."),
});

export type Config = z.output<typeof configSchema>;
export type ConfigInput = z.input<typeof configSchema>;
export type Limits = Config['limits'];
export type SourceSettings = z.output<typeof sourceSettings>;
export type OperationSettings = z.output<typeof operationSettings>;
export type AllowSettings = z.output<typeof allow>;
