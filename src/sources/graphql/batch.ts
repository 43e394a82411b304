import { GatewayError, toError } from '../../model/errors.js';
import type { BatchRequest, Call, CallContext } from '../../model/source.js';
import { isRow, setField, type Row } from '../../model/types.js';
import { uncached } from '../../model/uncached.js';
import type { Described, Route } from './catalog.js';
import { aliasOf, Query } from './query.js';
import type { Reply, Service, UpstreamError } from './service.js';

/** Sends a batch as one request, and gives each call its own value or error. */
export async function runBatch(
  { described, service, source }: { described: Described; service: Service; source: string },
  request: BatchRequest,
  context: CallContext,
): Promise<unknown[]> {
  const { operation, selection } = request;
  const route = described.routes.get(operation)!;

  async function send(calls: readonly Call[]): Promise<unknown[]> {
    if (calls.length === 0) return [];
    const query = new Query(described.schema, described.catalog.types, route, selection, calls);
    const reply = await service.send(query.text, query.variables, context);
    const owned = calls.map((): UpstreamError[] => []);
    for (const error of reply.errors) owned[ownerOf(error, route)]?.push(error);
    const values = valuesOf(reply, route, calls.length);
    if (values) return values.map((value, position) => complete(value, owned[position]!, reply, query));

    const rest = calls.filter((_, position) => owned[position]!.length === 0);
    if (rest.length === calls.length) throw reply.errors[0] ? failure(reply.errors[0], reply) : miscounted(reply);
    // One bad variable, or one failure of a non-null field, takes the whole reply with it. The others are asked again,
    // in halves once there are several, since a service may report only the first of many such failures.
    const half = calls === request.calls ? rest.length : Math.ceil(rest.length / 2);
    const parts = [rest.slice(0, half), rest.slice(half)];
    const again = await Promise.all(parts.map((part) => send(part).catch((error) => part.map(() => toError(error)))));
    const others = again.flat();
    return owned.map(([error]) => (error ? failure(error, reply) : others.shift()));
  }

  /** Puts each error where its field would be, so that the rest of the value is served. */
  function complete(value: unknown, errors: readonly UpstreamError[], reply: Reply, query: Query): unknown {
    // A null with an error that names no place may well be that error's doing.
    const cause = errors[0] ?? reply.errors.find((error) => ownerOf(error, route) < 0);
    if (value == null) return cause ? failure(cause, reply) : null;
    for (const error of errors) {
      const { code, message, details } = failure(error, reply);
      // The gateway names the source only on errors of a whole call.
      const extensions = { ...details.extensions, source, operation };
      const placed = new GatewayError(code, `${source}.${operation}: ${message}`, { extensions });
      if (!place(value, error.path.slice(route.kind === 'entity' ? 2 : 1), placed)) return failure(error, reply);
    }
    const result = query.reshape(value);
    return errors.length > 0 && typeof result === 'object' && result !== null ? uncached(result) : result;
  }

  return send(request.calls);
}

function valuesOf({ data }: Reply, route: Route, count: number): unknown[] | undefined {
  if (route.kind === 'entity')
    return Array.isArray(data?._entities) && data._entities.length === count ? data._entities : undefined;
  const aliases = Array.from({ length: count }, (_, position) => aliasOf(position));
  return data && aliases.some((alias) => alias in data) ? aliases.map((alias) => data[alias]) : undefined;
}

/** The position of the call that an error belongs to, or -1. */
function ownerOf({ path, message }: UpstreamError, route: Route): number {
  if (route.kind === 'entity') return typeof path[1] === 'number' ? path[1] : -1;
  const found = path.length > 0 ? /^c(\d+)$/.exec(String(path[0])) : /^Variable ["']?\$?c(\d+)_/i.exec(message);
  return found ? Number(found[1]) : -1;
}

/** The error's null may have risen above its path, so it goes at the first null on the way. */
function place(value: unknown, [step, ...rest]: UpstreamError['path'], error: Error): boolean {
  if (value instanceof Error) return true;
  if (step === undefined || !(isRow(value) || Array.isArray(value)) || !Object.hasOwn(value, step)) return false;
  const inner = (value as Row)[step];
  if (inner != null && (inner instanceof Error || rest.length > 0)) return place(inner, rest, error);
  setField(value as Row, String(step), error);
  return true;
}

function failure({ message, code }: UpstreamError, { status }: Reply): GatewayError {
  return new GatewayError('UPSTREAM_ERROR', message, {
    status: status >= 300 ? status : undefined,
    extensions: code === undefined ? undefined : { upstreamCode: code },
  });
}

function miscounted({ status }: Reply): GatewayError {
  return new GatewayError('UPSTREAM_INVALID', 'The reply does not have one value for each key.', { status });
}
