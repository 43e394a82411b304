import { canonical } from '../model/canonical.js';
import { comparing } from '../model/comparing.js';
import { toArgument } from '../model/convert.js';
import { GatewayError, toError } from '../model/errors.js';
import type { BatchRoute, OperationNode } from '../model/graph.js';
import type { Call, Selected } from '../model/source.js';
import { itemOf, scalarOf, type Row } from '../model/types.js';
import { completeSelection, needsOfSteps } from '../references/needs.js';
import { follower, rowsIn, valuesIn } from '../references/values.js';
import { withClaims } from './access.js';
import { chunks, dispatch, type Dispatch, type Shape } from './dispatch.js';
import { attributed } from './source-runner.js';

interface Group {
  /** The arguments beside the key, which all the group's calls share. */
  readonly others: Row;
  readonly positions: number[];
}

/** Answers calls for single keys through the operation that takes many. Rows find their calls by key, never by position. */
export async function batchVia(
  operation: OperationNode,
  shape: Shape,
  calls: readonly Call[],
  how: Dispatch,
): Promise<readonly unknown[]> {
  const route = operation.batch!;
  const { via, parameter, argument } = route;
  const groups = new Map<string, Group>();
  const alone: number[] = [];
  const takes = (name: string): boolean =>
    via.parameters.some((other) => other.name === name) || via.bound.some(({ path }) => path[0] === name);
  const convert = toArgument[scalarOf(itemOf(argument.type), via.source.types) ?? 'JSON'];
  const keys = calls.map(({ args }) => (args[parameter] == null ? undefined : convert(args[parameter])));

  calls.forEach(({ args }, position) => {
    let others: Row | undefined;
    for (const name in args) if (name !== parameter) (others ??= {})[name] = args[name];
    const key = keys[position];
    // A key with a comma cannot be told from two when keys are joined by commas.
    const isSendable = key !== undefined && (argument.type.kind === 'list' || !String(key).includes(','));
    if (!isSendable || (others && !Object.keys(others).every(takes))) return void alone.push(position);
    const id = others ? canonical(others) : '';
    const group = groups.get(id);
    if (group) group.positions.push(position);
    else groups.set(id, { others: others ?? {}, positions: [position] });
  });

  const results = new Array<unknown>(calls.length);
  const sendChunk = async (others: Row, positions: readonly number[]): Promise<void> => {
    const values = positions.map((position) => keys[position]);
    const found = await fetchRows(
      operation,
      shape,
      { ...others, [argument.name]: argument.type.kind === 'list' ? values : values.join() },
      how,
    );
    const logged = how.explained?.calls.findLast((call) => call.operation === via.id && call.keys === 1);
    if (logged) Object.assign(logged, { keys: positions.length });
    const { key } = comparing[route.as];
    for (const position of positions) {
      const rows = found instanceof Error ? undefined : found.get(key(calls[position]!.args[parameter]));
      results[position] = found instanceof Error ? found : resultOf(rows, operation, how);
    }
  };
  const sendAlone = async (): Promise<void> => {
    const own = await dispatch(
      operation,
      shape,
      alone.map((position) => calls[position]!),
      how,
    );
    alone.forEach((position, index) => (results[position] = own[index]));
  };

  const sending = alone.length > 0 ? [sendAlone()] : [];
  for (const { others, positions } of groups.values()) {
    for (const chunk of chunks(positions, route.maxSize)) sending.push(sendChunk(others, chunk));
  }
  await (sending.length === 1 ? sending[0] : Promise.all(sending));
  return results;
}

async function fetchRows(
  operation: OperationNode,
  shape: Shape,
  args: Row,
  how: Dispatch,
): Promise<Map<unknown, Row[]> | Error> {
  const route = operation.batch!;
  const { via } = route;
  const steps = route.key.map((name) => ({ kind: 'field', name }) as const);
  try {
    const selection =
      via.abilities?.select && shape.selection
        ? selectionFor(route, [...shape.selection, ...needsOfSteps(steps)])
        : undefined;
    const [reply] = await dispatch(via, { selection }, [{ args: withClaims(via, args, how.request) }], how);
    if (reply instanceof Error) return reply;
    const list = route.rows === undefined ? reply : (reply as Row | null)?.[route.rows];
    if (list != null && !Array.isArray(list)) throw new GatewayError('UPSTREAM_INVALID', 'The reply is not a list.');

    const [follow, around, { key }] = [follower(steps), how.request.surroundings(), comparing[route.as]];
    const byKey = new Map<unknown, Row[]>();
    const add = (value: unknown, row: Row): void => {
      const id = key(value);
      if (id !== undefined && !byKey.get(id)?.push(row)) byKey.set(id, [row]);
    };
    for (const row of rowsIn(list)) {
      const value = follow(row, around);
      if (Array.isArray(value)) for (const one of new Set(valuesIn(value))) add(one, row);
      else if (value != null) add(value, row);
    }
    return byKey;
  } catch (error) {
    return attributed(toError(error), via, how.request);
  }
}

function selectionFor({ via, rows }: BatchRoute, wanted: readonly Selected[]): Selected[] {
  return completeSelection(
    rows === undefined ? wanted : [{ name: rows, key: rows, selection: wanted }],
    via.result,
    via.source,
  );
}

function resultOf(rows: readonly Row[] | undefined, operation: OperationNode, { request }: Dispatch): unknown {
  if (operation.result.kind === 'list') return rows ?? [];
  if (!rows || rows.length === 1 || new Set(rows.map(canonical)).size === 1) return rows?.[0] ?? null;
  const error = new GatewayError(
    'UPSTREAM_INVALID',
    `${rows.length} different rows have the same "${operation.batch!.key.join('.')}".`,
  );
  return attributed(error, operation.batch!.via, request);
}
