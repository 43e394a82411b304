import { canonical } from '../../model/canonical.js';
import type { Catalog } from '../../model/catalog.js';
import { GatewayError, messageOf, toError } from '../../model/errors.js';
import type { HookContext, HookedCall, Hooks } from '../../model/hooks.js';
import { SetupError } from '../../model/problems.js';
import type { BatchRequest, Call, CallContext, Setup, Source } from '../../model/source.js';
import { suggestOrList } from '../../model/suggest.js';
import { isRow } from '../../model/types.js';
import { isCacheable, uncached } from '../../model/uncached.js';
import { ownSelection } from './selection.js';

/** Runs one hook. It throws a `GatewayError` that names the hook. */
type Guard = (hook: string, step: () => unknown) => Promise<unknown>;

/** A source with hooks around it. They run beneath the cache, and a failure spoils only the call that it was for. */
export class HookedSource implements Source {
  readonly callerHeaders: readonly string[];
  readonly test: Source['test'];
  #own: Catalog = { types: {}, operations: [] };

  constructor(
    private readonly source: Source,
    private readonly hooks: Hooks,
    /** Names the hooks in messages. */
    private readonly title: string,
    private readonly setup: Pick<Setup, 'name' | 'timeout'>,
  ) {
    const declared = (hooks.callerHeaders ?? []).map((name) => name.toLowerCase());
    this.callerHeaders = [...new Set([...(source.callerHeaders ?? []), ...declared])];
    this.test = source.test?.bind(source);
  }

  async describe(): Promise<Catalog> {
    const { hooks, title } = this;
    const fail = (message: string): never => {
      throw new SetupError(message, { setting: ['hooks'] });
    };
    let catalog = (this.#own = await this.source.describe());
    const names = catalog.operations.map(({ name }) => name);
    for (const name of hooks.operations ?? []) {
      if (!names.includes(name)) fail(`${title} names no operation with "${name}".${suggestOrList(name, names)}`);
    }
    if (hooks.catalog) {
      const copy = JSON.parse(JSON.stringify(catalog)) as Parameters<typeof hooks.catalog>[0];
      try {
        catalog = (await hooks.catalog(copy, { source: this.setup.name })) ?? copy;
      } catch (error) {
        fail(`The "catalog" hook of ${title} failed: ${messageOf(error)}`);
      }
      if (!Array.isArray(catalog.operations))
        fail(`The "catalog" hook of ${title} must return the catalog or nothing.`);
      const added = catalog.operations.find(({ name }) => !names.includes(name));
      if (added) {
        const fix = 'To rename one, set its "name" under "operations".';
        fail(`The "catalog" hook of ${title} adds the operation "${added.name}", which the source cannot run. ${fix}`);
      }
    }
    if (hooks.pushDown !== false) return catalog;
    const operations = catalog.operations.map((operation) => {
      const { batch, select } = operation.abilities ?? {};
      return this.#covers(operation.name) ? { ...operation, abilities: { batch, select } } : operation;
    });
    return { ...catalog, operations };
  }

  async run(request: BatchRequest, context: CallContext): Promise<readonly unknown[]> {
    const { operation } = request;
    const hooks = this.#covers(operation) ? this.hooks : {};
    const given = Object.entries(context.headers).filter(([name]) => this.source.callerHeaders?.includes(name));
    const { signal, notify } = context;
    const about: HookContext = { source: this.setup.name, callerHeaders: context.headers, signal, notify };
    const { result: type } = this.#own.operations.find(({ name }) => name === operation)!;
    const selection = request.selection && ownSelection(request.selection, type, this.#own.types, !!hooks.result);
    const [guard, release] = this.#guard();

    const before = async ({ args }: Call): Promise<HookedCall> => {
      const call = { operation, args: copyOf(args), headers: Object.fromEntries(given) };
      const change = hooks.request && (await guard('request', () => hooks.request!(call, about)));
      const made = { ...call, ...(isRow(change) && change) };
      if (!isRow(made.args) || !isRow(made.headers))
        throw this.#failure('UPSTREAM_INVALID', 'request', 'must give "args" and "headers" as objects');
      const headers = Object.entries(made.headers).filter(([, value]) => value != null);
      return { ...made, headers: Object.fromEntries(headers.map(([name, text]) => [name.toLowerCase(), `${text}`])) };
    };
    const after = async (value: unknown, call: HookedCall): Promise<unknown> => {
      if (!hooks.result || value == null || value instanceof Error) return value;
      const copy = copyOf(value);
      const returned = await guard('result', () => hooks.result!(copy, call, about));
      const result = returned === undefined ? copy : returned;
      const isPaged = request.limit !== undefined || request.offset !== undefined;
      if (isPaged && Array.isArray(value) && Array.isArray(result) && result.length !== value.length)
        throw this.#failure('UPSTREAM_INVALID', 'result', 'changed the size of a page. Give it "pushDown: false"');
      return isCacheable(value) || typeof result !== 'object' || result === null ? result : uncached(result);
    };

    try {
      const calls = await Promise.all(request.calls.map((call) => before(call).catch(toError)));
      const results: unknown[] = [...calls];
      await Promise.all(
        byHeaders(calls).map(async (positions) => {
          const made = positions.map((at) => calls[at] as HookedCall);
          const sent = positions.map((at, index) => ({ ...request.calls[at]!, args: made[index]!.args }));
          const values = await this.#send({ ...request, selection, calls: sent }, made[0]!.headers, context);
          await Promise.all(
            positions.map(async (at, index) => (results[at] = await after(values[index], made[index]!).catch(toError))),
          );
        }),
      );
      return results;
    } finally {
      release();
    }
  }

  close(): void | Promise<void> {
    return this.source.close?.();
  }

  #covers(operation: string): boolean {
    return this.hooks.operations?.includes(operation) ?? true;
  }

  async #send(
    request: BatchRequest,
    headers: HookedCall['headers'],
    context: CallContext,
  ): Promise<readonly unknown[]> {
    const { signal, onAbort, trace, limits, notify } = context;
    try {
      // A write must not start after its caller was told that it timed out.
      signal.throwIfAborted();
      const values = await this.source.run(request, { signal, onAbort, headers, trace, limits, notify });
      if (Array.isArray(values) && values.length === request.calls.length) return values;
      throw new GatewayError('UPSTREAM_INVALID', `The source did not give one result for each of its calls.`);
    } catch (error) {
      const failure = toError(error);
      return request.calls.map(() => failure);
    }
  }

  /** A hook that hangs is given up just before the gateway's own deadline, whose error could not name it. */
  #guard(): [Guard, release: () => void] {
    const expired = Symbol();
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise(
      (resolve) => (timer = setTimeout(resolve, Math.max(1, this.setup.timeout * 1000 - 20), expired)),
    );
    const guard: Guard = async (hook, step) => {
      let outcome: unknown;
      try {
        outcome = await Promise.race([step(), late]);
      } catch (cause) {
        if (cause instanceof GatewayError) throw cause;
        throw this.#failure('UPSTREAM_ERROR', hook, "failed. The gateway's log has the cause", cause);
      }
      if (outcome !== expired) return outcome;
      throw this.#failure('UPSTREAM_TIMEOUT', hook, `did not end within ${this.setup.timeout} seconds`);
    };
    return [guard, () => clearTimeout(timer)];
  }

  #failure(code: GatewayError['code'], hook: string, fault: string, cause?: unknown): GatewayError {
    return new GatewayError(code, `The "${hook}" hook of ${this.title} ${fault}.`, { cause });
  }
}

/** The positions of the calls that can still be sent together. */
function byHeaders(calls: readonly (HookedCall | Error)[]): number[][] {
  const groups = new Map<string, number[]>();
  for (const [position, call] of calls.entries()) {
    const id = call instanceof Error ? undefined : canonical(call.headers);
    if (id !== undefined && !groups.get(id)?.push(position)) groups.set(id, [position]);
  }
  return [...groups.values()];
}

/** Sources hand out rows that they keep. Unlike `structuredClone`, this leaves a field's error as it is. */
function copyOf<Value>(value: Value): Value {
  if (Array.isArray(value)) return value.map(copyOf) as Value;
  if (!isRow(value) || ![Object.prototype, null].includes(Object.getPrototypeOf(value) as object | null)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, copyOf(item)])) as Value;
}
