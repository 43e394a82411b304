import type { GraphQLField } from 'graphql';
import type { Allow } from '../model/condition.js';
import type { AddedField, OperationNode, Reference, SourceNode } from '../model/graph.js';
import type { Row, TypeRef } from '../model/types.js';
import type { ListRequest } from '../references/split.js';
import type { Parent } from '../references/values.js';
import type { EntityKey } from './entities.js';

/** A field's GraphQL arguments, in the model's terms. */
export interface Asked extends ListRequest {
  readonly args: Row;
}
export type ReadArguments = (values: Row) => Asked;

/** What a GraphQL field stands for. `type` is that of its value, in the catalog of `source`. */
export type Binding = { readonly source: SourceNode; readonly type: TypeRef } & (
  | { readonly kind: 'data'; readonly name: string; readonly allow?: Allow; readonly read?: ReadArguments }
  | { readonly kind: 'operation'; readonly operation: OperationNode; readonly read: ReadArguments }
  | { readonly kind: 'added'; readonly added: AddedField; readonly read: ReadArguments }
  | { readonly kind: 'options'; readonly reference: Reference; readonly read: (values: Row) => OptionsAsked }
  | { readonly kind: 'service' }
  /** The keys of each entity, by its GraphQL name. */
  | { readonly kind: 'entities'; readonly keys: ReadonlyMap<string, readonly EntityKey[]> }
);

export interface OptionsAsked {
  /** The form's values, shaped as the rows that the filter would read. */
  readonly parent: Parent;
  readonly search?: string;
  readonly limit?: number;
}

/** Extensions survive when a schema is copied, which a table keyed by field would not. */
export const bind = (binding: Binding): { tributary: Binding } => ({ tributary: binding });

export function bindingOf(field: Pick<GraphQLField<unknown, unknown>, 'extensions'>): Binding | undefined {
  return field.extensions.tributary as Binding | undefined;
}

/** The model's name for an object type, which is how a union's value is tagged. */
export function modelNameOf(type: { readonly name: string; readonly extensions: Readonly<Row> }): string {
  return (type.extensions.modelName as string | undefined) ?? type.name;
}
