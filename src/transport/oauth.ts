import { GatewayError } from '../model/errors.js';
import { isRow, type Row } from '../model/types.js';
import type { HttpReply, HttpRequest } from './message.js';
import { type AuthSettings, isHeaderValue } from './settings.js';

export function basicCredentials(username: string, password: string): string {
  return `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;
}

/** Keeps one OAuth 2 access token (RFC 6749, sections 4.3 and 4.4) fresh, with one request however many calls wait. */
export class TokenKeeper {
  #token: { readonly header: string; readonly renewAt: number; readonly endsAt: number } | undefined;
  #renewal: Promise<string> | undefined;

  constructor(
    readonly settings: AuthSettings<'oauth2'>,
    readonly send: (request: HttpRequest) => Promise<HttpReply>,
  ) {}

  /** The Authorization header's value. `refused` is one that the service has just turned down. */
  authorization(refused?: string): string | Promise<string> {
    if (this.#token?.header === refused) this.#token = undefined;
    if (this.#token && Date.now() < this.#token.renewAt) return this.#token.header;
    return (this.#renewal ??= this.#renew()
      .catch((error: unknown) => {
        // An early renewal may fail while the token still serves.
        if (this.#token && Date.now() < this.#token.endsAt) return this.#token.header;
        throw error;
      })
      .finally(() => (this.#renewal = undefined)));
  }

  async #renew(): Promise<string> {
    const started = Date.now();
    const { status, body } = await this.send(this.#request()).catch((cause: unknown) => {
      throw new GatewayError('UPSTREAM_UNAVAILABLE', 'The OAuth 2 token service cannot be reached.', { cause });
    });
    const { access_token: token, expires_in: seconds, error } = fieldsOf(body.toString());
    if (status >= 300 || typeof token !== 'string' || !isHeaderValue(token)) {
      const reason =
        typeof error === 'string' && /^(invalid|unauthorized|unsupported)_[a-z_]+$/.test(error) ? `, ${error}` : '';
      throw new GatewayError('UPSTREAM_ERROR', `The OAuth 2 token service gave no token (HTTP ${status}${reason}).`, {
        retryable: status >= 500 || status === 429,
      });
    }
    const life = Number(seconds) > 0 ? Number(seconds) * 1000 : Infinity;
    const endsAt = started + life;
    this.#token = { header: `Bearer ${token}`, renewAt: endsAt - Math.min(life / 4, 60_000), endsAt };
    return this.#token.header;
  }

  #request(): HttpRequest {
    const { tokenUrl, clientId, clientSecret, clientAuth, username, password = '', scope, parameters } = this.settings;
    const grant = this.settings.grant ?? (username === undefined ? 'client_credentials' : 'password');
    const form = new URLSearchParams({
      grant_type: grant,
      ...(grant === 'password' && { username, password }),
      ...(scope !== undefined && { scope: [scope].flat().join(' ') }),
      ...parameters,
    });
    const headers: Record<string, string> = {
      accept: 'application/json',
      'content-type': 'application/x-www-form-urlencoded',
    };
    if (clientSecret !== undefined && clientAuth !== 'body') {
      // RFC 6749, section 2.3.1: both are form-encoded first.
      headers.authorization = basicCredentials(encodeURIComponent(clientId), encodeURIComponent(clientSecret));
    } else {
      form.set('client_id', clientId);
      if (clientSecret !== undefined) form.set('client_secret', clientSecret);
    }
    return { method: 'POST', url: tokenUrl, headers, body: form.toString() };
  }
}

function fieldsOf(text: string): Row {
  try {
    const value: unknown = JSON.parse(text);
    return isRow(value) ? value : {};
  } catch {
    // Some older services answer with a form.
    return Object.fromEntries(new URLSearchParams(text));
  }
}
