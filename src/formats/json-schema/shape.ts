import { canonical } from '../../model/canonical.js';
import { isRow, type Row } from '../../model/types.js';
import { type JsonType, typeOfValue, typesDeclared, typesImplied } from './keywords.js';
import type { Shapes } from './shapes.js';

/** A `oneOf` or `anyOf`, or the subtypes of a schema with a discriminator. */
export interface Choice {
  readonly id: number;
  readonly kind: 'oneOf' | 'anyOf' | 'subtypes';
  /** The schema that holds it, unless the gateway made it up. */
  readonly owner?: Row;
  readonly branches: () => readonly Shape[];
}

/** Schemas that all hold at once, with `$ref` and `allOf` flattened away. Whatever nests inside is worked out on demand. */
export class Shape {
  #properties: Map<string, Shape> | undefined;
  #required: Set<string> | undefined;
  #nullable: boolean | undefined;
  #types: readonly JsonType[] | undefined;

  constructor(
    readonly shapes: Shapes,
    readonly id: number,
    /** Outermost first. */
    readonly parts: readonly Row[],
    readonly choices: readonly Choice[],
    /** The schemas that give it its structure, and so its type's identity and name. A mere wrapper is not one. */
    readonly origins: readonly Row[],
  ) {}

  /** The outermost value of a keyword. */
  get(keyword: string): unknown {
    for (const part of this.parts) if (part[keyword] !== undefined) return part[keyword];
    return undefined;
  }

  text(keyword: string): string | undefined {
    const value = this.get(keyword);
    return typeof value === 'string' && value !== '' ? value : undefined;
  }

  /** The types that all parts allow, or undefined if none names any. Where they disagree, the last one wins. */
  get declaredTypes(): readonly JsonType[] | undefined {
    let allowed: readonly JsonType[] | undefined;
    for (const part of this.parts) {
      const own = typesDeclared(part);
      if (!own) continue;
      const common = allowed && commonTypes(allowed, own);
      allowed = common?.length ? common : own;
    }
    return allowed;
  }

  /** The types other than null that it has, by its `type` or else by its other keywords. Empty when it is open. */
  get types(): readonly JsonType[] {
    if (this.#types) return this.#types;
    const found = this.declaredTypes ?? this.values?.map(typeOfValue) ?? typesImplied(this.parts);
    const types = new Set(found);
    types.delete('null');
    if (types.has('number')) types.delete('integer');
    return (this.#types = [...types]);
  }

  /** Whether it allows null and nothing else, or nothing at all. */
  get isVoid(): boolean {
    if (this.parts.includes(this.shapes.never)) return true;
    return (this.declaredTypes ?? this.values?.map(typeOfValue))?.every((type) => type === 'null') ?? false;
  }

  /** The values that `enum` and `const` allow. */
  get values(): readonly unknown[] | undefined {
    let allowed: readonly unknown[] | undefined;
    for (const part of this.parts) {
      const own = part.const !== undefined ? [part.const] : part.enum;
      if (!Array.isArray(own) || own.length === 0) continue;
      const keys = allowed && new Set(own.map(canonical));
      const common = allowed?.filter((value) => keys!.has(canonical(value)));
      allowed = common?.length ? common : own;
    }
    return allowed;
  }

  get nullable(): boolean {
    if (this.#nullable !== undefined) return this.#nullable;
    // A choice may lead back here.
    this.#nullable = false;
    const marked = (part: Row): boolean =>
      [part.nullable, part['x-nullable'], part['x-isnullable']].some((mark) => mark === true || mark === 'true');
    const byChoice = this.choices.map(({ branches }) => branches().some((branch) => branch.nullable));
    const [types, values] = [this.declaredTypes, this.values];
    return (this.#nullable =
      this.parts.some(marked) ||
      !!values?.includes(null) ||
      (types
        ? types.includes('null')
        : !values && (byChoice.length > 0 ? byChoice.every(Boolean) : this.types.length === 0)) ||
      this.choices.some(({ branches }) =>
        branches().some((branch) => branch.declaredTypes?.includes('null') || branch.get('nullable') === true),
      ));
  }

  get properties(): ReadonlyMap<string, Shape> {
    if (this.#properties) return this.#properties;
    const schemas = new Map<string, Shape[]>();
    for (const { properties } of this.parts) {
      if (!isRow(properties)) continue;
      for (const [name, schema] of Object.entries(properties)) {
        // Anything else here is a keyword that was indented too far.
        if (typeof schema === 'string' || Array.isArray(schema)) continue;
        schemas.set(name, [...(schemas.get(name) ?? []), this.shapes.of(schema)]);
      }
    }
    return (this.#properties = new Map([...schemas].map(([name, all]) => [name, this.shapes.all(all)])));
  }

  get required(): ReadonlySet<string> {
    if (this.#required) return this.#required;
    const names = this.parts.flatMap(({ required }) => (Array.isArray(required) ? required.map(String) : []));
    for (const { properties } of this.parts) {
      // Draft 3 marked the property itself, and many documents still do.
      if (isRow(properties))
        names.push(...Object.keys(properties).filter((name) => (properties[name] as Row | null)?.required === true));
    }
    return (this.#required = new Set(names));
  }

  /** What any item of an array may be. */
  get items(): Shape {
    const each = this.parts.flatMap(({ items, prefixItems, additionalItems }) => {
      const [tuple, rest] = Array.isArray(items) ? [items, additionalItems] : [prefixItems, items];
      const schemas = [...(Array.isArray(tuple) ? tuple : []), ...(isRow(rest) ? [rest] : [])];
      return schemas.length > 0 ? [this.shapes.any(schemas.map((schema) => this.shapes.of(schema)))] : [];
    });
    return this.shapes.all(each);
  }

  /** What the values under undeclared keys may be, if the schema says that there are any. */
  get others(): Shape | undefined {
    const schemas = this.parts.flatMap(({ additionalProperties, unevaluatedProperties, patternProperties }) => [
      ...[additionalProperties ?? unevaluatedProperties].filter((schema) => schema === true || isRow(schema)),
      ...(isRow(patternProperties) ? Object.values(patternProperties).filter(Boolean) : []),
    ]);
    return schemas.length > 0 ? this.shapes.any(schemas.map((schema) => this.shapes.of(schema))) : undefined;
  }

  /** The schemas that hold only under some condition. */
  get conditionals(): Shape[] {
    return this.parts
      .flatMap((part) => [
        part.then,
        part.else,
        ...[part.dependentSchemas, part.dependencies].filter(isRow).flatMap((schemas) => Object.values(schemas)),
      ])
      .filter(isRow)
      .map((schema) => this.shapes.of(schema));
  }
}

function commonTypes(a: readonly JsonType[], b: readonly JsonType[]): JsonType[] {
  const allows = (types: readonly JsonType[], type: JsonType): boolean =>
    types.includes(type) || (type === 'integer' && types.includes('number'));
  return [...new Set([...a, ...b])].filter((type) => allows(a, type) && allows(b, type));
}
