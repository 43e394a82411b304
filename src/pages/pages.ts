import type { IncomingMessage, ServerResponse } from 'node:http';
import type { GraphQLSchema } from 'graphql';
import type { Config } from '../config/schema.js';
import { isRebound } from '../server/cross-origin.js';
import { send, sendJson } from '../server/graphql-route.js';
import type { PageServer } from '../server/router.js';
import { serveAsset } from './assets.js';
import { exampleQuery, formatQuery } from './example-query.js';
import { explorerPage } from './explorer-page.js';
import { header, html, page, type Tab } from './html.js';
import { ConnectionTester, isFromStatusPage } from './status/connection-tester.js';
import { statusReport, type Observed } from './status/report.js';
import { statusPage } from './status/status-page.js';

export interface PageParts extends Observed {
  readonly config: Config;
  readonly schema: GraphQLSchema;
  readonly hasExplorer: boolean;
  readonly hasStatus: boolean;
  readonly hasOrderForm: boolean;
  readonly isOneWorker: boolean;
  /** The query that the explorer opens on, in place of one made from the schema. */
  readonly query: string | undefined;
}

const text = 'text/plain; charset=utf-8';

/** The explorer, the status page and the example's order form. */
export class Pages implements PageServer {
  /** The explorer's HTML, which Apollo Server sends as its landing page. */
  readonly explorer: string | undefined;
  readonly #tabs: Tab[] = [];
  readonly #tester: ConnectionTester;

  constructor(private readonly parts: PageParts) {
    const { hasExplorer, hasStatus, hasOrderForm, schema, query } = parts;
    if (hasExplorer) this.#tabs.push({ title: 'Explorer', path: 'graphql' });
    if (hasStatus) this.#tabs.push({ title: 'Status', path: 'status' });
    if (hasOrderForm) this.#tabs.push({ title: 'Order form', path: 'orders' });
    this.explorer = hasExplorer ? explorerPage(query ?? formatQuery(exampleQuery(schema)), this.#tabs) : undefined;
    this.#tester = new ConnectionTester(parts.activity, parts.config.limits);
  }

  serve(path: string, search: string, request: IncomingMessage, response: ServerResponse): Promise<void> | undefined {
    const isRead = request.method === 'GET' || request.method === 'HEAD';
    if (isRead && search.startsWith('?asset=')) return serveAsset(search.slice('?asset='.length), response);
    if (path === '/status' && this.parts.hasStatus) {
      return isRead ? this.#status(request, response) : this.#test(search, request, response);
    }
    return isRead && path === '/orders' && this.parts.hasOrderForm ? this.#orderForm(response) : undefined;
  }

  async #status({ headers }: IncomingMessage, response: ServerResponse): Promise<void> {
    const report = statusReport(this.parts);
    if (headers.accept?.startsWith('application/json')) sendJson(response, 200, report);
    else sendPage(response, statusPage(report, this.#tabs, this.parts.isOneWorker));
  }

  async #orderForm(response: ServerResponse): Promise<void> {
    const body = html`${header(this.#tabs, 'orders')}
      <main id="order-form"></main>`;
    sendPage(response, page({ title: 'Order form', bundle: 'order-form' }, body));
  }

  async #test(search: string, request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { config, graph } = this.parts;
    if (request.method !== 'POST') return send(response, 405, text, 'Use GET or POST.\n', ['allow', 'GET, POST']);
    if (isRebound(config.server, request)) return send(response, 403, text, 'Add this host name to server.hosts.\n');
    if (!isFromStatusPage(request))
      return send(response, 403, text, 'A test needs the header X-Tributary-Test, and must come from this site.\n');
    const source = graph.sources.get(new URLSearchParams(search).get('test') ?? '');
    if (!source) return send(response, 404, text, 'Name a source: /status?test=shop.\n');
    await this.#tester.test(source);
    const { name, health, message } = statusReport(this.parts).sources.find((one) => one.name === source.name)!;
    sendJson(response, 200, { name, health, message });
  }
}

function sendPage(response: ServerResponse, markup: string): void {
  // In another site's frame, the page would run its tests, and take clicks, on that site's behalf.
  send(response, 200, 'text/html; charset=utf-8', markup, ['x-frame-options', 'DENY']);
}
