import { comparing } from '../model/comparing.js';
import { isMany, type Compare, type Read } from '../model/condition.js';
import type { Row } from '../model/types.js';
import { follower, termReader, valuesIn, type Parent, type Surroundings } from '../references/values.js';

type Probe = (parent: Parent) => readonly Row[];

/** Finds the rows that meet a set of equalities, in time that does not grow with the list. */
export function compileIndex(equalities: readonly Compare[]): (rows: readonly Row[], around: Surroundings) => Probe {
  const parts = equalities.map(({ left, right, as }) => ({
    ofRow: follower((left as Read).steps),
    ofParent: termReader(right),
    key: comparing[as].key,
  }));
  const isPlain = parts.length === 1 && !isMany(equalities[0]!.left) && !isMany(equalities[0]!.right);

  /** One key for each combination of the values. */
  function keysOf(read: (part: (typeof parts)[number]) => unknown): unknown[] {
    if (isPlain) {
      const value = read(parts[0]!);
      if (!Array.isArray(value)) return value == null ? [] : [parts[0]!.key(value)].filter((key) => key !== undefined);
    }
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
    const buckets = new Map<unknown, Row[]>();
    for (const row of rows) {
      for (const key of keysOf(({ ofRow }) => ofRow(row, around)))
        if (!buckets.get(key)?.push(row)) buckets.set(key, [row]);
    }
    return (parent) => {
      const keys = keysOf(({ ofParent }) => ofParent(parent, around));
      return keys.length === 1
        ? (buckets.get(keys[0]) ?? [])
        : [...new Set(keys.flatMap((key) => buckets.get(key) ?? []))];
    };
  };
}
