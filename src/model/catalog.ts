import type { Operator } from './predicate.js';
import type { Field, Scalar, TypeRef, Types } from './types.js';

/** What a source says of itself. It is plain JSON, and no name in it may depend on the order of reading. */
export interface Catalog {
  /** Keyed by a name without the source's own: `Product` becomes `CatalogProduct`. Unreachable types cost nothing. */
  readonly types: Types;
  readonly operations: readonly Operation[];
  /** References that the source knows of, such as foreign keys. */
  readonly links?: readonly Link[];
  /** Operations that the description has but the source does not offer. */
  readonly disabled?: readonly { readonly name: string; readonly reason: string }[];
}

export interface Operation {
  /** Unique in the source. The root field's name, and the key under `operations:`, come from it. */
  readonly name: string;
  readonly kind: 'query' | 'mutation';
  readonly parameters: readonly Field[];
  /** An operation with nothing to return declares `Boolean` and gives `true`. */
  readonly result: TypeRef;
  /** The result is a list that takes `where`, `orderBy`, `limit` and `offset`. */
  readonly filterable?: boolean;
  readonly abilities?: Abilities;
  readonly subject?: Subject;
  /** The description's own cache setting; the configuration overrides it. */
  readonly cache?: { readonly timeToIdle: number };
  /** The source has itself applied the configured `outputPath`, so the gateway must not. */
  readonly appliesOutputPath?: boolean;
  readonly description?: string;
  readonly deprecated?: string;
}

/** What an operation can do itself. The gateway does whatever is absent here, and never asks for it. */
export interface Abilities {
  /** Takes many calls in one `run`. Otherwise each `run` has one, under the source's concurrency cap. */
  readonly batch?: { readonly maxSize?: number };
  /** Wants to know which fields are needed. */
  readonly select?: boolean;
  /** The operators that it evaluates, by field, in any nesting of `and`, `or` and `not`. */
  readonly where?: Readonly<Record<string, readonly Operator[]>>;
  /** The fields that it sorts by. */
  readonly orderBy?: readonly string[];
  /** Applies `limit` and `offset`, to each call separately. */
  readonly limit?: boolean;
}

/**
 * Ties an operation to the rows of a list operation, so that the list's access rules cover it too.
 *
 * `count`, `update` and `delete` get a `where` argument over those rows. It reaches the source as the request's
 * predicate, within the list's `abilities.where`, and holds together with the call's own arguments. `count` returns an
 * integer. `insert` takes new rows as the parameter `rows`, and `update` takes new values as `set`. `write` is any
 * other change to those rows, and `lookUp` reads one of them.
 */
export interface Subject {
  readonly list: string;
  readonly action: 'lookUp' | 'count' | 'insert' | 'update' | 'delete' | 'write';
}

export interface Link {
  /** The object type that gains the field. */
  readonly from: string;
  readonly field: string;
  /** An operation of the same source. */
  readonly to: string;
  /** Equalities, each of a parameter or row field of the target with a path in the parent or a constant. */
  readonly on: readonly (
    | { readonly target: string; readonly source: readonly string[] }
    | { readonly target: string; readonly constant: Scalar }
  )[];
  /** Defaults to whether the target returns a list. */
  readonly many?: boolean;
  readonly description?: string;
}
