import { listOf, named, type Scalar, scalar, type ScalarName, type TypeRef } from '../../model/types.js';
import type { Shape } from './shape.js';

/** How a shape is offered: a model type, with what is needed to carry values between it and the wire. */
export type Form = ScalarForm | ListForm | NamedForm;
export type NamedForm = EnumForm | ObjectForm | UnionForm;

export interface ScalarForm {
  readonly kind: 'scalar';
  readonly name: ScalarName;
  /** For `JSON`: the shape that GraphQL cannot express, such as a map. */
  readonly shape?: Shape;
}

export interface ListForm {
  readonly kind: 'list';
  readonly of: Form;
  readonly nonNullItems: boolean;
}

interface Named {
  /** The name that it would like, until all forms are known and it gets one of its own. */
  name: string;
  /** Decides who keeps a name that several would like: the least. */
  readonly rank: () => string;
  readonly description?: string | undefined;
}

export interface EnumForm extends Named {
  readonly kind: 'enum';
  readonly base: ScalarName;
  readonly values: readonly Scalar[];
}

export interface ObjectForm extends Named {
  readonly kind: 'object';
  readonly fields: Map<string, { readonly form: Form; readonly shape: Shape; nonNull: boolean }>;
  /** The field that holds the keys which the schema allows but does not name. */
  extra?: { readonly name: string; readonly shape: Shape };
}

export interface UnionForm extends Named {
  readonly kind: 'union';
  readonly members: readonly Member[];
  /** The property whose value names the member. */
  readonly discriminator: string | undefined;
}

export interface Member {
  readonly form: ObjectForm;
  /** Absent for the member that takes what fits no single one. */
  readonly shape?: Shape;
  /** Its values of the discriminator. */
  readonly tags: readonly string[];
}

export function typeOf(form: Form): TypeRef {
  if (form.kind === 'list') return listOf(typeOf(form.of), form.nonNullItems);
  return form.kind === 'scalar' ? scalar(form.name) : named(form.name);
}
