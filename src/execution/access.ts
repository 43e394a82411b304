import type { Allow, Read } from '../model/condition.js';
import { toArgument } from '../model/convert.js';
import { GatewayError } from '../model/errors.js';
import type { OperationNode } from '../model/graph.js';
import { isRow, itemOf, scalarOf, type Row } from '../model/types.js';
import { pathOfRead } from '../references/print.js';
import { follower, valuesIn } from '../references/values.js';
import type { RequestContext } from './request-context.js';

/** A claim by its whole name, which may be a URL with dots, or else by its path. */
export function claimOf(claims: Row, name: string): readonly unknown[] {
  const at = (value: unknown, part: string): unknown =>
    isRow(value) && Object.hasOwn(value, part) ? value[part] : undefined;
  const values = valuesIn(at(claims, name) ?? name.split('.').reduce(at, claims));
  // OAuth 2 lists scopes in one text.
  return name === 'scope' || name === 'scp' ? values.flatMap((value) => String(value).split(' ')) : values;
}

export function refusal(what: string, { caller }: RequestContext): GatewayError {
  if (!caller)
    return new GatewayError('UNAUTHENTICATED', `${what} needs a signed-in caller. Send a token or an API key.`);
  return new GatewayError('FORBIDDEN', `You are not allowed to use ${what}.`);
}

export function requireAllowed(allow: Allow | undefined, what: string, request: RequestContext): void {
  if (!allow) return;
  const { caller } = request;
  const isAllowed =
    caller !== undefined &&
    (allow.roles?.some((role) => caller.roles.includes(role)) ?? true) &&
    Object.entries(allow.claims ?? {}).every(([name, wanted]) =>
      claimOf(caller.claims, name).some((value) => wanted.some((one) => String(one) === String(value))),
    );
  if (!isAllowed) throw refusal(what, request);
}

export function requireOperation(operation: OperationNode, request: RequestContext): void {
  if (request.services.requiresCaller && !request.caller && !operation.public) throw refusal(operation.id, request);
  for (const allow of operation.allow) requireAllowed(allow, operation.id, request);
  if (operation.refused) throw new GatewayError('FORBIDDEN', `${operation.id} is refused. ${operation.refused}`);
}

/** Filtering, sorting or labelling by a field gives it away as surely as selecting it. */
export function requireReadable(reads: readonly Read[], request: RequestContext): void {
  for (const { steps } of reads) {
    for (const step of steps) {
      if (step.kind === 'field') requireAllowed(step.allow, `the field "${step.name}"`, request);
      else requireAllowed(step.reference.allow, step.reference.title, request);
    }
  }
}

/** The arguments, with those that the operation takes from the caller's claims. */
export function withClaims(operation: OperationNode, args: Row, request: RequestContext): Row {
  let all = args;
  for (const { path, type, claim } of operation.bound) {
    const convert = toArgument[scalarOf(itemOf(type), operation.source.types)!];
    const values = valuesIn(follower(claim.steps)(request.claims, request.surroundings())).map(convert);
    if (values.length === 0 || values.includes(undefined) || (type.kind !== 'list' && values.length > 1)) {
      if (!request.caller) throw refusal(operation.id, request);
      throw new GatewayError('FORBIDDEN', `${operation.id} needs a fitting "${pathOfRead(claim).join('.')}" claim.`);
    }
    all = withValue(all, path, type.kind === 'list' ? values : values[0]) as Row;
  }
  return all;
}

/** A copy with a value at a path, which reaches into every item of a list. */
export function withValue(holder: unknown, [name, ...rest]: readonly string[], value: unknown): unknown {
  if (name === undefined) return value;
  if (Array.isArray(holder)) return holder.map((item) => withValue(item, [name, ...rest], value));
  const row = isRow(holder) ? holder : {};
  return { ...row, [name]: withValue(Object.hasOwn(row, name) ? row[name] : undefined, rest, value) };
}
