import { setField, type Field, type Row } from '../../../model/types.js';
import { decoderFor, formatOf, type Dates, type Decoder } from './codecs.js';
import { typeRefOf, type SqlType } from './sql-type.js';

/** A column of a table or result, under its field's name. */
export interface Column {
  readonly name: string;
  readonly type: SqlType;
  readonly nonNull: boolean;
  readonly decode: Decoder;
  readonly description?: string | undefined;
}

export function columnOf(name: string, type: SqlType, dates: Dates, nonNull = false): Column {
  const opaque = type.opaque || type.element !== undefined || formatOf(type, dates)?.isIso === false;
  return { name, type: opaque ? { ...type, opaque } : type, nonNull, decode: decoderFor(type, dates) };
}

export function fieldOf({ name, type, nonNull, description }: Column): Field {
  return { name, type: typeRefOf(type), ...(nonNull && { nonNull }), ...(description && { description }) };
}

/** Makes rows of a driver's arrays, in which `columns[i]` is at `positions[i]`. */
export function rowReader(
  columns: readonly Column[],
  positions: readonly number[] = columns.map((_, index) => index),
): (values: readonly unknown[]) => Row {
  return (values) => {
    const row: Row = {};
    for (let index = 0; index < columns.length; index++) {
      const column = columns[index]!;
      const raw = values[positions[index]!];
      setField(row, column.name, raw === null || raw === undefined ? null : column.decode(raw));
    }
    return row;
  };
}

/** The item of this name; failing that, the first that differs from it only in case. */
export function findNamed<Item extends { readonly name: string }>(
  items: readonly Item[],
  name: string,
): Item | undefined {
  const lower = name.toLowerCase();
  return items.find((item) => item.name === name) ?? items.find((item) => item.name.toLowerCase() === lower);
}
