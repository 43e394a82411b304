import { GraphQLError, type FieldNode } from 'graphql';
import { GatewayError, toError } from '../model/errors.js';
import type { RequestContext } from './request-context.js';

/** Anything thrown while resolving, as a client may see it. What is not meant for clients goes to the log. */
export function clientError(
  thrown: unknown,
  request: RequestContext,
  nodes?: readonly FieldNode[],
  path?: readonly (string | number)[],
): GraphQLError {
  if (thrown instanceof GatewayError) {
    // Apollo Server would take `http` for the status of the whole reply.
    const { http: _, ...extensions } = thrown.details.extensions ?? {};
    // An error inside a row has not passed its source's runner, which hides the secrets in the others.
    const message = thrown.code.startsWith('UPSTREAM_') ? request.services.redact(thrown.message) : thrown.message;
    return new GraphQLError(message, {
      nodes,
      path,
      originalError: thrown,
      extensions: { ...extensions, code: thrown.code },
    });
  }
  if (thrown instanceof GraphQLError) {
    return new GraphQLError(thrown.message, {
      nodes: thrown.nodes ?? nodes,
      path,
      extensions: { code: 'BAD_USER_INPUT' },
    });
  }
  const { message, stack } = toError(thrown);
  request.services.log('error', message, { requestId: request.id, stack });
  return new GraphQLError('The gateway failed. Its log has the cause.', {
    nodes,
    path,
    extensions: { code: 'INTERNAL_SERVER_ERROR' },
  });
}
