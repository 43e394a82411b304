import type { Read } from '../model/condition.js';
import { operationsOf, rowTypeOf, type Graph, type Join, type OperationNode } from '../model/graph.js';
import { definitionOf, outputFieldsOf, scalarOf, type Field } from '../model/types.js';
import { emptyRead, throughField } from '../references/paths.js';
import { membersOf } from './members.js';

/** One way to find an entity: a `@key`, and the join that serves it. The join's parent is a row of the key's values. */
export interface EntityKey {
  /** `name` is the field's in GraphQL. */
  readonly fields: readonly { readonly name: string; readonly field: Field }[];
  readonly join: Join;
}

interface Candidate {
  readonly target: OperationNode;
  readonly fields: readonly Field[];
  /** The parameter for each field. Without them, the key is a condition on a list. */
  readonly parameters?: readonly Field[];
}

/** The keys of the types that can be looked up. Only root fields count, so that `exclude` holds here too. */
export function entityKeys(graph: Graph): EntityKey[] {
  const candidates = operationsOf(graph)
    .filter(({ kind, field }) => kind === 'query' && field !== undefined)
    .flatMap((operation) => candidateOf(operation) ?? [])
    .sort(
      (a, b) => cost(a) - cost(b) || a.target.id.length - b.target.id.length || (a.target.id < b.target.id ? -1 : 1),
    );
  const keys = new Map<string, EntityKey>();
  for (const candidate of candidates) {
    const { target, fields } = candidate;
    const id = JSON.stringify([target.source.name, rowTypeOf(target), fields.map(({ name }) => name).sort()]);
    if (!keys.has(id)) keys.set(id, keyOf(candidate));
  }
  return [...keys.values()];
}

/** A batched look-up is best, then a list that filters itself, then single look-ups, and last a whole list. */
function cost({ target, parameters }: Candidate): number {
  if (parameters) return target.batch || target.abilities?.batch ? 0 : 2;
  return target.abilities?.where ? 1 : 3;
}

const plain = (name: string): string => name.replace(/[^\p{L}\p{N}]/gu, '').toLowerCase();

function candidateOf(target: OperationNode): Candidate | undefined {
  const { types } = target.source;
  const row = rowTypeOf(target);
  const definition = definitionOf(row, types);
  if (row.kind !== 'named' || definition?.kind !== 'object') return undefined;
  const scalars = outputFieldsOf(row, types).filter((field) => scalarOf(field.type, types) && !field.parameters);
  const find = (name: string): Field | undefined =>
    scalars.find((field) => field.name === name) ?? scalars.find((field) => plain(field.name) === plain(name));
  const found = definition.key?.map(find) ?? [find('id') ?? find(`${row.name}Id`)];
  const identity = found.every((field) => field !== undefined) ? found : [];
  const required = target.parameters.filter(({ nonNull }) => nonNull);

  if (target.result.kind === 'list') {
    const isWhole = target.filterable && required.length === 0 && identity.length > 0;
    return isWhole ? { target, fields: identity } : undefined;
  }
  const parameters = required.length === 0 && target.parameters.length === 1 ? target.parameters : required;
  if (parameters.length === 0 || parameters.some(({ type }) => !scalarOf(type, types))) return undefined;
  const fields = parameters.map(({ name }) => {
    if (target.batch?.parameter === name && target.batch.key.length === 1) return find(target.batch.key[0]!);
    // getPet(petId) takes what its rows call `id`, and getPet(id) what they call `petId`.
    const alias = (field: Field): boolean =>
      plain(name) === plain(row.name + field.name) || plain(row.name + name) === plain(field.name);
    return find(name) ?? scalars.find(alias);
  });
  if (!fields.every((field) => field !== undefined)) return undefined;
  // latestOrder(customerId) finds an order, but does not identify one. userByEmail(email) says that it does.
  const identifies =
    identity.every((field) => fields.includes(field)) ||
    target.batch !== undefined ||
    /(By|_by_)[A-Za-z]/.test(target.name);
  return identifies ? { target, fields, parameters } : undefined;
}

function keyOf({ target, fields, parameters }: Candidate): EntityKey {
  const { source } = target;
  const type = rowTypeOf(target);
  const read = (root: Read['root'], field: Field): Read => throughField(emptyRead(root, { source, type }), field);
  const members = membersOf(type, source);
  return {
    fields: fields.map((field) => ({ field, name: members.find((member) => member.field === field)!.name })),
    join: {
      title: `the entity key of ${target.id}`,
      target,
      many: false,
      arguments: (parameters ?? []).map((parameter, index) => ({
        path: [parameter.name],
        term: read('row', fields[index]!),
        as: scalarOf(parameter.type, source.types)!,
        mode: 'one',
      })),
      conditions: (parameters ? [] : fields).map((field) => ({
        kind: 'compare',
        operator: 'eq',
        left: read('target', field),
        right: read('row', field),
        as: scalarOf(field.type, source.types)!,
      })),
    },
  };
}
