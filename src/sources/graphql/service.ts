import { parseJson } from '../../formats/json.js';
import { charsetOf, decodeText } from '../../formats/text.js';
import { GatewayError } from '../../model/errors.js';
import type { CallContext } from '../../model/source.js';
import { isRow, type Row } from '../../model/types.js';
import { statusError } from '../../transport/failures.js';
import type { HttpClient } from '../../transport/http-client.js';
import type { HttpSettings } from '../../transport/settings.js';

export interface UpstreamError {
  /** Fit for a client: one line, with no URL or credential. */
  readonly message: string;
  readonly path: readonly (string | number)[];
  readonly code?: string;
}

export interface Reply {
  readonly status: number;
  readonly data: Row | undefined;
  readonly errors: readonly UpstreamError[];
}

const headers = {
  'content-type': 'application/json',
  accept: 'application/graphql-response+json, application/json;q=0.9',
};

/** Speaks GraphQL over HTTP. It throws unless the answer is a GraphQL response. */
export class Service {
  readonly #secrets: readonly string[];

  constructor(
    private readonly http: HttpClient,
    private readonly settings: HttpSettings & { readonly endpoint: string },
  ) {
    const { type: _, ...auth } = settings.auth ?? {};
    const values = [...Object.values(settings.headers ?? {}), ...Object.values(auth)];
    this.#secrets = values.flatMap((value) => (typeof value === 'string' ? [value, value.split(' ').at(-1)!] : []));
  }

  async send(query: string, variables: Row | undefined, context: CallContext): Promise<Reply> {
    const body = JSON.stringify({ query, variables });
    const reply = await this.http.send({ method: 'POST', url: this.settings.endpoint, headers, body }, context);
    const { status } = reply;
    let parsed: unknown;
    try {
      parsed = parseJson(decodeText(reply.body, charsetOf(reply.headers['content-type'])));
    } catch {
      // The status says more than a proxy's page does.
    }
    const data = isRow(parsed) && isRow(parsed.data) ? parsed.data : undefined;
    const errors = isRow(parsed) && Array.isArray(parsed.errors) ? parsed.errors.map((one) => this.#error(one)) : [];
    const failure = status >= 300 ? statusError(reply) : undefined;
    if (failure && !data && (errors.length === 0 || failure.details.retryable)) throw failure;
    if (!data && errors.length === 0)
      throw new GatewayError('UPSTREAM_INVALID', 'The reply is not a GraphQL response.', { status });
    return { status, data, errors };
  }

  #error(error: unknown): UpstreamError {
    const { message, path, extensions }: Row = isRow(error) ? error : { message: error };
    let text = typeof message === 'string' ? message.split('\n')[0]! : 'The service reported an error.';
    for (const secret of this.#secrets) if (secret.length >= 6) text = text.replaceAll(secret, '***');
    const code = isRow(extensions) && typeof extensions.code === 'string' ? extensions.code : undefined;
    return {
      message: text.replace(/\b[a-z][\w+]{1,15}:\/\/[^\s"']+/gi, '(a URL)'),
      path: Array.isArray(path) ? path : [],
      code,
    };
  }
}
