const failures = new WeakSet<object>();

/** Marks a result that reports a failure as data, such as an envelope around a 500, so that it is not cached. */
export function uncached<Result extends object>(result: Result): Result {
  failures.add(result);
  return result;
}

export function isCacheable(result: unknown): boolean {
  return !(result instanceof Error) && !failures.has(result as object);
}
