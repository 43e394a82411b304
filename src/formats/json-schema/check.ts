import { isIPv4, isIPv6 } from 'node:net';
import { canonical } from '../../model/canonical.js';
import { toDecimal } from '../../model/convert.js';
import { compareDecimals, shortestDecimal } from '../../model/decimal.js';
import { isRow, type Row } from '../../model/types.js';
import { Numeral } from '../json.js';
import { patternOf, typeOfValue } from './keywords.js';
import { isFile } from './scalars.js';
import type { Choice, Shape } from './shape.js';

export interface Fault {
  readonly path: readonly (string | number)[];
  /** Completes a sentence about the value: "must be at least 1". */
  readonly message: string;
}

export interface CheckOptions {
  /** A request lacks what is read-only, and a reply what is write-only. */
  readonly direction: 'request' | 'reply';
  /** Null passes for any property that is not required, where the description has no way to allow it. */
  readonly optionalNulls?: boolean;
}

const fault = (message: string, ...path: (string | number)[]): Fault => ({ path, message });
const under = (step: string | number, inner: Fault | undefined): Fault | undefined =>
  inner && fault(inner.message, step, ...inner.path);

function first<Item>(items: Iterable<Item>, check: (item: Item) => Fault | undefined): Fault | undefined {
  for (const item of items) {
    const found = check(item);
    if (found) return found;
  }
  return undefined;
}

/**
 * The first way in which a value breaks its shape. It reads every dialect at once, and passes over a keyword that is
 * itself malformed, where a general validator would refuse the whole schema.
 */
export function faultIn(
  value: unknown,
  shape: Shape,
  options: CheckOptions,
  entered: readonly Shape[] = [],
): Fault | undefined {
  if (entered.includes(shape)) return undefined;
  if (value === null) return shape.nullable ? undefined : fault('must not be null');
  const types = shape.declaredTypes;
  const type = typeOfValue(value);
  const isWrapper = shape.choices.length > 0 && types?.join() === 'object' && shape.properties.size === 0;
  if (types && !isWrapper && !types.includes(type) && !(type === 'integer' && types.includes('number'))) {
    return fault(`must be of type ${types.join(' or ')}`);
  }
  const { values } = shape;
  // An enum of scalars on an array was meant for its items.
  if (
    values &&
    !(type === 'array' && !values.some(Array.isArray)) &&
    !values.some((allowed) => same(allowed, value)) &&
    !shape.get('x-ms-enum')
  ) {
    return fault(
      `must be one of ${values
        .slice(0, 20)
        .map((allowed) => JSON.stringify(allowed))
        .join(', ')}`,
    );
  }
  const again = (other: Shape): Fault | undefined => faultIn(value, other, options, [...entered, shape]);
  return (
    (type === 'object' ? objectFault(value as Row, shape, options) : undefined) ??
    first(shape.parts, (part) => partFault(value, part, shape, options, again)) ??
    first(shape.choices, (choice) => choiceFault(choice, again))
  );
}

function same(allowed: unknown, value: unknown): boolean {
  return typeof allowed === 'object'
    ? canonical(allowed) === canonical(value)
    : (!isRow(value) || value instanceof Numeral) && String(allowed) === String(value);
}

function choiceFault({ kind, owner, branches }: Choice, again: (shape: Shape) => Fault | undefined): Fault | undefined {
  if (kind === 'subtypes') return undefined;
  const faults = branches().map(again);
  const passed = faults.filter((found) => !found).length;
  // Real documents' branches overlap, so only a plain "this field or that" is held to exactly one.
  const isExclusive =
    kind === 'oneOf' &&
    owner &&
    branches().every(({ required, properties }) => required.size > 0 && properties.size === 0);
  if (passed > 1 && isExclusive)
    return fault(
      `must have only one of ${branches()
        .map(({ required }) => [...required].join(' with '))
        .join(', ')}`,
    );
  if (passed > 0) return undefined;
  // The branch that got furthest is the one that was meant.
  const depth = ({ path, message }: Fault): number =>
    path.length * 2 + (/^(must be (of type|one of)|is )/.test(message) ? 0 : 1);
  return (faults as Fault[]).reduce((best, found) => (depth(found) > depth(best) ? found : best));
}

function objectFault(row: Row, shape: Shape, options: CheckOptions): Fault | undefined {
  const exempt = options.direction === 'request' ? 'readOnly' : 'writeOnly';
  for (const name of shape.required) {
    if (!Object.hasOwn(row, name) && shape.properties.get(name)?.get(exempt) !== true)
      return fault('is required', name);
  }
  return first(Object.entries(row), ([name, value]) => {
    if (value === null && options.optionalNulls && !shape.required.has(name)) return undefined;
    const check = (schema: Shape): Fault | undefined => under(name, faultIn(value, schema, options));
    const declared = shape.properties.get(name);
    const patterned = shape.parts.flatMap(({ patternProperties: patterns }) =>
      isRow(patterns)
        ? Object.keys(patterns)
            .filter((source) => patternOf(source)?.test(name))
            .map((source) => shape.shapes.of(patterns[source]))
        : [],
    );
    if (declared || patterned.length > 0) return first(declared ? [declared, ...patterned] : patterned, check);
    // `additionalProperties: false` in one part of an `allOf` is meant of the whole.
    const rest = shape.get('additionalProperties');
    return rest === false && shape.choices.length > 0 ? undefined : check(shape.shapes.of(rest));
  });
}

function partFault(
  value: unknown,
  part: Row,
  shape: Shape,
  options: CheckOptions,
  again: (shape: Shape) => Fault | undefined,
): Fault | undefined {
  const { shapes } = shape;
  const against = (schema: unknown): Fault | undefined => again(shapes.of(schema));
  if (isRow(part.not) && !against(part.not)) return fault('is not allowed');
  const conditional = part.if === undefined ? undefined : against(against(part.if) ? part.else : part.then);
  if (conditional) return conditional;
  if (typeof value === 'string') return isFile(shape) ? undefined : textFault(value, part);
  if (typeof value === 'number' || value instanceof Numeral) return numberFault(toDecimal(String(value))!, part);
  if (Array.isArray(value)) {
    const [tuple, rest] = Array.isArray(part.items)
      ? [part.items, part.additionalItems]
      : [part.prefixItems, part.items];
    const schemaAt = (index: number): Shape =>
      shapes.of(Array.isArray(tuple) && index < tuple.length ? tuple[index] : rest);
    if (part.uniqueItems === true && new Set(value.map(canonical)).size < value.length)
      return fault('must not repeat an item');
    if (
      isRow(part.contains) &&
      part.minContains !== 0 &&
      value.every((item) => faultIn(item, shapes.of(part.contains), options))
    ) {
      return fault('lacks an item that it must contain');
    }
    return (
      sizeFault(value.length, part.minItems, part.maxItems, 'items') ??
      first(value.keys(), (index) => under(index, faultIn(value[index], schemaAt(index), options)))
    );
  }
  if (!isRow(value)) return undefined;
  const names = Object.keys(value);
  const dependencies = [part.dependencies, part.dependentRequired, part.dependentSchemas]
    .filter(isRow)
    .flatMap((all) => Object.entries(all));
  return (
    sizeFault(names.length, part.minProperties, part.maxProperties, 'fields') ??
    first(
      part.propertyNames ? names : [],
      (name) => faultIn(name, shapes.of(part.propertyNames), options) && fault('is not an allowed key', name),
    ) ??
    first(
      dependencies.filter(([name]) => names.includes(name)),
      ([name, needs]) =>
        Array.isArray(needs)
          ? first(needs.map(String), (other) =>
              names.includes(other) ? undefined : fault(`is required with ${name}`, other),
            )
          : against(needs),
    )
  );
}

function sizeFault(size: number, least: unknown, most: unknown, unit: string): Fault | undefined {
  if (typeof least === 'number' && size < least) return fault(`must have at least ${least} ${unit}`);
  return typeof most === 'number' && size > most ? fault(`must have at most ${most} ${unit}`) : undefined;
}

const formats = new Map<unknown, (text: string) => boolean>([
  ['email', (text) => /^[^@]+@[^\s@]+$/.test(text)],
  ['uuid', (text) => /^(urn:uuid:)?[\da-f]{8}(-?[\da-f]{4}){3}-?[\da-f]{12}$/i.test(text)],
  ['uri', (text) => URL.canParse(text)],
  ['ipv4', isIPv4],
  ['ipv6', isIPv6],
]);

function textFault(text: string, { minLength, maxLength, pattern, format }: Row): Fault | undefined {
  const length = (minLength ?? maxLength) === undefined ? 0 : text.replace(/[\u{10000}-\u{10ffff}]/gu, '_').length;
  const size = sizeFault(length, minLength, maxLength, 'characters');
  if (size) return size;
  if (typeof pattern === 'string' && patternOf(pattern)?.test(text) === false) return fault(`must match ${pattern}`);
  return formats.get(format)?.(text) === false ? fault(`must be a valid ${String(format)}`) : undefined;
}

function numberFault(decimal: string, part: Row): Fault | undefined {
  for (const [inclusive, exclusive, outside, words, strictWords] of [
    [part.minimum, part.exclusiveMinimum, -1, 'at least', 'more than'],
    [part.maximum, part.exclusiveMaximum, 1, 'at most', 'less than'],
  ] as const) {
    // Draft 4 makes a bound exclusive with a flag; later drafts give a second bound.
    for (const [bound, isStrict] of [
      [toDecimal(inclusive), exclusive === true],
      [toDecimal(exclusive), true],
    ] as const) {
      const order =
        bound === undefined ? -outside : Math.sign(compareDecimals(shortestDecimal(decimal), shortestDecimal(bound)));
      if (order === outside || (order === 0 && isStrict))
        return fault(`must be ${isStrict ? strictWords : words} ${bound}`);
    }
  }
  const step = toDecimal(part.multipleOf);
  if (step === undefined || Number(step) <= 0) return undefined;
  const scale = Math.max(...[decimal, step].map((text) => text.split('.')[1]?.length ?? 0));
  const scaled = (text: string): bigint => BigInt(text.split('.')[0] + (text.split('.')[1] ?? '').padEnd(scale, '0'));
  return scaled(decimal) % scaled(step) === 0n ? undefined : fault(`must be a multiple of ${step}`);
}
