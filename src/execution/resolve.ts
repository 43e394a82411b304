import { readsOf } from '../model/condition.js';
import { GatewayError, limitExceeded } from '../model/errors.js';
import type { AddedField, Join, Line } from '../model/graph.js';
import type { Selected } from '../model/source.js';
import type { Row } from '../model/types.js';
import { needsDocument } from '../references/needs.js';
import type { Parent } from '../references/values.js';
import { modelNameOf, type Asked, type ReadArguments } from '../schema/binding.js';
import { requireAllowed, requireReadable } from './access.js';
import { compileLabel, compileLookup, options, type Compute } from './computed-fields.js';
import { entitiesResolver, serviceResolver } from './federation.js';
import type { FieldPlan } from './field-plan.js';
import { compileJoin, rootJoin, type RunJoin } from './join.js';
import { mutate } from './mutate.js';
import type { RequestContext } from './request-context.js';
import { Subject } from './subject.js';

/** Gives a field's value or error for all its parents at once. It throws what fails them all. */
export type Resolve = (
  parents: readonly Parent[],
  variables: Row,
  request: RequestContext,
) => Promise<readonly unknown[]>;

/** For a field that must be fetched or computed, as against one that its parent's row holds. */
export function compileResolver(plan: FieldPlan): Resolve {
  const binding = plan.binding!;
  switch (binding.kind) {
    case 'operation': {
      const { operation } = binding;
      const ask = asker(plan, binding.read);
      if (operation.kind === 'mutation') {
        return async (_, variables, request) => [
          await mutate(operation, ask(variables, request), () => plan.selection(variables), plan.label, request),
        ];
      }
      if (operation.subject?.action !== 'count') return joinResolver(plan, rootJoin(operation), ask);
      return async (_, variables, request) => [
        await new Subject(operation, ask(variables, request), plan.label, request).count(),
      ];
    }
    case 'added':
      return addedResolver(plan, binding.added, binding.read);
    case 'options':
      return async (_, variables, request) => {
        const nodes = (): Selected[] =>
          plan.selection(variables).flatMap(({ name, selection }) => (name === 'node' && selection) || []);
        return [
          await options(binding.reference, binding.read(plan.argumentValues(variables)), nodes, plan.label, request),
        ];
      };
    case 'service':
      return serviceResolver(plan);
    case 'entities':
      return entitiesResolver(plan, binding.keys);
    case 'data':
      throw new Error(`${plan.label} needs no resolver.`);
  }
}

type Ask = (variables: Row, request: RequestContext) => Asked;

function asker(plan: FieldPlan, read: ReadArguments): Ask {
  let constant: Asked | undefined;
  return (variables, request) => {
    const asked = constant ?? read(plan.argumentValues(variables));
    if (plan.isConstant) constant = asked;
    if (asked.conditions.length + asked.sorts.length > 0) {
      const reads = [...asked.conditions.flatMap(readsOf), ...asked.sorts.map(({ term }) => term)];
      const limit = request.services.limits.conditions;
      if (reads.length > limit) throw limitExceeded('conditions', `"where" has more than ${limit} comparisons`);
      requireReadable(reads, request);
    }
    return asked;
  };
}

function joinResolver(plan: FieldPlan, join: Join, ask: Ask): Resolve {
  let kept: RunJoin | undefined;
  return (parents, variables, request) => {
    const list = ask(variables, request);
    const isWhole = list.conditions.length + list.sorts.length === 0 && list.limit === undefined && !list.offset;
    // Variables that only fill the operation's own arguments leave the plan as it is.
    const isReusable = (plan.isConstant || isWhole) && plan.isSelectionConstant;
    const given = isReusable ? {} : variables;
    const run =
      (isReusable && kept) || compileJoin(join, { label: plan.label, list, wanted: () => plan.selection(given) });
    if (isReusable) kept = run;
    return run(parents, list.args, request);
  };
}

function addedResolver(plan: FieldPlan, added: AddedField, read: ReadArguments): Resolve {
  const line = lineOf(added);
  if (line && needsDocument(added) && documentDistance(plan) === undefined) {
    const route = `${line.from}.${line.path.join('.')}`;
    const error = new GatewayError(
      'BAD_USER_INPUT',
      `"${plan.name}" reads the document around its line. Select it through ${route}.`,
    );
    return () => Promise.reject(error);
  }
  if (added.kind === 'reference') {
    const { reference } = added;
    const resolve = joinResolver(plan, reference, asker(plan, read));
    return (parents, variables, request) => {
      requireAllowed(reference.allow, reference.title, request);
      return resolve(parents, variables, request);
    };
  }
  let kept: Compute | undefined;
  return (parents, variables, request) => {
    const compute =
      kept ??
      (added.kind === 'label'
        ? compileLabel(added.reference, added.label, plan.label)
        : compileLookup(added.value, plan.label, () => plan.selection(variables)));
    if (plan.isSelectionConstant) kept = compute;
    return compute(parents, request);
  };
}

const lineOf = (added: AddedField): Line | undefined => (added.kind === 'lookup' ? added.line : added.reference.line);

/** For a field of a line that the query reached through its document: how many objects above the line that lies. */
export function documentDistance(plan: FieldPlan): number | undefined {
  const line = plan.binding?.kind === 'added' ? lineOf(plan.binding.added) : undefined;
  if (!line) return undefined;
  let at: FieldPlan | undefined = plan;
  for (const name of line.path.toReversed()) {
    at = at?.parent;
    if ((at?.binding?.kind === 'data' ? at.binding.name : at?.name) !== name) return undefined;
  }
  const holder = at?.parent?.binding;
  const source =
    holder?.kind === 'entities' ? holder.keys.get(at!.parentType.name)?.[0]?.join.target.source : holder?.source;
  const isDocument = source === line.source && line.types.includes(modelNameOf(at!.parentType));
  return isDocument ? line.path.length : undefined;
}
