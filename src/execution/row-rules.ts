import { readsOf, type Condition } from '../model/condition.js';
import { objectTypesOf, rowTypeOf, type OperationNode, type SourceNode } from '../model/graph.js';
import { isRow, itemOf, named, outputFieldsOf, type Row, type TypeRef } from '../model/types.js';
import { compileCondition, passes } from '../references/evaluate.js';
import { preloadRoot, type CompileReference } from './preload.js';
import type { RequestContext } from './request-context.js';

/** The rule on an operation's own rows, which can be pushed to the source like any filter. */
export function ruleOf(operation: OperationNode): Condition | undefined {
  const row = rowTypeOf(operation);
  return row.kind === 'named' ? operation.source.additions.get(row.name)?.rule : undefined;
}

/** The rows that meet a rule for this caller. */
export async function rowsMeeting(
  rule: Condition,
  rows: readonly Row[],
  request: RequestContext,
  compile: CompileReference,
): Promise<Row[]> {
  const around = request.surroundings();
  await preloadRoot(readsOf(rule), 'target', compile)?.(
    rows.map((row) => ({ row })),
    request,
    around,
  );
  const test = compileCondition(rule)({ row: {} }, around);
  return rows.filter((row) => passes(test, row));
}

const leading = new WeakMap<SourceNode, ReadonlySet<string>>();

/** The object types that have a rule, or hold one that has. */
function typesLeadingToRules(source: SourceNode): ReadonlySet<string> {
  const known = leading.get(source);
  if (known) return known;
  const found = new Set([...source.additions].flatMap(([name, { rule }]) => (rule ? [name] : [])));
  for (let size = 0; size < found.size;) {
    size = found.size;
    for (const name of Object.keys(source.types)) if (holdsAny(named(name), source, found)) found.add(name);
  }
  leading.set(source, found);
  return found;
}

function isAny(type: TypeRef, source: SourceNode, names: ReadonlySet<string>): boolean {
  return objectTypesOf(itemOf(type), source).some((name) => names.has(name));
}

function holdsAny(type: TypeRef, source: SourceNode, names: ReadonlySet<string>): boolean {
  return outputFieldsOf(type, source.types).some((field) => isAny(field.type, source, names));
}

export type Scrub = (results: readonly unknown[], request: RequestContext) => Promise<unknown[]>;

/**
 * Takes the rows that a caller may not see out of results, wherever they are nested. The results may be cached, so it
 * makes copies. Undefined if there can be none, given that `ruleOf` is applied to a query already.
 */
export function compileScrub(operation: OperationNode, compile: CompileReference): Scrub | undefined {
  const { source, result } = operation;
  const ruled = typesLeadingToRules(source);
  const isCovered = operation.kind === 'query' && ruleOf(operation) && !holdsAny(rowTypeOf(operation), source, ruled);
  if (ruled.size === 0 || isCovered || !isAny(result, source, ruled)) return undefined;

  function filtered(value: unknown, type: TypeRef, keeps: (row: Row, type: string) => boolean): unknown {
    if (value == null || value instanceof Error) return value;
    if (type.kind === 'list') {
      if (!Array.isArray(value)) return value;
      return value.flatMap((item) => {
        const kept = filtered(item, type.of, keeps);
        return kept === null && item !== null ? [] : [kept];
      });
    }
    if (type.kind !== 'named' || !isRow(value)) return value;
    const name = source.types[type.name]?.kind === 'union' ? String(value.__typename) : type.name;
    if (!keeps(value, name)) return null;
    const copy = { ...value };
    for (const field of outputFieldsOf(named(name), source.types).filter((one) => isAny(one.type, source, ruled))) {
      const keys = Object.keys(value).filter((key) => key === field.name || key.startsWith(`${field.name}(`));
      for (const key of keys) copy[key] = filtered(value[key], field.type, keeps);
    }
    return copy;
  }

  return async (results, request) => {
    const byType = new Map<string, Row[]>();
    const collect = (row: Row, type: string): boolean => {
      if (source.additions.get(type)?.rule && !byType.get(type)?.push(row)) byType.set(type, [row]);
      return true;
    };
    for (const value of results) filtered(value, result, collect);
    const visible = new Map<string, Set<Row>>();
    for (const [type, rows] of byType) {
      visible.set(type, new Set(await rowsMeeting(source.additions.get(type)!.rule!, rows, request, compile)));
    }
    return results.map((value) => filtered(value, result, (row, type) => visible.get(type)?.has(row) ?? true));
  };
}
