import { rowTypeOf, type OperationNode, type SourceNode } from '../model/graph.js';
import { SetupError } from '../model/problems.js';
import { legalName, pascalName } from '../model/spelling.js';
import { suggestOrList } from '../model/suggest.js';
import { named } from '../model/types.js';
import type { Shape } from '../references/paths.js';

export type Sources = ReadonlyMap<string, SourceNode>;

/** By the source's name for it, or else by its root field's. */
export function findOperation({ operations }: SourceNode, name: string): OperationNode | undefined {
  const exact = operations.get(name);
  if (exact) return exact;
  for (const operation of operations.values()) {
    if (operation.field === name || legalName(operation.name) === name) return operation;
  }
  return undefined;
}

export function requireOperation(source: SourceNode, name: string, others: readonly string[] = []): OperationNode {
  const operation = findOperation(source, name);
  if (operation) return operation;
  const disabled = source.catalog.disabled?.find((candidate) => candidate.name === name);
  if (disabled) throw new SetupError(`${source.name}.${name} is disabled: ${disabled.reason}`);
  const what = others.length > 0 ? 'operation or type' : 'operation';
  throw new SetupError(
    `${source.name} has no ${what} "${name}".${suggestOrList(name, [...source.operations.keys(), ...others])}`,
  );
}

/** Splits `source.name`. */
export function qualified(text: string, sources: Sources): [SourceNode, string] {
  const dot = text.indexOf('.');
  if (dot < 0) throw new SetupError(`"${text}" must name a source and something in it, as in shop.orders.`);
  const name = text.slice(0, dot);
  const source = sources.get(name);
  if (!source) throw new SetupError(`There is no source "${name}".${suggestOrList(name, sources.keys())}`);
  return [source, text.slice(dot + 1)];
}

/** The type that `source.operation` has as a row, or that `source.Type` names. */
export function requireShape(text: string, sources: Sources): Shape {
  const [source, name] = qualified(text, sources);
  const types = Object.keys(source.types);
  const spellings = (type: string): string[] => [pascalName(type), pascalName(source.name) + pascalName(type)];
  const type = source.types[name] ? name : types.find((candidate) => spellings(candidate).includes(name));
  if (type !== undefined && !findOperation(source, name)) return { source, type: named(type), title: text };
  return { source, type: rowTypeOf(requireOperation(source, name, types)), title: text };
}
