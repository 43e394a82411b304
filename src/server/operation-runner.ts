import {
  GraphQLError,
  NoSchemaIntrospectionCustomRule,
  validate,
  type DocumentNode,
  type ExecutionResult,
  type GraphQLSchema,
  type OperationDefinitionNode,
} from 'graphql';
import { clientError } from '../execution/client-error.js';
import { CompiledOperation } from '../execution/executor.js';
import type { RequestContext } from '../execution/request-context.js';
import { GatewayError } from '../model/errors.js';
import type { Row } from '../model/types.js';
import type { AllowList } from './allow-list.js';
import type { Execution } from './apollo.js';
import { exactVariables } from './exact-variables.js';
import { checkDocument } from './query-limits.js';

export interface OperationContext {
  readonly request: RequestContext;
  readonly mayIntrospect: boolean;
  /** The variables with long numbers as text, if they had any. */
  readonly exact?: Row;
}

interface Prepared {
  readonly faults: readonly GraphQLError[];
  /** What is wrong with it for a caller who may not introspect. */
  introspections?: readonly GraphQLError[];
  readonly operations: Map<OperationDefinitionNode, CompiledOperation>;
}

/** Takes a parsed document through the limits, validation and the allow-list once, and then runs its plan. */
export function operationRunner(
  schema: GraphQLSchema,
  allowList: AllowList | undefined,
): (execution: Execution<OperationContext>) => Promise<ExecutionResult> {
  const prepared = new WeakMap<DocumentNode, Prepared>();

  function prepare(
    document: DocumentNode,
    operation: OperationDefinitionNode | undefined,
    { request, mayIntrospect }: OperationContext,
  ): CompiledOperation | readonly GraphQLError[] {
    let known = prepared.get(document);
    if (!known) {
      checkDocument(document, request.services.limits);
      prepared.set(document, (known = { faults: validate(schema, document), operations: new Map() }));
    }
    if (known.faults.length > 0) return known.faults.map((fault) => invalid(fault, mayIntrospect));
    if (!mayIntrospect) {
      known.introspections ??= /__(schema|type)\b/.test(document.loc?.source.body ?? '__schema')
        ? validate(schema, document, [NoSchemaIntrospectionCustomRule])
        : [];
      const [first] = known.introspections;
      if (first)
        return [
          invalid(
            new GraphQLError('Introspection is off. Set "server.introspection" to allow it.', { nodes: first.nodes }),
            false,
          ),
        ];
    }
    if (!operation) return [new GraphQLError('Give the "operationName" of one of the operations in the query.')];
    let compiled = known.operations.get(operation);
    if (!compiled) {
      if (allowList && !allowList.has(document, operation.name?.value ?? ''))
        throw new GatewayError('FORBIDDEN', 'This operation is not on the allow-list.');
      known.operations.set(operation, (compiled = new CompiledOperation(schema, document, operation)));
    }
    return compiled;
  }

  return async ({ document, operation, request: { variables = {} }, context }) => {
    const { request, exact } = context;
    request.operationName = operation?.name?.value;
    const ends = request.services.observers.map((observer) => observer.request?.(request));
    let result: ExecutionResult;
    try {
      const compiled = prepare(document, operation, context);
      if (!(compiled instanceof CompiledOperation)) result = { errors: compiled };
      else
        result = await compiled.execute(
          exact ? exactVariables(variables, exact, operation!, schema) : variables,
          request,
        );
    } catch (error) {
      result = { errors: [clientError(error, request)] };
    }
    for (const end of ends) end?.(result.errors?.length ?? 0);
    const { notifications, explanation } = request;
    if (notifications.length === 0 && !explanation) return result;
    return {
      ...result,
      extensions: { ...(notifications.length > 0 && { notifications }), ...(explanation && { explain: explanation }) },
    };
  };
}

function invalid({ message, nodes }: GraphQLError, maySuggest: boolean): GraphQLError {
  // Suggestions would give away the schema, a name at a time.
  const shown = maySuggest ? message : message.replace(/ Did you mean .*\?$/, '');
  return new GraphQLError(shown, { nodes, extensions: { code: 'GRAPHQL_VALIDATION_FAILED' } });
}
