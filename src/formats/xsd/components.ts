import type { QName } from '../xml.js';
import type { Builtin, WhiteSpace } from './builtins.js';

/** XML Schema's components, with every reference, group and derivation resolved. */
export type XsdType = SimpleType | ComplexType | OpenType;

export interface SimpleType {
  readonly kind: 'simple';
  /** The nearest built-in ancestor; `string` for a list or union. */
  readonly builtin: Builtin;
  readonly whiteSpace: WhiteSpace;
  /** One entry for each step of restriction. A value must pass them all. */
  readonly restrictions: readonly Facets[];
  readonly item?: SimpleType;
  readonly members?: readonly SimpleType[];
  readonly enumeration?: Enumeration;
}

export interface Enumeration {
  readonly label: string;
  readonly values: readonly string[];
  readonly description?: string;
}

export interface Facets {
  /** Alternatives. */
  readonly patterns: readonly Pattern[];
  /** Lengths, digit counts and bounds, by the facet's name. */
  readonly limits: ReadonlyMap<string, string>;
}

export interface Pattern {
  readonly source: string;
  test(text: string): boolean;
}

export interface ComplexType {
  readonly kind: 'complex';
  /** Its key among the model's types. */
  readonly label: string;
  /** Absent for an anonymous type. */
  readonly qname?: QName;
  readonly abstract?: boolean;
  readonly mixed?: boolean;
  /** The type of simple content. */
  readonly text?: SimpleType;
  readonly particle?: Particle;
  readonly attributes: readonly Attribute[];
  readonly anyAttribute?: boolean;
  readonly description?: string;
}

/** Content that the schema does not describe. */
export interface OpenType {
  readonly kind: 'open';
  /** It is `xs:anyType`, a .NET DataSet (which brings its schema with it), or a type whose definition is missing. */
  readonly reason: 'anyType' | 'dataSet' | 'missing';
}

export const anyType: OpenType = { kind: 'open', reason: 'anyType' };
export const missingType: OpenType = { kind: 'open', reason: 'missing' };

export interface Declaration extends QName {
  readonly default?: string;
  readonly fixed?: string;
  readonly description?: string;
}

export interface Element extends Declaration {
  readonly type: XsdType;
  readonly nillable?: boolean;
  readonly abstract?: boolean;
}

export interface Attribute extends Declaration {
  readonly type: SimpleType;
  readonly required: boolean;
}

export interface Wildcard {
  /** The namespace of content that names none; when absent, that of the element around it. */
  readonly home?: string;
  allows(namespace: string): boolean;
}

export interface Occurs {
  readonly min: number;
  readonly max: number;
}

/** `xs:all` is held as a sequence: its order is one of those allowed, and reading does not depend on order. */
export type Particle = Occurs &
  (
    | { readonly kind: 'element'; readonly element: Element }
    | { readonly kind: 'any'; readonly wildcard: Wildcard }
    | { readonly kind: 'sequence' | 'choice'; readonly particles: readonly Particle[] }
  );
