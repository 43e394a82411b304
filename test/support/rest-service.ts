import { httpServer } from './http-server.js';

const schemas = {
  int: { type: 'integer', format: 'int32' },
  long: { type: 'integer', format: 'int64' },
  float: { type: 'number' },
  decimal: { type: 'number', format: 'decimal' },
  text: { type: 'string' },
  bool: { type: 'boolean' },
  date: { type: 'string', format: 'date' },
  moment: { type: 'string', format: 'date-time' },
};

/** `'int'`, `['int']` for a list, `'#Name'` for another collection's row, `{ a: 'int' }` for an object. */
function schemaOf(shape) {
  if (Array.isArray(shape)) return { type: 'array', items: schemaOf(shape[0]) };
  if (typeof shape === 'string')
    return shape[0] === '#' ? { $ref: `#/components/schemas/${shape.slice(1)}` } : schemas[shape];
  return {
    type: 'object',
    properties: Object.fromEntries(Object.entries(shape).map(([name, inner]) => [name, schemaOf(inner)])),
  };
}

function pathsOf(name: string, { fields, filters = [] }) {
  const replying = (shape) => ({
    200: { description: '', content: { 'application/json': { schema: schemaOf(shape) } } },
  });
  const id = [{ name: 'id', in: 'path', required: true, schema: schemaOf(fields.id) }];
  const query = [
    { name: 'ids', in: 'query', schema: schemaOf([fields.id]) },
    ...filters.map((filter) => ({ name: filter, in: 'query', schema: schemaOf(fields[filter] ?? 'text') })),
  ];
  const requestBody = { content: { 'application/json': { schema: schemaOf(`#${name}`) } } };
  return {
    [`/${name}`]: { get: { operationId: `list${name}`, parameters: query, responses: replying([`#${name}`]) } },
    [`/${name}/{id}`]: {
      get: { operationId: `get${name}`, parameters: id, responses: replying(`#${name}`) },
      patch: { operationId: `change${name}`, parameters: id, requestBody, responses: replying(`#${name}`) },
    },
  };
}

/**
 * A REST service on loopback with its OpenAPI document. A collection `Van: { fields, rows, filters }` gives `listVan`,
 * `getVan` and `changeVan`. `before` may answer in its place, by returning the response.
 */
export async function restService(collections) {
  const service = {
    before: undefined,
    ...(await httpServer(async (request, response) => {
      if ((await service.before?.(request, response)) === response) return response;
      const [, name, id] = request.path.split('/').map(decodeURIComponent);
      const { rows } = collections[name];
      if (id === undefined) {
        const wanted = (row, key) => request.query.getAll(key).includes(String(row[key === 'ids' ? 'id' : key]));
        return rows.filter((row) => [...new Set(request.query.keys())].every((key) => wanted(row, key)));
      }
      const row = rows.find((candidate) => String(candidate.id) === id);
      if (!row) return response.writeHead(404).end();
      return request.method === 'PATCH' ? Object.assign(row, JSON.parse(request.text)) : row;
    })),
    spec: {
      openapi: '3.0.3',
      info: { title: 'Test', version: '1' },
      paths: Object.assign({}, ...Object.entries(collections).map(([name, collection]) => pathsOf(name, collection))),
      components: {
        schemas: Object.fromEntries(Object.entries(collections).map(([name, { fields }]) => [name, schemaOf(fields)])),
      },
    },
    /** The settings of a source for it, whose document is the file `api.json`. */
    source: (more = {}) => ({ type: 'openapi', spec: 'api.json', baseUrl: service.url, ...more }),
    /** The requests since this was last asked. */
    takeCalls: () => service.requests.splice(0).map(({ url }) => decodeURIComponent(url)),
  };
  return service;
}
