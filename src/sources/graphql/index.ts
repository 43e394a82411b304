import { z } from 'zod';
import { GatewayError } from '../../model/errors.js';
import { SetupError } from '../../model/problems.js';
import { defineSource } from '../../model/source.js';
import { standaloneContext } from '../../model/standalone-context.js';
import { scalarNames } from '../../model/types.js';
import { documentReader } from '../../transport/documents.js';
import { HttpClient } from '../../transport/http-client.js';
import { httpSettings, httpUrl } from '../../transport/settings.js';
import { runBatch } from './batch.js';
import { describe, type Described } from './catalog.js';
import { askSchema, readSchema } from './schema.js';
import { Service, type Reply } from './service.js';

export const graphqlSource = defineSource({
  type: 'graphql',
  settings: httpSettings.extend({
    endpoint: httpUrl.describe("The service's URL."),
    schema: z.string().optional().describe('Its SDL or introspection result, as a file or URL. It is asked otherwise.'),
    scalars: z.record(z.string(), z.enum(scalarNames)).optional().describe('What its custom scalars hold.'),
    batchSize: z.number().int().positive().default(500).describe('Keys in one request.'),
  }),
  open(settings, setup) {
    const http = new HttpClient(settings, setup);
    const service = new Service(http, settings);
    let described: Described;

    async function ask(query: string): Promise<Reply> {
      const signal = AbortSignal.timeout(Math.ceil(setup.timeout * 1000));
      const context = standaloneContext(signal, { rows: Infinity, replySize: setup.limits.descriptionSize });
      return service.send(query, undefined, context).catch((error: unknown) => {
        const status = error instanceof GatewayError ? error.details.status : undefined;
        if (status === undefined || status >= 500 || status === 429) throw error;
        const key = status === 401 || status === 403 ? 'auth' : 'endpoint';
        throw new SetupError(`${(error as Error).message} Check "${key}".`, { setting: ['endpoint'] });
      });
    }

    return {
      callerHeaders: http.callerHeaders,
      async describe() {
        const upstream =
          settings.schema === undefined
            ? await askSchema(ask)
            : readSchema(await documentReader(setup, http)(settings.schema), setup.limits.descriptionDepth);
        described = describe(upstream, settings, setup);
        return described.catalog;
      },
      run: (request, context) => runBatch({ described, service, source: setup.name }, request, context),
      async test(context) {
        const { data, errors, status } = await service.send('{ __typename }', undefined, context);
        if (!data) throw new GatewayError('UPSTREAM_ERROR', errors[0]!.message, { status });
      },
      close: () => http.close(),
    };
  },
});
