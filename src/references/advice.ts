import { readsOfTerm } from '../model/condition.js';
import type { Reference } from '../model/graph.js';
import { split } from './split.js';

/** Why a reference will be slow, and the setting that would mend it; undefined if it is batched and narrow. */
export function adviceFor(reference: Reference): string | undefined {
  const { target } = reference;
  const { slots, indexed, residual } = split(reference, { conditions: [], sorts: [] });
  const varying = reference.arguments.filter(({ term }) => readsOfTerm(term).some(({ root }) => root !== 'user'));
  const isBatched = target.abilities?.batch || varying.some(({ path }) => path[0] === target.batch?.parameter);
  const setting = `sources.${target.source.name}.operations.${target.name}`;
  const cache = target.cache ? undefined : `${setting}.cache`;
  if (varying.length + slots.length > 0) {
    if (isBatched) return undefined;
    const otherwise = cache ? `; otherwise ${cache} saves repeats` : '';
    return `It costs a call to ${target.id} for each parent with a different key. If an operation takes many keys, name it in ${setting}.batch${otherwise}.`;
  }
  if (indexed.length + residual.length === 0 || target.result.kind !== 'list') return undefined;
  const cost = `It reads the whole list of ${target.id} and filters it in the gateway.`;
  const bound = new Set(reference.arguments.map(({ path }) => path[0]));
  if (target.parameters.every(({ name }) => bound.has(name))) return cache && `${cost} Keep the list with ${cache}.`;
  const keep = cache ? `, or keep the list with ${cache}` : '';
  return `${cost} Bind one of that operation's parameters in "filter"${keep}.`;
}
