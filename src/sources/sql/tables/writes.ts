import { GatewayError } from '../../../model/errors.js';
import type { Predicate } from '../../../model/predicate.js';
import type { BatchRequest, CallContext } from '../../../model/source.js';
import { fieldReader, listOf, type Field, type Row, type Scalar } from '../../../model/types.js';
import type { Describing, Handler } from '../describing.js';
import { shapeOf } from '../reading/conditions.js';
import { whereClause } from '../reading/select.js';
import { commandFor, joinSql, prepare, type Bind, type Command, type Prepared, type Sql } from '../sql-text.js';
import { encoderFor, insisting } from '../values/codecs.js';
import { fieldOf, type Column } from '../values/columns.js';
import { emptyResult, generatedKey, keyReader, runRows, writeResultType } from '../write-result.js';
import { equalsSlots } from './reads.js';
import type { Table } from './table.js';

interface Writable {
  readonly column: Column;
  readonly required: boolean;
  readonly bind: Bind;
}

const optional = (column: Column): Field => fieldOf({ ...column, nonNull: false });
const given = (writable: readonly Writable[], row: Row): Writable[] =>
  writable.filter(({ column }) => Object.hasOwn(row, column.name));

/** Adds a table's insert, update and delete. */
export function addWrites(describing: Describing, table: Table): void {
  const { info, name, columns, operations, relation } = table;
  const { syntax } = describing.dialect;
  const writable = columns.flatMap((column): Writable[] => {
    const about = info.columns.find((each) => each.name === column.name);
    if (!about || about.computed) return [];
    const [read, encode] = [
      fieldReader(column.name),
      insisting(encoderFor(column.type, describing.dates), column.name),
    ];
    const required = about.nonNull && !about.hasDefault && !about.autoIncrement;
    return [{ column, required, bind: { type: column.type, value: ({ args }) => encode(read(args)) } }];
  });
  const candidates = generatedKey(info, columns);
  const keys = candidates.length > 0 && syntax.returning([], [], candidates, true) ? candidates : [];
  const result = writeResultType(describing, name, keys);
  const add = (action: 'insert' | 'update' | 'delete', parameters: readonly Field[], handler: Handler): void =>
    describing.add(
      { name: operations[action], kind: 'mutation', parameters, result, subject: { list: name, action } },
      handler,
    );

  // The gateway's own arguments keep their names, so a key column of such a name gives way.
  const keyArguments = relation.key.map((field) => ({
    ...optional(relation.fields.get(field)!.column),
    name: field === 'set' || field === 'where' ? `${field}_` : field,
  }));
  const change = async (head: Sql, values: Row, request: BatchRequest, context: CallContext): Promise<number> => {
    const command = changeCommand(describing, table, keyArguments, head, values, request);
    const [outcome] = await describing.database.transaction(context, (run) => run([command]));
    return syntax.countSuffix ? Number(outcome!.sets.at(-1)!.rows[0]![0]) : outcome!.count;
  };
  add('delete', keyArguments, async (request, context) => [
    { ...emptyResult(), deleted: await change([`DELETE FROM ${table.sql}`], {}, request, context) },
  ]);
  if (writable.length === 0) return;

  const newRow = describing.object(
    `${name} insert`,
    writable.map(({ column, required }) => fieldOf({ ...column, nonNull: required })),
  );
  add(
    'insert',
    [{ name: 'rows', type: listOf(newRow, true), nonNull: true }],
    inserter(describing, table, writable, keys),
  );

  const set = describing.object(
    `${name} set`,
    writable.map(({ column }) => optional(column)),
  );
  add('update', [...keyArguments, { name: 'set', type: set, nonNull: true }], async (request, context) => {
    const values = request.calls[0]!.args.set as Row;
    const assignments = given(writable, values).map(({ column, bind }) => [`${syntax.quote(column.name)} = `, bind]);
    if (assignments.length === 0) throw new GatewayError('BAD_USER_INPUT', '"set" names no column to change.');
    const head = [`UPDATE ${table.sql} SET `, ...joinSql(assignments, ', ')];
    return [{ ...emptyResult(), updated: await change(head, values, request, context) }];
  });
}

function inserter(
  { database, dialect: { syntax } }: Describing,
  table: Table,
  writable: readonly Writable[],
  keys: ReturnType<typeof generatedKey>,
): Handler {
  const readKeys = keyReader(keys);
  // A column that a row leaves out gets its default, so each set of columns has its own statement.
  const statementFor = (present: readonly Writable[]): Prepared => {
    const names = present.map(({ column }) => syntax.quote(column.name)).join(', ');
    const head = [`INSERT INTO ${table.sql}${names && ` (${names})`}`];
    const tail = names
      ? [
          'VALUES (',
          ...joinSql(
            present.map(({ bind }) => [bind]),
            ', ',
          ),
          ')',
        ]
      : [syntax.defaultRow];
    const returning = keys.length > 0 ? syntax.returning(head, tail, keys, true) : undefined;
    return prepare(typeof returning === 'object' ? returning : [...head, ' ', ...tail]);
  };
  return async ({ calls }, context) => {
    const rows = calls[0]!.args.rows as Row[];
    const statements = new Map<string, Prepared>();
    const commandsFor = (args: Row): Command[] => {
      const shape = JSON.stringify(Object.keys(args));
      if (!statements.has(shape)) statements.set(shape, statementFor(given(writable, args)));
      return [commandFor(statements.get(shape)!, { args })];
    };
    const outcomes = (await database.transaction(context, (run) => runRows(run, rows, commandsFor))).flat();
    const created = syntax.countSuffix ? rows.length : outcomes.reduce((sum, { count }) => sum + count, 0);
    return [{ ...emptyResult(), created, keys: outcomes.flatMap(readKeys) }];
  };
}

function changeCommand(
  { dialect, dates }: Describing,
  { relation }: Table,
  keyArguments: readonly Field[],
  head: Sql,
  values: Row,
  { calls, where }: BatchRequest,
): Command {
  const { args, slots = [] } = calls[0]!;
  const present = relation.key.filter((_, index) => Object.hasOwn(args, keyArguments[index]!.name));
  const wholeKey = present.length > 0 && present.length === relation.key.length;
  if (!wholeKey && (!where || holdsForAll(where))) {
    const key = keyArguments.length > 0 ? `its key (${keyArguments.map(({ name }) => name).join(', ')}) or ` : '';
    throw new GatewayError('BAD_USER_INPUT', `Say which rows are meant: give ${key}a "where" with a condition.`);
  }
  const keyValues = present.map((field) => args[keyArguments[relation.key.indexOf(field)]!.name] as Scalar | null);
  const all: Predicate = { kind: 'and', of: [...equalsSlots(present, slots.length), ...(where ? [where] : [])] };
  const constants: unknown[] = [];
  shapeOf(all, constants);
  const sql = [...head, ...whereClause(relation, { where: all }, dialect, dates), dialect.syntax.countSuffix ?? ''];
  return commandFor(prepare(sql), { args: values, slots: [...slots, ...keyValues], constants });
}

/** `where: {}` is what is left when a variable is missing, and must not mean every row. */
function holdsForAll(predicate: Predicate): boolean {
  if (predicate.kind === 'and') return predicate.of.every(holdsForAll);
  return predicate.kind === 'or' && predicate.of.some(holdsForAll);
}
