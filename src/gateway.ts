import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { GraphQLSchema } from 'graphql';
import type { ConfigInput } from './config/schema.js';
import { toError } from './model/errors.js';
import type { Problem } from './model/problems.js';
import type { Row } from './model/types.js';
import { execute, type GatewayRequest, type GatewayResponse } from './runtime/execute.js';
import { drain, listen, type ListenOptions } from './runtime/listener.js';
import type { GatewayOptions } from './runtime/options.js';
import { Reloader } from './runtime/reloader.js';
import { sendJson } from './server/graphql-route.js';
import { route } from './server/router.js';

export interface Gateway {
  /** The current schema, with resolvers. */
  readonly schema: GraphQLSchema;
  /** What was worked round or left out while building it. */
  readonly warnings: readonly Problem[];
  /** Runs one operation through the same pipeline as HTTP. */
  execute<Data = Row, Variables = Row>(request: GatewayRequest<Data, Variables>): Promise<GatewayResponse<Data>>;
  /** A `node:http` request listener, for mounting in another server. */
  readonly handler: (request: IncomingMessage, response: ServerResponse) => void;
  /** `url` ends in `/graphql`. */
  listen(options?: ListenOptions): Promise<{ url: string }>;
  /** Reads the configuration and descriptions again. If they are broken, it rejects and the old schema stays. */
  reload(): Promise<void>;
  /** Lets the requests in flight finish, and then closes every connection. */
  close(): Promise<void>;
}

/** Builds a gateway from a configuration file, or from the same as an object. Rejects with a `SetupError`. */
export async function createGateway(
  config: string | ConfigInput = 'tributary.yaml',
  options: GatewayOptions = {},
): Promise<Gateway> {
  const reloader = await Reloader.start(config, options);
  const { metrics, log } = reloader.shared;
  const servers: Server[] = [];
  let closing: Promise<void> | undefined;

  const handlerFor =
    (isMounted: boolean): Gateway['handler'] =>
    (request, response) => {
      const version = reloader.current;
      version.enter();
      if (closing) response.shouldKeepAlive = false;
      const site = { isMounted, metrics, pages: version.pages, isDraining: closing !== undefined };
      route(version.pipeline, site, request, response).then(version.leave, (thrown) => {
        version.leave();
        const { message, stack } = toError(thrown);
        log('error', message, { stack });
        if (response.headersSent) response.destroy();
        else
          sendJson(response, 500, {
            errors: [{ message: 'The gateway failed.', extensions: { code: 'INTERNAL_SERVER_ERROR' } }],
          });
      });
    };

  async function close(): Promise<void> {
    const seconds = reloader.current.build.loaded.config.server.drain;
    const deadline = Date.now() + seconds * 1000;
    await Promise.all(servers.map((server) => drain(server, seconds)));
    await reloader.close(Math.max(0, deadline - Date.now()) / 1000);
  }

  return {
    get schema() {
      return reloader.current.schema;
    },
    get warnings() {
      return reloader.current.build.warnings;
    },
    async execute(request) {
      if (closing) throw new Error('The gateway is closed.');
      const version = reloader.current;
      version.enter();
      return execute(version.pipeline, request).finally(version.leave);
    },
    handler: handlerFor(true),
    async listen(where = {}) {
      const { server, url } = await listen(handlerFor(false), where);
      servers.push(server);
      return { url };
    },
    reload: () => reloader.reload(),
    close: () => (closing ??= close()),
  };
}
