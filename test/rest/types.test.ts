import { printSchema, lexicographicSortSchema } from 'graphql';
import { describe, expect, test } from 'vitest';
import {
  api,
  array,
  boolean,
  gives,
  integer,
  object,
  reading,
  ref,
  sends,
  takes,
  text,
  writing,
} from './support/api.js';

describe('objects', () => {
  test('allOf merges at every depth', async () => {
    const schema = { allOf: [object({ meta: object({ a: text }) }), object({ meta: object({ b: integer }) })] };
    const { data } = await reading(schema, { meta: { a: 'x', b: 2 } });
    expect(await data('{ it { meta { a b } } }')).toEqual({ it: { meta: { a: 'x', b: 2 } } });
  });

  test.each([
    ['nullable', { type: 'string', nullable: true }],
    ['x-nullable', { type: 'string', 'x-nullable': true }],
    ['a list of types', { type: ['string', 'null'] }],
    ['anyOf', { anyOf: [text, { type: 'null' }] }],
    ['oneOf with an enum of null', { oneOf: [text, { enum: [null] }] }],
    ['nullable beside allOf', { allOf: [ref('Text')], nullable: true }],
    ['nullable beside $ref', { ...ref('Text'), nullable: true }],
    ['a branch that says only nullable', { oneOf: [text, { nullable: true }] }],
    ['a nullable branch', { anyOf: [text, { type: 'string', nullable: true }] }],
  ])('a required field may be null by %s', async (_, note) => {
    const schemas = { Text: text, Row: object({ note, id: text }, { required: ['note', 'id'] }) };
    const { data, fields } = await reading(ref('Row'), { note: null, id: 'a' }, { schemas });
    expect(fields('ApiRow')).toEqual({ note: 'String', id: 'String!' });
    expect(await data('{ it { note } }')).toEqual({ it: { note: null } });
  });

  test('a map of objects is reachable by its keys', async () => {
    const stock = { type: 'object', additionalProperties: object({ qty: integer }) };
    const { data } = await reading(object({ stock }), { stock: { A1: { qty: 2 } } });
    expect(await data('{ it { stock } }')).toEqual({ it: { stock: { A1: { qty: 2 } } } });
  });

  test('keys beside the declared ones pass through _extra, both ways', async () => {
    const schema = object({ id: text }, { additionalProperties: integer });
    const { data } = await reading(schema, { id: 'a', n: 1 });
    expect(await data('{ it { id _extra } }')).toEqual({ it: { id: 'a', _extra: { n: 1 } } });
    const { sent } = await writing(schema);
    expect((await sent('mutation { it(input: { id: "a", _extra: { n: 1 } }) }')).text).toBe('{"id":"a","n":1}');
  });

  test('properties need no type, and may be named like keywords or built-ins', async () => {
    const schema = {
      properties: { properties: { properties: { $ref: text } }, constructor: text, type: text, toString: text },
    };
    const { data } = await reading(schema, { properties: { $ref: 'r' }, type: 't', toString: 's' });
    expect(await data('{ it { properties { _ref } constructor type toString } }')).toEqual({
      it: { properties: { _ref: 'r' }, constructor: null, type: 't', toString: 's' },
    });
  });

  test('fields from if, then and dependencies are offered', async () => {
    const schema = JSON.parse(`{ "properties": { "kind": { "type": "string" } }, "if": { "required": ["kind"] },
      "then": { "properties": { "zip": { "type": "string" } } },
      "dependencies": { "kind": { "properties": { "n": { "type": "integer" } } } } }`);
    const { data } = await reading(schema, { kind: 'a', zip: '007', n: 1 });
    expect(await data('{ it { zip n } }')).toEqual({ it: { zip: '007', n: 1 } });
  });

  test('readOnly stays out of inputs, and writeOnly out of results', async () => {
    const User = object(
      { id: { ...text, readOnly: true }, secret: { ...text, writeOnly: true }, name: text },
      { required: ['id', 'secret'] },
    );
    const paths = { '/u': { post: { operationId: 'add', ...takes(ref('User')), ...gives(ref('User')) } } };
    const { fields, data } = await api(paths, { schemas: { User }, answer: () => ({ id: '1' }) });
    expect(fields('ApiUser')).toEqual({ id: 'String!', name: 'String' });
    expect(fields('ApiUserInput')).toEqual({ secret: 'String!', name: 'String' });
    expect(await data('mutation { add(input: { secret: "s" }) { id } }')).toEqual({ add: { id: '1' } });
  });

  test('schemas may hold themselves in every way', async () => {
    const schemas = {
      Node: object(
        { next: ref('Node'), all: array(ref('Node')), deep: ref('Deep'), loop: ref('Loop'), any: ref('Any') },
        { required: ['all'] },
      ),
      Deep: array(ref('Deep')),
      Loop: { allOf: [ref('Loop')] },
      Any: { oneOf: [ref('Any'), text] },
    };
    const { data } = await reading(
      ref('Node'),
      { all: [], next: { all: [], deep: [[[]]], loop: 1, any: 'a' } },
      { schemas },
    );
    expect(await data('{ it { next { deep loop any } } }')).toEqual({
      it: { next: { deep: [[[]]], loop: 1, any: 'a' } },
    });
  });

  test('descriptions and deprecations carry over', async () => {
    const Row = object({ old: { ...text, description: 'Was.', deprecated: true } }, { description: 'A row.' });
    const paths = { '/a': { get: { operationId: 'a', summary: 'Gets.', deprecated: true, ...gives(ref('Row')) } } };
    const sdl = printSchema((await api(paths, { schemas: { Row } })).gateway.schema);
    expect(sdl).toMatch(/"""Gets\."""\s+a: ApiRow @deprecated/);
    expect(sdl).toMatch(/"""A row\."""\s+type ApiRow \{\s+"""Was\."""\s+old: String @deprecated/);
  });
});

describe('scalars', () => {
  test('types and formats choose the scalar', async () => {
    const formats = (type, ...names) =>
      Object.fromEntries(names.map((format) => [format.replace('-', ''), { type, format }]));
    const Row = object({
      ...formats('integer', 'int32', 'int64'),
      ...formats('number', 'double', 'decimal'),
      ...formats('string', 'date', 'date-time', 'byte', 'uuid'),
      plain: integer,
      small: { ...integer, minimum: 0, maximum: 9 },
      either: { oneOf: [integer, { type: 'number' }] },
      mixed: { oneOf: [integer, text] },
      flag: { const: true },
    });
    expect((await reading(ref('Row'), {}, { schemas: { Row } })).fields('ApiRow')).toEqual({
      ...{ int32: 'Int', int64: 'BigInt', double: 'Float', decimal: 'Decimal', date: 'Date', datetime: 'DateTime' },
      ...{
        byte: 'Binary',
        uuid: 'String',
        plain: 'BigInt',
        small: 'Int',
        either: 'Float',
        mixed: 'JSON',
        flag: 'Boolean',
      },
    });
  });

  test('wide numbers keep their digits, both ways', async () => {
    const schema = object({
      id: integer,
      sum: { type: 'number', format: 'decimal' },
      by: { additionalProperties: integer },
    });
    const json = '{"id":9007199254740993,"sum":900719925474099312.0001,"by":{"a":9007199254740995}}';
    const value = { id: '9007199254740993', sum: '900719925474099312.0001', by: { a: '9007199254740995' } };
    const { data } = await reading(schema, null, { answer: sends(json, 'application/json') });
    expect(await data('{ it { id sum by } }')).toEqual({ it: value });
    const { sent } = await writing(schema);
    expect((await sent('mutation ($v: ApiItBodyInput) { it(input: $v) }', { v: value })).text).toBe(json);
  });

  test('enum values that GraphQL cannot name reach the service as they were', async () => {
    const schema = object({
      unit: { ...text, enum: ['km/h', 'm/s'] },
      step: { ...integer, enum: [10, 20] },
      way: { enum: ['up', 'down'] },
    });
    const { sent, error } = await writing(schema);
    expect((await sent('mutation { it(input: { unit: "km/h", step: 20, way: up }) }')).text).toBe(
      '{"unit":"km/h","step":20,"way":"up"}',
    );
    expect(await error('mutation { it(input: { unit: "mph" }) }')).toMatchObject({ code: 'BAD_USER_INPUT' });
  });

  test('a choice of constants is one enum, and with any string it is a string', async () => {
    const Row = object({ a: { oneOf: [{ const: 'x' }, { const: 'y' }] }, b: { anyOf: [{ enum: ['x'] }, text] } });
    const { gateway, fields } = await reading(ref('Row'), {}, { schemas: { Row } });
    expect(fields('ApiRow')).toEqual({ a: 'ApiRowA', b: 'String' });
    expect(
      gateway.schema
        .getType('ApiRowA')
        .getValues()
        .map(({ name }) => name),
    ).toEqual(['x', 'y']);
  });
});

describe('unions', () => {
  const twin = () => object({ id: integer, kind: text });
  const vehicles = { Van: twin(), Bike: twin(), EBike: twin() };
  const mapping = { v: '#/components/schemas/Van', b: 'Bike', 'e-bike': '#/components/schemas/EBike' };
  const vehicle = { oneOf: [ref('Van'), ref('Bike'), ref('EBike')], discriminator: { propertyName: 'kind', mapping } };
  const pets = { Cat: object({ name: text, lives: integer }), Dog: object({ name: text, barks: boolean }) };
  const typeNames = async ({ data }) => (await data('{ it { __typename } }')).it.map((row) => row.__typename);

  test('an inline discriminator tells look-alikes apart, by mapping or by name', async () => {
    const rows = ['b', 'e-bike', 'v', 'Bike'].map((kind) => ({ id: 1, kind }));
    expect(await typeNames(await reading(array(vehicle), rows, { schemas: vehicles }))).toEqual([
      'ApiBike',
      'ApiEBike',
      'ApiVan',
      'ApiBike',
    ]);
  });

  test('without one, the shape decides: keys, constants, then value types', async () => {
    const schemas = {
      ...pets,
      A: object({ t: { const: 'a' } }),
      B: object({ t: { const: 'b' } }),
      N: object({ v: integer }),
      S: object({ v: text }),
    };
    const rows = [{ name: 'x', barks: true }, { lives: 9 }, { t: 'b' }, { v: 's' }, { v: 1 }];
    const union = array({ oneOf: Object.keys(schemas).map(ref) });
    expect(await typeNames(await reading(union, rows, { schemas }))).toEqual([
      'ApiDog',
      'ApiCat',
      'ApiB',
      'ApiS',
      'ApiN',
    ]);
  });

  test('a value that matches several branches of an anyOf keeps all its fields', async () => {
    const schemas = { ...pets, Pet: { anyOf: [ref('Cat'), ref('Dog')] } };
    const { data } = await reading(array(ref('Pet')), [{ lives: 1 }, { lives: 2, barks: true }], { schemas });
    expect(await data('{ it { ... on ApiCat { lives } ... on ApiPetCombined { lives barks } } }')).toEqual({
      it: [{ lives: 1 }, { lives: 2, barks: true }],
    });
  });

  test.each([
    ['allOf alone', {}],
    ['oneOf too', { oneOf: [ref('Cat'), ref('Dog')] }],
  ])("a parent's discriminator finds subtypes declared by %s", async (_, more) => {
    const schemas = {
      Pet: object({ kind: text, name: text }, { discriminator: { propertyName: 'kind' }, ...more }),
      Cat: { allOf: [ref('Pet'), object({ lives: integer })] },
      Dog: { allOf: [ref('Pet'), object({ friend: ref('Cat') })] },
    };
    const { data } = await reading(
      array(ref('Pet')),
      [
        { kind: 'Cat', name: 'c', lives: 9 },
        { kind: 'Dog', name: 'd', friend: { lives: 1 } },
      ],
      { schemas },
    );
    expect(await data('{ it { name ... on ApiCat { lives } ... on ApiDog { friend { lives } } } }')).toEqual({
      it: [
        { name: 'c', lives: 9 },
        { name: 'd', friend: { lives: 1 } },
      ],
    });
  });

  test('fields beside a choice belong to every member', async () => {
    const schemas = { ...pets, Pet: object({ id: integer }, { oneOf: [ref('Cat'), ref('Dog')] }) };
    const { data } = await reading(ref('Pet'), { id: 1, barks: true }, { schemas });
    expect(await data('{ it { id ... on ApiPetDog { barks } } }')).toEqual({ it: { id: 1, barks: true } });
  });

  test('a choice of required fields leaves one object, and is checked', async () => {
    const { sent, error } = await writing(
      object({ a: text, b: text }, { oneOf: [{ required: ['a'] }, { required: ['b'] }] }),
    );
    expect((await sent('mutation { it(input: { b: "x" }) }')).text).toBe('{"b":"x"}');
    expect((await error('mutation { it(input: { a: "x", b: "x" }) }')).message).toMatch(/only one of a, b/);
  });

  test('many choices at once give one object, not their product', async () => {
    const choice = (n) => ({ oneOf: [object({ [`a${n}`]: text }), object({ [`b${n}`]: text })] });
    const { data } = await reading({ allOf: Array.from({ length: 30 }, (_, n) => choice(n)) }, { a0: 'x', b29: 'y' });
    expect(await data('{ it { a0 b29 } }')).toEqual({ it: { a0: 'x', b29: 'y' } });
  });

  test('a discriminator is not filled in with a name that its enum forbids', async () => {
    const schemas = {
      User: object({ type: { enum: ['user', 'guest'] } }, { discriminator: { propertyName: 'type' } }),
      Admin: { allOf: [ref('User'), object({ level: integer })] },
    };
    const { sent } = await writing(ref('User'), undefined, { schemas });
    expect((await sent('mutation { it(input: { Admin: { level: 1 } }) }')).text).toBe('{"level":1}');
  });

  test('an input names its member, and gets its discriminator', async () => {
    const { sent } = await writing(vehicle, undefined, { schemas: vehicles });
    expect((await sent('mutation { it(input: { EBike: { id: 1 } }) }')).text).toBe('{"id":1,"kind":"e-bike"}');
  });
});

describe('names', () => {
  const paths = {
    '/pets/{id}': { parameters: [{ name: 'id', in: 'path', schema: text }], get: gives(ref('pet-owner')) },
    '/a': { get: { operationId: 'same', ...gives(ref('PetOwner')) } },
    '/b': { get: { operationId: 'same', ...gives(ref('Pet')) } },
  };
  const schemas = {
    'pet-owner': object({ 'a-b': text, a_b: text }),
    PetOwner: object({ x: text }),
    Pet: object({ owner: object({ y: text }) }),
  };

  test('missing, repeated and colliding ones all get their own', async () => {
    const { fields, data, warnings } = await api(paths, { schemas, answer: () => ({ 'a-b': '1', a_b: '2' }) });
    expect(fields('Query')).toEqual({ getPetsById: 'ApiPetOwner2', same: 'ApiPetOwner', same_2: 'ApiPet' });
    expect(await data('{ getPetsById(id: "1") { a_b a_b_2 } }')).toEqual({ getPetsById: { a_b: '2', a_b_2: '1' } });
    expect(warnings).toMatchObject([{ pointer: '/paths/~1b/get', message: expect.stringContaining('"same_2"') }]);
  });

  test('do not depend on the order of the document', async () => {
    const reversed = (row) => Object.fromEntries(Object.entries(row).reverse());
    const sdl = async (...args) => printSchema(lexicographicSortSchema((await api(...args)).gateway.schema));
    expect(await sdl(reversed(paths), { schemas: reversed(schemas) })).toBe(await sdl(paths, { schemas }));
  });
});
