import type { Graph, SourceNode } from '../model/graph.js';
import { distinctNames, pascalName } from '../model/spelling.js';
import { scalarNames } from '../model/types.js';

const reserved = [
  'Query',
  'Mutation',
  'Subscription',
  'ID',
  'OrderDirection',
  ...scalarNames.flatMap((name) => [name, `${name}Filter`]),
];

/** GraphQL names for the sources' types. They are worked out for all types at once, so the order of use cannot matter. */
export class TypeNames {
  readonly #names: Map<string, string>;
  readonly #taken: Set<string>;

  constructor({ sources }: Graph) {
    // On a clash the first key in sort order keeps the plain name, which is the type that needed no respelling.
    const keys = [...sources.values()].flatMap(({ name, types }) =>
      Object.keys(types).map((type) => keyOf(name, type)),
    );
    this.#names = distinctNames([...reserved, ...keys], (key) => {
      const [, source, ...type] = key.split('\0');
      return source === undefined ? key : pascalName(source) + (pascalName(type.join()) || 'Type');
    });
    this.#taken = new Set(this.#names.values());
  }

  of(source: SourceNode, type: string): string {
    return this.#names.get(keyOf(source.name, type))!;
  }

  /** The name of a type that the gateway derives from another, which gives way to a source's own. */
  derived(base: string, suffix: string): string {
    return this.#taken.has(base + suffix) ? `${base}_${suffix}` : base + suffix;
  }
}

const keyOf = (source: string, type: string): string => `${pascalName(type) === type ? 0 : 1}\0${source}\0${type}`;
