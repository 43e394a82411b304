import { comparing } from '../model/comparing.js';
import { isMany, type Compare, type Read } from '../model/condition.js';
import type { Row } from '../model/types.js';
import { follower, termReader, valuesIn, type Parent, type Surroundings } from '../references/values.js';
import { KeyMap } from './key-map.js';

type Probe = (parent: Parent) => readonly Row[];

/** The rows that share a key. Most keys have one row, which is held as it is. */
class Several {
  constructor(readonly rows: Row[]) {}
}

const none: readonly Row[] = [];
const isLone = (value: unknown): boolean => value != null && !Array.isArray(value);

/** Finds the rows that meet a set of equalities, in time that does not grow with the list. */
export function compileIndex(equalities: readonly Compare[]): (rows: readonly Row[], around: Surroundings) => Probe {
  const parts = equalities.map(({ left, right, as }) => ({
    ofRow: follower((left as Read).steps),
    ofParent: termReader(right),
    key: comparing[as].key,
  }));
  // The usual join has one value on each side, which needs no list of keys made for each row.
  const isPlain = parts.length === 1 && !isMany(equalities[0]!.left) && !isMany(equalities[0]!.right);
  const plain = isPlain ? parts[0] : undefined;

  /** One key for each combination of the values. */
  function keysOf(read: (part: (typeof parts)[number]) => unknown): unknown[] {
    const columns = parts.map((part) =>
      [...new Set(valuesIn(read(part)).map(part.key))].filter((key) => key !== undefined),
    );
    if (columns.length === 1) return columns[0]!;
    return columns.reduce<string[]>(
      (keys, column) => keys.flatMap((key) => column.map((one) => `${key},${JSON.stringify(one)}`)),
      [''],
    );
  }

  return (rows, around) => {
    const buckets = new KeyMap<Row | Several>(rows.length);
    const add = (key: unknown, row: Row): void => {
      if (key === undefined) return;
      const held = buckets.get(key);
      if (held instanceof Several) held.rows.push(row);
      else buckets.set(key, held === undefined ? row : new Several([held, row]));
    };
    const rowsAt = (key: unknown): readonly Row[] => {
      const held = buckets.get(key);
      return held === undefined ? none : held instanceof Several ? held.rows : [held];
    };
    const addAll = (row: Row): void => keysOf(({ ofRow }) => ofRow(row, around)).forEach((key) => add(key, row));
    const findAll: Probe = (parent) => {
      const keys = keysOf(({ ofParent }) => ofParent(parent, around));
      return keys.length === 1 ? rowsAt(keys[0]) : [...new Set(keys.flatMap(rowsAt))];
    };

    for (const row of rows) {
      const value = plain?.ofRow(row, around);
      if (isLone(value)) add(plain!.key(value), row);
      else addAll(row);
    }
    return (parent) => {
      const value = plain?.ofParent(parent, around);
      return isLone(value) ? rowsAt(plain!.key(value)) : findAll(parent);
    };
  };
}
