import type { Row } from '../../model/types.js';

/** One source, as `init` will write it. */
export interface Draft {
  readonly name: string;
  /** For people: "OpenAPI document". */
  readonly what: string;
  readonly settings: Row;
  /** Settings worth adding, which are written as comments: a sentence, and the YAML that it introduces. */
  readonly hints?: readonly Hint[];
  /** What the user must do before the source can answer. */
  readonly todo?: string;
}

export interface Hint {
  readonly why: string;
  readonly settings: Row;
}
