import type { Predicate } from '../../../model/predicate.js';
import { fieldReader, listOf, scalar, type Scalar } from '../../../model/types.js';
import type { Describing } from '../describing.js';
import { pushdownAbilities, shapeOf } from '../reading/conditions.js';
import { Reader } from '../reading/reader.js';
import { whereClause } from '../reading/select.js';
import { commandFor, prepare } from '../sql-text.js';
import { decoderFor } from '../values/codecs.js';
import { fieldOf } from '../values/columns.js';
import type { Table } from './table.js';

/** Each of the fields equals the slot at its position. */
export function equalsSlots(fields: readonly string[], firstSlot = 0): Predicate[] {
  return fields.map((field, index) => ({
    kind: 'compare',
    field,
    operator: 'eq',
    operand: { kind: 'slot', index: firstSlot + index },
  }));
}

/** Adds a table's list, its look-up by key and its count. */
export function addReads(describing: Describing, { info, name, columns, relation, operations }: Table): void {
  const { database, dialect, dates } = describing;
  const { key } = relation;
  const described = info.description ? { description: info.description } : {};
  const row = describing.object(name, columns.map(fieldOf), { ...(key.length > 0 && { key }), ...described });
  const reader = new Reader(database, { columns, relation, joins: true }, dates);
  const abilities = { batch: {}, ...pushdownAbilities(columns) };
  describing.add(
    { name, kind: 'query', parameters: [], result: listOf(row, true), filterable: true, abilities, ...described },
    (request, context) => reader.read(request, context),
  );

  if (key.length > 0) {
    const parameters = key.map((field) => ({ ...fieldOf(relation.fields.get(field)!.column), nonNull: true }));
    const where: Predicate = { kind: 'and', of: equalsSlots(key) };
    const readers = key.map(fieldReader);
    describing.add(
      {
        name: operations.byKey,
        kind: 'query',
        parameters,
        result: row,
        abilities: { batch: {}, select: true },
        subject: { list: name, action: 'lookUp' },
      },
      async (request, context) => {
        const calls = request.calls.map(({ args }) => ({ args, slots: readers.map((read) => read(args) as Scalar) }));
        const results = await reader.read({ ...request, calls, where }, context);
        return results.map((rows) => (rows instanceof Error ? rows : (rows[0] ?? null)));
      },
    );
  }

  const decode = decoderFor(dialect.typeFor('BigInt'), dates);
  const subject = { list: name, action: 'count' } as const;
  describing.add(
    { name: operations.count, kind: 'query', parameters: [], result: scalar('BigInt'), subject },
    (request, context) => {
      const constants: unknown[] = [];
      if (request.where) shapeOf(request.where, constants);
      const condition = whereClause(relation, request, dialect, dates);
      const statement = prepare([`SELECT ${dialect.syntax.count} FROM `, ...relation.from, ...condition]);
      return database.session(context, async (run) => {
        const outcomes = await run(request.calls.map((call) => commandFor(statement, { ...call, constants })));
        return outcomes.map(({ sets }) => decode(sets[0]!.rows[0]![0]));
      });
    },
  );
}
