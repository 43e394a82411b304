import { ApolloServer, type ApolloServerOptions, type ApolloServerPlugin } from '@apollo/server';
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginInlineTraceDisabled,
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from '@apollo/server/plugin/disabled';
import type { DocumentNode, ExecutionResult, GraphQLSchema, OperationDefinitionNode } from 'graphql';
import { LRUCache } from 'lru-cache';
import type { RedisLink } from '../cache/redis-link.js';
import type { Log } from '../model/log.js';
import type { Row } from '../model/types.js';

type Options = ApolloServerOptions<object>;
export type QueryStore = NonNullable<Exclude<Options['cache'], 'bounded'>>;

export interface Execution<Context> {
  readonly document: DocumentNode;
  readonly operation: OperationDefinitionNode | undefined;
  readonly request: { readonly variables?: Row; readonly operationName?: string };
  readonly context: Context;
}

/**
 * Apollo Server with our executor in place of its own. It speaks the HTTP protocol, prevents CSRF, keeps persisted
 * queries and parses. Validation is left to `execute`, because the limits must come between parsing and validating.
 */
export async function startApollo<Context extends object>(
  schema: GraphQLSchema,
  execute: (execution: Execution<Context>) => Promise<ExecutionResult>,
  { log, queries, landingPage }: { log: Log; queries: QueryStore; landingPage?: ApolloServerPlugin },
): Promise<ApolloServer<Context>> {
  const say = (level: 'debug' | 'warn' | 'error') => (message: unknown) => log(level, String(message));
  const gateway: Options['gateway'] = {
    onSchemaLoadOrUpdate(announce) {
      announce({ apiSchema: schema, coreSupergraphSdl: '' });
      return () => {};
    },
    load: async () => ({ executor: (execution) => execute(execution as unknown as Execution<Context>) }),
    stop: async () => {},
  };
  const server = new ApolloServer<Context>({
    gateway,
    cache: queries,
    documentStore: documentStore(),
    dangerouslyDisableValidation: true,
    includeStacktraceInErrorResponses: false,
    stopOnTerminationSignals: false,
    stringifyResult,
    logger: { debug: say('debug'), info: say('debug'), warn: say('warn'), error: say('error') },
    plugins: [
      ApolloServerPluginCacheControlDisabled(),
      ApolloServerPluginInlineTraceDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
      landingPage ?? ApolloServerPluginLandingPageDisabled(),
    ],
  });
  await server.start();
  return server;
}

export function stringifyResult(result: unknown): string {
  try {
    return JSON.stringify(result);
  } catch {
    // A plugin may put a bigint inside a JSON value.
    return JSON.stringify(result, (_, value: unknown) => (typeof value === 'bigint' ? `${value}` : value));
  }
}

/** A document holds its plan, and both take some hundred times the memory of their text. */
export const documentBudget = {
  max: 1000,
  maxSize: 300_000,
  sizeCalculation: ({ loc }: DocumentNode): number => Math.max(1, loc?.end ?? 1),
};

function documentStore(): NonNullable<Options['documentStore']> {
  const documents = new LRUCache<string, DocumentNode>(documentBudget);
  return {
    get: async (key) => documents.get(key),
    set: async (key, document) => void documents.set(key, document),
    delete: async (key) => documents.delete(key),
  };
}

/** The texts of persisted queries, shared through Redis where there is one. */
export function queryStore(link: RedisLink | undefined): QueryStore {
  const texts = new LRUCache<string, string>({ maxSize: 2 ** 23, sizeCalculation: (text) => text.length + 100 });
  const shared = (key: string): string => `${link?.prefix}:v1:${key}`;
  return {
    get: async (key) => texts.get(key) ?? (await link?.run((redis) => redis.get(shared(key)))) ?? undefined,
    async set(key, text) {
      texts.set(key, text);
      if (text.length < 100_000) await link?.run((redis) => redis.set(shared(key), text, 'EX', 86_400));
    },
    delete: async (key) => texts.delete(key),
  };
}
