import {
  getArgumentValues,
  getNamedType,
  isAbstractType,
  isObjectType,
  Kind,
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLField,
  type GraphQLObjectType,
  type GraphQLSchema,
  type ValueNode,
} from 'graphql';
import { collectSubfields } from 'graphql/execution/collectFields.js';
import { canonical } from '../model/canonical.js';
import { GatewayError, messageOf } from '../model/errors.js';
import type { Selected } from '../model/source.js';
import type { Row } from '../model/types.js';
import { needsOf, readsOfAdded } from '../references/needs.js';
import { bindingOf, modelNameOf, type Binding } from '../schema/binding.js';

export interface PlanContext {
  readonly schema: GraphQLSchema;
  readonly fragments: Record<string, FragmentDefinitionNode>;
  /** The variables that `@skip` and `@include` read. A plan holds for one set of their values. */
  readonly conditions: Row;
}

/** One field at one place in a query. What lies beneath is planned when first reached. */
export class FieldPlan {
  readonly name: string;
  /** Undefined for `__typename` and the other introspection fields. */
  readonly definition: GraphQLField<unknown, unknown> | undefined;
  readonly binding: Binding | undefined;
  readonly label: string;
  /** Its arguments are the same for every request. */
  readonly isConstant: boolean;
  readonly #children = new Map<GraphQLObjectType, readonly FieldPlan[]>();
  #isSelectionConstant: boolean | undefined;

  constructor(
    readonly context: PlanContext,
    readonly parentType: GraphQLObjectType,
    readonly key: string,
    readonly nodes: readonly FieldNode[],
    readonly parent?: FieldPlan,
  ) {
    this.name = nodes[0]!.name.value;
    this.definition = parentType.getFields()[this.name];
    this.binding = this.definition && bindingOf(this.definition);
    this.label = parent ? `${parent.label}.${key}` : key;
    this.isConstant = !nodes[0]!.arguments?.some(({ value }) => hasVariable(value));
  }

  children(type: GraphQLObjectType): readonly FieldPlan[] {
    let children = this.#children.get(type);
    if (!children) {
      const { schema, fragments, conditions } = this.context;
      const fields = collectSubfields(schema, fragments, conditions, type, this.nodes);
      children = [...fields].map(([key, nodes]) => new FieldPlan(this.context, type, key, nodes, this));
      this.#children.set(type, children);
    }
    return children;
  }

  /** The object types that its value can have. */
  get objectTypes(): readonly GraphQLObjectType[] {
    const type = this.definition && getNamedType(this.definition.type);
    return isObjectType(type) ? [type] : isAbstractType(type) ? this.context.schema.getPossibleTypes(type) : [];
  }

  argumentValues(variables: Row): Row {
    try {
      return getArgumentValues(this.definition!, this.nodes[0]!, variables);
    } catch (error) {
      throw new GatewayError('BAD_USER_INPUT', messageOf(error));
    }
  }

  /** How a source's own field is named in a selection, and where its row holds it. */
  selected(variables: Row): Selected {
    const { name, read } = this.binding as Binding & { kind: 'data' };
    if (!read) return { name, key: name };
    const { args } = read(this.argumentValues(variables));
    return { name, key: `${name}(${canonical(args)})`, args };
  }

  /** What this field needs of its value: the fields asked for, and those that references among them read. */
  selection(variables: Row): Selected[] {
    const isAbstract = this.definition && isAbstractType(getNamedType(this.definition.type));
    return this.objectTypes.flatMap((type) => {
      const fields = this.selectionOn(type, variables);
      return isAbstract ? fields.map((field) => ({ ...field, on: modelNameOf(type) })) : fields;
    });
  }

  selectionOn(type: GraphQLObjectType, variables: Row): Selected[] {
    return this.children(type).flatMap((child): readonly Selected[] => {
      if (child.binding?.kind === 'added') return needsOf(readsOfAdded(child.binding.added), 'row');
      return child.binding?.kind === 'data'
        ? [{ ...child.selected(variables), selection: child.selection(variables) }]
        : [];
    });
  }

  /** `selection` is the same for every request. */
  get isSelectionConstant(): boolean {
    return (this.#isSelectionConstant ??= this.objectTypes.every((type) =>
      this.children(type).every(
        (child) => child.binding?.kind !== 'data' || (child.isConstant && child.isSelectionConstant),
      ),
    ));
  }
}

function hasVariable(value: ValueNode): boolean {
  if (value.kind === Kind.LIST) return value.values.some(hasVariable);
  return value.kind === Kind.OBJECT
    ? value.fields.some((field) => hasVariable(field.value))
    : value.kind === Kind.VARIABLE;
}
