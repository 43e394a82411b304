import type { IncomingMessage, ServerResponse } from 'node:http';
import { answerCors, isRebound } from './cross-origin.js';
import { send, sendJson, serveGraphql } from './graphql-route.js';
import type { Pipeline } from './pipeline.js';

export interface PageServer {
  /** Undefined if the request is not for a page. */
  serve(path: string, search: string, request: IncomingMessage, response: ServerResponse): Promise<void> | undefined;
}

export interface Site {
  readonly pages?: PageServer;
  readonly isDraining: boolean;
  /** The metrics in Prometheus's text format, if they are on. */
  readonly metrics?: () => Promise<string>;
  /** Mounted in another server, which chooses the path, any path that is not otherwise known is GraphQL's. */
  readonly isMounted: boolean;
}

const text = 'text/plain; charset=utf-8';

export async function route(
  pipeline: Pipeline,
  site: Site,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const { config, graph, isDev } = pipeline.parts;
  const url = request.url ?? '/';
  const mark = url.indexOf('?');
  const [path, search] = mark < 0 ? [url, ''] : [url.slice(0, mark), url.slice(mark)];

  if (isDev && isRebound(config.server, request))
    return send(response, 403, text, 'Add this host name to server.hosts.\n');
  // Pages come before CORS, which opens the API to other sites and nothing else.
  const paging = site.pages?.serve(path, search, request, response);
  if (paging) return paging;
  if (answerCors(config.server, request, response)) return;
  if (path === '/graphql' || path === '/graphql/') return serveGraphql(pipeline, request, response, search);
  if (path === '/healthz') return sendJson(response, 200, { status: 'ok' });
  if (path === '/readyz') {
    // One source that is down is no reason to take the others out of service.
    const down = [...graph.sources.values()].filter((source) => source.down).map(({ name }) => name);
    const status = site.isDraining ? 'draining' : down.length === graph.sources.size ? 'unavailable' : 'ready';
    return sendJson(response, status === 'ready' ? 200 : 503, { status, down });
  }
  if (path === '/metrics' && site.metrics)
    return send(response, 200, 'text/plain; version=0.0.4; charset=utf-8', await site.metrics());
  if (site.isMounted && path !== '/status' && path !== '/metrics')
    return serveGraphql(pipeline, request, response, search);
  if (path === '/' && (config.server.explorer ?? isDev)) return send(response, 302, text, '', ['location', 'graphql']);
  send(response, 404, text, 'Not found. GraphQL is served at /graphql.\n');
}
