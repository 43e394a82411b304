import type { TableInfo } from '../dialects/dialect.js';
import type { Relation } from '../reading/select.js';
import type { Column } from '../values/columns.js';

/** A table or view that the source exposes. */
export interface Table {
  readonly info: TableInfo;
  /** The name of its list, and of its row type. */
  readonly name: string;
  /** Its name as SQL has it. */
  readonly sql: string;
  readonly columns: readonly Column[];
  readonly relation: Relation;
  readonly operations: Readonly<Record<'byKey' | 'count' | 'insert' | 'update' | 'delete', string>>;
}
