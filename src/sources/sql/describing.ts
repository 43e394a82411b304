import type { Link, Operation } from '../../model/catalog.js';
import { GatewayError, messageOf } from '../../model/errors.js';
import { SetupError, type Place, type Problem } from '../../model/problems.js';
import type { BatchRequest, CallContext, Setup } from '../../model/source.js';
import { named, type Field, type NamedRef, type NamedType } from '../../model/types.js';
import type { Database } from './database.js';
import type { Connection, Dialect, TableInfo } from './dialects/dialect.js';
import type { Declared } from './settings.js';
import { prepare, type Sql } from './sql-text.js';
import { ExpressionTypes, type KnownColumn } from './statement/expression-types.js';
import { findOuter, oneOf } from './statement/scan.js';
import type { Piece } from './statement/template.js';
import { StatementError, tokenize } from './statement/tokens.js';
import type { Dates } from './values/codecs.js';
import { findNamed } from './values/columns.js';
import { parseDeclaration } from './values/declarations.js';
import type { SqlType } from './values/sql-type.js';

export type Handler = (request: BatchRequest, context: CallContext) => Promise<readonly unknown[]>;

/** The work of describing one source: what it has learnt from the database, and the catalog so far. */
export class Describing {
  readonly operations: Operation[] = [];
  readonly handlers = new Map<string, Handler>();
  readonly types = new Map<string, NamedType>();
  readonly links: Link[] = [];
  readonly disabled: { name: string; reason: string }[] = [];
  readonly problems: Problem[] = [];
  readonly dialect: Dialect;
  private catalog: Promise<TableInfo[]> | undefined;
  private readonly described = new Map<string, readonly KnownColumn[]>();

  constructor(
    readonly database: Database,
    readonly connection: Connection,
    readonly setup: Setup<Declared>,
    readonly dates: Dates,
  ) {
    this.dialect = database.dialect;
  }

  add(operation: Operation, handler: Handler): void {
    if (this.handlers.has(operation.name)) {
      throw new StatementError(`Another query also gives the operation "${operation.name}". Rename one of them.`);
    }
    this.operations.push(operation);
    this.handlers.set(operation.name, handler);
  }

  object(
    name: string,
    fields: readonly Field[],
    more: { key?: readonly string[]; description?: string } = {},
  ): NamedRef {
    this.types.set(name, { kind: 'object', fields, ...more });
    return named(name);
  }

  /** Notes a fault of the description and goes on, so that all are reported at once. A lost connection ends it. */
  async collecting(what: string, place: (offset?: number) => Place, work: () => Promise<void>): Promise<boolean> {
    try {
      await work();
      return true;
    } catch (error) {
      this.rethrowOutage(error);
      if (error instanceof SetupError) this.problems.push(...error.problems);
      else if (error instanceof StatementError) {
        this.problems.push({ ...place(error.offset), message: `${what}: ${error.message}` });
      } else this.problems.push({ ...place(), message: `${what}: The database refuses it: ${messageOf(error)}` });
      return false;
    }
  }

  /** The result of asking the database something that it may well refuse. */
  async attempt<Result>(work: () => Promise<Result>): Promise<Result | undefined> {
    try {
      return await work();
    } catch (error) {
      this.rethrowOutage(error);
      return undefined;
    }
  }

  rethrowOutage(error: unknown): void {
    if (error instanceof GatewayError && error.code === 'UPSTREAM_UNAVAILABLE') throw error;
    if (!this.connection.usable) throw this.database.translate(error);
  }

  describe(sql: Sql): Promise<KnownColumn[]> {
    return this.connection.describe(prepare(sql));
  }

  tables(): Promise<TableInfo[]> {
    return (this.catalog ??= this.dialect.tables(this.connection));
  }

  /** The table that a statement means by a dotted name. */
  async table(name: readonly Piece[]): Promise<TableInfo | undefined> {
    const fold = (token: Piece): string =>
      token.kind === 'word' && this.dialect.lexicon.foldsToLower ? token.value.toLowerCase() : token.value;
    const schema = name.at(-3)?.value.toLowerCase();
    const all = (await this.attempt(() => this.tables())) ?? [];
    const candidates = all.filter((table) => (schema ? table.schema.toLowerCase() === schema : table.inDefaultSchema));
    return name.length > 3 ? undefined : findNamed(candidates, fold(name.at(-1)!));
  }

  /** The columns of a table or view, by its name as SQL has it. */
  async columnsOf(table: string): Promise<readonly KnownColumn[]> {
    const known = this.described.get(table);
    if (known) return known;
    const columns = await this.describe([`SELECT * FROM ${table}`]);
    this.described.set(table, columns);
    if (columns.every(({ type }) => type)) return columns;
    const definition = (await this.table(tokenize(table, this.dialect.lexicon)))?.definition;
    const tokens = tokenize(definition ?? '', this.dialect.lexicon);
    const types = await this.expressionTypes(tokens.slice(findOuter(tokens, oneOf('AS')) + 1));
    this.described.set(table, withInferredTypes(columns, types));
    return this.described.get(table)!;
  }

  expressionTypes(pieces: readonly Piece[]): Promise<ExpressionTypes> {
    const columnsOf = async (table: string): Promise<readonly KnownColumn[]> =>
      (await this.attempt(() => this.columnsOf(table))) ?? [];
    return ExpressionTypes.of(pieces, columnsOf, this.dialect);
  }

  declaredType(text: string): SqlType {
    const { scalar, sqlName } = parseDeclaration(text)!;
    return this.dialect.typeFor(scalar, sqlName);
  }
}

export function withInferredTypes(columns: readonly KnownColumn[], types: ExpressionTypes): KnownColumn[] {
  const inferred = types.ofResult(columns.map(({ name }) => name));
  return columns.map((column, index) => ({ ...column, type: column.type ?? inferred[index] }));
}
