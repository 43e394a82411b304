import { Agent, request } from 'undici';
import { GatewayError, limitExceeded } from '../model/errors.js';
import type { CallContext } from '../model/source.js';
import type { HttpSettings } from './settings.js';

export interface HttpRequest {
  readonly method: string;
  readonly url: string;
  /** Names in lower case. */
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string | Buffer;
  /** Sends none of the source's headers or credentials. */
  readonly anonymous?: boolean;
}

export interface HttpReply {
  readonly status: number;
  /** Names in lower case; repeated headers are joined by commas. */
  readonly headers: Readonly<Record<string, string | undefined>>;
  readonly body: Buffer;
  /** Where the reply came from, after redirects. */
  readonly url: string;
}

/** One source's connections and credentials. Any status is a reply; only a failure to get one throws. */
export class HttpClient {
  readonly callerHeaders: readonly string[];
  readonly #agent = new Agent();
  readonly #headers: Record<string, string>;

  constructor(settings: HttpSettings, _setup: { readonly directory: string }) {
    this.callerHeaders = (settings.forwardHeaders ?? []).map((name) => name.toLowerCase());
    this.#headers = Object.fromEntries(Object.entries(settings.headers ?? {}).map(([k, v]) => [k.toLowerCase(), v]));
  }

  async send({ method, url, headers, body, anonymous }: HttpRequest, context: CallContext): Promise<HttpReply> {
    try {
      const reply = await request(url, {
        method,
        body,
        headers: anonymous ? headers : { ...this.#headers, ...headers, ...context.headers, ...context.trace },
        dispatcher: this.#agent,
        signal: context.signal,
      });
      const chunks: Buffer[] = [];
      let size = 0;
      for await (const chunk of reply.body as AsyncIterable<Buffer>) {
        size += chunk.length;
        if (size > context.limits.replySize) {
          throw limitExceeded('replySize', `The reply is larger than ${context.limits.replySize} bytes`);
        }
        chunks.push(chunk);
      }
      const joined = Object.entries(reply.headers).map(([name, value]) => [name, [value].flat().join(', ')] as const);
      return { status: reply.statusCode, headers: Object.fromEntries(joined), body: Buffer.concat(chunks), url };
    } catch (cause) {
      if (cause instanceof GatewayError) throw cause;
      throw new GatewayError('UPSTREAM_UNAVAILABLE', 'The service cannot be reached.', { cause });
    }
  }

  close(): Promise<void> {
    return this.#agent.destroy();
  }
}
