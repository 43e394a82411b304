import type { GraphQLSchema } from 'graphql';
import type { Services } from '../execution/request-context.js';
import { resolverSchema } from '../execution/resolver-schema.js';
import { closeGraph } from '../graph/build-graph.js';
import { isRow } from '../model/types.js';
import { Pipeline, requestId } from '../server/pipeline.js';
import type { PageServer } from '../server/router.js';
import type { Build } from './build.js';
import { toHeaders } from './execute.js';
import type { GatewayOptions } from './options.js';
import type { Shared } from './shared.js';

/** One build in service. After a reload it finishes the requests that it has, and then closes. */
export class Version {
  #schema: GraphQLSchema | undefined;
  #active = 0;
  #onIdle: (() => void) | undefined;

  private constructor(
    readonly build: Build,
    readonly pipeline: Pipeline,
    readonly pages: PageServer | undefined,
  ) {}

  static async start(build: Build, shared: Shared, options: GatewayOptions): Promise<Version> {
    const { graph, schema, allowList } = build;
    const { config } = build.loaded;
    const { cache, observers, log, rates, queries, secrets, activity } = shared;
    const { dev: isDev = false } = options;
    const { explorer: hasExplorer = isDev, status: hasStatus = isDev } = config.server;
    const services: Services = {
      limits: config.limits,
      cache,
      observers: hasStatus ? [...observers, activity] : observers,
      log,
      redact: secrets.redact,
      requiresCaller: !!config.auth,
    };
    const pages =
      hasExplorer || hasStatus
        ? new (await import('../pages/pages.js')).Pages({
            config,
            graph,
            schema,
            warnings: build.warnings,
            activity,
            redact: secrets.redact,
            hasExplorer,
            hasStatus,
            hasOrderForm: options.orderForm ?? false,
            isOneWorker: options.peers !== undefined,
            query: options.exampleQuery,
          })
        : undefined;
    const explorerPage = pages?.explorer;
    return new Version(
      build,
      await Pipeline.start({ config, graph, schema, services, rates, queries, allowList, isDev, explorerPage }),
      pages,
    );
  }

  /** The schema with resolvers. Their context may hold the caller's `headers`. */
  get schema(): GraphQLSchema {
    return (this.#schema ??= resolverSchema(this.build.schema, (context) => {
      const headers = toHeaders(
        isRow(context) && isRow(context.headers) ? (context.headers as Record<string, string>) : {},
      );
      return this.pipeline.admit(headers, 'local', requestId(headers));
    }));
  }

  enter(): void {
    this.#active++;
  }

  readonly leave = (): void => {
    if (--this.#active === 0) this.#onIdle?.();
  };

  /** Closes the sources once no request needs them, or after `seconds` at the latest. */
  async retire(seconds: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    if (this.#active > 0)
      await new Promise<void>((resolve) => (timer = setTimeout((this.#onIdle = resolve), seconds * 1000)));
    clearTimeout(timer);
    await this.pipeline.apollo.stop();
    await closeGraph(this.build.graph);
  }
}
