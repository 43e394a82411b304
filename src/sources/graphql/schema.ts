import {
  buildASTSchema,
  buildClientSchema,
  getIntrospectionQuery,
  GraphQLError,
  isTypeDefinitionNode,
  isTypeExtensionNode,
  Kind,
  parse,
  type DefinitionNode,
  type DocumentNode,
  type GraphQLSchema,
  type IntrospectionQuery,
} from 'graphql';
import { parseDataDocument, shownLocation } from '../../formats/data-document.js';
import type { TextDocument } from '../../formats/document.js';
import { GatewayError, messageOf } from '../../model/errors.js';
import { SetupError } from '../../model/problems.js';
import { isRow } from '../../model/types.js';
import type { Reply } from './service.js';

export interface UpstreamSchema {
  readonly schema: GraphQLSchema;
  /** The SDL, where there is one. Only that shows a subgraph's directives. */
  readonly document?: DocumentNode;
}

/** Reads SDL, or the result of an introspection query. Throws `SetupError`. */
export function readSchema(text: TextDocument, maxDepth: number): UpstreamSchema {
  try {
    if (!/^\s*\{/.test(text.text)) return fromSdl(parse(text.text));
    const value = parseDataDocument(text, maxDepth) as { data?: unknown };
    return { schema: buildClientSchema((value.data ?? value) as IntrospectionQuery, { assumeValid: true }) };
  } catch (error) {
    if (error instanceof SetupError) throw error;
    const place = error instanceof GraphQLError ? error.locations?.[0] : undefined;
    const reason = messageOf(error).slice(0, 200);
    throw new SetupError(`The GraphQL schema cannot be read: ${reason}`, {
      file: shownLocation(text.location),
      ...place,
    });
  }
}

/** Asks the service for its schema. A subgraph gives its SDL even where introspection is off. */
export async function askSchema(ask: (query: string) => Promise<Reply>): Promise<UpstreamSchema> {
  const introspected = await ask(getIntrospectionQuery());
  const schema = isRow(introspected.data?.__schema)
    ? buildClientSchema(introspected.data as unknown as IntrospectionQuery, { assumeValid: true })
    : undefined;
  if (schema && !schema.getQueryType()?.getFields()._service) return { schema };

  const service = (await ask('{ _service { sdl } }')).data?._service;
  const document = isRow(service) && typeof service.sdl === 'string' ? parse(service.sdl) : undefined;
  if (schema) return { schema, document };
  if (document) return fromSdl(document);
  const { status, errors } = introspected;
  const reason = errors[0]?.message ?? 'no reason given';
  if (status >= 500)
    throw new GatewayError('UPSTREAM_UNAVAILABLE', `It did not give its schema: ${reason}`, { status });
  const fix = 'Check "auth", or save its schema to a file and name that in "schema".';
  throw new SetupError(`The service did not give its schema (${reason}). ${fix}`, { setting: ['endpoint'] });
}

/** A subgraph's SDL extends types that it never defines, and uses directives that it does not declare. */
function fromSdl(document: DocumentNode): UpstreamSchema {
  const defined = new Set(document.definitions.filter(isTypeDefinitionNode).map(({ name }) => name.value));
  const definitions = document.definitions.flatMap((node): DefinitionNode[] => {
    if (node.kind === Kind.DIRECTIVE_DEFINITION) return [];
    if (!isTypeExtensionNode(node) || defined.has(node.name.value)) return [node];
    defined.add(node.name.value);
    return [{ ...node, kind: node.kind.replace('Extension', 'Definition') } as DefinitionNode];
  });
  if (defined.size === 0) throw new Error('It defines no types.');
  return { schema: buildASTSchema({ kind: Kind.DOCUMENT, definitions }, { assumeValid: true }), document };
}
