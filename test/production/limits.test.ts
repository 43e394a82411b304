import { getIntrospectionQuery } from 'graphql';
import { expect, test } from 'vitest';
import { gatewayWith } from '../support/gateway.js';
import { post } from '../support/post.js';
import { restService } from '../support/rest-service.js';

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join(' ');

async function start(limits = {}) {
  const rows = Array.from({ length: 20 }, (_, id) => ({ id, name: 'x'.repeat(100) }));
  const api = await restService({ Van: { fields: { id: 'int', name: 'text' }, rows } });
  const references = [
    { from: 'api.Van', field: 'self', to: 'api.getVan', filter: '{!target.id!} == {!source.id!}' },
    { from: 'api.Van', field: 'all', to: 'api.listVan' },
    { from: 'api.Van', field: 'later', to: 'api.listVan', filter: '{!target.id!} > {!source.id!}' },
  ];
  const sources = { api: api.source({ operations: { listVan: { filterable: true } } }) };
  const gateway = await gatewayWith(
    { sources, references, limits, server: { introspection: true } },
    { 'api.json': api.spec },
  );
  return { api, ...(await gateway.listen({ port: 0 })) };
}

const limitOf = ({ errors }) => {
  expect(errors[0].extensions.code).toBe('LIMIT_EXCEEDED');
  expect(errors[0].message).toContain(`limits.${errors[0].extensions.limit}`);
  return errors[0].extensions.limit;
};

test('the standard introspection query and a wide page of fields pass the defaults', async () => {
  const { url } = await start();
  for (const query of [
    getIntrospectionQuery(),
    `{ ${times(200, (i) => `a${i}: getVan(id: 1) { id name self { id } }`)} }`,
  ]) {
    expect((await post(url, { query })).errors).toBeUndefined();
  }
});

test.for([
  ['bodySize', { query: '{ __typename }', variables: { pad: 'x'.repeat(11 * 2 ** 20) } }],
  ['tokens', { query: `{ __typename ${'@a '.repeat(20_000)} }` }],
  ['nesting', { query: `{ listVan(ids: ${'['.repeat(5000)}${']'.repeat(5000)}) { id } }` }],
  ['nesting', `{"query": "{ __typename }", "variables": {"a": ${'['.repeat(100_000)}${']'.repeat(100_000)}}}`],
  ['depth', { query: `{ getVan(id: 1) { ${'self { '.repeat(40)} id ${'}'.repeat(40)} } }` }],
  [
    'depth',
    {
      query: `{ getVan(id: 1) { ...F0 } } ${times(40, (i) => `fragment F${i} on ApiVan { self { ...F${i + 1} } }`)} fragment F40 on ApiVan { id }`,
    },
  ],
  ['aliases', { query: `{ ${times(600, (i) => `a${i}: __typename`)} }` }],
  ['cost', { query: `{ getVan(id: 1) { ${'id '.repeat(5000)} } }` }],
  [
    'cost',
    {
      query: `{ getVan(id: 1) { ...F0 } } ${times(25, (i) => `fragment F${i} on ApiVan { self { ...F${i + 1} } all { ...F${i + 1} } }`)} fragment F25 on ApiVan { id }`,
    },
  ],
  ['cost', { query: `{ __typename } fragment Unused on ApiVan { ${'id '.repeat(5000)} }` }],
  [
    'conditions',
    {
      query: 'query($w: ApiVanWhere) { listVan(where: $w) { id } }',
      variables: { w: { or: Array.from({ length: 3000 }, () => ({ id: { eq: 1 } })) } },
    },
  ],
])('the default limit on %s stops a request before any call (%#)', async ([limit, body]) => {
  const { url, api } = await start();
  expect(limitOf(await post(url, body))).toBe(limit);
  expect(api.requests).toEqual([]);
});

test.for([
  ['calls', 10, '{ listVan { self { id } } }'],
  ['rows', 19, '{ listVan { id } }'],
  ['requestRows', 500, '{ listVan { all { all { id } } } }'],
  ['requestRows', 30, '{ a: listVan { id } b: listVan { id } }'],
  ['pairs', 399, '{ listVan { later { id } } }'],
  ['replySize', 1000, '{ listVan { id } }'],
])('the limit on %s holds while running (%#)', async ([limit, value, query]) => {
  const { url } = await start({ [limit]: value });
  expect(limitOf(await post(url, { query }))).toBe(limit);
  expect((await post(url, { query: '{ getVan(id: 1) { self { id } } }' })).errors).toBeUndefined();
});

test('a caller past its rate is told when to come back', async () => {
  const { url } = await start({ rate: { requests: 2, seconds: 60 } });
  const replies = [];
  for (const address of ['a', 'b', 'c'])
    replies.push(await post(url, { query: '{ __typename }' }, { 'x-forwarded-for': address }));
  expect(replies.map(({ status }) => status)).toEqual([200, 200, 429]);
  expect(limitOf(replies[2])).toBe('rate');
  expect(Number(replies[2].headers.get('retry-after'))).toBeGreaterThan(0);
});

test('a cycle of fragments is named as that, not as a limit', async () => {
  const { errors } = await post((await start()).url, {
    query: '{ getVan(id: 1) { ...F } } fragment F on ApiVan { self { ...F } }',
  });
  expect(errors[0].message).toContain('Cannot spread fragment "F" within itself');
});

test.for([
  ['descriptionSize', 100],
  ['descriptionDepth', 4],
])('a description past %s is refused', async ([limit, value]) => {
  await expect(start({ [limit]: value })).rejects.toThrow(`limits.${limit}`);
});
