import { scalarNames, type ScalarName } from '../../../model/types.js';
import type { SqlType } from './sql-type.js';

/** A type as written under `parameters:` or `columns:`. */
export interface Declaration {
  readonly scalar: ScalarName;
  /** The SQL type's name, in lower case, where one was given. */
  readonly sqlName: string | undefined;
  readonly required: boolean | undefined;
}

const sqlNames: readonly (readonly [RegExp, ScalarName])[] = [
  [/^(bool|boolean|bit)$/, 'Boolean'],
  [/^(bigint|int8|signed|unsigned)$/, 'BigInt'],
  [/^((tiny|small|medium)?int|integer|int[24]|year)$/, 'Int'],
  [/^(dec|decimal|numeric|number|(small)?money)$/, 'Decimal'],
  [/^(real|float[48]?|double( precision)?)$/, 'Float'],
  [/^date$/, 'Date'],
  [/^time$/, 'Time'],
  [/^((small)?datetime(2|offset)?|timestamp(tz)?)$/, 'DateTime'],
  [/^((var)?binary|(tiny|medium|long)?blob|bytea|image)$/, 'Binary'],
  [/^jsonb?$/, 'JSON'],
  [/^(n?(var)?char|character( varying)?|(n|tiny|medium|long)?text|clob|uuid|uniqueidentifier|xml|enum|set)$/, 'String'],
];

export function scalarOfSqlName(name: string): ScalarName | undefined {
  return sqlNames.find(([pattern]) => pattern.test(name.toLowerCase()))?.[1];
}

/** Reads `Int`, `Date?`, `String!` or `varchar(20)`. */
export function parseDeclaration(text: string): Declaration | undefined {
  const [, name, mark] = /^(\w+(?: \w+)?) ?(?:\([\w, ]*\))?([!?]?)$/.exec(text.trim()) ?? [];
  if (name === undefined) return undefined;
  const own = scalarNames.find((each) => each.toLowerCase() === name.toLowerCase());
  const scalar = own ?? scalarOfSqlName(name);
  return scalar && { scalar, sqlName: own ? undefined : name.toLowerCase(), required: mark ? mark === '!' : undefined };
}

/** The type of a column that is declared as `wanted`. The database still compares what it stores, not that. */
export function redeclared(found: SqlType | undefined, wanted: SqlType): SqlType {
  if (!found || found.untyped) return wanted;
  if (found.scalar === wanted.scalar) return found;
  const storedAsText = found.scalar === 'String' || found.storedAsText === true;
  const { native, decode } = found;
  return { scalar: wanted.scalar, native, opaque: true, storedAsText, ...(decode && { decode }) };
}
