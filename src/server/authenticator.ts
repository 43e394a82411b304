import { hash } from 'node:crypto';
import { createRemoteJWKSet, errors, jwtVerify, type JWTVerifyGetKey } from 'jose';
import { LRUCache } from 'lru-cache';
import type { Config } from '../config/schema.js';
import { claimOf } from '../execution/access.js';
import type { Caller, Headers } from '../execution/request-context.js';
import { parseJson } from '../formats/json.js';
import { GatewayError } from '../model/errors.js';
import type { Row } from '../model/types.js';

type Settings = NonNullable<Config['auth']>;

const refuse = (message: string): GatewayError => new GatewayError('UNAUTHENTICATED', message);
const digest = (secret: string): string => hash('sha256', secret, 'base64');

/** Finds out who is calling. Bad credentials are an error, and never fall back to an anonymous caller. */
export class Authenticator {
  /** By hash, so that the time a look-up takes says nothing of a key. */
  readonly #keys: ReadonlyMap<string, Caller>;
  readonly #verified = new LRUCache<string, { caller: Caller; until: number }>({ max: 5000 });
  readonly #getKey: JWTVerifyGetKey;

  constructor(private readonly settings: Settings) {
    const callers = (settings.apiKeys ?? []).map(
      ({ name, key, roles, claims }) =>
        [digest(key), { id: `key:${name}`, roles, claims: { sub: name, roles, ...claims } }] as const,
    );
    this.#keys = new Map(callers);
    const { jwksUrl, secret = '' } = settings.jwt ?? {};
    this.#getKey =
      jwksUrl === undefined
        ? () => Buffer.from(secret)
        : createRemoteJWKSet(new URL(jwksUrl), { cooldownDuration: 5000 });
  }

  /** Undefined for an anonymous caller. */
  async identify(headers: Headers): Promise<Caller | undefined> {
    const key = this.#keys.size > 0 ? headers.get(this.settings.apiKeyHeader.toLowerCase()) : undefined;
    if (key !== undefined) return this.#keys.get(digest(key)) ?? Promise.reject(refuse('The API key is unknown.'));
    const token = /^Bearer +(\S+)$/i.exec(headers.get('authorization') ?? '')?.[1];
    if (token === undefined) return undefined;
    const id = digest(token);
    const known = this.#verified.get(id);
    return this.#keys.get(id) ?? (known && known.until > Date.now() ? known.caller : this.#verify(token, id));
  }

  async #verify(token: string, id: string): Promise<Caller | undefined> {
    if (!this.settings.jwt) return undefined;
    const { issuer, audience, secret, rolesClaim } = this.settings.jwt;
    try {
      const algorithms = secret === undefined ? undefined : ['HS256', 'HS384', 'HS512'];
      const { payload } = await jwtVerify(token, this.#getKey, { issuer, audience, algorithms });
      // Read again, since a long numeric claim that was rounded would name someone else's rows.
      const claims = parseJson(Buffer.from(token.split('.')[1]!, 'base64url').toString()) as Row;
      const caller = { id: `jwt:${claims.sub ?? id}`, roles: claimOf(claims, rolesClaim).map(String), claims };
      this.#verified.set(id, { caller, until: Math.min(Date.now() + 60_000, (payload.exp ?? Infinity) * 1000) });
      return caller;
    } catch (cause) {
      if (cause instanceof errors.JWTExpired) throw refuse('The token has expired.');
      if (cause instanceof errors.JWTClaimValidationFailed)
        throw refuse(`The token's "${cause.claim}" claim is not accepted.`);
      const isKeySetDown =
        !(cause instanceof errors.JOSEError) ||
        ['ERR_JOSE_GENERIC', 'ERR_JWKS_TIMEOUT', 'ERR_JWKS_INVALID'].includes(cause.code);
      if (secret !== undefined || !isKeySetDown) throw refuse('The token is not valid.');
      throw new GatewayError('UPSTREAM_UNAVAILABLE', 'The keys that verify tokens cannot be fetched.', { cause });
    }
  }
}
