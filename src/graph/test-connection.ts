import { messageOf } from '../model/errors.js';
import type { SourceNode } from '../model/graph.js';
import type { CallContext } from '../model/source.js';
import { standaloneContext } from '../model/standalone-context.js';

/** `message` may hold a secret that a back end echoed, so redact it before showing it. */
export type Connection =
  | { readonly state: 'up'; readonly ms: number }
  | { readonly state: 'down'; readonly message: string }
  | { readonly state: 'untested' };

/** Asks a source whether it can reach its back end. It ends within the source's time-out, and never rejects. */
export async function testConnection(node: SourceNode, limits: CallContext['limits']): Promise<Connection> {
  const { source, down, policy } = node;
  if (down) return { state: 'down', message: down.reason };
  if (!source.test) return { state: 'untested' };
  const deadline = new AbortController();
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(() => {
      const error = new Error(`No answer came within ${policy.timeout} seconds.`);
      reject(error);
      deadline.abort(error);
    }, policy.timeout * 1000);
  });
  const start = performance.now();
  try {
    await Promise.race([source.test(standaloneContext(deadline.signal, limits)), late]);
    return { state: 'up', ms: Math.round(performance.now() - start) };
  } catch (error) {
    const cause = error instanceof Error && error.cause !== undefined ? messageOf(error.cause) : '';
    return { state: 'down', message: `${messageOf(error)}${cause && ` (${cause})`}` };
  } finally {
    clearTimeout(timer);
  }
}
