import type { z } from 'zod';
import type { Catalog } from './catalog.js';
import type { Ordering, Predicate } from './predicate.js';
import type { Place } from './problems.js';
import type { Row, Scalar } from './types.js';

/** A kind of source, which the configuration names under `type:`. */
export interface SourceDefinition<
  Settings extends z.ZodObject = z.ZodObject,
  OperationSettings extends z.ZodObject = z.ZodObject,
> {
  readonly type: string;
  /** Its own keys, beside those that every source takes. An unknown key is an error. */
  readonly settings: Settings;
  /** Its own keys under `operations.<name>`. */
  readonly operationSettings?: OperationSettings;
  /** The default for the `concurrency` setting, where the gateway's own would be too much for this kind of back end. */
  readonly concurrency?: number;
  /** Prepares one configured source. A connection that `describe` needs is best made there, so that `close` ends it. */
  open(settings: z.output<Settings>, setup: Setup<z.output<OperationSettings>>): Source | Promise<Source>;
}

export interface Source {
  /** Called once, before any `run`. Throws `SetupError` for a bad description, `GatewayError` for a back end that is down. */
  describe(): Catalog | Promise<Catalog>;
  /**
   * Answers each call of the batch, in order, with its value or an `Error`; throwing fails them all. Null means "not
   * found". The gateway never changes a result, so a source may hand out rows that it keeps.
   * Deadlines, retries, concurrency and caching are the gateway's work.
   */
  run(request: BatchRequest, context: CallContext): Promise<readonly unknown[]>;
  /** Throws if the back end cannot be reached. It must not write. */
  test?(context: CallContext): void | Promise<void>;
  close?(): void | Promise<void>;
  /** The caller's headers that the source reads, in lower case. It sees no others, and these are in every cache key. */
  readonly callerHeaders?: readonly string[];
}

export interface Setup<OperationSettings = Row> {
  /** The source's key under `sources:`. */
  readonly name: string;
  /** The folder that relative paths start from. */
  readonly directory: string;
  /** Seconds that one call may take. */
  readonly timeout: number;
  readonly concurrency: number;
  /** False when the description's promises about results are not to be relied on. */
  readonly strict: boolean;
  readonly operations: Readonly<
    Record<string, OperationSettings & { readonly kind?: 'query' | 'mutation'; readonly outputPath?: string }>
  >;
  readonly limits: { readonly descriptionSize: number; readonly descriptionDepth: number };
  /** Whether `include` and `exclude` leave this operation in, so that the others need not be described. */
  includes(operation: string): boolean;
  /** Reports something that was worked round or left out. */
  warn(message: string, place?: Place): void;
  /** Names a local file that the description was read from, so that a change to it reloads the gateway. */
  watch(file: string): void;
}

/** One shape of request, for many calls. Each optional part is present only if the operation has that ability. */
export interface BatchRequest {
  readonly operation: string;
  /** A mutation always comes alone. */
  readonly calls: readonly Call[];
  /** The fields that are needed, possibly none. When absent, all are. */
  readonly selection?: readonly Selected[];
  readonly where?: Predicate;
  readonly orderBy?: readonly Ordering[];
  readonly limit?: number;
  readonly offset?: number;
}

export interface Call {
  /** By parameter name. One that the caller left out is absent. */
  readonly args: Row;
  /** The values of the predicate's slots. */
  readonly slots?: readonly (Scalar | null)[];
}

export interface Selected {
  readonly name: string;
  /** Where the row holds the value: `name`, except for a field with `parameters`, which may be selected many times. */
  readonly key: string;
  readonly args?: Row;
  /** The member of a union that this field belongs to. */
  readonly on?: string;
  /** What is needed of an object or union. */
  readonly selection?: readonly Selected[];
}

export interface CallContext {
  /** Aborts at the deadline, or when the caller of a read has gone. */
  readonly signal: AbortSignal;
  /** The same event as `signal`, without the cost of making one. The listener is dropped when `run` ends. */
  onAbort(listener: (reason: Error) => void): void;
  /** The values of the source's `callerHeaders`. */
  readonly headers: Readonly<Record<string, string>>;
  /** Tracing headers to pass upstream. */
  readonly trace: Readonly<Record<string, string>> | undefined;
  /** A source that finds more than this should stop reading and throw `limitExceeded`. */
  readonly limits: { readonly rows: number; readonly replySize: number };
  /** Adds to the response's `extensions.notifications`. */
  notify(notification: { readonly type: 'error' | 'info' | 'success'; readonly message: string }): void;
}

/** Declares a source type. It returns its argument, and exists to infer the types of the settings. */
export function defineSource<Settings extends z.ZodObject, OperationSettings extends z.ZodObject = z.ZodObject<{}>>(
  definition: SourceDefinition<Settings, OperationSettings>,
): SourceDefinition<Settings, OperationSettings> {
  return definition;
}
