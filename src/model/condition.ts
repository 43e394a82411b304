import type { Reference, SourceNode } from './graph.js';
import type { Comparison } from './predicate.js';
import type { Scalar, ScalarName, TypeRef } from './types.js';

/** A checked filter, `where` or row rule. The parts of it that a source can run become a `Predicate`. */
export type Condition =
  | { readonly kind: 'and' | 'or'; readonly of: readonly Condition[] }
  | { readonly kind: 'not'; readonly of: Condition }
  | Compare
  /** `empty` is also true of empty text and empty lists. */
  | { readonly kind: 'isNull' | 'empty'; readonly term: Read }
  /** Some row that `term` leads to meets `of`, as its `target`. */
  | { readonly kind: 'some'; readonly term: Read; readonly of: Condition };

/** True if any value on the left and any on the right compare so. A side that reads the target is on the left. */
export interface Compare {
  readonly kind: 'compare';
  readonly operator: Comparison;
  readonly left: Term;
  readonly right: Term;
  readonly as: ScalarName;
}

export type Term =
  | Read
  | { readonly kind: 'constant'; readonly value: Scalar | null }
  /** The values of all its terms, none of which reads the target. */
  | { readonly kind: 'list'; readonly of: readonly Term[] };

/**
 * A path from one of the rows in scope. `row` is the one that has the field (`source`, or `sourceLine` in a line
 * reference), and `document` is the one around a line.
 */
export interface Read {
  readonly kind: 'read';
  readonly root: 'target' | 'row' | 'document' | 'user';
  readonly steps: readonly Step[];
  /** The type of one value at the end, in the catalog of `source`, which a claim lacks. */
  readonly type: TypeRef;
  readonly source?: SourceNode;
  /** Undefined when the path ends at an object. */
  readonly scalar: ScalarName | undefined;
  /** The path passes a list, so it has any number of values. */
  readonly many: boolean;
}

export type Step = FieldStep | { readonly kind: 'reference'; readonly reference: Reference };
export interface FieldStep {
  readonly kind: 'field';
  readonly name: string;
  readonly allow?: Allow;
}

/** The caller must have one of the roles, and each claim must hold one of its values. */
export interface Allow {
  readonly roles?: readonly string[];
  readonly claims?: Readonly<Record<string, readonly Scalar[]>>;
}

/** Text with values put in. */
export type Template = readonly (string | Read)[];

export interface Sort {
  readonly term: Read;
  readonly descending: boolean;
}

export function conjunctsOf(condition: Condition | undefined): Condition[] {
  if (!condition) return [];
  return condition.kind === 'and' ? condition.of.flatMap(conjunctsOf) : [condition];
}

export function readsOfTerm(term: Term): Read[] {
  return term.kind === 'read' ? [term] : term.kind === 'list' ? term.of.flatMap(readsOfTerm) : [];
}

/** Every path that evaluating the condition follows, from its own scope. */
export function readsOf(condition: Condition): Read[] {
  switch (condition.kind) {
    case 'and':
    case 'or':
      return condition.of.flatMap(readsOf);
    case 'not':
      return readsOf(condition.of);
    case 'compare':
      return [...readsOfTerm(condition.left), ...readsOfTerm(condition.right)];
    case 'some': {
      const { root, steps } = condition.term;
      const inner = readsOf(condition.of).map((read) => ({ ...read, root, steps: [...steps, ...read.steps] }));
      return inner.length > 0 ? inner : [condition.term];
    }
    default:
      return [condition.term];
  }
}

export const readsTarget = (term: Term): term is Read & { readonly root: 'target' } =>
  term.kind === 'read' && term.root === 'target';
export const isMany = (term: Term): boolean => term.kind === 'list' || (term.kind === 'read' && term.many);

/** The name of the field, when the term is one scalar at the top of the target's row. */
export function columnOf(term: Term): string | undefined {
  if (!readsTarget(term) || term.many || !term.scalar || term.steps.length !== 1) return undefined;
  return term.steps[0]?.kind === 'field' ? term.steps[0].name : undefined;
}
