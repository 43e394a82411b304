import type { CallContext } from './source.js';

/** A context for a call that no caller is behind, such as fetching a description or testing a connection. */
export function standaloneContext(signal: AbortSignal, limits: CallContext['limits']): CallContext {
  return {
    signal,
    onAbort(listener) {
      if (signal.aborted) listener(signal.reason as Error);
      else signal.addEventListener('abort', () => listener(signal.reason as Error), { once: true });
    },
    headers: {},
    trace: undefined,
    limits,
    notify() {},
  };
}
