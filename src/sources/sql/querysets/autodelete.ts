import { comparing } from '../../../model/comparing.js';
import { suggestOrList } from '../../../model/suggest.js';
import { fieldReader, type Row } from '../../../model/types.js';
import type { Run } from '../database.js';
import { StatementError } from '../statement/tokens.js';
import { findNamed, type Column } from '../values/columns.js';
import type { Dates } from '../values/codecs.js';
import { isUuid } from '../values/sql-type.js';
import { assumeZone, formatTimestamp, parseTimestamp } from '../values/time-zone.js';
import type { Parameter } from './bind.js';
import type { Retrieve } from './retrieve.js';
import type { WriteStatement } from './write-statement.js';

/**
 * Deletes the rows that the retrieve gives for `args` and that are not among `rows`, and returns their number.
 * `updateNow` updates one of `rows` ahead of its turn, and tells whether it matched.
 */
export type DeleteOmitted = (
  run: Run,
  args: Row,
  rows: readonly Row[],
  updateNow: (index: number) => Promise<boolean>,
) => Promise<number>;

/** `fields` are those of the rows that an update is given. */
export function autodelete(
  deleteKey: string,
  retrieve: Retrieve,
  remove: WriteStatement,
  fields: readonly Parameter[],
  dates: Dates,
): DeleteOmitted {
  const key = deleteKey.split(',').map((each) => {
    const name = each.trim();
    const column = findNamed(retrieve.columns, name);
    if (!column) {
      const choices = suggestOrList(
        name,
        retrieve.columns.map((other) => other.name),
      );
      throw new StatementError(`deleteKey "${name}" is not a column of its retrieve statement.${choices}`);
    }
    const field = findNamed(fields, name) ?? fields.find((parameter) => meets(parameter, column));
    if (!field) {
      throw new StatementError(
        `Its update statement has no {${name}}, so autodelete could not tell which rows to keep.`,
      );
    }
    return { column, field };
  });
  const sources = remove.parameters.map((parameter) => {
    const column =
      findNamed(retrieve.columns, parameter.name) ?? retrieve.columns.find((each) => meets(parameter, each));
    const argument = retrieve.operation.parameters.find(({ name }) => name === parameter.name);
    const only = remove.parameters.length === 1 && key.length === 1 ? key[0]!.column : undefined;
    const from = column ?? (argument ? undefined : only);
    if (!from && !argument) {
      throw new StatementError(
        `autodelete has no value for {${parameter.name}} in its delete statement. Select it in the retrieve.`,
      );
    }
    return { parameter, column: from };
  });
  // Otherwise deleting one omitted row would delete the kept ones too.
  const unused = key.find(({ column }) => !sources.some((source) => source.column === column));
  if (
    unused &&
    !sources.some(({ column, parameter }) => column && !findNamed(retrieve.operation.parameters, parameter.name))
  ) {
    throw new StatementError(
      `Its delete statement does not use the deleteKey "${unused.column.name}", so it cannot delete one row.`,
    );
  }

  const identity = (row: Row, side: 'column' | 'field'): string =>
    JSON.stringify(key.map((part) => canonical(fieldReader(part[side].name)(row), part.column, dates)));
  const loosely = (id: string): string =>
    id
      .normalize('NFD')
      .replace(/\p{M}| +(?=")/gu, '')
      .toLowerCase();
  return async (run, args, rows, updateNow) => {
    const kept = rows.map((row) => identity(row, 'field'));
    const stored = (await retrieve.rows(run, args)).map((row) => ({ row, id: identity(row, 'column') }));
    const [keptIds, storedIds] = [new Set(kept), new Set(stored.map(({ id }) => id))];
    const doomed = new Set([...storedIds].filter((id) => !keptIds.has(id)).map(loosely));
    const spared = new Set<string>();
    // Whether "ABC" names the stored "abc" is for the database's collation to say, so the update decides.
    for (const [index, id] of kept.entries()) {
      if (!storedIds.has(id) && doomed.has(loosely(id)) && (await updateNow(index))) spared.add(loosely(id));
    }
    const omitted = stored.filter(({ id }) => !keptIds.has(id) && !spared.has(loosely(id))).map(({ row }) => row);
    const values = omitted.map((row) =>
      Object.fromEntries(
        sources.map(({ parameter, column }) => [parameter.name, column ? row[column.name] : args[parameter.name]]),
      ),
    );
    return (await remove.apply(run, values, NaN)).reduce((sum, { count }) => sum + count, 0);
  };
}

const meets = ({ columns }: Parameter, column: Column): boolean =>
  columns.some((name) => name.toLowerCase() === column.name.toLowerCase());

/** One spelling for each value, so that a kept row is never taken for an omitted one. */
function canonical(value: unknown, { type }: Column, { timeZone = 'UTC' }: Dates): unknown {
  if (value === null || value === undefined) return null;
  if (typeof value !== 'string') return comparing[type.scalar].key(value);
  const time = type.scalar === 'DateTime' ? parseTimestamp(value) : undefined;
  if (time) return comparing.DateTime.key(formatTimestamp(assumeZone(time, timeZone)));
  if (type.padded) return value.trimEnd();
  return type.nativeEquality && isUuid(value) ? value.toLowerCase() : (comparing[type.scalar].key(value) ?? value);
}
