import { readsOf, type Condition, type Term } from '../model/condition.js';
import type { Row, Scalar } from '../model/types.js';
import { compileCondition } from './evaluate.js';
import { termReader, valuesIn, type Surroundings } from './values.js';

/** Puts one caller's claims into a condition as constants, which any source that filters can take. */
export function specialise(condition: Condition, user: Row): Condition {
  const around: Surroundings = { user, followed: new Map() };
  const nobody = { row: {} };

  function fixed(term: Term): Term {
    if (term.kind !== 'read' || term.root !== 'user') return term;
    const of = valuesIn(termReader(term)(nobody, around)).map((value): Term => ({
      kind: 'constant',
      value: value as Scalar,
    }));
    return of.length === 1 ? of[0]! : { kind: 'list', of };
  }

  function visit(part: Condition): Condition {
    if (readsOf(part).every(({ root }) => root === 'user')) {
      return { kind: compileCondition(part)(nobody, around) ? 'and' : 'or', of: [] };
    }
    if (part.kind === 'and' || part.kind === 'or') return { kind: part.kind, of: part.of.map(visit) };
    if (part.kind === 'not') return { kind: 'not', of: visit(part.of) };
    return part.kind === 'compare' ? { ...part, right: fixed(part.right) } : part;
  }

  return visit(condition);
}
