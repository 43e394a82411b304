import { GatewayError, limitExceeded } from '../../model/errors.js';
import type { BatchRequest, CallContext } from '../../model/source.js';

export type Rows = Iterable<object> | AsyncIterable<object>;

/** One page of a plugin's rows. An iterator is ended, so that its `finally` runs, as soon as no more are needed. */
export async function collect(
  rows: Rows | null | undefined,
  { limit = Infinity, offset = 0 }: Pick<BatchRequest, 'limit' | 'offset'>,
  context: CallContext,
  type: string,
): Promise<readonly unknown[]> {
  if (Array.isArray(rows)) return offset === 0 && limit >= rows.length ? rows : rows.slice(offset, offset + limit);
  if (typeof rows !== 'object' || rows === null || !(Symbol.asyncIterator in rows || Symbol.iterator in rows)) {
    throw new GatewayError('UPSTREAM_INVALID', `The "${type}" source type gave no array or iterable of rows.`);
  }
  const iterator = Symbol.asyncIterator in rows ? rows[Symbol.asyncIterator]() : rows[Symbol.iterator]();
  let aborted: Error | undefined;

  const read = async (): Promise<unknown[]> => {
    const page: unknown[] = [];
    for (let seen = 1; page.length < limit && !aborted; seen++) {
      const { done, value } = await iterator.next();
      if (done) break;
      if (seen > offset && page.push(value) > context.limits.rows)
        throw limitExceeded('rows', `It has more than ${context.limits.rows} rows`);
      // An iterator that never waits would keep the deadline's timer, and every other request, from running.
      if (seen % 4096 === 0) await new Promise(setImmediate);
    }
    return page;
  };
  try {
    return await new Promise((resolve, reject) => {
      context.onAbort((reason) => reject((aborted = reason)));
      read().then(resolve, reject);
    });
  } finally {
    // Not awaited: a generator that is stuck would never get to it.
    (async () => iterator.return?.())().catch(() => {});
  }
}
