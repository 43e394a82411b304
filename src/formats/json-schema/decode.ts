import { isRow, type Row, setField } from '../../model/types.js';
import { faultIn } from './check.js';
import type { Form, Member, ObjectForm, UnionForm } from './forms.js';

/** Turns parsed JSON into the model's form, in place. */
export type Decode = (value: unknown) => unknown;

const decoders = new WeakMap<Form, Decode | undefined>();

/** Undefined when values need no change: only a union's tag and an object's extra keys take a walk. */
export function decoderFor(form: Form): Decode | undefined {
  if (!decoders.has(form)) decoders.set(form, needsWalk(form) ? compile(form) : undefined);
  return decoders.get(form);
}

function needsWalk(start: Form): boolean {
  const reached = new Set([start]);
  for (const form of reached) {
    if (form.kind === 'union' || (form.kind === 'object' && form.extra)) return true;
    if (form.kind === 'list') reached.add(form.of);
    if (form.kind === 'object') for (const field of form.fields.values()) reached.add(field.form);
  }
  return false;
}

function compile(form: Form): Decode | undefined {
  if (form.kind === 'object') return objectDecoder(form);
  if (form.kind === 'union') return (value) => (isRow(value) ? decodeMember(value, memberFor(value, form)) : value);
  if (form.kind !== 'list') return undefined;
  const decode = decoderFor(form.of)!;
  return (value) => (Array.isArray(value) ? value.map(decode) : value);
}

export function decodeMember(row: Row, { form }: Member): Row {
  decoderFor(form)?.(row);
  row.__typename = form.name;
  return row;
}

function objectDecoder({ fields, extra }: ObjectForm): Decode {
  let nested: (readonly [string, Decode])[] | undefined;
  return (row) => {
    if (!isRow(row)) return row;
    // Not before the first value, since a type may hold itself.
    nested ??= [...fields].flatMap(([name, { form }]) =>
      decoderFor(form) ? [[name, decoderFor(form)!] as const] : [],
    );
    for (const [name, decode] of nested) if (Object.hasOwn(row, name)) setField(row, name, decode(row[name]));
    if (!extra) return row;
    const others = Object.entries(row).filter(([name]) => !fields.has(name));
    if (others.length > 0) row[extra.name] = Object.fromEntries(others);
    return row;
  };
}

/** By the discriminator; failing that, the member that agrees with the row's constants and has most of its keys. */
function memberFor(row: Row, { members, discriminator }: UnionForm): Member {
  if (discriminator !== undefined) {
    const tag = String(row[discriminator]);
    const tagged = members.filter(({ tags }) => tags.includes(tag));
    // A member's first tag is its most explicit one.
    if (tagged.length > 0) return tagged.find(({ tags }) => tags[0] === tag) ?? tagged[0]!;
  }
  const keys = Object.keys(row);
  const scores = members.map(({ form, shape }) => {
    let score = 0;
    for (const key of keys) {
      const field = form.fields.get(key);
      if (!field) continue;
      score += 1;
      if (field.form.kind === 'enum' && row[key] !== null && !field.form.values.includes(row[key] as string))
        score -= 1000;
    }
    // Choosing a member whose promised field is missing would fail the whole object.
    for (const [name, { nonNull, shape: field }] of form.fields) {
      if (nonNull && row[name] == null && field.get('writeOnly') !== true) score -= 100;
    }
    return shape ? score : score + (form.fields.size === 0 ? 0.5 : -0.5);
  });
  const best = Math.max(...scores);
  const tied = members.filter((_, index) => scores[index] === best);
  if (tied.length === 1) return tied[0]!;
  const valid = tied.filter(({ shape }) => !shape || !faultIn(row, shape, { direction: 'reply', optionalNulls: true }));
  return (valid.length > 0 ? valid : tied).reduce((a, b) => (b.form.fields.size < a.form.fields.size ? b : a));
}
