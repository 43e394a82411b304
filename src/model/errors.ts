export type ErrorCode =
  | 'BAD_USER_INPUT'
  | 'UNAUTHENTICATED'
  | 'FORBIDDEN'
  | 'LIMIT_EXCEEDED'
  | 'UPSTREAM_ERROR'
  | 'UPSTREAM_INVALID'
  | 'UPSTREAM_TIMEOUT'
  | 'UPSTREAM_UNAVAILABLE';

export interface ErrorDetails {
  /** The back end's HTTP status. */
  readonly status?: number;
  /** Whether the same read may well succeed if sent again. Defaults to true for `UPSTREAM_UNAVAILABLE` alone. */
  readonly retryable?: boolean;
  /** Seconds that the back end asked us to wait. */
  readonly retryAfter?: number;
  /** More for the client's `extensions`. */
  readonly extensions?: Readonly<Record<string, unknown>>;
  /** For the log alone. */
  readonly cause?: unknown;
}

/**
 * A failure whose message a client may see, so it holds no secret, URL or SQL text. The gateway puts the source and
 * operation in front of it. Any other error from a source is logged, and the client learns only where it happened.
 */
export class GatewayError extends Error {
  override readonly name = 'GatewayError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly details: ErrorDetails = {},
  ) {
    super(message, details.cause === undefined ? undefined : { cause: details.cause });
  }
}

/** `limit` is the key under `limits:`, and `what` says what passed it: "The reply is larger than 5 bytes". */
export function limitExceeded(limit: string, what: string): GatewayError {
  return new GatewayError('LIMIT_EXCEEDED', `${what} (limits.${limit}).`, { extensions: { limit } });
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function toError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : new Error(String(thrown));
}
