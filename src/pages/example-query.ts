import {
  getNamedType,
  getNullableType,
  isEnumType,
  isInputObjectType,
  isLeafType,
  isListType,
  isRequiredArgument,
  isRequiredInputField,
  isUnionType,
  parse,
  print,
  type GraphQLField,
  type GraphQLInputType,
  type GraphQLOutputType,
  type GraphQLSchema,
} from 'graphql';

type Field = GraphQLField<unknown, unknown>;

const samples: Readonly<Record<string, string>> = {
  String: '"1"',
  Boolean: 'true',
  Date: '"2026-01-01"',
  Time: '"12:00:00"',
  DateTime: '"2026-01-01T12:00:00Z"',
  Binary: '""',
  JSON: '{}',
};

/** A short read that is valid for this schema, on one line. It prefers a field that needs no made-up argument. */
export function exampleQuery(schema: GraphQLSchema): string {
  const roots = Object.values(schema.getQueryType()?.getFields() ?? {}).filter(({ name }) => !name.startsWith('_'));
  const [best] = roots.map((field) => [field, merit(field)] as const).sort(([, a], [, b]) => b - a);
  return `{ ${best ? selection(best[0], 2) : '__typename'} }`;
}

export const formatQuery = (query: string): string => `${print(parse(query))}\n`;

function merit(field: Field): number {
  const required = field.args.filter(isRequiredArgument);
  const guesses = required.filter(({ type }) => !isEnumType(getNamedType(type))).length;
  const inner = fieldsOf(field.type);
  // A service may act on a GET, such as /logout, so a field that returns rows is the safer one to offer.
  const richness = inner.length === 0 ? -12 : inner.some(({ type }) => !isLeafType(getNamedType(type))) ? 1 : 0;
  return richness + (takesLimit(field) ? 4 : 0) - required.length - guesses * 8 - (field.deprecationReason ? 20 : 0);
}

function selection(field: Field, levels: number): string {
  const args = field.args.flatMap((argument) =>
    isRequiredArgument(argument) ? `${argument.name}: ${sampleOf(argument.type)}` : [],
  );
  if (takesLimit(field)) args.push('limit: 5');
  const head = args.length > 0 ? `${field.name}(${args.join(', ')})` : field.name;
  if (isLeafType(getNamedType(field.type))) return head;
  const offered = fieldsOf(field.type).filter((inner) => !inner.args.some(isRequiredArgument));
  const leaves = offered.filter(({ type }) => isLeafType(getNamedType(type))).slice(0, levels === 2 ? 5 : 3);
  // A wrapper with no values of its own does not use up the one nested level.
  const mayNest = levels === 2 || (levels === 1 && leaves.length === 0);
  const nested = mayNest ? offered.filter(({ type }) => !isLeafType(getNamedType(type))).slice(0, 1) : [];
  return `${head} { ${[...leaves, ...nested].map((inner) => selection(inner, levels - 1)).join(' ') || '__typename'} }`;
}

function fieldsOf(type: GraphQLOutputType): Field[] {
  const named = getNamedType(type);
  if (isLeafType(named) || isUnionType(named)) return [];
  return Object.values(named.getFields()).filter(({ deprecationReason }) => !deprecationReason);
}

function takesLimit({ args }: Field): boolean {
  return args.some(({ name, type }) => name === 'limit' && /^(Big)?Int$/.test(String(type)));
}

/** `around` holds the input types that this value is inside, since a type may contain itself. */
function sampleOf(given: GraphQLInputType, around: readonly unknown[] = []): string {
  const type = getNullableType(given);
  const isFresh = (inner: GraphQLInputType): boolean => !around.includes(getNamedType(inner));
  if (isListType(type)) return isFresh(type) && around.length < 3 ? `[${sampleOf(type.ofType, around)}]` : '[]';
  if (isEnumType(type)) return type.getValues()[0]!.name;
  if (!isInputObjectType(type)) return samples[type.name] ?? '1';
  if (around.length > 8) return '{}';
  const fields = Object.values(type.getFields());
  const needed = type.isOneOf
    ? [fields.find((one) => isFresh(one.type)) ?? fields[0]!]
    : fields.filter(isRequiredInputField);
  return `{${needed.map((field) => `${field.name}: ${sampleOf(field.type, [...around, type])}`).join(', ')}}`;
}
