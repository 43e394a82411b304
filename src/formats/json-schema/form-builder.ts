import type { Row } from '../../model/types.js';
import type { Form, Member, NamedForm, ObjectForm } from './forms.js';
import { definitionName, nameByPosition } from './naming.js';
import { commonScalar, enumValues, scalarFor } from './scalars.js';
import type { Shape } from './shape.js';
import type { Shapes } from './shapes.js';
import { objectView, type Variant, variantsOf } from './variants.js';

/** Decides how each shape is offered. */
export class FormBuilder {
  /** Names for nodes that are not definitions, from which the schemas inside them take theirs. */
  readonly names = new Map<object, string>();
  /** Choices made in code that must become unions, even of nameless members. */
  readonly keepApart = new Set<Shape>();
  readonly #named = new Map<string, NamedForm>();
  readonly #forms = new Map<Shape, Form>();
  // Fields are filled in from a queue, since chains of references can run deeper than the stack.
  readonly #pending: (() => void)[] = [];

  /** With `extraKeys`, any object that does not forbid undeclared keys has a field for them. */
  constructor(
    readonly shapes: Shapes,
    readonly options: { readonly extraKeys?: boolean | undefined } = {},
  ) {}

  /** `name` serves where the shape has no schema of its own to be named after. */
  formOf(shape: Shape, name: string): Form {
    const form = this.#formOf(shape, name);
    for (let fill; (fill = this.#pending.pop());) fill();
    return form;
  }

  get namedForms(): NamedForm[] {
    return [...this.#named.values()];
  }

  #formOf(shape: Shape, name: string): Form {
    let form = this.#forms.get(shape);
    if (form) return form;
    const json: Form = { kind: 'scalar', name: 'JSON', shape };
    // An array that holds itself has no GraphQL type.
    this.#forms.set(shape, json);
    form = this.#build(shape, name) ?? json;
    this.#forms.set(shape, form);
    return form;
  }

  #build(shape: Shape, hint: string): Form | undefined {
    const all = variantsOf(shape);
    const typesOf = ({ shape: variant }: Variant): readonly string[] =>
      variant.types.length === 0 && objectView([variant]).properties.size > 0 ? ['object'] : variant.types;
    const kinds = new Set(all.flatMap(typesOf));
    const typed = all.filter((variant) => typesOf(variant).length > 0);
    // Beside objects, a branch that says nothing is a catch-all for other objects.
    if (typed.length === 0 || (typed.length < all.length && !kinds.has('object'))) return undefined;
    if (kinds.has('object')) return kinds.size === 1 ? this.#objectOrUnion(shape, all, hint) : undefined;
    if (kinds.has('array')) {
      if (kinds.size > 1) return undefined;
      const items = this.shapes.any(all.map((variant) => variant.shape.items));
      const of = this.#formOf(items, `${this.#nameOf(shape, hint)}Item`);
      return { kind: 'list', of, nonNullItems: !items.nullable };
    }
    const each = all.flatMap((variant) => variant.shape.types.map((type) => [variant.shape, type] as const));
    const base = commonScalar(each.map(([variant, type]) => scalarFor(variant, type)));
    if (!base) return undefined;
    const listed = each.map(([variant, type]) => enumValues(variant, type));
    if (listed.includes(undefined)) return { kind: 'scalar', name: base };
    const values = [...new Set(listed.flatMap((some) => some!))];
    const owner = all.length === 1 ? all[0]!.shape : shape;
    return this.#once(`enum ${this.#identity(owner)}`, () => ({
      kind: 'enum',
      ...this.#naming(owner, hint),
      base,
      values,
    }));
  }

  #objectOrUnion(shape: Shape, all: readonly Variant[], hint: string): Form | undefined {
    const unique = [...new Map(all.map((variant) => [this.#identity(variant.shape), variant])).values()];
    const variants = unique.filter((variant) => objectView([variant.shape]).properties.size > 0);
    if (variants.length === 0) return undefined;
    const name = this.#nameOf(shape, hint);
    // An empty object may stand beside real ones, but the keys of a map or an open object need somewhere to go.
    const isEmpty = ({ shape: other }: Variant): boolean =>
      !other.others &&
      (other.get('additionalProperties') === false ||
        other.get('maxProperties') === 0 ||
        other.get('properties') !== undefined);
    const open = unique.filter((variant) => !variants.includes(variant));
    const hasOpen = !open.every(isEmpty);
    if (variants.length === 1 && open.length === 0) return this.#object([variants[0]!.shape], hint);
    const isMadeUp = shape.parts.length === 0 && !variants.every(({ branch }) => this.#definitionOf(branch));
    if (variants.length === 1 || (isMadeUp && !this.keepApart.has(shape))) {
      return this.#object(
        unique.map((variant) => variant.shape),
        name,
        { owner: shape, hasOpen },
      );
    }

    const discriminators = [
      shape.get('discriminator'),
      ...variants.flatMap(({ via }) => via.map(({ owner }) => owner?.discriminator)),
    ];
    const marker = [...discriminators, variants[0]!.shape.get('discriminator')].find(Boolean);
    const property = typeof marker === 'string' ? marker : (marker as Row | undefined)?.propertyName;
    const discriminator = typeof property === 'string' ? property : undefined;
    const mapping = [...new Set([marker, ...discriminators])].flatMap((each) => [...this.shapes.mappingOf(each)]);
    return this.#once(`union ${this.#identity(shape)}`, () => {
      const members = variants.map((variant): Member => {
        const { shape: member, branch, isBase } = variant;
        const definition = this.#definitionOf(branch);
        const own = isBase
          ? `${this.#nameOf(member, name)}Base`
          : member !== branch && definition
            ? name + definition
            : undefined;
        const mapped = mapping.filter(
          ([, schema]) => this.shapes.of(schema).origins[0] === branch.origins[0] && branch.parts.includes(schema),
        );
        const listed = discriminator === undefined ? undefined : member.properties.get(discriminator)?.values;
        const aliases = [branch.origins[0]?.['x-ms-discriminator-value'], branch.origins[0]?.['x-discriminator-value']];
        const tags = [
          ...mapped.map(([value]) => value),
          ...aliases,
          listed?.length === 1 ? listed[0] : undefined,
          definition,
        ];
        return {
          form: this.#object([member], name, own === undefined ? {} : { name: own }),
          shape: member,
          tags: tags.filter((tag) => tag != null).map(String),
        };
      });
      const overlaps =
        !discriminator && variants.some(({ via }) => via.some(({ kind }) => kind === 'anyOf')) && mayCombine(variants);
      if (open.length > 0 || overlaps) {
        const shapes = (overlaps ? unique : open).map((variant) => variant.shape);
        const options = { owner: shape, hasOpen: hasOpen || !overlaps, name: name + (overlaps ? 'Combined' : 'Other') };
        members.push({ form: this.#object(shapes, name, options), tags: [] });
      }
      return { kind: 'union', ...this.#naming(shape, hint), members, discriminator };
    });
  }

  #object(
    alternatives: readonly Shape[],
    hint: string,
    options: { owner?: Shape; name?: string; hasOpen?: boolean } = {},
  ): ObjectForm {
    const { owner = alternatives[0]!, hasOpen } = options;
    return this.#once(
      `object ${alternatives
        .map((shape) => this.#identity(shape))
        .sort()
        .join(' ')}`,
      () => {
        const naming = this.#naming(owner, hint);
        const form: ObjectForm = { kind: 'object', ...naming, name: options.name ?? naming.name, fields: new Map() };
        this.#pending.push(() => {
          const { properties, required, others } = objectView(alternatives);
          for (const [name, shape] of properties) {
            if (shape.parts.includes(this.shapes.never)) continue;
            const nonNull = required.has(name) && !shape.nullable;
            form.fields.set(name, { form: this.#formOf(shape, `${form.name} ${name}`), shape, nonNull });
          }
          // A required name is a field, even if nothing more is said of it.
          for (const name of required) {
            const shape = others ?? this.shapes.open;
            if (!properties.has(name))
              form.fields.set(name, { form: this.#formOf(shape, `${form.name} ${name}`), shape, nonNull: false });
          }
          let extra = '_extra';
          while (form.fields.has(extra)) extra += '_';
          const mayHaveMore =
            this.options.extraKeys && alternatives.some((shape) => shape.get('additionalProperties') !== false);
          if (others || hasOpen || mayHaveMore) form.extra = { name: extra, shape: others ?? this.shapes.open };
        });
        return form;
      },
    );
  }

  #once<Made extends NamedForm>(key: string, make: () => Made): Made {
    if (!this.#named.has(key)) this.#named.set(key, make());
    return this.#named.get(key) as Made;
  }

  #identity({ origins, choices }: Shape): string {
    return `${this.shapes.keyOf(origins)}/${choices
      .map(({ id }) => id)
      .sort()
      .join()}`;
  }

  #definitionOf({ origins }: Shape): string | undefined {
    return origins.length === 1 ? definitionName(origins[0]!, this.shapes.documents) : undefined;
  }

  #nameOf({ origins }: Shape, hint: string): string {
    const { documents } = this.shapes;
    // Of several, an inline schema is the one that is peculiar to this combination.
    const origin = origins.findLast((schema) => !definitionName(schema, documents)) ?? origins.at(-1);
    return origin ? nameByPosition(origin, documents, this.names) : hint;
  }

  #naming(shape: Shape, hint: string): Pick<NamedForm, 'name' | 'rank' | 'description'> {
    const rank = (): string => {
      const origins =
        shape.origins.length > 0 ? shape.origins : variantsOf(shape).flatMap((variant) => variant.shape.origins);
      const places = origins
        .map((origin) => this.shapes.documents.placeOf(origin))
        .map(({ file, pointer }) => `${file}#${pointer}`);
      return `${this.#definitionOf(shape) ? 0 : 1} ${places.length} ${places.sort().join(' ')}`;
    };
    const { description, title } = shape.origins.at(-1) ?? {};
    return {
      name: this.#nameOf(shape, hint),
      rank,
      description: [description, title].find((text) => typeof text === 'string'),
    };
  }
}

/** Whether one value could match several branches, and hold fields that no one of them has. */
function mayCombine(variants: readonly Variant[]): boolean {
  const shapes = variants.map(({ shape }) => shape);
  const isTag = (name: string): boolean => {
    const values = shapes.map(({ properties }) => properties.get(name)?.values);
    return !values.includes(undefined) && new Set(values.flat()).size === values.flat().length;
  };
  const names = new Set(shapes.flatMap(({ properties }) => [...properties.keys()]));
  const unclosed = shapes.filter((shape) => shape.get('additionalProperties') !== false);
  return (
    unclosed.length > 1 && ![...names].some(isTag) && !shapes.some(({ properties }) => properties.size === names.size)
  );
}
