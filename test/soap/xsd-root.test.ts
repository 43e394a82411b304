import { expect, it } from 'vitest';
import { readXsd } from '../../src/formats/xsd/index.js';
import { element, schema, sequence, wrapper } from './support/service.js';

const read = (content, root?) =>
  readXsd('a.xsd', async () => ({ location: '/a.xsd', text: schema(content) }), {
    limits: { descriptionDepth: 64 },
    warn: expect.unreachable,
    root,
  });
const order = element('id', 'xs:int') + wrapper('order', sequence('<xs:element ref="tns:id"/>'));

it('gives the root element as a type, with its encoder and decoder', async () => {
  const root = await read(order);
  expect([root.type, root.types]).toMatchObject([
    { name: 'Order' },
    { Order: { fields: [{ name: 'id', type: { name: 'Int' }, nonNull: true }] } },
  ]);
  expect(root.encode({ id: 7 })).toBe(
    '<?xml version="1.0" encoding="utf-8"?><ns1:order xmlns:ns1="urn:t"><ns1:id>7</ns1:id></ns1:order>',
  );
  expect(root.decode('<order xmlns="urn:t"><id>8</id></order>')).toEqual({ id: 8 });
  expect(() => root.encode({})).toThrow('"id" is required.');
  expect(() => root.decode('<other/>')).toThrow('root is <other>, not <order>');
});

it('asks which root is meant when several could be', async () => {
  await expect(read(order + element('note'))).rejects.toThrow('Several elements could be the root: order, note.');
  expect((await read(order + element('note'), 'note')).type).toEqual({ kind: 'scalar', name: 'String' });
  await expect(read(order, 'ordre')).rejects.toThrow('Did you mean "order"?');
});
