import {
  GraphQLBoolean,
  GraphQLError,
  GraphQLFloat,
  GraphQLInt,
  GraphQLScalarType,
  GraphQLString,
  Kind,
  print,
  type ValueNode,
} from 'graphql';
import { parseJson } from '../formats/json.js';
import { toArgument } from '../model/convert.js';
import { instantKey } from '../model/iso-time.js';
import type { Row, ScalarName } from '../model/types.js';

function scalarType(
  name: ScalarName,
  description: string,
  form: string,
  parse: (value: unknown) => unknown,
): GraphQLScalarType {
  const checked = (value: unknown, node?: ValueNode): unknown => {
    // A double beyond 2^53 has lost its digits before it arrives.
    const isRounded = typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER;
    const parsed = isRounded || value === undefined ? undefined : parse(value);
    if (parsed !== undefined) return parsed;
    const shown = node ? print(node) : typeof value === 'bigint' ? `${value}` : JSON.stringify(value);
    throw new GraphQLError(`${name} cannot represent ${shown?.slice(0, 80)}. Give ${form}.`, { nodes: node });
  };
  return new GraphQLScalarType({
    name,
    description,
    parseValue: (value) => checked(value),
    parseLiteral(node) {
      const isNumeral =
        (node.kind === Kind.INT || node.kind === Kind.FLOAT) && (name === 'BigInt' || name === 'Decimal');
      return checked(isNumeral || node.kind === Kind.STRING ? (node as { value: string }).value : undefined, node);
    },
  });
}

function jsonOf(node: ValueNode, variables?: Readonly<Row> | null): unknown {
  switch (node.kind) {
    case Kind.INT:
    case Kind.FLOAT:
      return parseJson(node.value);
    case Kind.NULL:
      return null;
    case Kind.VARIABLE:
      return variables && Object.hasOwn(variables, node.name.value) ? variables[node.name.value] : undefined;
    case Kind.LIST:
      return node.values.map((item) => jsonOf(item, variables) ?? null);
    case Kind.OBJECT:
      return Object.fromEntries(node.fields.map((field) => [field.name.value, jsonOf(field.value, variables)]));
    default:
      return node.value;
  }
}

const isDate = (value: unknown): boolean =>
  typeof value === 'string' && /^\d{4}-\d\d-\d\d(Z|[+-]\d\d:\d\d)?$/.test(value) && instantKey(value) !== undefined;
const isBase64 = (value: unknown): boolean =>
  typeof value === 'string' && !/[^A-Za-z0-9+/=]|=[^=]|===/.test(value) && value.replace(/=+$/, '').length % 4 !== 1;

/** Results are converted by the executor, so these only check input. */
export const scalarTypes: Readonly<Record<ScalarName, GraphQLScalarType>> = {
  String: GraphQLString,
  Boolean: GraphQLBoolean,
  Int: GraphQLInt,
  Float: GraphQLFloat,
  BigInt: scalarType(
    'BigInt',
    'An integer of any size: a number while that is exact, and a string of digits beyond 2^53.',
    'an integer, as a string if it is beyond 2^53',
    toArgument.BigInt,
  ),
  Decimal: scalarType(
    'Decimal',
    'An exact decimal number, as a string.',
    'a number such as "12.50"',
    toArgument.Decimal,
  ),
  Date: scalarType('Date', 'An ISO 8601 date.', 'a date such as "2026-03-04"', (value) =>
    isDate(value) ? value : undefined,
  ),
  Time: scalarType('Time', 'An ISO 8601 time of day.', 'a time such as "14:30:00"', toArgument.Time),
  DateTime: scalarType(
    'DateTime',
    "An ISO 8601 date and time, with the source's own digits and offset.",
    'a moment such as "2026-03-04T14:30:00Z"',
    toArgument.DateTime,
  ),
  Binary: scalarType('Binary', 'Bytes, as base64.', 'base64 text', (value) => (isBase64(value) ? value : undefined)),
  JSON: new GraphQLScalarType({
    name: 'JSON',
    description: 'Any JSON value. A number that a double would change is a string of its digits.',
    parseValue: (value) => value,
    parseLiteral: jsonOf,
  }),
};
