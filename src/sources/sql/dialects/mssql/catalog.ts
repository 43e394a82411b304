import { fixedBind, prepare } from '../../sql-text.js';
import { assembleTables, isSet, rowsOf } from '../common.js';
import type { Connection, ProcedureInfo, ProcedureParameter, QualifiedName, TableInfo } from '../dialect.js';
import { typeNamed, type Charset } from './types.js';

export async function tables(connection: Connection): Promise<TableInfo[]> {
  const comment = (column: string): string =>
    `(SELECT CAST(e.value AS nvarchar(4000)) FROM sys.extended_properties e
      WHERE e.class = 1 AND e.major_id = o.object_id AND e.minor_id = ${column} AND e.name = 'MS_Description')`;
  // An identity or rowversion column refuses a value, so each counts as computed.
  const columns = await rowsOf(
    connection,
    `SELECT s.name, o.name, CASE WHEN s.name IN (SCHEMA_NAME(), 'dbo') AND o.object_id = OBJECT_ID(QUOTENAME(o.name)) THEN 1 ELSE 0 END,
       CASE o.type WHEN 'V' THEN 1 ELSE 0 END, ${comment('0')}, c.name, CASE c.is_nullable WHEN 0 THEN 1 ELSE 0 END,
       CASE c.default_object_id WHEN 0 THEN 0 ELSE 1 END, c.is_identity,
       CASE WHEN c.is_computed = 1 OR c.is_identity = 1 OR c.system_type_id = 189
         OR COLUMNPROPERTY(o.object_id, c.name, 'GeneratedAlwaysType') > 0 THEN 1 ELSE 0 END, ${comment('c.column_id')}
     FROM sys.objects o
     JOIN sys.schemas s ON s.schema_id = o.schema_id
     JOIN sys.columns c ON c.object_id = o.object_id
     WHERE o.type IN ('U', 'V') AND o.is_ms_shipped = 0
     ORDER BY o.object_id, c.column_id`,
  );
  const keys = await rowsOf(
    connection,
    `SELECT OBJECT_SCHEMA_NAME(i.object_id), OBJECT_NAME(i.object_id), 0 AS id, COL_NAME(i.object_id, k.column_id),
       NULL, NULL, NULL, k.key_ordinal AS place
     FROM sys.indexes i JOIN sys.index_columns k ON k.object_id = i.object_id AND k.index_id = i.index_id
     WHERE i.is_primary_key = 1 AND k.key_ordinal > 0
     UNION ALL
     SELECT OBJECT_SCHEMA_NAME(f.parent_object_id), OBJECT_NAME(f.parent_object_id), f.constraint_object_id,
       COL_NAME(f.parent_object_id, f.parent_column_id), OBJECT_SCHEMA_NAME(f.referenced_object_id),
       OBJECT_NAME(f.referenced_object_id), COL_NAME(f.referenced_object_id, f.referenced_column_id), f.constraint_column_id
     FROM sys.foreign_key_columns f
     ORDER BY id, place`,
  );
  return assembleTables(columns, keys);
}

export async function procedure(
  connection: Connection,
  { text }: QualifiedName,
  charset: Charset,
): Promise<ProcedureInfo | undefined> {
  const rows = await rowsOf(
    connection,
    `SELECT p.name, TYPE_NAME(p.system_type_id), p.max_length, p.precision, p.scale, p.is_output
     FROM sys.all_objects o LEFT JOIN sys.all_parameters p ON p.object_id = o.object_id AND p.parameter_id > 0
     WHERE o.object_id = OBJECT_ID(`,
    fixedBind(typeNamed('sysname', charset), text),
    ') ORDER BY p.parameter_id',
  );
  if (rows.length === 0) return undefined;
  const parameters = rows
    .filter(([name]) => name !== null)
    .map(([name, typeName, bytes, precision, scale, isOutput]): ProcedureParameter => {
      const declaration = declare(String(typeName ?? 'varbinary'), Number(bytes), Number(precision), Number(scale));
      const type = typeNamed(declaration, charset);
      // SQL Server cuts an argument to its parameter's length without a word.
      const length = Number(/char\((\d+)\)/.exec(declaration)?.[1] ?? Infinity);
      const fits: typeof type.fits = (value) => type.fits?.(value) !== false && String(value).length <= length;
      return {
        name: String(name).slice(1),
        type: { ...type, fits },
        mode: isSet(isOutput) ? 'inout' : 'in',
        declaration,
      };
    });
  // The server describes only the first result set, and not even that if it comes from a temporary table.
  const call = prepare([`EXEC ${text} ${parameters.map(({ name }) => `@${name} = NULL`).join(', ')}`]);
  const first = await connection.describe(call).catch(() => undefined);
  return { parameters, sets: first && (first.length > 0 ? [first] : []) };
}

function declare(name: string, bytes: number, precision: number, scale: number): string {
  if (/char$|binary$/.test(name)) return `${name}(${bytes < 0 ? 'max' : name.startsWith('n') ? bytes / 2 : bytes})`;
  if (name === 'decimal' || name === 'numeric') return `${name}(${precision},${scale})`;
  return /^(time|datetime2|datetimeoffset)$/.test(name) ? `${name}(${scale})` : name;
}
