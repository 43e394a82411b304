import {
  Kind,
  Lexer,
  Source,
  TokenKind,
  type DocumentNode,
  type FragmentDefinitionNode,
  type SelectionSetNode,
} from 'graphql';
import { LRUCache } from 'lru-cache';
import type { Limits } from '../config/schema.js';
import { limitExceeded } from '../model/errors.js';

const openers = new Set([TokenKind.BRACE_L, TokenKind.BRACKET_L, TokenKind.PAREN_L]);
const closers = new Set([TokenKind.BRACE_R, TokenKind.BRACKET_R, TokenKind.PAREN_R]);

/** Checks a query's text before it is parsed. Throws `LIMIT_EXCEEDED`. */
export function textChecker(limits: Limits): (query: string) => void {
  const passed = new LRUCache<string, true>({ maxSize: 2 ** 21, sizeCalculation: (_, query) => query.length });
  return (query) => {
    const couldPass = query.length > limits.tokens || (query.match(/[{[(]/g)?.length ?? 0) > limits.nesting;
    if (!couldPass || passed.get(query)) return;
    const lexer = new Lexer(new Source(query));
    for (
      let [tokens, nesting, kind] = [1, 0, advance(lexer)];
      kind !== TokenKind.EOF;
      tokens++, kind = advance(lexer)
    ) {
      nesting += openers.has(kind) ? 1 : closers.has(kind) ? -1 : 0;
      if (tokens > limits.tokens) throw limitExceeded('tokens', `The query has more than ${limits.tokens} tokens`);
      if (nesting > limits.nesting) throw limitExceeded('nesting', `The query nests deeper than ${limits.nesting}`);
    }
    passed.set(query, true);
  };
}

function advance(lexer: Lexer): TokenKind {
  try {
    return lexer.advance().kind;
  } catch {
    // The parser stops at the same place, and reports it.
    return TokenKind.EOF;
  }
}

export function checkVariables(value: unknown, limits: Limits, depth = 0): void {
  if (typeof value !== 'object' || value === null) return;
  if (depth > limits.nesting) throw limitExceeded('nesting', `The variables nest deeper than ${limits.nesting}`);
  for (const item of Array.isArray(value) ? value : Object.values(value)) checkVariables(item, limits, depth + 1);
}

/** Validation compares every two fields of one name, and every two fragments; this many pairs cost as much as a field. */
const pairsPerField = 20;
const pairCost = (count: number): number => (count * (count - 1)) / 2 / pairsPerField;

/** Checks a parsed query before it is validated, stopping at the first limit that it passes. Throws `LIMIT_EXCEEDED`. */
export function checkDocument({ definitions }: DocumentNode, limits: Limits): void {
  const fragments = new Map<string, FragmentDefinitionNode>();
  for (const definition of definitions)
    if (definition.kind === Kind.FRAGMENT_DEFINITION) fragments.set(definition.name.value, definition);
  const reached = new Set<FragmentDefinitionNode>();
  let [cost, aliases] = [0, 0];

  function charge(amount: number): void {
    if ((cost += amount) > limits.cost) throw limitExceeded('cost', `The query costs more than ${limits.cost} fields`);
  }

  /** Each set comes with the fragments that led to it, so that a cycle is left for validation to name. */
  function measure(sets: readonly (readonly [SelectionSetNode, readonly string[]])[], depth: number): void {
    if (depth > limits.depth) throw limitExceeded('depth', `The query is more than ${limits.depth} fields deep`);
    const fields = new Map<string, { count: number; sets: [SelectionSetNode, readonly string[]][] }>();
    const spread = new Set<string>();
    const queue = [...sets];
    for (const [{ selections }, trail] of queue) {
      charge(selections.length);
      for (const selection of selections) {
        if (selection.kind === Kind.INLINE_FRAGMENT) queue.push([selection.selectionSet, trail]);
        else if (selection.kind === Kind.FRAGMENT_SPREAD) {
          const name = selection.name.value;
          const fragment = fragments.get(name);
          if (!fragment || spread.has(name) || trail.includes(name)) continue;
          if (trail.length >= limits.nesting)
            throw limitExceeded('nesting', `Fragments nest deeper than ${limits.nesting}`);
          spread.add(name);
          reached.add(fragment);
          queue.push([fragment.selectionSet, [...trail, name]]);
        } else {
          if (selection.alias && ++aliases > limits.aliases)
            throw limitExceeded('aliases', `The query has more than ${limits.aliases} aliases`);
          const key = (selection.alias ?? selection.name).value;
          const field = fields.get(key) ?? { count: 0, sets: [] };
          fields.set(key, field);
          // Fields with arguments take far longer to compare.
          field.count += selection.arguments?.length ? 3 : 1;
          if (selection.selectionSet) field.sets.push([selection.selectionSet, trail]);
        }
      }
    }
    charge(pairCost(spread.size));
    for (const field of fields.values()) {
      if (field.count > 3) charge(pairCost(field.count));
      if (field.sets.length > 0) measure(field.sets, depth + 1);
    }
  }

  for (const definition of definitions)
    if (definition.kind === Kind.OPERATION_DEFINITION) measure([[definition.selectionSet, []]], 1);
  for (const definition of definitions) {
    if (definition.kind === Kind.FRAGMENT_DEFINITION && !reached.has(definition))
      measure([[definition.selectionSet, [definition.name.value]]], 1);
  }
}
