import {
  defineRowSource,
  GatewayError,
  HttpClient,
  httpSettings,
  limitExceeded,
  SetupError,
  standaloneContext,
  z,
} from 'tributary-gateway';
import type { CallContext, Setup } from 'tributary-gateway';
import { Channel, type Action } from './connector/channel.js';
import { objectsIn, type ConnectorObject } from './connector/tree.js';

const url = z.url({ protocol: /^https?$/, error: 'must be a URL that starts with http:// or https://' }).optional();

const settings = httpSettings.omit({ forwardHeaders: true }).extend({
  url: url.describe('The service, with its functions at /test, /metadata and /query.'),
  testUrl: url,
  metadataUrl: url,
  queryUrl: url,
  secretKey: z
    .string()
    .trim()
    .regex(/^[\w+/-]{43}=?$/, 'must be 32 bytes in base64, as "openssl rand -base64 32" makes')
    .describe('The key that the service shares.'),
  settings: z.record(z.string(), z.unknown()).default({}).describe('The settings bag that the service first gets.'),
  subscriptionId: z.string().default('tributary'),
  userId: z.string().default('tributary'),
});

const filters = { filter: 'String', filterBy: 'String', filterMode: 'String' } as const;

/** A microservice that speaks the protocol of Kianda's custom connectors. */
export default defineRowSource({
  type: 'connector',
  settings,
  connect(given, setup) {
    const urls = { test: urlOf(given, 'test'), metadata: urlOf(given, 'metadata'), query: urlOf(given, 'query') };
    const http = new HttpClient(given, setup);
    const channel = new Channel(http, { ...given, urls, key: Buffer.from(given.secretKey, 'base64') });
    return { http, channel, objects: {} as Record<string, ConnectorObject> };
  },
  close: ({ http }) => http.close(),
  test: (call) => call.connection.channel.send('test', null, call),
  async objects({ connection, setup }) {
    // The test function is where a service signs in, and puts its token in the bag.
    await connection.channel.send('test', null, contextAtStart(setup));
    const { items, data } = await connection.channel.send('metadata', null, contextAtStart(setup));
    connection.objects = objectsIn(items?.length ? items : data ? [data] : []);
    return Object.fromEntries(
      Object.entries(connection.objects).map(([name, object]) => [name, { ...object, filters }]),
    );
  },
  async rows(call) {
    const { info, fields } = call.connection.objects[call.object]!;
    const most = call.limits.rows;
    // One row more than may be held shows whether the service had to stop.
    const rowLimit = Math.min(most + 1, 2 ** 31 - 1);
    const query = { action: 'select', info, fields: Object.keys(fields), orderAscending: false, rowLimit };
    const { items, resultCount } = await call.connection.channel.send('query', { ...query, ...call.filters }, call);
    const rows = (items ?? []) as object[];
    if (rows.length > most) throw limitExceeded('rows', `It has more than ${most} rows`);
    if (Number(resultCount) > rows.length) {
      const message = `The connector gave only ${rows.length} of its ${Number(resultCount)} rows. Narrow them with "filter".`;
      throw new GatewayError('UPSTREAM_INVALID', message);
    }
    return rows;
  },
});

function urlOf(given: z.output<typeof settings>, action: Action): string {
  const own = given[`${action}Url`];
  if (own !== undefined) return own;
  if (given.url === undefined) throw new SetupError(`Give "${action}Url", or one "url" for all three functions.`);
  const address = new URL(given.url);
  address.pathname = `${address.pathname.replace(/\/$/, '')}/${action}`;
  return address.href;
}

function contextAtStart({ timeout, limits }: Setup): CallContext {
  const signal = AbortSignal.timeout(Math.ceil(timeout * 1000));
  return standaloneContext(signal, { rows: Infinity, replySize: limits.descriptionSize });
}
