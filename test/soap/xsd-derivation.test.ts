import { describe, expect, it } from 'vitest';
import { complexType, element, extension, optional, replyOf, sequence, serviceWith } from './support/service.js';

const many = 'maxOccurs="unbounded"';

describe('derivation', () => {
  const payments = (more) =>
    complexType('Payment', sequence(element('amount', 'xs:int')), more) +
    extension('Card', 'tns:Payment', sequence(element('pan'))) +
    extension('Debit', 'tns:Card', '<xs:attribute name="bank"/>');
  const pay = sequence(element('pay', 'tns:Payment', many));

  it('sends a subtype with xsi:type and the base fields first', async () => {
    const service = await serviceWith({ types: payments(''), input: pay });
    const { body } = await service.call(
      '{ Get(pay: [{ Card: { pan: "4", amount: 1 } }, { Payment: { amount: 2 } }]) }',
    );
    expect(body).toBe('Get(pay[xsi:type=Card](amount("1") pan("4")) pay(amount("2")))');
  });

  it('reads each subtype by its xsi:type, and an unknown one as its base', async () => {
    const service = await serviceWith({ types: payments(''), output: pay });
    const reply = replyOf(
      '<pay xmlns:q="urn:t" xsi:type="q:Debit" bank="B"><amount>1</amount><pan>4</pan></pay><pay xsi:type="Newer"><amount>2</amount></pay>',
    );
    const { data } = await service.call('{ Get { __typename amount ... on SDebit { pan bank } } }', reply);
    expect(data.Get).toEqual([
      { __typename: 'SDebit', amount: 1, pan: '4', bank: 'B' },
      { __typename: 'SPayment', amount: 2 },
    ]);
  });

  it('offers only the subtypes of an abstract type', async () => {
    const service = await serviceWith({ types: payments('abstract="true"'), input: pay, output: pay });
    expect(service.sdl).toContain('interface SPayment');
    expect(service.sdl).toMatch(/input SPaymentInput @oneOf {\n {2}Card: SCardInput\n {2}Debit: SDebitInput\n}/);
    const { error } = await service.call(
      '{ Get(pay: { Card: { amount: 1, pan: "4" } }) { amount } }',
      replyOf('<pay><amount>1</amount></pay>'),
    );
    expect(error.message).toContain('no xsi:type to choose a subtype of "Payment"');
  });

  it('narrows content and attributes by restriction', async () => {
    const types = `${complexType('Wide', `${sequence(element('a'), optional('b'))}<xs:attribute name="x"/><xs:attribute name="y"/>`)}
      ${complexType('Narrow', `<xs:complexContent><xs:restriction base="tns:Wide">${sequence(element('a'))}<xs:attribute name="x" use="prohibited"/></xs:restriction></xs:complexContent>`)}`;
    expect((await serviceWith({ types, output: sequence(element('n', 'tns:Narrow')) })).sdl).toContain(
      'type SNarrow {\n  a: String!\n  y: String\n}',
    );
  });

  it('lets the members of a substitution group stand for their head', async () => {
    const types =
      element('shape', 'xs:int', 'abstract="true"') +
      '<xs:element name="circle" substitutionGroup="tns:shape"/><xs:element name="dot" substitutionGroup="tns:circle"/>';
    const shapes = sequence(`<xs:element ref="tns:shape" ${many}/>`);
    const service = await serviceWith({ types, input: shapes, output: shapes });
    const { body, data } = await service.call(
      '{ Get(dot: [1], circle: [2], _order: ["dot", "circle"]) { circle dot _order } }',
      replyOf('<dot>3</dot><circle>4</circle>'),
    );
    expect([body, data.Get]).toEqual([
      'Get(dot("1") circle("2"))',
      { circle: [4], dot: [3], _order: ['dot', 'circle'] },
    ]);
  });

  it('names a type that is derived from itself', async () => {
    const types = extension('A', 'tns:B', '') + extension('B', 'tns:A', '');
    await expect(serviceWith({ types, output: sequence(element('a', 'tns:A')) })).rejects.toThrow(
      /service\.wsdl:\d+:\d+ .*"A" is defined in terms of itself/,
    );
  });
});
