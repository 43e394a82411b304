import type { Dispatcher } from 'undici';
import { GatewayError } from '../model/errors.js';
import type { CallContext } from '../model/source.js';
import { standaloneContext } from '../model/standalone-context.js';
import { type Connect, connector } from './connections.js';
import { exchange } from './exchange.js';
import { type HttpReply, type HttpRequest, withQuery } from './message.js';
import { NtlmConnections } from './ntlm.js';
import { basicCredentials, TokenKeeper } from './oauth.js';
import { isRedirect, redirected } from './redirects.js';
import type { AuthSettings, HttpSettings } from './settings.js';

export type { HttpReply, HttpRequest };

const maxRedirects = 10;
const commonHeaders = { 'accept-encoding': 'gzip, br', 'user-agent': 'tributary-gateway' };

/** One source's connections and credentials. Any status is a reply; only a failure to get one throws. */
export class HttpClient {
  readonly callerHeaders: readonly string[];
  readonly #auth: AuthSettings | undefined;
  readonly #headers: Record<string, string>;
  readonly #defaults: Record<string, string>;
  readonly #connect: Connect;
  readonly #pool: Dispatcher;
  #anonymousPool: Dispatcher | undefined;
  readonly #tokens: TokenKeeper | undefined;
  readonly #ntlm: NtlmConnections | undefined;

  constructor(settings: HttpSettings, setup: { readonly directory: string; readonly timeout?: number }) {
    const { auth, forwardHeaders = [], headers = {} } = settings;
    const forwarded = auth?.type === 'caller' ? [...forwardHeaders, auth.header ?? 'authorization'] : forwardHeaders;
    this.callerHeaders = [...new Set(forwarded.map((name) => name.toLowerCase()))];
    this.#auth = auth;
    this.#headers = Object.fromEntries(
      Object.entries(headers).map(([name, value]) => [name.toLowerCase(), `${value}`]),
    );
    addCredentials(this.#headers, auth);
    this.#defaults = { ...commonHeaders, ...this.#headers };
    this.#connect = connector(settings, setup.directory);
    this.#pool = this.#connect('shared');
    if (auth?.type === 'ntlm') this.#ntlm = new NtlmConnections(auth, () => this.#connect('single'));
    if (auth?.type === 'oauth2') {
      // A renewal serves many calls, so it has a deadline of its own.
      const signal = (): AbortSignal => AbortSignal.timeout(Math.ceil((setup.timeout ?? 30) * 1000));
      const limits = { rows: 0, replySize: 2 ** 20 };
      this.#tokens = new TokenKeeper(auth, (request) => {
        const headers = { ...commonHeaders, ...request.headers };
        return exchange(this.#pool, { ...request, headers }, standaloneContext(signal(), limits));
      });
    }
  }

  /** Whether the settings provide this parameter, so that no caller should be asked for it. */
  supplies(location: string, name: string): boolean {
    const auth = this.#auth;
    if (location !== 'header') return auth?.type === 'apiKey' && auth.in === location && auth.name === name;
    const header = name.toLowerCase();
    if (header === 'authorization' && (this.#tokens || this.#ntlm)) return true;
    return Object.hasOwn(this.#headers, header) || this.callerHeaders.includes(header);
  }

  /** The value that the settings give a header. */
  configured(header: string): string | undefined {
    return this.#headers[header];
  }

  async send(request: HttpRequest, context: CallContext): Promise<HttpReply> {
    let current = request;
    for (let hops = 0; hops <= maxRedirects; hops++) {
      const reply = await (current.anonymous
        ? this.#sendAnonymous(current, context)
        : this.#sendSigned(current, context));
      if (!isRedirect(reply)) return reply;
      current = redirected(current, reply);
    }
    throw new GatewayError('UPSTREAM_ERROR', `The service redirects more than ${maxRedirects} times.`);
  }

  async close(): Promise<void> {
    await Promise.all([this.#pool.destroy(), this.#anonymousPool?.destroy(), this.#ntlm?.close()]);
  }

  #sendAnonymous(request: HttpRequest, context: CallContext): Promise<HttpReply> {
    this.#anonymousPool ??= this.#connect('anonymous');
    return exchange(this.#anonymousPool, { ...request, headers: { ...commonHeaders, ...request.headers } }, context);
  }

  #sendSigned({ method, url, headers: own, body }: HttpRequest, context: CallContext): Promise<HttpReply> {
    const headers: Record<string, string> = { ...this.#defaults, ...own, ...context.headers, ...context.trace };
    if (headers.cookie !== undefined) {
      headers.cookie = [this.#headers.cookie, context.headers.cookie, own?.cookie].filter(Boolean).join('; ');
    }
    const request = { method, url, headers, body };
    const auth = this.#auth;
    if (this.#ntlm) return this.#ntlm.send(request, context);
    if (this.#tokens && headers.authorization === undefined) return this.#sendWithToken(this.#tokens, request, context);
    if (auth?.type !== 'apiKey' || auth.in !== 'query') return exchange(this.#pool, request, context);
    const keyed = { ...request, url: withQuery(url, auth.name, auth.value) };
    // The reply's URL is shown in messages about descriptions, so it must not hold the key.
    return exchange(this.#pool, keyed, context).then((reply) => ({ ...reply, url }));
  }

  async #sendWithToken(tokens: TokenKeeper, request: HttpRequest, context: CallContext): Promise<HttpReply> {
    const sendWith = (authorization: string): Promise<HttpReply> =>
      exchange(this.#pool, { ...request, headers: { ...request.headers, authorization } }, context);
    const token = await tokens.authorization();
    const reply = await sendWith(token);
    // A 401 means that nothing was done, so even a write may be sent again.
    return reply.status === 401 ? sendWith(await tokens.authorization(token)) : reply;
  }
}

function addCredentials(headers: Record<string, string>, auth: AuthSettings | undefined): void {
  if (auth?.type === 'basic') headers.authorization = basicCredentials(auth.username, auth.password);
  if (auth?.type === 'bearer') headers.authorization = `Bearer ${auth.token.replace(/^Bearer +/i, '')}`;
  if (auth?.type !== 'apiKey' || auth.in === 'query') return;
  if (auth.in !== 'cookie') headers[auth.name.toLowerCase()] = auth.value;
  else headers.cookie = [headers.cookie, `${auth.name}=${auth.value}`].filter(Boolean).join('; ');
}
