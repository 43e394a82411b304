import type { DocumentSet } from '../../formats/json-schema/document-set.js';
import type { FormBuilder } from '../../formats/json-schema/form-builder.js';
import type { HttpClient } from '../../transport/http-client.js';
import type { Document } from './operations.js';

/** What the readers of an operation's parts share. */
export interface Reading {
  readonly document: Document;
  readonly documents: DocumentSet;
  readonly builder: FormBuilder;
  readonly http: HttpClient;
}

/** Types have their names only once the whole document is read, so each part is finished later. */
export type Later<Part> = () => Part;
