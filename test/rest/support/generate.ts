import fc from 'fast-check';
import { getNullableType, isEnumType, isInputObjectType, isListType, isNonNullType } from 'graphql';
import { fieldFor } from './round-trip.js';

const formats = {
  date: '2024-02-29',
  'date-time': '2024-02-29T10:00:00Z',
  time: '10:00:00Z',
  uuid: '3f2c1b0a-5d4e-4f6a-8b7c-9d0e1f2a3b4c',
  email: 'a@b.example',
  uri: 'https://b.example/c',
  ipv4: '192.0.2.1',
  byte: 'AP8=',
  binary: 'AP8=',
};

/** Makes values for a document's schemas, without the gateway's own reader. */
export function generator(document) {
  const follow = (node) => {
    if (typeof node?.$ref !== 'string') return node;
    const steps = node.$ref
      .split('/')
      .slice(1)
      .map((step) => decodeURIComponent(step).replaceAll('~1', '/'));
    return follow(steps.reduce((parent, step) => parent[step], document));
  };
  const flatten = (node) => {
    const { allOf = [], oneOf, anyOf, ...own } = follow(node) ?? {};
    return [...allOf, ...(oneOf ?? anyOf ?? []).slice(0, 1)].map(flatten).reduce((merged, part) => {
      const properties = { ...merged.properties };
      for (const [name, schema] of Object.entries(part.properties ?? {}))
        properties[name] = { allOf: [properties[name] ?? {}, schema] };
      const required = [merged.required, part.required].flatMap((names) => (Array.isArray(names) ? names : []));
      return { ...part, ...merged, required, ...(Object.keys(properties).length > 0 && { properties }) };
    }, own);
  };

  /** Optional properties are given down to `depth` levels. */
  function valueFor(node, depth) {
    const schema = flatten(node);
    const type =
      [schema.type].flat().find((name) => name !== 'null') ??
      (schema.properties ? 'object' : schema.items ? 'array' : 'string');
    if (type === 'array')
      return depth < -6 ? [] : Array.from({ length: schema.minItems || 1 }, () => valueFor(schema.items, depth));
    if (schema.const !== undefined || schema.enum)
      return schema.const ?? schema.enum.findLast((value) => value !== null);
    if (type === 'boolean') return true;
    if (type === 'integer' || type === 'number') return Math.min(schema.maximum ?? Infinity, (schema.minimum ?? 0) + 1);
    if (type === 'object') {
      const wanted = Object.entries(schema.properties ?? {}).filter(
        ([name, inner]) => !flatten(inner).readOnly && (depth > 0 || schema.required?.includes?.(name)),
      );
      return Object.fromEntries(wanted.map(([name, inner]) => [name, valueFor(inner, depth - 1)]));
    }
    if (formats[schema.format]) return formats[schema.format];
    const { pattern, minLength = 0, maxLength = Infinity } = schema;
    if (!pattern) return 'a b&é'.padEnd(minLength, 'x').slice(0, maxLength);
    const matching = fc.sample(fc.stringMatching(new RegExp(pattern)), { seed: 1, numRuns: 200 });
    return matching.find(({ length }) => length >= Math.max(1, minLength) && length <= maxLength);
  }
  return { follow, valueFor };
}

/** A value of the service's, as GraphQL takes it for an argument of this type. */
export function asInput(value, wrapped) {
  const type = getNullableType(wrapped);
  if (value == null) return value;
  if (isListType(type)) return value.map((item) => asInput(item, type.ofType));
  if (!isInputObjectType(type)) return type.name === 'String' || isEnumType(type) ? String(value) : value;
  const fields = type.getFields();
  if (!type.isOneOf) {
    return Object.fromEntries(
      Object.entries(value).map(([key, item]) => [
        fieldFor(fields, key).name,
        asInput(item, fieldFor(fields, key).type),
      ]),
    );
  }
  const fits = (member) => {
    const own = member.type.getFields?.() ?? {};
    const given = Object.entries(value).map(([key, item]) => [fieldFor(own, key), item]);
    const allows = ([field, item]) =>
      field && (!isEnumType(getNullableType(field.type)) || getNullableType(field.type).getValue(item));
    return (
      given.every(allows) &&
      Object.values(own).every((field) => !isNonNullType(field.type) || given.some(([each]) => each === field))
    );
  };
  const member = Object.values(fields).find(fits) ?? Object.values(fields)[0];
  return { [member.name]: asInput(value, member.type) };
}
