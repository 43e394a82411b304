import { randomUUID } from 'node:crypto';
import type { ApolloServer } from '@apollo/server';
import type { GraphQLSchema } from 'graphql';
import type { Config } from '../config/schema.js';
import { RequestContext, type Caller, type Headers, type Services } from '../execution/request-context.js';
import { GatewayError } from '../model/errors.js';
import { operationsOf, type Graph } from '../model/graph.js';
import type { AllowList } from './allow-list.js';
import { startApollo, type QueryStore } from './apollo.js';
import { operationRunner, type OperationContext } from './operation-runner.js';
import { checkVariables, textChecker } from './query-limits.js';
import type { RateLimiter } from './rate-limiter.js';
import { Repeats } from './repeats.js';

export interface PipelineParts {
  readonly config: Config;
  readonly graph: Graph;
  readonly schema: GraphQLSchema;
  readonly services: Services;
  readonly rates: RateLimiter;
  readonly queries: QueryStore;
  readonly allowList: AllowList | undefined;
  readonly isDev: boolean;
  /** The explorer's HTML, if it is on. */
  readonly explorerPage?: string;
}

export const explainHeader = 'x-tributary-explain';

/** What every request goes through, whether it came over HTTP or from `execute`. */
export class Pipeline {
  readonly #checkText: (query: string) => void;

  private constructor(
    readonly parts: PipelineParts,
    readonly apollo: ApolloServer<OperationContext>,
    readonly repeats: Repeats,
    private readonly identify: ((headers: Headers) => Promise<Caller | undefined>) | undefined,
    private readonly hasPublic: boolean,
  ) {
    this.#checkText = textChecker(parts.config.limits);
  }

  static async start(parts: PipelineParts): Promise<Pipeline> {
    const { config, schema, services, queries, explorerPage } = parts;
    const authenticator = config.auth && new (await import('./authenticator.js')).Authenticator(config.auth);
    const landingPage =
      explorerPage === undefined
        ? undefined
        : { serverWillStart: async () => ({ renderLandingPage: async () => ({ html: explorerPage }) }) };
    const run = operationRunner(schema, parts.allowList);
    const repeats = new Repeats(run);
    const runAndRemember: typeof run = (execution) => {
      repeats.rememberDocument(execution.document);
      return run(execution);
    };
    const apollo = await startApollo(schema, runAndRemember, {
      log: services.log,
      queries,
      landingPage,
    });
    const hasPublic = operationsOf(parts.graph).some((operation) => operation.public);
    return new Pipeline(
      parts,
      apollo,
      repeats,
      authenticator && ((headers) => authenticator.identify(headers)),
      hasPublic,
    );
  }

  /** Identifies and counts a caller, before anything costly is done for it. Throws `GatewayError`. */
  async admit(headers: Headers, address: string, id: string): Promise<RequestContext> {
    const { config, services, rates, isDev } = this.parts;
    const { rate } = config.limits;
    let caller: Caller | undefined;
    try {
      if (this.identify) caller = await this.identify(headers);
    } finally {
      // Guessing at keys counts against the address.
      const counting = rate && rates.admit(caller?.id ?? address, rate);
      if (counting) await counting;
    }
    if (this.identify && !caller && !this.hasPublic) {
      throw new GatewayError('UNAUTHENTICATED', 'This gateway needs a signed-in caller. Send a token or an API key.');
    }
    const request = new RequestContext(services, id, headers, caller);
    if ((config.server.explain ?? isDev) && !/^(0|false)?$/.test(headers.get(explainHeader) ?? ''))
      request.explanation = [];
    return request;
  }

  /** Throws `LIMIT_EXCEEDED`. */
  check(query: unknown, variables: unknown): void {
    if (typeof query === 'string') this.#checkText(query);
    checkVariables(variables, this.parts.config.limits);
  }
}

/** The caller's own id if it is harmless in a log, so that one id can follow a request through several services. */
export function requestId(headers: Headers): string {
  const given = headers.get('x-request-id');
  return given !== undefined && /^[\w.:=-]{1,128}$/.test(given) ? given : randomUUID();
}

export function errorBody({ code, message, details }: GatewayError): {
  errors: [{ message: string; extensions: Record<string, unknown> }];
} {
  return { errors: [{ message, extensions: { ...details.extensions, code } }] };
}
