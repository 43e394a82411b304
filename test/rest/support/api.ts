import { gatewayWith } from '../../support/gateway.js';
import { httpServer } from '../../support/http-server.js';

export const [text, integer, boolean] = ['string', 'integer', 'boolean'].map((type) => ({ type }));
export const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });
export const object = (properties, more = {}) => ({ type: 'object', properties, ...more });
export const array = (items) => ({ type: 'array', items });
export const content = (schema, type = 'application/json') => ({ description: '', content: { [type]: { schema } } });
export const gives = (schema, type?) => ({ responses: { 200: content(schema, type) } });
export const takes = (schema, type?) => ({
  requestBody: content(schema, type),
  responses: { 204: { description: '' } },
});

/** A gateway on an OpenAPI document with these paths, and the server behind it. */
export async function api(
  paths,
  {
    schemas = {},
    document = {},
    answer = (_, response) => response.writeHead(204).end(),
    files = {},
    ...settings
  } = {},
) {
  const server = await httpServer(answer);
  const head = document.swagger ? { definitions: schemas } : { openapi: '3.0.3', components: { schemas } };
  const source = { type: 'openapi', spec: 'api.json', baseUrl: server.url, retries: 0, ...settings };
  const gateway = await gatewayWith(
    { sources: { api: source } },
    { 'api.json': { ...head, paths, ...document }, ...files },
  );
  return withHelpers(gateway, server);
}

/** One operation, `it`, that gives this value by this schema. */
export function reading(schema, value, options = {}) {
  return api({ '/it': { get: { operationId: 'it', ...gives(schema) } } }, { answer: () => value, ...options });
}

/** One operation, `it`, that takes a body. */
export function writing(schema, type?, options = {}) {
  return api({ '/it': { post: { operationId: 'it', ...takes(schema, type) } } }, options);
}

/** A gateway on a `rest` source with these operations, and the server behind it. */
export async function rest(operations, answer = () => ({}), { files = {}, limits, ...settings } = {}) {
  const server = await httpServer(answer);
  const source = { type: 'rest', baseUrl: server.url, retries: 0, operations, ...settings };
  return withHelpers(await gatewayWith({ sources: { api: source }, limits }, files), server);
}

/** An answer with exactly these bytes. */
export function sends(body, type?, status = 200, headers = {}) {
  return (_, response) => response.writeHead(status, { ...(type && { 'content-type': type }), ...headers }).end(body);
}

function withHelpers(gateway, server) {
  const run = (query, variables?, headers?) => gateway.execute({ query, variables, headers });
  return {
    ...server,
    gateway,
    run,
    warnings: gateway.warnings,
    async data(query, variables?, headers?) {
      const { data, errors } = await run(query, variables, headers);
      if (errors) throw new Error(errors.map(({ message }) => message).join('\n'));
      return data;
    },
    /** The request that an operation leads to. */
    async sent(query, variables?, headers?) {
      const { errors } = await run(query, variables, headers);
      if (errors) throw new Error(errors.map(({ message }) => message).join('\n'));
      return server.requests.at(-1);
    },
    async error(query, variables?) {
      const { errors } = await run(query, variables);
      return { message: errors?.[0].message, ...errors?.[0].extensions };
    },
    /** A type's fields, with their types as the SDL spells them. */
    fields(type) {
      return Object.fromEntries(
        Object.values(gateway.schema.getType(type).getFields()).map((field) => [field.name, `${field.type}`]),
      );
    },
  };
}
