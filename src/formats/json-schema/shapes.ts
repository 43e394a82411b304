import { isRow, type Row } from '../../model/types.js';
import { type DocumentSet, pointAt, referenceOf } from './document-set.js';
import { isStructural, typesDeclared } from './keywords.js';
import { definitionName } from './naming.js';
import { type Choice, Shape } from './shape.js';

/** Makes shapes from schemas and from each other. Equal inputs give the same object, which is what ends recursion. */
export class Shapes {
  /** Stands for the schema `false`. */
  readonly never: Row = { not: {} };
  readonly #ids = new Map<object, number>();
  readonly #bySchema = new Map<Row, Shape>();
  readonly #byKey = new Map<string, Shape>();
  readonly #choices = new Map<string, Choice>();
  readonly #children = new Map<unknown, Map<Row, Row[]>>();
  readonly open = this.make([], [], []);

  constructor(readonly documents: DocumentSet) {}

  of(schema: unknown): Shape {
    if (!isRow(schema)) return schema === false ? this.of(this.never) : this.open;
    let shape = this.#bySchema.get(schema);
    if (shape) return shape;
    const parts = [...this.#flatten(schema, new Set())];
    const origin = this.#originOf(schema, new Set());
    const choices = parts.flatMap((part) => this.#choicesIn(part, parts));
    const subtypes = origin && choices.length === 0 && this.#subtypesChoice(origin, parts);
    shape = this.make(parts, subtypes ? [subtypes] : choices, origin ? [origin] : []);
    this.#bySchema.set(schema, shape);
    this.#readAhead(schema);
    return shape;
  }

  /** The shape of values that have all of these. */
  all(shapes: readonly Shape[]): Shape {
    if (shapes.length <= 1) return shapes[0] ?? this.open;
    const parts = [...new Set(shapes.flatMap((shape) => shape.parts))];
    // One that another already includes adds nothing to the type.
    const includes = (outer: Shape, inner: Shape): boolean =>
      inner.origins.every((origin) => outer.parts.includes(origin));
    const leading = shapes.filter(
      (shape) =>
        shape.origins.length === 0 || !shapes.some((other) => includes(other, shape) && !includes(shape, other)),
    );
    const unique = <Item>(items: Item[]): Item[] => [...new Set(items)];
    return this.make(
      parts,
      unique(leading.flatMap(({ choices }) => choices)),
      unique(leading.flatMap(({ origins }) => origins)),
    );
  }

  /** The shape of values that have any of these. */
  any(shapes: readonly Shape[]): Shape {
    const branches = [...new Set(shapes)];
    if (branches.length <= 1) return branches[0] ?? this.open;
    const key = branches
      .map(({ id }) => id)
      .sort()
      .join('|');
    return this.make([], [this.#choice(key, 'oneOf', undefined, () => branches)], []);
  }

  /** Whether two shapes are the same but for their notes, or are inline copies of each other. */
  alike(a: Shape, b: Shape): boolean {
    const plain = ({ origins }: Shape): string =>
      JSON.stringify(origins, (key, value: unknown) =>
        key === 'example' || (/^(description|title)$/.test(key) && typeof value === 'string') ? undefined : value,
      );
    if (a.origins.length === 0 || b.origins.length === 0)
      return a.origins.length === b.origins.length && a.types.join() === b.types.join();
    if (this.keyOf(a.origins) === this.keyOf(b.origins)) return true;
    const areNamed = [a, b].every(({ origins }) => definitionName(origins[0]!, this.documents));
    try {
      return !areNamed && plain(a) === plain(b);
    } catch {
      // YAML aliases can make a schema hold itself.
      return false;
    }
  }

  make(parts: readonly Row[], choices: readonly Choice[], origins: readonly Row[]): Shape {
    const key = `${this.keyOf(parts)}/${choices.map(({ id }) => id).sort()}/${this.keyOf(origins)}`;
    let shape = this.#byKey.get(key);
    if (!shape) this.#byKey.set(key, (shape = new Shape(this, this.#byKey.size, parts, choices, origins)));
    return shape;
  }

  keyOf(schemas: readonly Row[]): string {
    return schemas
      .map((schema) => this.#ids.get(schema) ?? this.#ids.set(schema, this.#ids.size).size - 1)
      .sort()
      .join();
  }

  /** The schemas that a discriminator's `mapping` names, by wire value. */
  mappingOf(discriminator: unknown): Map<string, Row> {
    const found = new Map<string, Row>();
    if (!isRow(discriminator) || !isRow(discriminator.mapping)) return found;
    const { mapping } = discriminator;
    const root = this.documents.positionOf(mapping)?.document.root;
    for (const [value, name] of Object.entries(mapping)) {
      if (typeof name !== 'string') continue;
      const target = pointAt(root, `/components/schemas/${name}`) ?? this.documents.lookUp(name, mapping);
      if (target instanceof Error)
        this.documents.warn(`The mapping of "${value}" leads nowhere. ${target.message}`, mapping);
      else if (isRow(target)) found.set(value, target);
    }
    return found;
  }

  #included(schema: Row): Row[] {
    const target = referenceOf(schema) === undefined ? undefined : this.documents.target(schema);
    // `extends` is draft 3's `allOf`.
    return [target === false ? this.never : target, schema.allOf, schema.extends].flat().filter(isRow);
  }

  #flatten(schema: Row, parts: Set<Row>): Set<Row> {
    if (parts.has(schema)) return parts;
    parts.add(schema);
    for (const inner of this.#included(schema)) this.#flatten(inner, parts);
    return parts;
  }

  #originOf(schema: Row, seen: Set<Row>): Row | undefined {
    if (isStructural(schema)) return schema;
    if (seen.has(schema)) return undefined;
    seen.add(schema);
    const inner = [...new Set(this.#included(schema).map((part) => this.#originOf(part, seen)))].filter(isRow);
    const isOwnType =
      inner.length > 1 || (inner.length === 1 && schema.allOf && definitionName(schema, this.documents));
    return isOwnType ? schema : inner[0];
  }

  #choicesIn(owner: Row, parts: readonly Row[]): Choice[] {
    return (['oneOf', 'anyOf'] as const).flatMap((kind) => {
      const schemas = owner[kind];
      if (!Array.isArray(schemas) || schemas.length === 0) return [];
      // A subtype that includes its parent has already made the parent's choice.
      const before = parts.slice(0, parts.indexOf(owner));
      if (
        before.length > 0 &&
        schemas.some(
          (schema) => isRow(schema) && referenceOf(schema) && before.includes(this.documents.target(schema) as Row),
        )
      ) {
        return [];
      }
      return [
        this.#choice(`${kind}${this.keyOf([owner])}`, kind, owner, () => schemas.map((schema) => this.of(schema))),
      ];
    });
  }

  /** With a discriminator, a schema stands for every schema that extends it too. */
  #subtypesChoice(base: Row, parts: readonly Row[]): Choice | undefined {
    const holder = parts.find(({ discriminator }) => discriminator);
    if (!holder) return undefined;
    const subtypes = new Set([base]);
    const children = this.#childrenIn(this.documents.positionOf(base)?.document.root);
    for (const parent of subtypes) for (const child of children.get(parent) ?? []) subtypes.add(child);
    const isRoot = base === holder || [base.allOf].flat().includes(holder);
    if (isRoot) for (const mapped of this.mappingOf(holder.discriminator).values()) subtypes.add(mapped);
    subtypes.delete(base);
    if (subtypes.size === 0) return undefined;
    return this.#choice(`subtypes${this.keyOf([base])}`, 'subtypes', holder, () =>
      [...subtypes].map((schema) => this.of(schema)),
    );
  }

  #childrenIn(root: unknown): Map<Row, Row[]> {
    let children = this.#children.get(root);
    if (children) return children;
    this.#children.set(root, (children = new Map()));
    const groups = ['/definitions', '/$defs', '/components/schemas'].map((pointer) => pointAt(root, pointer));
    const definitions = groups.filter(isRow).flatMap((group) => Object.entries(group));
    for (const [, definition] of definitions.sort(([a], [b]) => (a < b ? -1 : 1))) {
      const child = this.documents.follow(definition);
      if (!Array.isArray(child?.allOf)) continue;
      for (const parent of child.allOf.map((part) => this.documents.follow(part)).filter(isRow)) {
        children.set(parent, [...(children.get(parent) ?? []), child]);
      }
    }
    return children;
  }

  #choice(key: string, kind: Choice['kind'], owner: Row | undefined, make: () => readonly Shape[]): Choice {
    let choice = this.#choices.get(key);
    let branches: readonly Shape[] | undefined;
    if (!choice)
      this.#choices.set(key, (choice = { id: this.#choices.size, kind, owner, branches: () => (branches ??= make()) }));
    return choice;
  }

  readonly #visited = new Set<unknown>();

  /** Follows every reference beneath a schema, so that the files which only a body's check needs are read too. */
  #readAhead(start: Row): void {
    const pending: unknown[] = [start];
    while (pending.length > 0) {
      const schema = pending.pop();
      if (!isRow(schema) || this.#visited.has(schema)) continue;
      this.#visited.add(schema);
      if (referenceOf(schema) !== undefined) pending.push(this.documents.target(schema));
      if (schema.type != null && schema.type !== 'any' && !typesDeclared(schema)) {
        this.documents.warn(
          `The type ${JSON.stringify(schema.type)} is not one of JSON Schema's, and is ignored.`,
          schema,
        );
      }
      for (const [keyword, value] of Object.entries(schema)) {
        const inner = holdsSchemas.has(keyword)
          ? [value].flat()
          : holdsMap.has(keyword) && isRow(value)
            ? Object.values(value)
            : [];
        for (const item of inner) pending.push(item);
      }
    }
  }
}

const holdsMap = new Set(['properties', 'patternProperties', 'dependentSchemas', 'dependencies']);
const holdsSchemas = new Set([
  ...['allOf', 'anyOf', 'oneOf', 'not', 'if', 'then', 'else', 'items', 'prefixItems', 'additionalItems', 'contains'],
  ...['additionalProperties', 'unevaluatedProperties', 'propertyNames'],
]);
