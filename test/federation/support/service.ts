import { buildSchema, graphql, NoSchemaIntrospectionCustomRule, parse, validate } from 'graphql';
import { httpServer } from '../../support/http-server.js';

/** A GraphQL service run by graphql-js. `sent` holds the requests that came after its schema was read. */
export async function graphqlService(sdl, rootValue, { introspection = true } = {}) {
  const schema = buildSchema(sdl, { assumeValidSDL: true });
  const sent = [];
  const server = await httpServer(({ text, headers }) => {
    const { query: source, variables: variableValues } = JSON.parse(text);
    if (!/__schema|_service/.test(source)) sent.push({ query: source, variables: variableValues, headers });
    const errors = introspection ? [] : validate(schema, parse(source), [NoSchemaIntrospectionCustomRule]);
    return errors.length > 0 ? { errors } : graphql({ schema, source, variableValues, rootValue });
  });
  return { ...server, endpoint: `${server.url}/graphql`, sent };
}

/** A subgraph as the specification has it. `entity` finds one representation's value. */
export function subgraphService(sdl, members, entity, root = {}, options = {}) {
  const additions = `scalar _Any union _Entity = ${members} type _Service { sdl: String! }
    extend type Query { _service: _Service! _entities(representations: [_Any!]!): [_Entity]! }`;
  const find = async (one) => {
    const found = await entity(one);
    return found && { __typename: one.__typename, ...found };
  };
  const rootValue = { ...root, _service: { sdl }, _entities: ({ representations }) => representations.map(find) };
  return graphqlService(sdl.replace(/extend schema.*|extend (?=type)/g, '') + additions, rootValue, options);
}
