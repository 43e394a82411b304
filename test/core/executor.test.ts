import fc from 'fast-check';
import {
  buildClientSchema,
  lexicographicSortSchema,
  printSchema,
  getIntrospectionQuery,
  getNamedType,
  graphql,
  isAbstractType,
  isLeafType,
  isUnionType,
} from 'graphql';
import { GatewayError, listOf, named, scalar } from 'tributary-gateway';
import { expect, test } from 'vitest';
import { fixedSource } from '../support/fixed-source.js';
import { dataOf, gatewayWith } from '../support/gateway.js';

const field = (name, type, nonNull = false) => ({
  name,
  type: typeof type === 'string' ? scalar(type) : type,
  nonNull,
});
const types = {
  Part: { kind: 'object', fields: [field('code', 'String', true), field('weight', 'Float'), field('ownerId', 'Int')] },
  Van: {
    kind: 'object',
    fields: [
      field('id', 'Int', true),
      field('engine', named('Part'), true),
      field('parts', listOf(named('Part'), true)),
      field('ownerId', 'Int'),
    ],
  },
  Bike: {
    kind: 'object',
    fields: [
      field('id', 'Int', true),
      field('spares', listOf(named('Part')), true),
      field('grid', listOf(listOf(scalar('Int'), true))),
    ],
  },
  Ride: { kind: 'union', members: ['Van', 'Bike'], shared: ['id'] },
  Thing: { kind: 'union', members: ['Van', 'Part'] },
  Owner: {
    kind: 'object',
    fields: [
      field('id', 'BigInt', true),
      field('name', 'String', true),
      field('rides', listOf(named('Ride'))),
      field('pet', named('Thing')),
    ],
  },
};
const part = (code, ownerId?) => ({ __typename: 'Part', code, weight: 1.5, ownerId });
// Some of these break their description, at every kind of position.
const rides = [
  { __typename: 'Van', id: 1, engine: part('e', 1), parts: [part('a', 2), part('b', 3)], ownerId: 1 },
  { __typename: 'Van', id: 2, engine: part(null, 4), parts: [part('a', 4), null], ownerId: 4 },
  {
    __typename: 'Bike',
    id: 3,
    spares: [part(null), null, { code: 'c', weight: 'heavy' }],
    grid: [[1, 2], null, [3, null]],
  },
  { __typename: 'Bike', id: null, spares: null, grid: 5 },
  { __typename: 'Boat', id: 5 },
  null,
];
const owners = [
  { id: 1, name: 'a', rides, pet: part('p', 2) },
  { id: 2, name: null, rides: [], pet: rides[0] },
];
const config = fixedSource(
  {
    types,
    operations: [
      { name: 'rides', result: listOf(named('Ride')) },
      { name: 'owners', result: listOf(named('Owner')), filterable: true },
      { name: 'owner', result: named('Owner'), parameters: [field('id', 'Int', true)] },
    ],
  },
  {
    rides: () => rides,
    owners: () => owners,
    owner: ({ id }) =>
      id === 4 ? new GatewayError('UPSTREAM_ERROR', 'No.', { status: 500 }) : (owners[id - 1] ?? null),
  },
);
const owner = { to: 'test.owner', filter: '{!target.id!} == {!source.ownerId!}' };
const references = [
  { from: 'test.Van', field: 'owner', ...owner, label: '{!target.name!}' },
  { from: 'test.Part', field: 'owner', ...owner },
  {
    from: 'test.Van',
    line: 'parts',
    field: 'peers',
    to: 'test.owners',
    filter: '{!target.id!} <= {!sourceLine.ownerId!} && {!target.id!} >= {!source.id!}',
  },
];

/** A random valid query, with aliases, repeated fields, both kinds of fragment and both directives. */
function queryFrom(schema, choices) {
  let at = 0;
  const below = (limit) => choices[at++ % choices.length] % limit;
  const pick = (items) => items[below(items.length)];
  const directive = () => pick(['', '', '', '', ' @skip(if: $a)', ' @include(if: $b)', ' @skip(if: false)']);
  const fragments = [];

  function selection(type, depth) {
    if (below(5) === 0 && depth > 0) {
      const inner = isAbstractType(type) ? pick(schema.getPossibleTypes(type)) : type;
      const body = selections(inner, depth - 1);
      if (below(2) === 0) return `... on ${inner}${directive()} ${body}`;
      return `...F${fragments.push(`fragment F${fragments.length + 1} on ${inner} ${body}`)}${directive()}`;
    }
    if (isUnionType(type))
      return type
        .getTypes()
        .map((member) => `... on ${member} ${selections(member, depth - 1)}`)
        .join(' ');
    const { name, type: result, args } = pick(Object.values(type.getFields())) ?? {};
    const inner = getNamedType(result);
    if (below(12) === 0 || (depth <= 0 && !isLeafType(inner))) return '__typename';
    const [alias, given] = args.some((arg) => arg.name === 'id')
      ? pick([
          ['o1: ', '(id: 1)'],
          ['on: ', '(id: $n)'],
          ['o4: ', '(id: 4)'],
        ])
      : args.length > 0
        ? pick([
            ['', ''],
            [`few_${name}: `, '(limit: $n)'],
          ])
        : [pick(['', '', `x_${name}: `]), ''];
    return `${alias}${name}${given}${directive()}${isLeafType(inner) ? '' : ` ${selections(inner, depth - 1)}`}`;
  }
  const selections = (type, depth) =>
    `{ ${Array.from({ length: 1 + below(depth > 2 ? 3 : 2) }, () => selection(type, depth)).join(' ')} }`;

  const text = `${selections(schema.getQueryType(), 5)} ${fragments.join(' ')}`;
  const used = ['$a: Boolean!', '$b: Boolean = true', '$n: Int = 1'].filter((definition) =>
    text.includes(definition.slice(0, 2)),
  );
  return `query${used.length > 0 ? `(${used.join()})` : ''} ${text}`;
}

/** The places in the data where errors have put null. */
function nulledBy({ data, errors = [] }) {
  const nulled = ({ path }) => {
    let [value, length] = [data, 0];
    while (value !== null) value = value[path[length++]];
    return path.slice(0, length).join();
  };
  return new Set(errors.map(nulled));
}

test("generated queries give the same responses as graphql-js's own executor", async () => {
  const gateway = await gatewayWith(config({}, { references }));
  const { schema } = gateway;
  const sorted = (errors = []) =>
    errors
      .map((error) =>
        JSON.stringify([error.path, error.message, error.locations, Object.entries(error.extensions).sort()]),
      )
      .sort();
  let withErrors = 0;
  const variables = fc.record(
    { a: fc.boolean(), b: fc.boolean(), n: fc.integer({ min: 0, max: 4 }) },
    { requiredKeys: ['a'] },
  );
  const choices = fc.array(fc.noBias(fc.nat(1000)), { minLength: 97, maxLength: 97 });
  const agree = async (picked, runs) => {
    const query = queryFrom(schema, picked);
    // The second run reuses the plan with other variables.
    for (const values of runs) {
      const ours = await gateway.execute({ query, variables: values });
      const theirs = await graphql({ schema, source: query, variableValues: values });
      expect(ours.data, JSON.stringify(ours.errors)).toBeDefined();
      expect(JSON.stringify(ours.data), query).toBe(JSON.stringify(theirs.data));
      // Which further errors are seen beneath a null depends on timing, so those may be missing; each null has its own.
      expect(sorted(theirs.errors), query).toEqual(expect.arrayContaining(sorted(ours.errors)));
      expect(nulledBy(ours), query).toEqual(nulledBy(theirs));
      if (ours.errors) withErrors++;
    }
  };
  await fc.assert(fc.asyncProperty(choices, fc.tuple(variables, variables), agree), {
    seed: 10,
    numRuns: 400,
    endOnFailure: true,
  });
  expect(withErrors).toBeGreaterThan(100);
});

test('introspection agrees with graphql-js, beside ordinary fields', async () => {
  const gateway = await gatewayWith(config({}, { references }));
  const query = getIntrospectionQuery();
  const printed = ({ data }) => printSchema(lexicographicSortSchema(buildClientSchema(data)));
  expect(printed(await gateway.execute({ query }))).toBe(
    printed(await graphql({ schema: gateway.schema, source: query })),
  );
  expect(
    await dataOf(gateway, 'query($n: String!) { __typename owner(id: 1) { name } t: __type(name: $n) { kind } }', {
      n: 'TestRide',
    }),
  ).toEqual({
    __typename: 'Query',
    owner: { name: 'a' },
    t: { kind: 'INTERFACE' },
  });
});

test('an alias cannot reach a prototype', async () => {
  const { data } = await (
    await gatewayWith(config())
  ).execute({ query: '{ __proto__: owner(id: 1) { __proto__: name } }' });
  expect(JSON.stringify(data)).toBe('{"__proto__":{"__proto__":"a"}}');
});

test('mutations run one after another, are never merged, and later fields see their effect', async () => {
  let count = 0;
  const counter = fixedSource(
    {
      types: { Done: { kind: 'object', fields: [field('ok', 'Boolean')] } },
      operations: [
        { name: 'count', result: scalar('Int') },
        { name: 'add', kind: 'mutation', result: named('Done') },
      ],
    },
    { count: () => count, add: async () => ({ ok: ++count > 0 }) },
  );
  const gateway = await gatewayWith(
    counter({}, { references: [{ from: 'test.add', field: 'now', to: 'test.count' }] }),
  );
  expect(await dataOf(gateway, 'mutation { a: add { now } b: add { now } }')).toEqual({ a: { now: 1 }, b: { now: 2 } });
});
