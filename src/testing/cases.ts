import type { Abilities } from '../model/catalog.js';
import { toArgument } from '../model/convert.js';
import type { Operator, Predicate } from '../model/predicate.js';
import type { BatchRequest, Call } from '../model/source.js';
import { fieldReader, type Row, type Scalar } from '../model/types.js';
import type { Columns } from './in-memory.js';

export type Case = Omit<BatchRequest, 'operation'>;

/** Makes requests within an operation's abilities, from values that its rows hold. Equal seeds give equal requests. */
export class Cases {
  #state: number;
  readonly #tests: readonly (readonly [field: string, operator: Operator])[];

  constructor(
    seed: number,
    private readonly abilities: Abilities,
    private readonly columns: Columns,
    private readonly rows: readonly Row[],
  ) {
    this.#state = (Math.abs(Math.trunc(seed)) % 2_147_483_646) + 1;
    this.#tests = Object.entries(abilities.where ?? {})
      .filter(([field]) => columns.has(field) && this.#values(field).length > 0)
      .flatMap(([field, operators]) => operators.map((operator) => [field, operator] as const));
  }

  /** Each declared operator and order alone, so that none is left to chance, and then `count` mixtures. */
  *all(args: Row, count: number): Generator<Case> {
    const sortable = (this.abilities.orderBy ?? []).filter((field) => this.columns.has(field));
    for (const test of this.#tests) {
      for (const kind of ['constant', 'slot'] as const) {
        const slots: (() => Scalar | null)[] = [];
        const where = this.#test(test, kind === 'slot' ? slots : undefined);
        yield { where: kind === 'slot' ? { kind: 'not', of: where } : where, calls: this.#calls(args, slots) };
      }
    }
    for (const field of sortable)
      for (const descending of [false, true]) yield { orderBy: [{ field, descending }], calls: [{ args }] };
    if (this.abilities.limit)
      for (const page of [{ limit: 0 }, { limit: 1 }, { offset: 1 }, { limit: 2, offset: 1 }])
        yield { ...page, calls: [{ args }] };
    if (this.#tests.length + sortable.length === 0) return;

    for (let index = 0; index < count; index++) {
      const slots: (() => Scalar | null)[] = [];
      const where = this.#tests.length > 0 ? this.#predicate(2, slots) : undefined;
      const fields = new Set(sortable.length > 0 ? this.#some(() => this.#pick(sortable)) : []);
      const orderBy = [...fields].map((field) => ({ field, descending: this.#below(2) === 0 }));
      const isPaged = this.abilities.limit && this.#below(2) === 0;
      yield {
        where,
        orderBy: orderBy.length > 0 ? orderBy : undefined,
        ...(isPaged && { limit: 1 + this.#below(4), offset: this.#below(3) || undefined }),
        calls: this.#calls(args, slots),
      };
    }
  }

  #calls(args: Row, slots: readonly (() => Scalar | null)[]): Call[] {
    if (slots.length === 0) return [{ args }];
    const length = this.abilities.batch ? Math.min(3, this.abilities.batch.maxSize ?? 3) : 1;
    const all = Array.from({ length }, () => ({ args, slots: slots.map((next) => next()) }));
    // The gateway merges equal calls, so a source never gets them.
    return [...new Map(all.map((call) => [JSON.stringify(call.slots), call])).values()];
  }

  #predicate(depth: number, slots: (() => Scalar | null)[]): Predicate {
    const kind = depth === 0 ? 'test' : this.#pick(['test', 'test', 'and', 'or', 'not'] as const);
    if (kind === 'test') return this.#test(this.#pick(this.#tests), this.#below(2) === 0 ? slots : undefined);
    if (kind === 'not') return { kind, of: this.#predicate(depth - 1, slots) };
    return { kind, of: this.#some(() => this.#predicate(depth - 1, slots)) };
  }

  #test([field, operator]: readonly [string, Operator], slots: (() => Scalar | null)[] | undefined): Predicate {
    const values = this.#values(field);
    if (operator === 'isNull') return { kind: 'isNull', field };
    if (operator === 'in') return { kind: 'in', field, values: this.#some(() => this.#pick(values)) };
    const next = (): Scalar => {
      const value = this.#pick(values);
      if (operator !== 'contains' && operator !== 'startsWith') return value;
      // Wildcards mean nothing in the contract.
      if (this.#below(4) === 0) return this.#pick(['%', '_', '.', '*']);
      return [...String(value)].slice(operator === 'contains' ? 1 : 0, 3).join('');
    };
    if (!slots) return { kind: 'compare', field, operator, operand: { kind: 'constant', value: next() } };
    const index = slots.push(() => (this.#below(6) === 0 ? null : next())) - 1;
    return { kind: 'compare', field, operator, operand: { kind: 'slot', index } };
  }

  #values(field: string): Scalar[] {
    const [read, convert] = [fieldReader(field), toArgument[this.columns.get(field)!]];
    return this.rows.flatMap((row) => (read(row) == null ? [] : ((convert(read(row)) as Scalar | undefined) ?? [])));
  }

  #below(limit: number): number {
    this.#state = (this.#state * 48_271) % 2_147_483_647;
    return this.#state % limit;
  }

  #pick<Item>(items: readonly Item[]): Item {
    return items[this.#below(items.length)]!;
  }

  #some<Item>(make: () => Item): Item[] {
    return Array.from({ length: this.#below(3) }, make);
  }
}
