import { suggestOrList } from '../../../model/suggest.js';
import type { Describing } from '../describing.js';
import type { CallValue, ProcedureInfo, ProcedureParameter } from '../dialects/dialect.js';
import type { Sql } from '../sql-text.js';
import {
  closingBracket,
  dottedName,
  findOuter,
  oneOf,
  splitList,
  syntheticToken,
  textOfTokens,
} from '../statement/scan.js';
import type { Piece } from '../statement/template.js';
import { StatementError } from '../statement/tokens.js';
import type { SqlType } from '../values/sql-type.js';
import type { Bound } from './bind.js';

export interface PlannedCall {
  readonly procedure: ProcedureInfo;
  /** The expressions that are passed in, as one list. */
  readonly inputs: readonly Piece[];
  readonly expected: ReadonlyMap<Piece, SqlType>;
  /** In the order in which the call gives them. */
  readonly outputs: readonly ProcedureParameter[];
  steps(bound: Bound): Sql[];
}

interface Argument {
  readonly parameter: ProcedureParameter;
  readonly byName: boolean;
  readonly value: readonly Piece[] | undefined;
}

const startsStatement = oneOf('; SELECT INSERT UPDATE DELETE EXEC EXECUTE WITH DECLARE SET IF');

/** Matches a call's arguments with its procedure's parameters. Undefined if the text is more than a plain call. */
export async function planCall(describing: Describing, pieces: readonly Piece[]): Promise<PlannedCall | undefined> {
  const { dialect, connection } = describing;
  const name = dottedName(pieces, 1);
  if (!dialect.procedure) throw new StatementError('This database has no procedures.', pieces[0]!.start);
  // The catalog covers one database, so a procedure in another is run as any other statement is.
  if (name.length === 0 || name.length > 3 || findOuter(pieces, startsStatement, 1) >= 0) return undefined;
  const text = textOfTokens(name);
  const fold = (token: Piece | undefined): string | undefined =>
    token?.kind === 'word' && dialect.lexicon.foldsToLower ? token.value.toLowerCase() : token?.value;
  const at = name.length + 1;
  const items = splitList(
    pieces[at]?.key === '(' ? pieces.slice(at + 1, closingBracket(pieces, at)) : pieces.slice(at),
  );
  const qualified = { schema: fold(name.at(-3)), name: fold(name.at(-1))!, text };
  const procedure = await dialect.procedure(connection, qualified, items.length);
  if (!procedure) {
    throw new StatementError(`There is no procedure ${text}, or the database user may not see it.`, name[0]!.start);
  }

  const given = items.map((item, index) => argumentOf(item, index, procedure.parameters, text));
  // Outputs are returned whether or not the statement mentions them.
  const omitted = procedure.parameters.filter(
    (parameter) => parameter.mode !== 'in' && !given.some((argument) => argument.parameter === parameter),
  );
  const all: Argument[] = [...given, ...omitted.map((parameter) => ({ parameter, byName: true, value: undefined }))];
  const values = all.flatMap(({ parameter, value }) => (value ? [{ parameter, value }] : []));
  const outputs = procedure.parameters.filter(({ mode }) => mode !== 'in');
  return {
    procedure,
    inputs: values.flatMap(({ value }) => [...value, syntheticToken(',')]),
    expected: new Map(
      values.flatMap(({ parameter, value }) => (value.length === 1 ? [[value[0]!, parameter.type]] : [])),
    ),
    outputs,
    steps: (bound) =>
      dialect.syntax.call!(
        text,
        all.map(({ parameter, byName, value }): CallValue => ({ parameter, byName, value: value && bound.sql(value) })),
        outputs,
      ),
  };
}

function argumentOf(
  item: readonly Piece[],
  index: number,
  parameters: readonly ProcedureParameter[],
  procedure: string,
): Argument {
  const byName = oneOf('=> :=')(item[1]) || (item[0]?.kind === 'variable' && item[1]?.key === '=');
  const name = byName ? item[0]!.value.replace(/^@/, '') : '';
  const parameter = byName
    ? parameters.find((each) => each.name.toLowerCase() === name.toLowerCase())
    : parameters[index];
  if (!parameter) {
    const names = parameters.map((each) => each.name);
    const fault = byName
      ? `has no parameter "${name}".${suggestOrList(name, names)}`
      : `takes ${names.length} arguments.`;
    throw new StatementError(`The procedure ${procedure} ${fault}`, item[0]?.start);
  }
  const value = item.slice(byName ? 2 : 0, oneOf('OUT OUTPUT')(item.at(-1)) ? -1 : undefined);
  const receives =
    parameter.mode === 'out' ||
    (parameter.mode === 'inout' && (value[0]?.kind === 'variable' || value[0]?.key === 'DEFAULT'));
  return { parameter, byName, value: receives ? undefined : value };
}
