import { GraphQLInt, GraphQLList, GraphQLNonNull, GraphQLObjectType, GraphQLString } from 'graphql';
import type { Read } from '../model/condition.js';
import { rowTypeOf, type Reference } from '../model/graph.js';
import { distinctNames, pascalName } from '../model/spelling.js';
import { listOf, scalar, setField, type Row, type TypeRef } from '../model/types.js';
import { readsOfJoin, readsOfTemplate } from '../references/needs.js';
import { pathOfRead } from '../references/print.js';
import { bind, type OptionsAsked } from './binding.js';
import { countOf } from './field-arguments.js';
import type { InputTypes } from './input-types.js';
import { besideNames } from './members.js';
import type { FieldConfig, OutputTypes } from './output-types.js';
import type { TypeNames } from './type-names.js';

/** The root field for a form's drop-down. The form's values stand in for the parent that does not exist yet. */
export function optionsField(
  reference: Reference,
  names: TypeNames,
  inputs: InputTypes,
  outputs: OutputTypes,
): FieldConfig {
  const { source } = reference.target;
  const values = formValues([...readsOfJoin(reference), ...readsOfTemplate(reference.label)]);
  const [search, limit] = ['search', 'limit'].map((name) => besideNames(name, [...values.keys()])) as [string, string];

  const read = (given: Row): OptionsAsked => {
    const parent = { row: {}, document: {} };
    for (const [name, value] of values) {
      const path = pathOfRead(value);
      let holder: Row = value.root === 'document' ? parent.document : parent.row;
      for (const part of path.slice(0, -1)) {
        if (!Object.hasOwn(holder, part)) setField(holder, part, {});
        holder = holder[part] as Row;
      }
      setField(holder, path.at(-1)!, Object.hasOwn(given, name) ? given[name] : undefined);
    }
    return { parent, search: (given[search] ?? undefined) as string | undefined, limit: countOf(given, limit) };
  };

  const part = (name: string, type: TypeRef): FieldConfig => ({
    type: outputs.type(type, source),
    extensions: bind({ kind: 'data', source, type, name }),
  });
  const option = new GraphQLObjectType({
    name: names.derived(pascalName(source.name) + pascalName(reference.options!), 'Item'),
    fields: () => ({
      value: part('value', reference.key!.source === source ? reference.key!.type : scalar(reference.key!.scalar!)),
      label: part('label', scalar('String')),
      node: part('node', rowTypeOf(reference.target)),
    }),
  });
  const args = [...values].map(
    ([name, value]) =>
      [name, { type: inputs.type(value.many ? listOf(value.type) : value.type, value.source!) }] as const,
  );
  return {
    type: new GraphQLList(new GraphQLNonNull(option)),
    description: `The choices for ${reference.from}.${reference.field}.`,
    args: {
      ...Object.fromEntries(args),
      [search]: { type: GraphQLString, description: 'Keeps the labels that contain this, in any case.' },
      [limit]: { type: GraphQLInt },
    },
    extensions: bind({ kind: 'options', source, type: listOf(scalar('JSON')), reference, read }),
  };
}

/** The parent's own values that these paths start from, by argument name. A followed reference gives those it reads. */
function formValues(reads: readonly Read[]): Map<string, Read> {
  const own = (read: Read): Read[] => {
    if (read.root !== 'row' && read.root !== 'document') return [];
    const at = read.steps.findIndex(({ kind }) => kind === 'reference');
    const step = read.steps[at];
    if (step?.kind !== 'reference') return [read];
    return readsOfJoin(step.reference)
      .flatMap(own)
      .map((inner) =>
        inner.root === 'document'
          ? inner
          : { ...inner, root: read.root, steps: [...read.steps.slice(0, at), ...inner.steps] },
      );
  };
  const byPath = new Map(reads.flatMap(own).map((read) => [`${read.root} ${pathOfRead(read).join('_')}`, read]));
  const spelled = distinctNames(byPath.keys(), (key) => {
    const path = key.slice(key.indexOf(' ') + 1);
    const isLineTwin = key.startsWith('row ') && byPath.has(`document ${path}`);
    return byPath.get(key)!.source!.spell(isLineTwin ? `line_${path}` : path);
  });
  return new Map([...byPath].map(([key, read]) => [spelled.get(key)!, read]));
}
