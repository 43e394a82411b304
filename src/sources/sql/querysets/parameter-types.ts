import type { Describing } from '../describing.js';
import { prepare, type Bind } from '../sql-text.js';
import type { ExpressionTypes, Typed } from '../statement/expression-types.js';
import { counterpart, isRowCount, testAt } from '../statement/surroundings.js';
import { sqlOf, type Piece } from '../statement/template.js';
import type { SqlType } from '../values/sql-type.js';

/** One place where a statement has a bound parameter. */
export interface Occurrence {
  readonly piece: Piece;
  readonly test: ReturnType<typeof testAt>;
  /** What the place calls for. */
  readonly typed: Typed | undefined;
}

const unknown: SqlType = { scalar: 'String', native: '' };

/** Finds what each placeholder's place calls for, from the database or from what it meets in the text. */
export async function occurrencesIn(
  describing: Describing,
  pieces: readonly Piece[],
  types: ExpressionTypes,
  declared: (name: string) => SqlType | undefined,
  isStatement: boolean,
): Promise<Occurrence[]> {
  const { dialect } = describing;
  const found = pieces.flatMap((piece, index) => {
    if (!piece.hole) return [];
    const test = testAt(pieces, index);
    const typed = test === 'null' ? undefined : counterpart(pieces, types, index);
    return [{ piece, test, typed, counts: isRowCount(pieces, index) }];
  });
  const settled = found.every(({ typed, test }) => test === 'null' || (typed && !typed.weak));
  const told =
    isStatement && found.length > 0 && (dialect.strictParameters || !settled)
      ? await ask(describing, pieces, found, declared)
      : undefined;
  return found.map(({ piece, test, typed, counts }) => {
    const type = told?.get(piece);
    if (counts || test === 'null' || test === 'empty' || (typed && !typed.weak && !dialect.strictParameters)) {
      return { piece, test, typed };
    }
    if (type) return { piece, test, typed: { ...typed, type, weak: false } };
    return {
      piece,
      test,
      typed: dialect.strictParameters && (told || !typed) ? { type: dialect.typeFor('String'), weak: true } : typed,
    };
  });
}

/**
 * Asks the database. A placeholder is first one parameter wherever it occurs, since GROUP BY must see the same
 * expression as SELECT; then one for each place, since the places may call for different types.
 */
async function ask(
  describing: Describing,
  pieces: readonly Piece[],
  occurrences: readonly Occurrence[],
  declared: (name: string) => SqlType | undefined,
): Promise<Map<Piece, SqlType | undefined> | undefined> {
  const { connection, dialect } = describing;
  if (!connection.parameterTypes) return undefined;
  const anyDeclared = occurrences.some(({ piece }) => declared(piece.hole!.names[0]!));
  for (const trustsDeclared of anyDeclared ? [true, false] : [false]) {
    for (const shares of [true, false]) {
      const shared = new Map<string, Bind>();
      const binds = new Map<Piece, Bind>();
      for (const { piece, test, typed } of occurrences) {
        const { names, pieces: around, list } = piece.hole!;
        const isText = test === 'null' || test === 'empty';
        const type = isText
          ? dialect.typeFor('String')
          : (trustsDeclared && !around && !typed?.column && declared(names[0]!)) || unknown;
        const key = JSON.stringify([names, around, isText, list]);
        const bind = (shares && shared.get(key)) || { type, value: () => null };
        shared.set(key, bind);
        binds.set(piece, bind);
      }
      const statement = prepare(sqlOf(pieces, (piece) => binds.get(piece)!));
      const told = await describing.attempt(() => connection.parameterTypes!(statement));
      if (told) return new Map([...binds].map(([piece, bind]) => [piece, told[statement.binds.indexOf(bind)]]));
    }
  }
  return undefined;
}
