import { listOf, scalar, type Field, type NamedRef, type Row } from '../../model/types.js';
import type { Run } from './database.js';
import type { Describing } from './describing.js';
import type { KeyColumn, Outcome, TableInfo } from './dialects/dialect.js';
import { atRow } from './faults.js';
import type { Command } from './sql-text.js';
import { fieldOf, findNamed, rowReader, type Column } from './values/columns.js';

export interface WriteResult {
  created: number;
  updated: number;
  deleted: number;
  readonly keys: Row[];
}

export const emptyResult = (): WriteResult => ({ created: 0, updated: 0, deleted: 0, keys: [] });

/** The type that the writes of one query or table return. */
export function writeResultType(describing: Describing, name: string, keys: readonly Column[]): NamedRef {
  const fields: Field[] = ['created', 'updated', 'deleted'].map((count) => ({
    name: count,
    type: scalar('Int'),
    nonNull: true,
  }));
  if (keys.length > 0) {
    const type = listOf(describing.object(`${name} key`, keys.map(fieldOf)), true);
    fields.push({ name: 'keys', type, nonNull: true, description: 'The key of each created row, in order.' });
  }
  return describing.object(`${name} changes`, fields);
}

/** The columns that identify a new row: the primary key, or else a column that counts up. */
export function generatedKey(table: TableInfo, columns: readonly Column[]): (Column & KeyColumn)[] {
  const counting = table.columns.filter(({ autoIncrement }) => autoIncrement).map(({ name }) => name);
  return (table.primaryKey.length > 0 ? table.primaryKey : counting).flatMap((name) => {
    const column = findNamed(columns, name);
    return column ? [{ ...column, autoIncrement: counting.includes(name) }] : [];
  });
}

/** Reads the keys that an insert gave: as rows, or as the one number that MySQL reports. */
export function keyReader(keys: readonly Column[]): (outcome: Outcome) => Row[] {
  const read = rowReader(keys);
  return ({ sets, insertId }) => (keys.length === 0 ? [] : (sets[0]?.rows ?? (insertId ? [[insertId]] : [])).map(read));
}

/** Runs the commands of each row, the first of which is `rows[first]`, and names the row that fails. */
export async function runRows(
  run: Run,
  rows: readonly Row[],
  commandsFor: (row: Row) => readonly Command[],
  first = 0,
): Promise<Outcome[][]> {
  const groups = rows.map((row, index) => {
    try {
      return commandsFor(row);
    } catch (error) {
      throw atRow(error, first + index);
    }
  });
  const outcomes: Outcome[] = [];
  const size = groups[0]?.length ?? 1;
  try {
    await run(groups.flat(), outcomes);
  } catch (error) {
    throw atRow(error, first + Math.floor(outcomes.length / size));
  }
  return groups.map((_, index) => outcomes.slice(index * size, (index + 1) * size));
}
