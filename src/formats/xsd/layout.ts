import { expandedName } from '../xml.js';
import { stringType } from './builtins.js';
import type { Attribute, ComplexType, Element, Occurs, Particle, SimpleType, Wildcard } from './components.js';
import type { Labels } from './labels.js';
import { elementsIn } from './particles.js';

/** A field that holds child elements. Its `min` and `max` count over the whole content model. */
export type Slot = { readonly name: string; min: number; max: number } & (
  | { readonly kind: 'element'; readonly element: Element }
  /** A sequence that repeats, with a row for each round. */
  | { readonly kind: 'rows'; readonly layout: Layout }
  | { readonly kind: 'any'; readonly wildcards: Wildcard[] }
);

/** The content model, with each particle tied to the field that feeds it. */
export type Step = Occurs & { readonly slots: readonly Slot[]; readonly inRepeat?: boolean } & (
    | { readonly kind: 'slot'; readonly slot: Slot; readonly wildcard?: Wildcard }
    | { readonly kind: 'sequence' | 'choice'; readonly steps: readonly Step[] }
  );

export type SlotStep = Extract<Step, { kind: 'slot' }>;

/** Which field holds each part of a complex type. The model, the encoder and the decoder all follow it. */
export interface Layout {
  readonly label: string;
  readonly description?: string;
  readonly content?: Step;
  readonly slots: readonly Slot[];
  readonly attributes: readonly { readonly name: string; readonly attribute: Attribute }[];
  readonly text?: { readonly name: string; readonly type: SimpleType };
  /** The names of the fields for undeclared attributes, for the order of a repeated choice, and for mixed markup. */
  readonly anyAttribute?: string;
  readonly order?: string;
  readonly markup?: string;
  readonly names: ReadonlySet<string>;
}

type Content = Omit<ComplexType, 'kind'>;

export function layOut(type: Content, labels: Labels): Layout {
  const elements = type.particle ? elementsIn(type.particle) : [];
  const names = new Set<string>();
  const free = (...choices: string[]): string => {
    let name = choices.find((choice) => !names.has(choice));
    for (let count = 2; name === undefined || names.has(name); count++) name = `${choices.at(-1)}_${count}`;
    names.add(name);
    return name;
  };
  // Elements have first claim on a name, then attributes, then the fields that the gateway adds.
  const elementNames = new Map<string, string>();
  for (const element of elements) {
    if (!elementNames.has(expandedName(element))) elementNames.set(expandedName(element), free(element.name));
  }
  const attributes = type.attributes.map((attribute) => ({
    name: free(attribute.name, `${attribute.name}Attribute`),
    attribute,
  }));

  const slots = new Map<unknown, Slot>();
  const use = (key: unknown, { min, max }: Occurs, create: () => Slot, wildcard?: Wildcard): SlotStep => {
    const slot = slots.get(key) ?? create();
    slots.set(key, slot);
    if (slot.kind === 'any' && wildcard) slot.wildcards.push(wildcard);
    return { kind: 'slot', min, max, slot, slots: [slot], wildcard };
  };
  let interleaved = false;

  const stepOf = (particle: Particle, repeats: boolean): Step => {
    const none = { min: 0, max: 0 };
    if (particle.kind === 'element') {
      const { element } = particle;
      const key = expandedName(element);
      const step = use(key, particle, () => ({ kind: 'element', name: elementNames.get(key)!, element, ...none }));
      return { ...step, inRepeat: repeats };
    }
    if (particle.kind === 'any') {
      return use(
        '#any',
        particle,
        () => ({ kind: 'any', name: free('any', '_any'), wildcards: [], ...none }),
        particle.wildcard,
      );
    }
    const row = repeats ? undefined : rowOf(particle, elements);
    if (row) {
      const layout = layOut({ label: labels.claim(`${type.label}Item`), particle: row, attributes: [] }, labels);
      for (const element of elementsIn(row)) names.delete(elementNames.get(expandedName(element))!);
      return use(particle, particle, () => ({ kind: 'rows', name: free('items', '_items'), layout, ...none }));
    }
    const steps = particle.particles.map((inner) => stepOf(inner, repeats || particle.max > 1));
    const inside = [...new Set(steps.flatMap((step) => step.slots))];
    if (particle.max > 1 && inside.filter(({ kind }) => kind === 'element').length > 1) interleaved = true;
    return { kind: particle.kind, min: particle.min, max: particle.max, steps, slots: inside, inRepeat: repeats };
  };

  const content = type.particle && stepOf(type.particle, false);
  if (content) for (const [slot, occurs] of totals(content)) Object.assign(slot, occurs);
  const text = type.text ?? (type.mixed ? stringType : undefined);
  return {
    label: type.label,
    description: type.description,
    content,
    slots: [...slots.values()],
    attributes,
    text: text && { name: free('value', '_value'), type: text },
    anyAttribute: type.anyAttribute ? free('anyAttributes', '_anyAttributes') : undefined,
    order: interleaved ? free('_order') : undefined,
    markup: type.mixed && slots.size > 0 ? free('_xml') : undefined,
    names,
  };
}

/** One round of a repeated sequence, if it has several elements and none of them is also used outside it. */
function rowOf(group: Particle, all: readonly Element[]): Particle | undefined {
  if (group.max <= 1) return undefined;
  let row: Particle = { ...group, min: 1, max: 1 };
  while (row.kind === 'sequence' && row.particles.length === 1 && row.particles[0]!.max === 1) row = row.particles[0]!;
  if (row.kind !== 'sequence' || row.particles.length < 2) return undefined;
  const inside = elementsIn(row).map(expandedName);
  const uses = all.filter((element) => inside.includes(expandedName(element)));
  return inside.length > 1 && uses.length === inside.length ? row : undefined;
}

function totals(step: Step): Map<Slot, Occurs> {
  if (step.kind === 'slot') return new Map([[step.slot, { min: step.min, max: step.max }]]);
  const found = new Map<Slot, Occurs[]>(step.slots.map((slot) => [slot, []]));
  for (const inner of step.steps) for (const [slot, occurs] of totals(inner)) found.get(slot)!.push(occurs);
  const sum = (counts: number[]): number => counts.reduce((a, b) => a + b);
  return new Map(
    [...found].map(([slot, all]) => {
      const [mins, maxes] = [all.map(({ min }) => min), all.map(({ max }) => max)];
      const min = step.kind === 'sequence' ? sum(mins) : all.length < step.steps.length ? 0 : Math.min(...mins);
      const max = step.kind === 'sequence' ? sum(maxes) : Math.max(...maxes);
      return [slot, { min: min * step.min, max: max * step.max }];
    }),
  );
}
