/** A description or data file, decoded. */
export interface TextDocument {
  /** An absolute path or URL. */
  readonly location: string;
  readonly text: string;
}

/** Reads the document at `reference`: as the configuration gives it, or as written in the document at `from`. */
export type ReadDocument = (reference: string, from?: string) => Promise<TextDocument>;
