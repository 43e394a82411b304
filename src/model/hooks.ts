import type { Catalog } from './catalog.js';
import type { CallContext } from './source.js';
import type { Row } from './types.js';

/** One call, on its way to the source. */
export interface HookedCall {
  /** The source's own name for it. */
  readonly operation: string;
  args: Row;
  /** Headers to send with it, for a source that speaks HTTP. */
  headers: Record<string, string>;
}

export interface HookContext extends Pick<CallContext, 'signal' | 'notify'> {
  /** The source's key under `sources:`. */
  readonly source: string;
  /** The caller's headers that the hooks or the source have declared. */
  readonly callerHeaders: Readonly<Record<string, string>>;
}

/** Code around any source. Each hook gets a copy, which it may change in place, or else returns a new value. */
export interface Hooks {
  /** Confines `request` and `result` to these operations. */
  readonly operations?: readonly string[];
  /** The caller's headers that the hooks read. They become part of every cache key. */
  readonly callerHeaders?: readonly string[];
  /** False makes the gateway filter, sort and page after `result`, for a hook that rewrites values or drops rows. */
  readonly pushDown?: boolean;
  catalog?(catalog: Editable<Catalog>, context: Pick<HookContext, 'source'>): Change<Catalog>;
  request?(call: HookedCall, context: HookContext): Change<Partial<HookedCall>>;
  /** Gets each call's value, but neither errors nor null. */
  result?(result: unknown, call: Readonly<HookedCall>, context: HookContext): unknown;
}

type Change<Value> = Value | void | Promise<Value | void>;
type Editable<Value> = { -readonly [Key in keyof Value]: Editable<Value[Key]> };

/** Declares hooks. It returns its argument, and exists for the types. */
export function defineHooks(hooks: Hooks): Hooks {
  return hooks;
}
