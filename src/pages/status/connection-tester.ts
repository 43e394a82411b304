import type { IncomingMessage } from 'node:http';
import { testConnection } from '../../graph/test-connection.js';
import type { SourceNode } from '../../model/graph.js';
import type { CallContext } from '../../model/source.js';
import type { Activity } from '../../telemetry/activity.js';

/**
 * A form or image on another site cannot send this header, and a script there needs CORS. Since `server.cors` may
 * allow that, the browser's own word on where the request comes from is checked too.
 */
export function isFromStatusPage({ headers }: IncomingMessage): boolean {
  const { origin, host, 'sec-fetch-site': site } = headers;
  const isSameOrigin = site === undefined ? !origin || URL.parse(origin)?.host === host : site === 'same-origin';
  return headers['x-tributary-test'] !== undefined && isSameOrigin;
}

/** Tests connections for the status page, with at most one test of each source in flight. */
export class ConnectionTester {
  readonly #running = new Map<SourceNode, Promise<void>>();

  constructor(
    private readonly activity: Activity,
    private readonly limits: CallContext['limits'],
  ) {}

  test(source: SourceNode): Promise<void> {
    const running = this.#running.get(source) ?? this.#run(source).finally(() => this.#running.delete(source));
    this.#running.set(source, running);
    return running;
  }

  async #run(source: SourceNode): Promise<void> {
    const connection = await testConnection(source, this.limits);
    const { sightings } = this.activity;
    const time = `${new Date().toISOString().slice(11, 19)} UTC`;
    if (connection.state === 'down') sightings.set(source, { isUp: false, message: connection.message });
    else if (connection.state === 'up')
      sightings.set(source, { isUp: true, message: `It answered a test in ${connection.ms} ms, at ${time}.` });
    else if (sightings.get(source)?.isUp !== false)
      sightings.set(source, { isUp: true, message: 'It has loaded. Its type has no connection test.' });
  }
}
