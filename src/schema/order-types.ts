import { GraphQLEnumType, GraphQLInputObjectType } from 'graphql';
import type { Read, Sort } from '../model/condition.js';
import { GatewayError } from '../model/errors.js';
import type { SourceNode } from '../model/graph.js';
import type { NamedRef, Row } from '../model/types.js';
import { concatenate } from '../references/paths.js';
import { memo } from './leaf-types.js';
import { rowPaths } from './row-paths.js';
import type { TypeNames } from './type-names.js';

export interface Order {
  readonly type: GraphQLInputObjectType;
  read(value: Row): Sort[];
}

const direction = new GraphQLEnumType({
  name: 'OrderDirection',
  description: 'Null sorts above every value.',
  values: { ASC: {}, DESC: {} },
});

const isSortable = ({ scalar, many }: Read): boolean =>
  !many && scalar !== undefined && scalar !== 'JSON' && scalar !== 'Binary';

/** The `orderBy` argument for each row type that has something to sort by. */
export class OrderTypes {
  readonly #orders = new Map<string, Order | undefined>();

  constructor(private readonly names: TypeNames) {}

  of(row: NamedRef, source: SourceNode): Order | undefined {
    const base = this.names.of(source, row.name);
    return memo(this.#orders, base, () => {
      const paths = rowPaths(row, source);
      return [...paths.values()].some(isSortable) ? this.#make(base, paths) : undefined;
    });
  }

  #make(base: string, paths: ReadonlyMap<string, Read>): Order {
    const nested = (path: Read): Order | undefined =>
      path.scalar || path.many ? undefined : this.of(path.type as NamedRef, path.source!);
    const fields = () =>
      [...paths].flatMap(([name, path]) => {
        const type = isSortable(path) ? direction : nested(path)?.type;
        return type ? [[name, { type }] as const] : [];
      });
    const read = (value: Row): Sort[] => {
      const given = Object.entries(value).filter(([, item]) => item != null);
      // GraphQL does not keep the order of an object's fields, so two in one would sort in an order nobody chose.
      if (given.length > 1) {
        throw new GatewayError(
          'BAD_USER_INPUT',
          'Each item of orderBy takes one field, as in [{ a: ASC }, { b: DESC }].',
        );
      }
      return given.flatMap(([name, item]) => {
        const path = paths.get(name)!;
        const inner = nested(path)?.read(item as Row);
        return (
          inner?.map((sort) => ({ ...sort, term: concatenate(path, sort.term) })) ?? {
            term: path,
            descending: item === 'DESC',
          }
        );
      });
    };
    const name = this.names.derived(base, 'OrderBy');
    return { type: new GraphQLInputObjectType({ name, fields: () => Object.fromEntries(fields()) }), read };
  }
}
