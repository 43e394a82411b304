import driver from 'mssql';
import { renderSql, type Bind, type Command } from '../../sql-text.js';
import type { SqlType, Wire } from '../../values/sql-type.js';
import { chunked } from '../common.js';

export interface Parameter {
  readonly declaration: string;
  readonly type: driver.ISqlType;
  readonly value: unknown;
}

/** T-SQL whose parameters are `@_p0`, `@_p1` and so on. */
export interface Batch {
  readonly text: string;
  readonly parameters: readonly Parameter[];
  readonly commands: number;
}

/** A request takes 2,100 parameters, of which sp_executesql itself uses two. */
const maxParameters = 2098;
const longestSpreadList = 200;

/** The name of the one column in the result set that ends each command of a batch. */
export const endMark = '_end';

export const declarationsOf = ({ parameters }: Batch): string =>
  parameters.map(({ declaration }, index) => `@_p${index} ${declaration}`).join(', ');

export const longText = (value: string | null): Parameter => ({
  declaration: 'nvarchar(max)',
  type: driver.NVarChar(driver.MAX),
  value,
});

/** OPENJSON reads binary as base64, and converts text as CAST does. */
export const toJson = (value: Wire): unknown =>
  Array.isArray(value) ? value.map(toJson) : Buffer.isBuffer(value) ? value.toString('base64') : value;

export const listFromJson = (json: string, type: SqlType): string =>
  `SELECT _l._v FROM OPENJSON(${json}) WITH (_v ${type.native} '$') AS _l`;

/** The driver sends decimals as doubles and times as `Date`s, so those travel as text and are cast on the server. */
function parameterFor({ native }: SqlType, value: Wire): Parameter {
  const [, name, size] = /^(\w*)(?:\((\w+))?/.exec(native)!;
  const length = size === 'max' ? driver.MAX : Number(size);
  const direct: Readonly<Record<string, () => driver.ISqlType>> = {
    bit: driver.Bit,
    int: driver.Int,
    bigint: driver.BigInt,
    float: driver.Float,
    real: driver.Real,
    varchar: () => driver.VarChar(length),
    nvarchar: () => driver.NVarChar(length),
    varbinary: () => driver.VarBinary(length),
  };
  const text = value === null ? null : String(value);
  if (!Object.hasOwn(direct, name!)) return { declaration: 'varchar(64)', type: driver.VarChar(64), value: text };
  return { declaration: native, type: direct[name!]!(), value: /char|bigint/.test(name!) ? text : value };
}

export function batchOf({ statement, values }: Command): Batch {
  const parameters: Parameter[] = [];
  const add = (parameter: Parameter): string => `@_p${parameters.push(parameter) - 1}`;
  const single = ({ type, form }: Bind, value: Wire): string => {
    const parameter = parameterFor(type, value);
    const isCast = parameter.declaration !== type.native && type.native !== '' && form !== 'bare';
    return isCast ? `CAST(${add(parameter)} AS ${type.native})` : add(parameter);
  };
  const spreads = values.flat().length <= maxParameters;
  const marks = statement.binds.map((bind, index) => {
    const value = values[index] ?? null;
    if (bind.form !== 'list') return single(bind, value);
    const items = Array.isArray(value) ? value : [];
    if (items.length === 0) return `SELECT CAST(NULL AS ${bind.type.native}) WHERE 1 = 0`;
    if (spreads && items.length <= longestSpreadList) return items.map((item) => single(bind, item)).join(', ');
    return listFromJson(add(longText(JSON.stringify(toJson(items)))), bind.type);
  });
  return { text: renderSql(statement, (_, index) => marks[index]!), parameters, commands: 1 };
}

/**
 * Packs commands into as few requests as the limit on parameters allows. Each runs through sp_executesql, which gives
 * it its own variables and one cached plan. TRY stops the batch at the first error; SQL Server would otherwise go on.
 */
export function batchesFor(commands: readonly Command[]): Batch[] {
  const seen = new Set<string>();
  // A text and its declarations are sent once in each request, and a few of them are allowed for.
  const sizeOf = (batch: Batch): number => batch.parameters.length + (seen.add(batch.text).size > 20 ? 2 : 0) || 1;
  return chunked(commands.map(batchOf), maxParameters - 40, sizeOf).map((chunk) => {
    if (chunk.length === 1) return chunk[0]!;
    const parameters: Parameter[] = [];
    const add = (parameter: Parameter): string => `@_p${parameters.push(parameter) - 1}`;
    const heads = new Map<string, string>();
    const lines = chunk.map((batch) => {
      const declarations = declarationsOf(batch);
      const key = `${declarations};${batch.text}`;
      if (!heads.has(key))
        heads.set(key, [batch.text, ...(declarations ? [declarations] : [])].map(longText).map(add).join(', '));
      return `EXEC sp_executesql ${[heads.get(key), ...batch.parameters.map(add)].join(', ')}; SELECT 0 AS ${endMark};`;
    });
    return {
      text: `BEGIN TRY\n${lines.join('\n')}\nEND TRY BEGIN CATCH THROW; END CATCH`,
      parameters,
      commands: chunk.length,
    };
  });
}
