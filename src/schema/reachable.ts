import { objectTypesOf, type Graph, type SourceNode } from '../model/graph.js';
import { itemOf, outputFieldsOf, type TypeRef } from '../model/types.js';

/** The names of the types that can occur in a result, by source. */
export function reachableTypes(graph: Graph): Map<SourceNode, Set<string>> {
  const reached = new Map([...graph.sources.values()].map((source) => [source, new Set<string>()]));
  const queue: [SourceNode, TypeRef][] = [];
  for (const source of graph.sources.values()) {
    for (const { field, result } of source.operations.values()) if (field !== undefined) queue.push([source, result]);
  }
  for (const { target, implicit } of graph.references) if (!implicit) queue.push([target.source, target.result]);

  for (const [source, outer] of queue) {
    const type = itemOf(outer);
    const seen = reached.get(source)!;
    if (type.kind !== 'named' || seen.has(type.name)) continue;
    seen.add(type.name);
    for (const name of objectTypesOf(type, source)) queue.push([source, { kind: 'named', name }]);
    for (const field of outputFieldsOf(type, source.types)) queue.push([source, field.type]);
  }
  return reached;
}
