import type { Choice, Shape } from './shape.js';

/** One way for a value to have a shape. */
export interface Variant {
  readonly shape: Shape;
  /** The branch that was taken, before what stands beside the choice was added. */
  readonly branch: Shape;
  /** The choices on the way to it, outermost first. */
  readonly via: readonly Choice[];
  /** It is a supertype itself, rather than any of its subtypes. */
  readonly isBase?: boolean;
}

const maxVariants = 2000;

/** The alternatives that a shape's choices allow, apart from null. A choice that only refines an object stays in it. */
export function variantsOf(shape: Shape): Variant[] {
  const found = new Map<string, Variant>();
  const visit = (current: Shape, branch: Shape, via: readonly Choice[]): void => {
    const { shapes, parts } = current;
    const open = current.choices.filter((choice) => !via.includes(choice) && !refines(choice, current));
    // Several choices at once would multiply, so an object takes the fields of them all instead.
    const choice = open.length > 1 && isObject(current, open) ? undefined : open[0];
    const add = (variant: Variant): void => void found.set(`${variant.shape.id}`, variant);
    if (!choice || found.size > maxVariants) {
      if (!current.isVoid) add({ shape: current, branch, via });
      return;
    }
    const rest = shapes.make(
      parts,
      current.choices.filter((other) => other !== choice),
      current.origins,
    );
    if (choice.kind === 'subtypes') add({ shape: rest, branch: rest, via: [...via, choice], isBase: true });
    for (const taken of choice.branches()) {
      if (!isNullBranch(taken) && !clashes(rest, taken)) visit(narrowed(rest, taken), taken, [...via, choice]);
    }
  };
  visit(shape, shape, []);
  return [...found.values()];
}

function isObject({ types }: Shape, choices: readonly Choice[]): boolean {
  const possible =
    types.length > 0 ? types : choices.flatMap(({ branches }) => branches()).flatMap((branch) => branch.types);
  return possible.length > 0 && possible.every((type) => type === 'object');
}

/** OpenAPI 3.0 has no null type, so a branch that says only `nullable` stands for it. */
function isNullBranch(branch: Shape): boolean {
  return branch.isVoid || (branch.origins.length === 0 && branch.get('nullable') === true && branch.types.length === 0);
}

/** A branch keeps its own type, and so its name, unless what stands beside the choice has fields that it lacks. */
function narrowed(rest: Shape, branch: Shape): Shape {
  const { shapes } = rest;
  const both = shapes.all([rest, branch]);
  const inner = branch.choices.flatMap(({ branches }) => branches());
  const has = (name: string): boolean =>
    branch.properties.has(name) || (inner.length > 0 && inner.every(({ properties }) => properties.has(name)));
  const isWhole = branch.origins.length > 0 && (branch.properties.size > 0 || inner.length > 0);
  if (!isWhole || rest.choices.length > 0 || rest.get('items') || ![...rest.properties.keys()].every(has)) return both;
  // The branch may only narrow a property whose type is given beside the choice.
  const isTyped = (own: Shape | undefined): boolean =>
    !!own && (own.declaredTypes !== undefined || own.origins.length > 0);
  const standsAlone = [...rest.properties].every(
    ([name, { types }]) => types.length === 0 || isTyped(branch.properties.get(name)),
  );
  return standsAlone || inner.length > 0 ? branch : both;
}

function clashes(rest: Shape, branch: Shape): boolean {
  const [outer, inner] = [rest.declaredTypes, branch.declaredTypes];
  // `type: object` is often written beside a choice of anything, and means nothing there.
  if (!outer || !inner || (outer.join() === 'object' && rest.properties.size === 0)) return false;
  const family = (type: string): string => (type === 'integer' ? 'number' : type);
  return !inner.some((type) => outer.some((other) => family(other) === family(type)));
}

/** Whether the branches are rules about one object's fields, rather than different kinds of object. */
function refines(choice: Choice, shape: Shape): boolean {
  if (choice.kind === 'subtypes' || choice.owner?.discriminator) return false;
  if (shape.properties.size === 0) {
    return choice
      .branches()
      .every(({ required, properties, choices }) => required.size > 0 && properties.size + choices.length === 0);
  }
  return choice.branches().every((branch) => {
    if (branch.types.some((type) => type !== 'object')) return false;
    const isInline = branch.parts[0]?.$ref === undefined;
    const addsFields = [...branch.properties.keys()].some((name) => !shape.properties.has(name));
    return (
      (isInline && !branch.text('title')) ||
      (!addsFields && branch.choices.length === 0 && (isInline || branch.properties.size === 0))
    );
  });
}

export interface ObjectView {
  readonly properties: ReadonlyMap<string, Shape>;
  readonly required: ReadonlySet<string>;
  readonly others: Shape | undefined;
}

/** Every field that an object of any of these shapes may have, under whatever condition. */
export function objectView(alternatives: readonly Shape[]): ObjectView {
  const only = alternatives.length === 1 ? alternatives[0] : undefined;
  if (only && only.choices.length === 0 && only.conditionals.length === 0) return only;
  const { shapes } = alternatives[0]!;
  const each = new Map<string, Shape[]>();
  const others: Shape[] = [];
  for (const shape of alternatives) {
    const sometimes = new Map<string, Shape[]>();
    const related = new Set([shape]);
    for (const current of related) {
      const branches = current.choices.flatMap((choice) => (choice.kind === 'subtypes' ? [] : choice.branches()));
      for (const next of [...branches, ...current.conditionals]) related.add(next);
      const rest = current.others;
      if (rest) others.push(rest);
      if (current === shape) continue;
      for (const [name, property] of current.properties) {
        if (!property.isVoid) sometimes.set(name, [...(sometimes.get(name) ?? []), property]);
      }
    }
    for (const name of new Set([...shape.properties.keys(), ...sometimes.keys()])) {
      const own = shape.properties.get(name);
      const telling = (sometimes.get(name) ?? []).filter(({ types, choices }) => types.length + choices.length > 0);
      // A property that is declared loosely gets its structure from the conditions.
      const adds = (other: Shape): boolean => [...other.properties.keys()].some((key) => !own!.properties.has(key));
      const isLoose = own && own.choices.length === 0 && (own.types.length === 0 || telling.some(adds));
      const possible = !own
        ? telling
        : isLoose && telling.length > 0
          ? telling.map((other) => shapes.all([own, other]))
          : [own];
      each.set(name, [...(each.get(name) ?? []), shapes.any(possible)]);
    }
  }
  return {
    properties: new Map([...each].map(([name, all]) => [name, shapes.any(all)])),
    required: new Set(
      [...alternatives[0]!.required].filter((name) => alternatives.every(({ required }) => required.has(name))),
    ),
    others: others.length > 0 ? shapes.any(others) : undefined,
  };
}
