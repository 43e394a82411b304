import { fixedBind } from '../../sql-text.js';
import { assembleTables, rowsOf } from '../common.js';
import type { Connection, ProcedureInfo, ProcedureParameter, QualifiedName, TableInfo } from '../dialect.js';
import type { PostgresConnection } from './connection.js';
import { typeFor } from './types.js';

export async function tables(connection: Connection): Promise<TableInfo[]> {
  const columns = await rowsOf(
    connection,
    `SELECT n.nspname, c.relname, pg_table_is_visible(c.oid), c.relkind IN ('v', 'm'), obj_description(c.oid, 'pg_class'),
       a.attname, a.attnotnull, a.atthasdef OR t.typdefault IS NOT NULL,
       a.attidentity <> '' OR pg_get_expr(d.adbin, d.adrelid) LIKE 'nextval(%',
       a.attidentity = 'a' OR a.attgenerated <> '', col_description(c.oid, a.attnum)
     FROM pg_class c
     JOIN pg_namespace n ON n.oid = c.relnamespace
     JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped
     JOIN pg_type t ON t.oid = a.atttypid
     LEFT JOIN pg_attrdef d ON d.adrelid = c.oid AND d.adnum = a.attnum
     WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND NOT c.relispartition
       AND n.nspname !~ '^pg_' AND n.nspname <> 'information_schema' AND has_any_column_privilege(c.oid, 'SELECT')
     ORDER BY c.oid, a.attnum`,
  );
  const keys = await rowsOf(
    connection,
    `SELECT n.nspname, c.relname, k.conname, a.attname, rn.nspname, r.relname, ra.attname
     FROM pg_constraint k
     JOIN pg_class c ON c.oid = k.conrelid
     JOIN pg_namespace n ON n.oid = c.relnamespace
     CROSS JOIN unnest(k.conkey, k.confkey) WITH ORDINALITY AS u (own, other, place)
     JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum = u.own
     LEFT JOIN pg_class r ON r.oid = k.confrelid
     LEFT JOIN pg_namespace rn ON rn.oid = r.relnamespace
     LEFT JOIN pg_attribute ra ON ra.attrelid = r.oid AND ra.attnum = u.other
     WHERE k.contype IN ('p', 'f') AND k.conparentid = 0
     ORDER BY k.oid, u.place`,
  );
  return assembleTables(columns, keys);
}

const modes = { i: 'in', v: 'in', o: 'out', b: 'inout' } as const;

export async function procedure(
  connection: Connection,
  { schema, name }: QualifiedName,
  count: number,
): Promise<ProcedureInfo | undefined> {
  const text = typeFor('String');
  // Of several procedures with one name, the call means the one with the fewest parameters that can take its arguments.
  const [found] = await rowsOf(
    connection,
    `SELECT to_json(types), to_json(proargmodes), to_json(proargnames)
     FROM pg_proc p JOIN pg_namespace n ON n.oid = pronamespace, coalesce(proallargtypes, proargtypes::oid[]) AS types
     WHERE prokind = 'p' AND proname = `,
    fixedBind(text, name),
    ...(schema === undefined ? [' AND pg_function_is_visible(p.oid)'] : [' AND nspname = ', fixedBind(text, schema)]),
    ` ORDER BY cardinality(types) < ${count}, cardinality(types), types::text LIMIT 1`,
  );
  if (!found) return undefined;
  const [oids, kinds, names] = found.map((json) => JSON.parse(String(json)) as string[] | null);
  const parameters: ProcedureParameter[] = [];
  for (const [index, oid] of oids!.entries()) {
    const type = await (connection as PostgresConnection).typeOf(Number(oid));
    const mode = modes[(kinds?.[index] ?? 'i') as keyof typeof modes];
    const cursor = mode !== 'in' && type.native === 'refcursor';
    parameters.push({ name: names?.[index] || `column${index + 1}`, type, mode, declaration: type.native, cursor });
  }
  return { parameters, sets: parameters.some(({ cursor }) => cursor) ? undefined : [] };
}
