import type { Environment } from '../config/environment.js';
import type { Log } from '../model/log.js';

export interface GatewayOptions {
  /** Where the relative paths of a configuration given as an object start. Defaults to the working directory. */
  readonly directory?: string;
  /** The variables for `${NAME}`. Defaults to the process's own. A `.env` beside the configuration file adds to them. */
  readonly environment?: Environment;
  /** Turns on the explorer, the status page, explain and introspection. */
  readonly dev?: boolean;
  /** Reloads when the configuration or a local description changes. */
  readonly watch?: boolean;
  /** Gets every log entry; false silences them. By default, warnings and errors go to stderr as JSON. */
  readonly log?: Log | false;
  /** Logs each request too. */
  readonly logRequests?: boolean;
  /** The query that the explorer opens on. By default, one is made from the schema. */
  readonly exampleQuery?: string;
  /** Serves the bundled example's form on `/orders`. It needs the example's schema. */
  readonly orderForm?: boolean;
  /** The other workers that share this gateway's port. */
  readonly peers?: Peers;
}

export type Question =
  { readonly kind: 'invalidate'; readonly scopes: readonly string[] } | { readonly kind: 'metrics' };

export interface Peers {
  /** Puts a question to every worker, this one included. */
  ask(question: Question): Promise<unknown[]>;
  answerWith(answer: (question: Question) => unknown): void;
}
