import fc from 'fast-check';
import { writeText } from '../../../src/formats/xsd/simple-values.js';
import { XmlWriter } from '../../../src/formats/xsd/writer.js';

const candidates = {
  String: ['a <b> & "é" 007', '007', 'abc', 'AB', 'a', 'urn:example:a', 'P1DT2H', 'PT1S'],
  Boolean: [true, false],
  Int: [7, 0, 1, -3, 120],
  BigInt: ['9007199254740993', 42, 1, 0, -1],
  Float: [0.5, 1, 0, -0.25],
  Decimal: ['900719925474099312.0001', '12.50', '0.5', '1', '0'],
  Date: ['2024-02-29'],
  Time: ['23:59:01.5'],
  DateTime: ['2024-02-29T23:59:01.1234567+05:30', '2024-02-29T00:00:00'],
  Binary: ['AAEC/w==', 'AA==', Buffer.alloc(32, 7).toString('base64')],
};

/** Makes values in the model's form that a schema allows. `fullness` is the chance that an optional part is there. */
export function sampler(xsd, seed: number, fullness: number) {
  const random = () => (seed = (Math.imul(seed, 1_664_525) + 1_013_904_223) >>> 0) / 2 ** 32;
  const pick = (items) => items[Math.floor(random() * items.length)];
  const wants = (depth) => depth < 6 && random() < fullness ** Math.max(1, depth - 1);
  const pools = new Map();

  function text(type) {
    if (type.item) return [text(type.item), text(type.item)];
    if (type.members && !type.enumeration) return String([text(pick(type.members))].flat().join(' '));
    if (!pools.has(type)) pools.set(type, poolOf(type));
    return pick(pools.get(type));
  }

  function value(element, depth) {
    const shape = xsd.shapes.of(element.type);
    if (shape.kind === 'simple') return element.fixed === undefined ? text(shape) : typed(shape, element.fixed);
    if (shape.kind === 'open') return shape.reason === 'dataSet' ? { Table: [{ id: 1, name: 'a' }] } : 'open';
    if (shape.kind === 'array') return row(shape.layout, depth)[shape.item.name] ?? [];
    if (shape.kind === 'object') return row(shape.layout, depth);
    const member = depth > 5 ? shape.members[0] : pick(shape.members);
    return { ...row(xsd.shapes.layout(member), depth), __typename: member.label };
  }

  function row(layout, depth) {
    const fields = layout.order ? { [layout.order]: [] } : {};
    const fill = (step) => {
      const count = Math.max(step.min, wants(depth) ? (step.max > 1 && random() < 0.5 ? 2 : 1) : 0);
      for (let round = 0; round < count; round++) {
        if (step.kind === 'sequence') step.steps.forEach(fill);
        else if (step.kind === 'choice')
          step.steps
            .slice(Math.floor(random() * step.steps.length))
            .slice(0, 1)
            .forEach(fill);
        else if (step.slot.kind === 'any') {
          if (step.min > 0)
            fields[step.slot.name] =
              step.wildcard.home === undefined ? { '#xmlns': 'urn:extra', extra: 'x' } : { extra: 'x' };
        } else {
          const { slot } = step;
          const isNil =
            slot.element?.nillable &&
            (depth > 5 || random() < 0.1) &&
            !slot.element.type.attributes?.some(({ required }) => required);
          const item =
            slot.kind === 'rows' ? row(slot.layout, depth + 1) : isNil ? null : value(slot.element, depth + 1);
          if (slot.kind === 'element') fields[layout.order]?.push(slot.name);
          fields[slot.name] = slot.max > 1 ? [...(fields[slot.name] ?? []), item] : item;
        }
      }
    };
    if (layout.content) fill(layout.content);
    if (layout.text) fields[layout.text.name] = text(layout.text.type);
    for (const { name, attribute } of layout.attributes) {
      if (attribute.required || wants(depth))
        fields[name] = attribute.fixed === undefined ? text(attribute.type) : typed(attribute.type, attribute.fixed);
    }
    return fields;
  }

  return { value: (element) => value(element, 0), row: (layout) => row(layout, 0) };
}

function typed({ builtin: { scalar } }, text) {
  if (scalar === 'Boolean') return text === 'true' || text === '1';
  return ['Int', 'Float', 'BigInt'].includes(scalar) && Math.abs(Number(text)) < 2 ** 53 ? Number(text) : text;
}

function poolOf(type) {
  const fits = (value) => {
    try {
      return writeText(type, value, new XmlWriter()) !== undefined;
    } catch {
      return false;
    }
  };
  if (type.enumeration) return type.enumeration.values.map((value) => typed(type, value)).filter(fits);
  const { scalar, name, example } = type.builtin;
  const usual = (name === 'anyURI' ? ['urn:example:a'] : [...candidates[scalar], ...(example ? [example] : [])]).filter(
    fits,
  );
  if (usual.length > 0) return usual;
  const limits = type.restrictions.flatMap((facets) => [...facets.limits]);
  const bounded = limits.map(([facet, limit]) =>
    /length/i.test(facet) ? '1'.repeat(Number(limit)) : typed(type, limit),
  );
  const matching = type.restrictions
    .flatMap(({ patterns }) => patterns)
    .flatMap(({ source }) => fc.sample(fc.stringMatching(new RegExp(`^(?:${source})$`)), { seed: 1, numRuns: 60 }));
  const pool = [...bounded, ...matching.map((text) => typed(type, text))].filter(fits);
  if (pool.length === 0) throw new Error(`No sample fits a restriction of ${name}.`);
  return pool;
}
