import { isInteger } from '../../../model/comparing.js';
import type { ScalarName } from '../../../model/types.js';
import { findNamed } from '../values/columns.js';
import { scalarOfSqlName } from '../values/declarations.js';
import type { SqlType } from '../values/sql-type.js';
import { selectClauses, tablesUsed, type SelectItem, type TableUse } from './clauses.js';
import { bracketItems, closingBracket, endAt, findOuter, isDottedName, oneOf } from './scan.js';
import { openingBracket, splitOuter, textOfTokens } from './scan.js';
import type { Piece } from './template.js';

type Pieces = readonly Piece[];

export interface KnownColumn {
  readonly name: string;
  readonly type: SqlType | undefined;
}

interface TypeSystem {
  typeFor(scalar: ScalarName): SqlType;
  readonly inexactDecimals?: boolean;
}

/** What is known of an expression. */
export interface Typed {
  readonly type: SqlType;
  /** The column that it is. */
  readonly column?: string;
  /** Only a literal vouches for the type. */
  readonly weak?: boolean;
}

const results: readonly (readonly [ScalarName, ReturnType<typeof oneOf>])[] = [
  [
    'BigInt',
    oneOf(`COUNT COUNT_BIG LENGTH LEN CHAR_LENGTH OCTET_LENGTH INSTR LOCATE CHARINDEX UNICODE ROW_NUMBER RANK DENSE_RANK
      NTILE YEAR MONTH DAY HOUR MINUTE SECOND QUARTER WEEK DATEDIFF TIMESTAMPDIFF DATEPART EXTRACT UNIXEPOCH
      UNIX_TIMESTAMP SIGN RANDOM CHANGES LAST_INSERT_ROWID JSON_ARRAY_LENGTH JSON_VALID EXISTS`),
  ],
  ['Float', oneOf('AVG TOTAL ROUND JULIANDAY SQRT POW POWER EXP LN LOG LOG10 SIN COS TAN PI PERCENT_RANK CUME_DIST')],
  [
    'String',
    oneOf(`LOWER UPPER TRIM LTRIM RTRIM SUBSTR SUBSTRING LEFT RIGHT REPLACE CONCAT CONCAT_WS GROUP_CONCAT STRING_AGG PRINTF
      FORMAT STRFTIME DATE_FORMAT HEX QUOTE CHAR TYPEOF JSON_TYPE SQLITE_VERSION`),
  ],
  ['Date', oneOf('DATE CURRENT_DATE CURDATE')],
  ['Time', oneOf('TIME CURRENT_TIME CURTIME')],
  ['DateTime', oneOf('DATETIME CURRENT_TIMESTAMP NOW GETDATE GETUTCDATE SYSDATETIME DATEADD DATE_ADD DATE_SUB')],
  ['JSON', oneOf('JSON JSON_OBJECT JSON_ARRAY JSON_GROUP_ARRAY JSON_GROUP_OBJECT JSON_SET JSON_PATCH')],
  ['Binary', oneOf('RANDOMBLOB ZEROBLOB UNHEX')],
];

/** Functions whose result, and whose arguments, are all of one type. */
export const keepsType = oneOf('COALESCE IFNULL ISNULL NVL NULLIF MIN MAX GREATEST LEAST ABS');
const followsFirst = oneOf('LAG LEAD FIRST_VALUE LAST_VALUE NTH_VALUE CEIL CEILING FLOOR');
const isLogical = oneOf('= == <> != < > <= >= AND OR NOT IS IN LIKE GLOB BETWEEN');

/** Works out the types of a statement's expressions, for databases that do not tell. */
export class ExpressionTypes {
  /** The types of the placeholders, once they are known. */
  parameters: ReadonlyMap<string, SqlType> = new Map();
  private readonly aliased: readonly SelectItem[];
  private readonly visiting = new Set<SelectItem>();

  private constructor(
    private readonly pieces: Pieces,
    private readonly tables: readonly (TableUse & { readonly columns: readonly KnownColumn[] })[],
    private readonly system: TypeSystem,
  ) {
    this.aliased = pieces.flatMap((token, index) => {
      if (token.key !== 'SELECT') return [];
      const open = openingBracket(pieces, index);
      const items =
        selectClauses(pieces.slice(index, open < 0 ? undefined : closingBracket(pieces, open)))?.items ?? [];
      // In `name (a, b) AS (SELECT …)` the list names the items.
      const listed = pieces[open - 1]?.key === 'AS' && pieces[open - 2]?.key === ')';
      const names = listed ? bracketItems(pieces, openingBracket(pieces, open - 2)) : [];
      return items.map((item, at) => ({ ...item, alias: names[at]?.[0] ?? item.alias })).filter((item) => item.alias);
    });
  }

  static async of(
    pieces: Pieces,
    columnsOf: (table: string) => Promise<readonly KnownColumn[]>,
    system: TypeSystem,
  ): Promise<ExpressionTypes> {
    const tables = [];
    for (const use of tablesUsed(pieces)) tables.push({ ...use, columns: await columnsOf(textOfTokens(use.name)) });
    return new ExpressionTypes(pieces, tables, system);
  }

  typeFor(scalar: ScalarName): SqlType {
    return this.system.typeFor(scalar);
  }

  /** The scalar of a computed number that need not be whole. */
  get fractional(): ScalarName {
    return this.system.inexactDecimals ? 'Float' : 'Decimal';
  }

  columnsOf(table: Pieces): readonly KnownColumn[] {
    return this.tables.find((use) => use.name[0] === table[0])?.columns ?? [];
  }

  /** The type of each of a query's columns. */
  ofResult(names: readonly string[]): (SqlType | undefined)[] {
    const returning = findOuter(this.pieces, oneOf('RETURNING'));
    const items = returning < 0 ? (selectClauses(this.pieces)?.items ?? []) : [];
    const star = items.findIndex(({ expression }) => expression.at(-1)?.key === '*');
    const lastStar = items.findLastIndex(({ expression }) => expression.at(-1)?.key === '*');
    return names.map((name, index) => {
      const fromEnd = items.length - (names.length - index);
      const item = star < 0 || index < star ? items[index] : fromEnd > lastStar ? items[fromEnd] : undefined;
      return (item ? this.of(item.expression) : this.named(name, undefined, 0))?.type;
    });
  }

  of(expression: Pieces): Typed | undefined {
    const [first] = expression;
    if (!first) return undefined;
    const fixed = (scalar: ScalarName, weak = false): Typed => ({ type: this.typeFor(scalar), weak });
    const select = oneOf('SELECT WITH')(first) ? selectClauses(expression) : undefined;
    if (select) return this.of(select.items[0]?.expression ?? []);
    if (oneOf('DISTINCT - +')(first)) return this.of(expression.slice(1));
    if (findOuter(expression, isLogical) >= 0) return fixed('BigInt');
    if (findOuter(expression, oneOf('||')) >= 0) return fixed('String');
    const terms = splitOuter(expression, oneOf('+ - * / %'));
    if (terms.length > 1) return this.arithmetic(terms.flatMap((term) => this.of(term) ?? []));
    if (first.key === '(') return this.of(expression.slice(1, closingBracket(expression, 0)));
    if (first.key === 'CASE') return this.common(caseResults(expression));
    if (first.hole) {
      const type = first.hole.pieces ? this.typeFor('String') : this.parameters.get(first.hole.names[0]!);
      return type && { type };
    }
    if (first.kind === 'string') return fixed('String', true);
    if (first.kind === 'number') return fixed(/^\d+$/.test(first.text) ? 'BigInt' : this.fractional, true);
    if (oneOf('TRUE FALSE')(first)) return fixed('Boolean', true);
    if (expression[1]?.key === '(' || first.key.startsWith('CURRENT_')) {
      const scalar = results.find(([, gives]) => gives(first))?.[0];
      return scalar ? fixed(scalar) : this.call(first, bracketItems(expression, 1));
    }
    const name = expression.slice(0, endAt(expression, oneOf('COLLATE')));
    if (!isDottedName(name)) return undefined;
    return this.named(name.at(-1)!.value, name.at(-3)?.value.toLowerCase(), this.pieces.indexOf(first));
  }

  /** The type that several expressions share. */
  common(expressions: readonly Pieces[]): Typed | undefined {
    const all = expressions.flatMap((expression) => this.of(expression) ?? []);
    const best = all.find((typed) => !typed.weak) ?? all[0];
    if (!best) return undefined;
    const scalars = all.map(({ type }) => type.scalar);
    if (isInteger(best.type.scalar) && scalars.some((scalar) => scalar === 'Float' || scalar === 'Decimal')) {
      return { type: this.typeFor('Float') };
    }
    return isInteger(best.type.scalar) && scalars.includes('String') ? { type: this.typeFor('String') } : best;
  }

  private call(name: Piece, items: readonly Pieces[]): Typed | undefined {
    if (name.key === 'SUM') return this.arithmetic([this.of(items[0] ?? []) ?? []].flat());
    if (keepsType(name)) return this.common(items);
    if (followsFirst(name)) return this.of(items[0] ?? []);
    if (oneOf('IIF IF')(name)) return this.common(items.slice(1));
    const target = name.key === 'CAST' ? items[0]?.[findOuter(items[0], oneOf('AS')) + 1] : undefined;
    const scalar = target && scalarOfSqlName(target.value);
    return scalar && { type: this.typeFor(scalar === 'Int' ? 'BigInt' : scalar) };
  }

  private arithmetic(terms: readonly Typed[]): Typed | undefined {
    if (terms.length === 0) return undefined;
    const whole = terms.every(({ type }) => isInteger(type.scalar) || type.scalar === 'Boolean');
    const fraction = terms.some(({ type }) => type.scalar === 'Float') ? 'Float' : this.fractional;
    return { type: this.typeFor(whole ? 'BigInt' : fraction), weak: terms.every((term) => term.weak) };
  }

  private named(name: string, qualifier: string | undefined, at: number): Typed | undefined {
    // A name belongs to a table of the innermost query that has it.
    const distance = (use: TableUse): number => {
      const open = openingBracket(this.pieces, use.at);
      return open < 0 || (open < at && at < closingBracket(this.pieces, open)) ? at - open : Infinity;
    };
    const qualified = this.tables.filter((use) => use.alias === qualifier && use.columns.length > 0);
    const candidates = (qualified.length > 0 ? qualified : this.tables).toSorted((a, b) => distance(a) - distance(b));
    const [nearest] = candidates.flatMap((use) => {
      const column = findNamed(use.columns, name);
      return column?.type ? [{ use, typed: { type: column.type, column: column.name } }] : [];
    });
    if (nearest && (qualified.length > 0 || (!qualifier && distance(nearest.use) < Infinity))) return nearest.typed;
    return this.ofAlias(name) ?? nearest?.typed;
  }

  private ofAlias(name: string): Typed | undefined {
    const item = this.aliased.find(
      (each) => each.alias!.value.toLowerCase() === name.toLowerCase() && !this.visiting.has(each),
    );
    if (!item || this.visiting.size > 8) return undefined;
    this.visiting.add(item);
    const typed = this.of(item.expression);
    this.visiting.delete(item);
    return typed;
  }

  /** A column of this name in any of the statement's tables. */
  namesake(name: string): Typed | undefined {
    return this.named(name, undefined, 0);
  }
}

function caseResults(expression: Pieces): Pieces[] {
  const inner = expression.slice(1);
  const found: Pieces[] = [];
  for (let at = -1; (at = findOuter(inner, oneOf('THEN ELSE'), at + 1)) >= 0;) {
    found.push(inner.slice(at + 1, endAt(inner, oneOf('WHEN ELSE END'), at + 1)));
  }
  return found;
}
