import type { ScalarName } from '../../../model/types.js';
import type { Bind, Command, Prepared, Sql } from '../sql-text.js';
import type { KnownColumn } from '../statement/expression-types.js';
import type { Lexicon } from '../statement/tokens.js';
import type { SqlType } from '../values/sql-type.js';

/** One database at one address. */
export interface Dialect {
  /** Settled once the first connection is made, since a server's mode can change it. */
  readonly lexicon: Lexicon;
  readonly syntax: Syntax;
  /** The most connections that are of use. */
  readonly poolSize?: number;
  /** The database types every parameter itself, and accepts no other type. */
  readonly strictParameters?: boolean;
  /** Arithmetic on decimals is done in doubles. */
  readonly inexactDecimals?: boolean;
  connect(): Promise<Connection>;
  /** The type for a value of which only the scalar, and perhaps a SQL type's name, is known. */
  typeFor(scalar: ScalarName, sqlName?: string): SqlType;
  /** Sorts a driver's error by its code. */
  classify(error: unknown): Fault;
  tables(connection: Connection): Promise<TableInfo[]>;
  /** Undefined if there is no such procedure. Absent where the database has none at all. */
  procedure?(connection: Connection, name: QualifiedName, argumentCount: number): Promise<ProcedureInfo | undefined>;
}

export interface DialectOptions {
  readonly url: string;
  readonly directory: string;
  /** Seconds that a statement may take. */
  readonly timeout: number;
  readonly timeZone: string | undefined;
}

export interface Connection {
  /** False once it has failed or been closed. */
  readonly usable: boolean;
  /**
   * Runs the commands in order, in as few round trips as the database allows, and stops at the first that fails.
   * Each one's outcome is added to `outcomes`. Throws `tooManyRows` once they have given more than `maxRows` in all.
   */
  run(commands: readonly Command[], maxRows: number, outcomes: Outcome[]): Promise<void>;
  /** The columns that a statement would give, without running it. */
  describe(statement: Prepared): Promise<KnownColumn[]>;
  /** The type that the database expects for each bind, without running the statement. */
  parameterTypes?(statement: Prepared): Promise<(SqlType | undefined)[]>;
  transact(step: 'BEGIN' | 'COMMIT' | 'ROLLBACK'): Promise<void>;
  /** Ends the connection, and with it any statement or transaction in progress. It never fails. */
  close(): Promise<void>;
}

export interface ResultSet {
  /** Given by the dialects that have procedures with result sets. */
  readonly names?: readonly string[];
  readonly rows: unknown[][];
}

export interface Outcome {
  readonly sets: ResultSet[];
  /** The rows that a write matched, changed or not. */
  count: number;
  insertId?: unknown;
}

export type Fault =
  | { readonly kind: 'unique' | 'foreignKey' | 'notNull' | 'check'; readonly name?: string | undefined }
  /** An error that a procedure or trigger raised for its caller to read. */
  | { readonly kind: 'raised'; readonly message: string }
  /** `value` is one that does not fit, and `computation` one that an expression fails on, as in a division by zero. */
  | { readonly kind: 'value' | 'computation' | 'timeout' | 'unavailable' | 'login' | 'conflict' | 'denied' | 'other' };

/** Where dialects spell the same thing differently. */
export interface Syntax {
  quote(name: string): string;
  /** How a subquery's columns are renamed: `(…) q (a, b)` or `WITH q (a, b) AS (…)`. */
  readonly renames: 'alias' | 'with';
  /** A subquery may start with WITH. */
  readonly nestsWith: boolean;
  /** An expression in ORDER BY may use the aliases of the result. */
  readonly sortsByAliases?: boolean;
  /** The most values to put in one `IN`, where that stands in for a lateral join. */
  readonly longestList?: number;
  /** Sorts nulls above every value. */
  sortTerm(expression: string, descending: boolean, nullable: boolean): string;
  /** Follows ORDER BY, if `ordered`. */
  page(limit: Bind | undefined, offset: Bind | undefined, ordered: boolean): Sql;
  /** Replaces LIKE, where that ignores the column's collation. */
  readonly glob?: boolean;
  readonly count: string;
  /** What follows the table's name to insert a row of defaults. */
  readonly defaultRow: string;
  /** Makes an insert, split before its VALUES, give these columns. Undefined if it cannot. */
  returning(head: Sql, tail: Sql, columns: readonly KeyColumn[], oneRow: boolean): Sql | 'insertId' | undefined;
  /** Makes a write tell how many rows it matched, as its last result set. */
  readonly countSuffix?: string;
  readonly lateral?: Lateral;
  /** Calls a procedure. Its outputs come as the last result set. */
  call?(name: string, values: readonly CallValue[], outputs: readonly ProcedureParameter[]): Sql[];
}

export interface Lateral {
  readonly join: string;
  /** A subquery's order survives the join. */
  readonly keepsOrder: boolean;
  /** A table of `Scope.keys`, with the expressions for a call's position from 1, and for each bind. */
  keys(binds: readonly Bind[]): { from: Sql; ordinal: string; values: string[] };
}

export interface KeyColumn {
  readonly name: string;
  readonly type: SqlType;
  readonly autoIncrement: boolean;
}

export interface CallValue {
  readonly parameter: ProcedureParameter;
  readonly byName: boolean;
  /** Undefined for a parameter that only receives. */
  readonly value: Sql | undefined;
}

export interface QualifiedName {
  readonly schema: string | undefined;
  readonly name: string;
  /** As the statement has it. */
  readonly text: string;
}

export interface ProcedureParameter {
  readonly name: string;
  readonly type: SqlType;
  readonly mode: 'in' | 'out' | 'inout';
  /** The type as a variable is declared with it. */
  readonly declaration: string;
  /** An output that names a cursor, whose rows are a result set. */
  readonly cursor?: boolean;
}

export interface ProcedureInfo {
  readonly parameters: readonly ProcedureParameter[];
  /** The columns of each result set; undefined when they cannot be told without running it. */
  readonly sets: readonly (readonly KnownColumn[])[] | undefined;
}

export interface TableInfo {
  readonly schema: string;
  readonly name: string;
  /** Its name needs no schema. */
  readonly inDefaultSchema: boolean;
  readonly isView: boolean;
  /** A view's CREATE statement, where the database gives no types for its computed columns. */
  readonly definition?: string | undefined;
  readonly description?: string | undefined;
  readonly columns: ColumnInfo[];
  readonly primaryKey: string[];
  readonly foreignKeys: ForeignKey[];
}

export interface ColumnInfo {
  readonly name: string;
  readonly nonNull: boolean;
  readonly hasDefault: boolean;
  readonly autoIncrement: boolean;
  /** The database alone writes it. */
  readonly computed: boolean;
  readonly description?: string | undefined;
}

export interface ForeignKey {
  readonly columns: string[];
  readonly schema: string;
  readonly table: string;
  readonly references: string[];
}
