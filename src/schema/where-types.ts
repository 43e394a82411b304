import {
  getNamedType,
  GraphQLBoolean,
  GraphQLInputObjectType,
  GraphQLList,
  GraphQLNonNull,
  type GraphQLInputFieldConfigMap,
} from 'graphql';
import type { Condition, Read, Term } from '../model/condition.js';
import type { SourceNode } from '../model/graph.js';
import type { Comparison } from '../model/predicate.js';
import type { NamedRef, Row, Scalar } from '../model/types.js';
import { concatenate, emptyRead } from '../references/paths.js';
import type { InputTypes } from './input-types.js';
import { memo } from './leaf-types.js';
import { besideNames } from './members.js';
import { rowPaths } from './row-paths.js';
import type { TypeNames } from './type-names.js';

export interface Where {
  readonly type: GraphQLInputObjectType;
  /** The conditions that must all hold. */
  read(value: Row): Condition[];
}

const all = (of: Condition[]): Condition => (of.length === 1 ? of[0]! : { kind: 'and', of });

/** The `where` argument for each row type. */
export class WhereTypes {
  readonly #wheres = new Map<string, Where>();
  readonly #filters = new Map<string, GraphQLInputObjectType>();

  constructor(
    private readonly names: TypeNames,
    private readonly inputs: InputTypes,
  ) {}

  of(row: NamedRef, source: SourceNode): Where {
    const base = this.names.of(source, row.name);
    return memo(this.#wheres, base, () =>
      this.#make(base, emptyRead('target', { source, type: row }), rowPaths(row, source)),
    );
  }

  #make(base: string, start: Read, paths: ReadonlyMap<string, Read>): Where {
    const [and, or, not] = ['and', 'or', 'not'].map((name) => besideNames(name, [...paths.keys()])) as [
      string,
      string,
      string,
    ];
    const nested = (path: Read): Where => this.of(path.type as NamedRef, path.source!);
    const type: GraphQLInputObjectType = new GraphQLInputObjectType({
      name: this.names.derived(base, 'Where'),
      description: `Conditions on ${base}, which must all hold. Through a list, some item must match.`,
      fields: () => ({
        ...Object.fromEntries(
          [...paths].map(([name, path]) => [name, { type: path.scalar ? this.#filter(path) : nested(path).type }]),
        ),
        [and]: { type: new GraphQLList(new GraphQLNonNull(type)) },
        [or]: { type: new GraphQLList(new GraphQLNonNull(type)) },
        [not]: { type },
      }),
    });
    const read = (value: Row): Condition[] =>
      Object.entries(value).flatMap(([name, given]): Condition[] => {
        if (given == null) return [];
        if (name === and) return (given as Row[]).flatMap(read);
        if (name === or) return [{ kind: 'or', of: (given as Row[]).map((item) => all(read(item))) }];
        if (name === not) return [{ kind: 'not', of: all(read(given as Row)) }];
        const term = concatenate(start, paths.get(name)!);
        return term.scalar
          ? readFilter(term, given as Row)
          : [{ kind: 'some', term, of: all(nested(term).read(given as Row)) }];
      });
    return { type, read };
  }

  #filter({ type, source, scalar }: Read): GraphQLInputObjectType {
    const value = this.inputs.type(type, source!);
    const base = getNamedType(value).name;
    return memo(this.#filters, base, () => {
      const isOrdered = base === scalar && !['Boolean', 'Binary', 'JSON'].includes(base);
      const operators = [
        'eq',
        'ne',
        ...(isOrdered ? ['gt', 'gte', 'lt', 'lte'] : []),
        ...(base === 'String' ? ['contains', 'startsWith'] : []),
      ];
      const fields: GraphQLInputFieldConfigMap = {
        ...Object.fromEntries(operators.map((operator) => [operator, { type: value }])),
        in: { type: new GraphQLList(new GraphQLNonNull(value)) },
        isNull: { type: GraphQLBoolean },
      };
      const name = base === scalar ? `${base}Filter` : this.names.derived(base, 'Filter');
      return new GraphQLInputObjectType({ name, description: 'A comparison with null is false; use isNull.', fields });
    });
  }
}

function readFilter(left: Read, filter: Row): Condition[] {
  const constant = (value: unknown): Term => ({ kind: 'constant', value: value as Scalar | null });
  return Object.entries(filter).flatMap(([operator, value]): Condition[] => {
    if (operator === 'isNull') {
      const isNull: Condition = { kind: 'isNull', term: left };
      return value === null ? [] : [value ? isNull : { kind: 'not', of: isNull }];
    }
    const right: Term =
      operator === 'in' ? { kind: 'list', of: ((value ?? []) as unknown[]).map(constant) } : constant(value);
    return [
      { kind: 'compare', operator: operator === 'in' ? 'eq' : (operator as Comparison), left, right, as: left.scalar! },
    ];
  });
}
