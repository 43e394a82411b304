import { canonical } from '../model/canonical.js';
import type { Term } from '../model/condition.js';
import { toArgument, type Convert } from '../model/convert.js';
import { limitExceeded } from '../model/errors.js';
import type { Join } from '../model/graph.js';
import type { Call } from '../model/source.js';
import { setField, type Row, type Scalar } from '../model/types.js';
import type { Slot } from '../references/push-down.js';
import { termReader, valuesIn, type Parent, type Surroundings } from '../references/values.js';
import { withValue } from './access.js';
import { KeyMap } from './key-map.js';

/** The distinct calls that a field's parents make. */
export interface CallSet {
  readonly calls: Call[];
  /** The positions in `calls` for a parent; none when a null key rules out any match. */
  add(parent: Parent): readonly number[];
}

interface Input {
  readonly read: ReturnType<typeof termReader>;
  readonly convert: Convert;
  readonly mode: 'one' | 'list' | 'each';
  /** Where an argument goes; a slot has no path, and may be null. */
  readonly path?: readonly string[];
}

const none: readonly number[] = [];

export function compileCalls(
  join: Join,
  slots: readonly Slot[],
): (args: Row, around: Surroundings, maxCalls: number, parentCount: number) => CallSet {
  const input = (term: Term, rest: Omit<Input, 'read'>): Input => ({ read: termReader(term), ...rest });
  const inputs = [
    ...join.arguments.map(({ term, as, mode, path }) => input(term, { convert: toArgument[as], mode, path })),
    ...slots.map(({ term, convert, each }) => input(term, { convert, mode: each ? 'each' : 'one' })),
  ];
  const [only] = inputs;
  const isSingle = inputs.length === 1 && only!.mode === 'one';

  function callOf(values: readonly unknown[], base: Row): Call {
    let args = { ...base };
    for (let index = 0; index < join.arguments.length; index++) {
      const { path } = join.arguments[index]!;
      if (path.length === 1) setField(args, path[0]!, values[index]);
      else args = withValue(args, path, values[index]) as Row;
    }
    return slots.length > 0 ? { args, slots: values.slice(join.arguments.length) as (Scalar | null)[] } : { args };
  }

  return (args, around, maxCalls, parentCount) => {
    const calls: Call[] = [];
    const known = new KeyMap<readonly number[]>(parentCount);
    const positionOf = (id: unknown, values: readonly unknown[]): readonly number[] => {
      let found = known.get(id);
      if (!found) known.set(id, (found = [calls.push(callOf(values, args)) - 1]));
      return found;
    };

    // The usual reference has one key, which needs no list or text made for each parent.
    const addSingle: CallSet['add'] = (parent) => {
      const raw = only!.read(parent, around);
      const value = raw == null ? undefined : only!.convert(raw);
      if (value === undefined && only!.path) return none;
      const id = typeof value === 'object' ? canonical(value) : value;
      return known.get(id) ?? positionOf(id, [value ?? null]);
    };

    const addAny: CallSet['add'] = (parent) => {
      let combinations: unknown[][] = [[]];
      for (const { read, convert, mode, path } of inputs) {
        const raw = read(parent, around);
        const values = [...new Set((mode === 'one' && raw != null ? [raw] : valuesIn(raw)).map(convert))].filter(
          (value) => value !== undefined,
        );
        if (values.length === 0 && (path || mode === 'each')) return none;
        const choices = mode === 'each' ? values : [mode === 'list' ? values : (values[0] ?? null)];
        if (combinations.length * choices.length > maxCalls)
          throw limitExceeded('rows', `${join.title} has more than ${maxCalls} keys for one parent`);
        combinations = combinations.flatMap((before) => choices.map((choice) => [...before, choice]));
      }
      return combinations.flatMap((values) => positionOf(canonical(values), values));
    };

    return { calls, add: isSingle ? addSingle : inputs.length === 0 ? () => positionOf('', none) : addAny };
  };
}
