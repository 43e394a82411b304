import { conjunctsOf, type Condition } from '../model/condition.js';

/**
 * Moves what a `where` asks of a reference's rows into that reference's own filter. Its source can then run it, and only
 * the matching rows are fetched.
 */
export function narrowReferences(condition: Condition): Condition {
  if (condition.kind === 'and' || condition.kind === 'or')
    return { ...condition, of: condition.of.map(narrowReferences) };
  if (condition.kind === 'not') return { kind: 'not', of: narrowReferences(condition.of) };
  if (condition.kind !== 'some') return condition;
  const { term } = condition;
  const [last, of] = [term.steps.at(-1), narrowReferences(condition.of)];
  if (last?.kind !== 'reference' || !last.reference.target.abilities?.where) return { ...condition, of };
  const reference = { ...last.reference, conditions: [...last.reference.conditions, ...conjunctsOf(of)] };
  const steps = [...term.steps.slice(0, -1), { kind: 'reference', reference } as const];
  return { kind: 'some', term: { ...term, steps }, of: { kind: 'and', of: [] } };
}
