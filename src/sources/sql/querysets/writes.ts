import { fieldReader, listOf, setField, type Field, type Row } from '../../../model/types.js';
import type { Run } from '../database.js';
import type { Describing } from '../describing.js';
import { StatementError } from '../statement/tokens.js';
import { emptyResult, writeResultType, type WriteResult } from '../write-result.js';
import { autodelete, type DeleteOmitted } from './autodelete.js';
import { parameterField, type Parameter } from './bind.js';
import { operationName, type QueryDefinition } from './definition.js';
import type { Retrieve } from './retrieve.js';
import type { WriteStatement } from './write-statement.js';

export type WriteKind = 'create' | 'update' | 'delete';
type Apply = (run: Run, rows: readonly Row[], args: Row, result: WriteResult) => Promise<void>;

/** Adds `createX`, `updateX` and `deleteX`. Each is one transaction. */
export function addWrites(
  describing: Describing,
  query: QueryDefinition,
  statements: Partial<Record<WriteKind, WriteStatement>>,
  retrieve: Retrieve | undefined,
): void {
  const { create, update, delete: remove } = statements;
  const { database, setup } = describing;
  if (!create && !update && !remove) return;
  const result = writeResultType(describing, query.name, create?.keys ?? []);
  const isList = retrieve?.operation.result.kind === 'list';

  const add = (kind: WriteKind, fields: readonly Parameter[], own: readonly Field[], apply: Apply): void => {
    const name = operationName(query, kind);
    if (!setup.includes(name)) return;
    if (own.some((parameter) => parameter.name === 'rows')) {
      throw new StatementError(`{rows} in its retrieve statement clashes with the rows of ${name}. Rename it.`);
    }
    const rowFields = fields.map((field) => parameterField(field, kind === 'delete'));
    const row = fields.length > 0 ? describing.object(`${query.name} ${kind}`, rowFields) : undefined;
    const parameters = row ? [{ name: 'rows', type: listOf(row, true), nonNull: true }, ...own] : own;
    const subject = isList ? { subject: { list: query.name, action: 'write' as const } } : {};
    describing.add({ name, kind: 'mutation', parameters, result, ...subject }, async ({ calls }, context) => {
      const { args } = calls[0]!;
      const changes = emptyResult();
      await database.transaction(context, (run) => apply(run, row ? (args.rows as Row[]) : [{}], args, changes));
      return [changes];
    });
  };
  const insert = async (run: Run, rows: readonly Row[], first: number, changes: WriteResult): Promise<void> => {
    for (const { count, keys } of await create!.apply(run, rows, first)) {
      changes.created += count;
      changes.keys.push(...keys);
    }
  };

  if (create) add('create', create.parameters, [], (run, rows, _, changes) => insert(run, rows, 0, changes));
  if (remove) {
    add('delete', remove.parameters, [], async (run, rows, _, changes) => {
      for (const { count } of await remove.apply(run, rows)) changes.deleted += count;
    });
  }
  if (!update || !setup.includes(operationName(query, 'update'))) return;

  const creates = query.autocreate && create !== undefined;
  const fields = [...update.parameters, ...(creates ? create.parameters : [])].filter(
    (field, index, all) => all.findIndex(({ name }) => name === field.name) === index,
  );
  const deleteOmitted = query.autodelete ? planAutodelete(describing, query, retrieve, remove, fields) : undefined;
  const scope = deleteOmitted ? retrieve!.operation.parameters : [];
  add('update', fields, scope, async (run, given, args, changes) => {
    const rows = given.map((row) => withDefaults(row, scope, args));
    const matched = new Set<number>();
    const updateOne = async (index: number): Promise<boolean> => {
      if (matched.has(index)) return true;
      const { count } = (await update.apply(run, [rows[index]!], index))[0]!;
      changes.updated += count;
      if (count > 0) matched.add(index);
      return count > 0;
    };
    if (deleteOmitted) changes.deleted = await deleteOmitted(run, args, rows, updateOne);
    if (!creates && matched.size === 0) {
      for (const { count } of await update.apply(run, rows)) changes.updated += count;
      return;
    }
    // Row by row, since a later row may update one that an earlier row created.
    for (const [index, row] of rows.entries()) {
      if (!(await updateOne(index)) && creates) await insert(run, [row], index, changes);
    }
  });
}

function planAutodelete(
  { dates }: Describing,
  { deleteKey }: QueryDefinition,
  retrieve: Retrieve | undefined,
  remove: WriteStatement | undefined,
  fields: readonly Parameter[],
): DeleteOmitted {
  if (!deleteKey) throw new StatementError('autodelete needs a deleteKey: the column that identifies a row.');
  if (!retrieve || !remove) throw new StatementError('autodelete needs a retrieve and a delete statement.');
  return autodelete(deleteKey, retrieve, remove, fields, dates);
}

/** A row need not repeat the arguments that say which rows are meant, such as its order's id. */
function withDefaults(row: Row, scope: readonly Field[], args: Row): Row {
  const filled = { ...row };
  for (const { name } of scope) if (!Object.hasOwn(row, name)) setField(filled, name, fieldReader(name)(args));
  return filled;
}
