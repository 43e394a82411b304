import type { Catalog, Operation } from './catalog.js';
import type { Allow, Condition, Read, Template, Term } from './condition.js';
import type { Place } from './problems.js';
import type { Source } from './source.js';
import type { Spell } from './spelling.js';
import type { Field, NamedRef, NamedType, ScalarName, TypeRef, UnionType } from './types.js';

/** The sources' catalogs, with the configuration applied and the references linked. */
export interface Graph {
  readonly sources: ReadonlyMap<string, SourceNode>;
  readonly references: readonly Reference[];
}

export interface SourceNode {
  readonly name: string;
  readonly type: string;
  readonly source: Source;
  /** As the source gave it. `types` and `operations` are what the gateway serves. */
  readonly catalog: Catalog;
  readonly types: Record<string, NamedType>;
  /** By the source's own name for each. */
  readonly operations: Map<string, OperationNode>;
  /** What the gateway adds to a type, by the type's name. */
  readonly additions: Map<string, Additions>;
  readonly spell: Spell;
  readonly strict: boolean;
  readonly policy: CallPolicy;
  /** Changes with the source's settings, so that results cached under other settings are not served. */
  readonly fingerprint: string;
  /** Why it could not be described. Its catalog is then the last good one, or empty. */
  readonly down?: { readonly reason: string; readonly described: boolean };
}

/** Times are in seconds. */
export interface CallPolicy {
  readonly timeout: number;
  readonly concurrency: number;
  readonly queue: number;
  readonly retries: number;
  readonly breaker: { readonly failures: number; readonly pause: number } | false;
}

export interface CachePolicy {
  readonly timeToIdle: number;
  readonly sliding?: boolean;
  readonly timeToLive?: number;
  readonly staleIfError?: number;
}

export interface OperationNode extends Omit<Operation, 'cache'> {
  readonly source: SourceNode;
  /** `source.operation`, as the configuration names it. */
  readonly id: string;
  /** The root field's name; undefined for one that only serves as another's `batch`. */
  readonly field: string | undefined;
  /** Applies `outputPath` to a result. */
  readonly narrow?: (value: unknown) => unknown;
  readonly cache?: CachePolicy;
  /** All must hold. */
  readonly allow: readonly Allow[];
  readonly public: boolean;
  /** Arguments taken from the caller's claims. They are not among `parameters`. */
  readonly bound: readonly BoundArgument[];
  batch?: BatchRoute;
  /** The cached operations that this mutation makes stale. */
  invalidates: readonly OperationNode[];
  /** Why no caller may use it. */
  refused?: string;
}

export interface BoundArgument {
  readonly path: readonly string[];
  readonly type: TypeRef;
  readonly claim: Read;
}

/** How calls for single keys become one call of an operation that takes many. */
export interface BatchRoute {
  readonly via: OperationNode;
  /** The key's parameter in the single operation. */
  readonly parameter: string;
  /** The parameter of `via` that takes the keys. */
  readonly argument: Field;
  /** The field of the reply that holds the rows, unless the reply is their list. */
  readonly rows?: string;
  /** The path to the key in each row. */
  readonly key: readonly string[];
  readonly as: ScalarName;
  readonly maxSize: number;
}

export interface Additions {
  readonly fields: Map<string, AddedField>;
  /** Rules on the source's own fields, by name. */
  readonly allow: Map<string, Allow>;
  /** Fields of lines that read this type as their document. */
  readonly lines: AddedField[];
  /** Only the rows that meet this exist for a caller. */
  rule?: Condition;
}

export type AddedField =
  | { readonly kind: 'reference'; readonly reference: Reference }
  | { readonly kind: 'label'; readonly reference: Reference; readonly label: Template }
  | { readonly kind: 'lookup'; readonly value: Template; readonly line?: Line };

/** The document's types, and the path from it to the list whose items have the field. */
export interface Line {
  /** As the configuration names the document. */
  readonly from: string;
  readonly source: SourceNode;
  readonly types: readonly string[];
  readonly path: readonly string[];
}

/** How the target's rows are found for each parent. */
export interface Join {
  /** For messages: `reference "customer"`, or a root field's operation. */
  readonly title: string;
  readonly target: OperationNode;
  readonly arguments: readonly JoinArgument[];
  /** What is left of the filter once the arguments are taken out. All must hold. */
  readonly conditions: readonly Condition[];
  readonly many: boolean;
  /** It serves a root field, and so has no parent. */
  readonly isRoot?: boolean;
}

export interface JoinArgument {
  /** The parameter, and then any fields inside it. */
  readonly path: readonly string[];
  readonly term: Term;
  readonly as: ScalarName;
  /** `one`: a value. `list`: all the values, as a list. `each`: a call for each value. */
  readonly mode: 'one' | 'list' | 'each';
}

export interface Reference extends Join {
  readonly field: string;
  /** Where the parents come from, as the configuration names it, and the source of their type. */
  readonly from: string;
  readonly owner: SourceNode;
  readonly line?: Line;
  /** The parameters that the filter leaves to the caller. */
  readonly free: readonly Field[];
  /** The target's identifying field. */
  readonly key?: Read;
  readonly label?: Template;
  readonly options?: string;
  readonly allow?: Allow;
  readonly description?: string;
  readonly place: Place;
  /** The source declared it, not the configuration. */
  readonly implicit?: boolean;
}

export function additionsOf(source: SourceNode, type: string): Additions {
  let additions = source.additions.get(type);
  if (!additions) source.additions.set(type, (additions = { fields: new Map(), allow: new Map(), lines: [] }));
  return additions;
}

export function operationsOf(graph: Graph): OperationNode[] {
  return [...graph.sources.values()].flatMap((source) => [...source.operations.values()]);
}

/** One row of an operation's result. */
export function rowTypeOf({ result }: Pick<Operation, 'result'>): TypeRef {
  return result.kind === 'list' ? result.of : result;
}

const membersOfUnions = new WeakMap<UnionType, readonly string[]>();

/** The object types that a value of this type can have. */
export function objectTypesOf(type: TypeRef, { types }: SourceNode): readonly string[] {
  const definition = type.kind === 'named' ? types[type.name] : undefined;
  if (type.kind !== 'named' || definition?.kind !== 'union')
    return definition?.kind === 'object' ? [(type as NamedRef).name] : [];
  let members = membersOfUnions.get(definition);
  if (!members) {
    const reached = new Set(definition.members);
    for (const name of reached)
      for (const inner of types[name]?.kind === 'union' ? types[name].members : []) reached.add(inner);
    membersOfUnions.set(definition, (members = [...reached].filter((name) => types[name]?.kind === 'object')));
  }
  return members;
}

/** What the gateway adds to a type. A union has the fields that were added to all its members. */
export function addedFieldsOf(type: TypeRef, source: SourceNode): [string, AddedField][] {
  if (source.additions.size === 0) return [];
  const [first, ...others] = objectTypesOf(type, source).map((name) => source.additions.get(name)?.fields);
  return [...(first ?? [])].filter(([name, field]) => others.every((fields) => fields?.get(name) === field));
}
