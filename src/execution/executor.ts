import {
  executeSync,
  getVariableValues,
  GraphQLError,
  Kind,
  OperationTypeNode,
  visit,
  type DocumentNode,
  type ExecutionResult,
  type FragmentDefinitionNode,
  type GraphQLSchema,
  type OperationDefinitionNode,
} from 'graphql';
import { collectFields } from 'graphql/execution/collectFields.js';
import { LRUCache } from 'lru-cache';
import { setField, type Row } from '../model/types.js';
import { clientError } from './client-error.js';
import { compileStep } from './complete.js';
import { FieldPlan } from './field-plan.js';
import type { RequestContext } from './request-context.js';
import { Position, Run, type Step } from './run.js';

interface RootField {
  readonly plan: FieldPlan;
  readonly step: Step | undefined;
}

/** One operation of a validated document, planned once for each set of values of its `@skip` and `@include` variables. */
export class CompiledOperation {
  readonly #fragments: Record<string, FragmentDefinitionNode> = Object.create(null) as never;
  readonly #conditions: readonly string[];
  readonly #plans = new LRUCache<string, readonly RootField[]>({ max: 8 });

  constructor(
    private readonly schema: GraphQLSchema,
    document: DocumentNode,
    private readonly operation: OperationDefinitionNode,
  ) {
    for (const definition of document.definitions) {
      if (definition.kind === Kind.FRAGMENT_DEFINITION) this.#fragments[definition.name.value] = definition;
    }
    const conditions = new Set<string>();
    if (operation.variableDefinitions?.length) {
      visit(document, {
        Directive: (directive) => void visit(directive, { Variable: ({ name }) => void conditions.add(name.value) }),
      });
    }
    this.#conditions = [...conditions];
  }

  async execute(given: Row, request: RequestContext): Promise<ExecutionResult> {
    const { coerced, errors } = getVariableValues(this.schema, this.operation.variableDefinitions ?? [], given, {
      maxErrors: 50,
    });
    if (errors) return { errors: errors.map((error) => clientError(error, request)) };
    let fields: readonly RootField[];
    try {
      fields = this.#plan(coerced);
    } catch (error) {
      return { errors: [clientError(error, request)], data: null };
    }

    const run = new Run(request, coerced);
    const data: Row = {};
    const root = new Position(undefined, '', {}, data);
    const isSerial = this.operation.operation === OperationTypeNode.MUTATION;
    for (const { plan, step } of fields) {
      setField(data, plan.key, step ? null : this.#introspect(plan, given, run));
      if (step) run.defer(step, root);
      if (isSerial) await run.drain();
    }
    await run.drain();
    const result = { data: root.isNulled ? null : data };
    return run.errors.length > 0 ? { errors: run.errors, ...result } : result;
  }

  #plan(variables: Row): readonly RootField[] {
    const id = this.#conditions.map((name) => `${variables[name]}`).join();
    const known = this.#plans.get(id);
    if (known) return known;
    const { schema, operation } = this;
    const type = schema.getRootType(operation.operation);
    if (!type) throw new GraphQLError(`This gateway has no ${operation.operation} operations.`, { nodes: operation });
    const conditions = Object.fromEntries(
      this.#conditions.filter((name) => Object.hasOwn(variables, name)).map((name) => [name, variables[name]]),
    );
    const context = { schema, fragments: this.#fragments, conditions };
    const fields = [...collectFields(schema, this.#fragments, conditions, type, operation.selectionSet)].map(
      ([key, nodes]) => {
        const plan = new FieldPlan(context, type, key, nodes);
        return { plan, step: plan.binding && compileStep(plan) };
      },
    );
    this.#plans.set(id, fields);
    return fields;
  }

  /** A root field that no source serves is left to graphql-js. */
  #introspect({ nodes, key }: FieldPlan, variableValues: Row, run: Run): unknown {
    const alone = { ...this.operation, selectionSet: { kind: Kind.SELECTION_SET, selections: nodes } } as const;
    const document = { kind: Kind.DOCUMENT, definitions: [alone, ...Object.values(this.#fragments)] } as const;
    const { data, errors = [] } = executeSync({ schema: this.schema, document, variableValues });
    run.errors.push(...errors);
    return data?.[key] ?? null;
  }
}
