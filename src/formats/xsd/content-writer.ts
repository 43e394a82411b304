import { suggestOrList } from '../../model/suggest.js';
import type { Row } from '../../model/types.js';
import type { Element } from './components.js';
import { InvalidValue, reject, within } from './invalid-value.js';
import type { Layout, Slot, SlotStep, Step } from './layout.js';
import { openElementsOf, writeOpen, type OpenElement } from './open-content.js';
import type { XmlWriter } from './writer.js';

export interface ChildWriters {
  readonly writer: XmlWriter;
  /** The namespace of the element that is being filled. */
  readonly namespace: string;
  element(element: Element, value: unknown): string;
  round(layout: Layout, value: unknown): string;
}

type Group = Extract<Step, { kind: 'sequence' | 'choice' }>;

/** Writes a row's child elements in the order of its content model. Every value is placed, or it throws. */
export function writeContent(layout: Layout, row: Row, writers: ChildWriters): string {
  if (!layout.content) return '';
  const walk = new ContentWalk(layout, row, writers);
  const written = walk.step(layout.content);
  walk.checkAllPlaced();
  return written;
}

class ContentWalk {
  /** Each field's values, and how many of them are written. */
  readonly #queues = new Map<Slot, { readonly values: readonly unknown[]; next: number }>();
  /** The caller's wish for the order of a repeated choice, last first. */
  readonly #order: Slot[] = [];

  constructor(
    private readonly layout: Layout,
    row: Row,
    private readonly writers: ChildWriters,
  ) {
    for (const slot of layout.slots) {
      const value = Object.hasOwn(row, slot.name) ? row[slot.name] : undefined;
      if (value !== undefined) this.#queues.set(slot, { values: this.#valuesOf(slot, value), next: 0 });
    }
    const order = layout.order && row[layout.order];
    for (const name of Array.isArray(order) ? order.toReversed() : []) {
      const slot = layout.slots.find((each) => each.name === name);
      const names = layout.slots.map((each) => each.name);
      if (!slot) reject(layout.order!, `must list fields beside it.${suggestOrList(String(name), names)}`);
      this.#order.push(slot);
    }
  }

  /** `reserved` counts the values that later steps of the same sequence cannot do without. */
  step(step: Step, reserved = 0): string {
    if (step.kind === 'slot') return this.#slot(step, reserved);
    let written = '';
    for (let round = 0; round < step.max && (round < step.min || this.#isWanted(step)); round++) {
      const before = this.#waiting(step);
      written += step.kind === 'sequence' ? this.#sequence(step) : this.#choice(step);
      if (round >= step.min && this.#waiting(step) === before) break;
    }
    return written;
  }

  checkAllPlaced(): void {
    for (const [slot, { values, next }] of this.#queues) {
      // A null that lost a choice only says that the caller did not want that branch.
      if (next === values.length || (values.length === 1 && values[0] === null)) continue;
      if (values.length > slot.max) reject(slot.name, `takes at most ${slot.max} items, but has ${values.length}.`);
      const rivals = rivalsOf(slot, this.layout.content!).filter((rival) => this.#queues.get(rival)?.next);
      if (rivals.length > 0) reject(slot.name, `cannot be given together with ${quoted(rivals, ' and ')}.`);
      if (slot.kind !== 'any') reject(slot.name, 'has more items than the fields beside it leave room for.');
      const { name } = values[next] as OpenElement;
      reject(slot.name, `cannot hold <${name}> in that namespace. Write its key as "{namespace}${name}".`);
    }
  }

  #valuesOf(slot: Slot, value: unknown): readonly unknown[] {
    if (value === null) return slot.kind === 'element' && slot.max === 1 && slot.element.nillable ? [null] : [];
    if (slot.kind === 'any')
      return within(slot.name, () => openElementsOf(value, slot.wildcards[0]!.home ?? this.writers.namespace));
    return slot.max > 1 && Array.isArray(value) ? value : [value];
  }

  #left(slot: Slot): number {
    const queue = this.#queues.get(slot);
    return queue ? queue.values.length - queue.next : 0;
  }

  #waiting({ slots }: Step): number {
    return slots.reduce((sum, slot) => sum + this.#left(slot), 0);
  }

  // Nulls alone do not call for an optional group whose other members are missing.
  #isWanted(group: Group): boolean {
    if (this.#isOutOfTurn(group)) return false;
    const given = group.slots.filter((slot) => this.#left(slot) > 0);
    const isOnlyNulls = given.every((slot) => slot.max === 1 && this.#queues.get(slot)!.values[0] === null);
    return given.length > 0 && (!isOnlyNulls || this.#canWrite({ ...group, min: 1 }));
  }

  #sequence({ steps }: Group): string {
    let written = '';
    for (const [at, step] of steps.entries()) {
      const recurs = step.kind === 'slot' && step.slot.min > step.min;
      const later = recurs
        ? steps.slice(at + 1).filter((other) => other.kind === 'slot' && other.slot === step.slot)
        : [];
      written += this.step(
        step,
        later.reduce((sum, { min }) => sum + min, 0),
      );
    }
    return written;
  }

  #choice(choice: Group): string {
    const wished = this.#wished();
    let best: Step | undefined;
    let most = 0;
    for (const step of choice.steps) {
      const given = step.slots.filter((slot) => this.#left(slot) > 0);
      if (given.length === 0 || (choice.inRepeat && this.#isOutOfTurn(step) && choice.steps.some(isOptional))) continue;
      // What decides, in turn: the caller's order, a branch that can be completed, values, and then explicit nulls.
      const weights = given.map((slot): number =>
        slot === wished ? 1e9 : this.#queues.get(slot)!.values[0] === null ? 1 : 1e3,
      );
      const score =
        weights.reduce((a, b) => a + b) + (weights.some((weight) => weight > 1) && this.#canWrite(step) ? 1e6 : 0);
      if (score > most) [best, most] = [step, score];
    }
    best ??= choice.steps.find(isOptional) ?? choice.steps.find((step) => this.#canWrite(step));
    if (!best && choice.steps.length > 0) throw new InvalidValue(`needs one of ${quoted(choice.slots, ', ')}.`);
    return best ? this.step(best) : '';
  }

  #canWrite(step: Step): boolean {
    if (step.min === 0) return true;
    if (step.kind !== 'slot')
      return step.steps[step.kind === 'choice' ? 'some' : 'every']((inner) => this.#canWrite(inner));
    const { slot } = step;
    return this.#left(slot) > 0 || slot.kind === 'any' || (slot.kind === 'element' && slot.element.nillable === true);
  }

  #slot(step: SlotStep, reserved: number): string {
    const { slot, min, max, wildcard } = step;
    const queue = this.#queues.get(slot);
    if (!queue && min === 0) return '';
    const limit = Math.min(max, Math.max(min, this.#left(slot) - reserved));
    return within(slot.name, () => {
      let written = '';
      let count = 0;
      for (; count < limit && queue && queue.next < queue.values.length; count++) {
        const value = queue.values[queue.next];
        if (wildcard && !wildcard.allows((value as OpenElement).namespace)) break;
        if (count >= min && this.#isOutOfTurn(step)) break;
        written +=
          slot.max > 1 && !wildcard ? within(queue.next, () => this.#one(slot, value)) : this.#one(slot, value);
        if (this.#wished() === slot) this.#order.pop();
        queue.next++;
      }
      // Whether open content may be left out is for the service to say: .NET declares it required regardless.
      for (; count < min && slot.kind !== 'any'; count++) {
        if (slot.max > 1 && !(slot.kind === 'element' && slot.element.nillable)) {
          throw new InvalidValue(
            slot.min > count
              ? `needs at least ${slot.min} ${slot.min > 1 ? 'items' : 'item'}.`
              : 'needs more items to match the fields beside it.',
          );
        }
        written += this.#one(slot, undefined);
      }
      return written;
    });
  }

  /** The field that comes next in the caller's order. */
  #wished(): Slot | undefined {
    while (this.#order.length > 0 && this.#left(this.#order.at(-1)!) === 0) this.#order.pop();
    return this.#order.at(-1);
  }

  /** Whether the caller's order keeps this step's values for a later round. */
  #isOutOfTurn(step: Step): boolean {
    const wished = step.inRepeat ? this.#wished() : undefined;
    return wished !== undefined && !canBeginWith(wished, step);
  }

  #one(slot: Slot, value: unknown): string {
    if (slot.kind === 'element') return this.writers.element(slot.element, value);
    if (slot.kind === 'rows') return this.writers.round(slot.layout, value);
    const open = value as OpenElement;
    return within(open.name, () => writeOpen(open, open.value, this.writers.writer));
  }
}

function isOptional(step: Step): boolean {
  return step.min === 0 || (step.kind !== 'slot' && step.steps[step.kind === 'choice' ? 'some' : 'every'](isOptional));
}

function canBeginWith(slot: Slot, step: Step): boolean {
  if (step.kind === 'slot') return step.slot === slot;
  const required = step.kind === 'sequence' ? step.steps.findIndex((inner) => !isOptional(inner)) : -1;
  return step.steps.some((inner, at) => (required < 0 || at <= required) && canBeginWith(slot, inner));
}

/** The fields in the other branches of each choice that this field is in. */
function rivalsOf(slot: Slot, step: Step): Slot[] {
  if (step.kind === 'slot') return [];
  const own = step.steps.filter(({ slots }) => slots.includes(slot));
  const others =
    step.kind === 'choice' ? step.slots.filter((other) => !own.some(({ slots }) => slots.includes(other))) : [];
  return [...others, ...own.flatMap((inner) => rivalsOf(slot, inner))];
}

function quoted(slots: readonly Slot[], separator: string): string {
  return slots.map(({ name }) => `"${name}"`).join(separator);
}
