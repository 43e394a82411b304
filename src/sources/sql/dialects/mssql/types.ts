import iconv from 'iconv-lite';
import { shortestDecimal } from '../../../../model/decimal.js';
import type { ScalarName } from '../../../../model/types.js';
import { fitsFraction, fitsInt64, isUuid, type SqlType, type Wire } from '../../values/sql-type.js';

/** What the server's `varchar` can hold. It is known once a connection is made. */
export interface Charset {
  codepage: string | undefined;
}

const defaults: Readonly<Record<ScalarName, string>> = {
  String: 'nvarchar(max)',
  Boolean: 'bit',
  Int: 'int',
  BigInt: 'bigint',
  Float: 'float',
  Decimal: 'decimal(28,10)',
  Date: 'date',
  Time: 'time',
  DateTime: 'datetime2',
  Binary: 'varbinary(max)',
  JSON: 'json',
};

export function typeFor(charset: Charset, scalar: ScalarName, sqlName?: string): SqlType {
  const named = sqlName === undefined || scalar === 'Decimal' ? undefined : typeNamed(sqlName, charset);
  return named?.scalar === scalar && !named.opaque ? named : typeNamed(defaults[scalar], charset);
}

// Only with the T is the order of month and day the same in every language setting.
const withT = (value: Wire): Wire => String(value).replace(' ', 'T');

/** The type for a name as the server gives it, such as `varchar(20)` or `decimal(28,4)`. */
export function typeNamed(declaration: string, charset: Charset): SqlType {
  const [, name = '', size = '', scale = '0'] =
    /^(\w*)(?:\((\w+)(?:,\s*(\d+))?\))?/.exec(declaration.toLowerCase()) ?? [];
  const text = (isWide: boolean, isLong = size === 'max'): SqlType => {
    const length = isWide ? 4000 : 8000;
    const encodable = (value: string): boolean =>
      isWide || !charset.codepage || iconv.decode(iconv.encode(value, charset.codepage), charset.codepage) === value;
    return {
      scalar: 'String',
      // Text keeps its column's kind: a varchar column compared with an nvarchar is converted, and its index is lost.
      native: `${isWide ? 'n' : ''}varchar(${isLong ? 'max' : length})`,
      fits: (value) => (isLong || String(value).length <= length) && encodable(String(value)),
    };
  };
  switch (name) {
    case 'bit':
      return { scalar: 'Boolean', native: 'bit' };
    case 'tinyint':
    case 'smallint':
    case 'int':
      return { scalar: 'Int', native: 'int' };
    case 'bigint':
      return { scalar: 'BigInt', native: 'bigint', fits: fitsInt64 };
    case 'real':
    case 'float':
      return { scalar: 'Float', native: name };
    case 'decimal':
    case 'numeric':
      return decimal(Number(size || 18), Number(scale));
    case 'money':
    case 'smallmoney':
      return decimal(19, 4);
    case 'date':
      return { scalar: 'Date', native: 'date' };
    case 'time':
      return { scalar: 'Time', native: 'time(7)', fits: fitsFraction(7) };
    case 'smalldatetime':
    case 'datetime': {
      // A datetime of .003 is .00333 as a datetime2, and would not equal its own text.
      const encode = (value: Wire): Wire => String(withT(value)).replace(/(\.\d{3})0+$/, '$1');
      return { scalar: 'DateTime', native: 'datetime', fits: fitsFraction(3), encode };
    }
    case 'datetime2':
      return { scalar: 'DateTime', native: 'datetime2(7)', fits: fitsFraction(7), encode: withT };
    case 'datetimeoffset':
      return { scalar: 'DateTime', native: 'datetimeoffset(7)', fits: fitsFraction(7), hasOffset: true };
    case 'uniqueidentifier': {
      const via = (column: string): string => `CAST(${column} AS char(36))`;
      return { scalar: 'String', native: name, via, viaType: text(false), nativeEquality: true, fits: isUuid };
    }
    case 'char':
    case 'nchar':
      return { ...text(name === 'nchar'), padded: true };
    case 'varchar':
    case 'nvarchar':
    case 'sysname':
      return text(name !== 'varchar');
    case 'text':
    case 'ntext':
    case 'xml': {
      const long = text(name !== 'text', true);
      return { ...long, via: (column) => `CAST(${column} AS ${long.native})`, viaType: long };
    }
    case 'json':
      return { scalar: 'JSON', native: 'nvarchar(max)', opaque: true };
    case 'sql_variant':
      return { scalar: 'String', native: 'nvarchar(4000)', opaque: true };
    default:
      // The binary types, rowversion, and CLR types such as geography, which arrive as their bytes.
      return { scalar: 'Binary', native: 'varbinary(max)', opaque: true };
  }
}

/** A bound decimal has room on both sides of the point beyond its column's, so that no operand is rounded. */
function decimal(precision: number, scale: number): SqlType {
  const fraction = Math.max(scale, Math.min(10, 38 - (precision - scale)));
  const whole = Math.min(38 - fraction, Math.max(18, precision - scale));
  const fits = (value: Wire): boolean => {
    const [before = '', after = ''] = shortestDecimal(String(value)).replace(/^-?0?/, '').split('.');
    return before.length <= whole && after.length <= fraction;
  };
  return { scalar: 'Decimal', native: `decimal(${whole + fraction},${fraction})`, fits };
}
