import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { childElement, parseXml, textOf } from '../../src/formats/xml.js';
import { element, optional, replyOf, restriction, sequence, serviceWith, warningsOf } from './support/service.js';

const facet = (name, value) => `<xs:${name} value="${value}"/>`;

/** A service that takes and returns one value of a type. */
async function valueOf(type, types = '') {
  const content = sequence(optional('v', type));
  const service = await serviceWith({ types, input: content, output: content });
  const declared = String(service.gateway.schema.getQueryType().getFields().Get.args[0].type);
  const send = (v, text?) =>
    service.call(`query($v: ${declared}) { Get(v: $v) }`, replyOf(text === undefined ? '' : `<v>${text}</v>`), { v });
  return { ...service, declared, send };
}

describe('built-in types', () => {
  it.for([
    ['string', 'String', ' 007 ', ' 007 ', ' 007 '],
    ['token', 'String', 'a b', 'a b', ' a \n b '],
    ['normalizedString', 'String', 'a b', 'a b', 'a\tb'],
    ['anyURI', 'String', 'urn:a', 'urn:a', ' urn:a '],
    ['boolean', 'Boolean', false, 'false', ' 0 '],
    ['int', 'Int', -7, '-7', '-007'],
    ['unsignedByte', 'Int', 255, '255', '+255'],
    ['unsignedInt', 'BigInt', 4294967295, '4294967295', '4294967295'],
    ['long', 'BigInt', '9007199254740993', '9007199254740993', '+9007199254740993'],
    [
      'integer',
      'BigInt',
      '123456789012345678901234567890',
      '123456789012345678901234567890',
      '0123456789012345678901234567890',
    ],
    ['decimal', 'Decimal', '900719925474099312.0010', '900719925474099312.0010', '+900719925474099312.0010'],
    ['double', 'Float', 1e21, '1e+21', '1.0E21'],
    ['date', 'Date', '2024-02-29+02:00', '2024-02-29+02:00', '2024-02-29+02:00'],
    ['time', 'Time', '23:59:01.5', '23:59:01.5', '23:59:01.5'],
    [
      'dateTime',
      'DateTime',
      '2024-01-02T03:04:05.1234567',
      '2024-01-02T03:04:05.1234567',
      '2024-01-02T03:04:05.1234567',
    ],
    ['duration', 'String', 'P1DT2H', 'P1DT2H', 'P1DT2H'],
    ['gYearMonth', 'String', '2024-02', '2024-02', '2024-02'],
    ['base64Binary', 'Binary', 'AAEC/w==', 'AAEC/w==', 'AAEC\n/w=='],
    ['hexBinary', 'Binary', 'AAEC/w==', '000102FF', '000102ff'],
    ['NMTOKENS', '[String!]', ['a', 'b'], 'a b', ' a\nb'],
  ])('carries xs:%s as %s', async ([type, scalar, value, sent, received]) => {
    const { declared, send } = await valueOf(`xs:${type}`);
    const { body, data, errors } = await send(value, received);
    expect([errors, declared, body, data]).toEqual([
      undefined,
      scalar,
      `Get(v(${JSON.stringify(sent)}))`,
      { Get: value },
    ]);
  });

  it('spells out the seconds and offset that ISO 8601 may shorten', async () => {
    const { send } = await valueOf('xs:dateTime');
    expect((await send('2024-01-02T03:04+0200')).body).toBe('Get(v("2024-01-02T03:04:00+02:00"))');
    expect((await send('2024-01-02 03:04:05,5z')).body).toBe('Get(v("2024-01-02T03:04:05.5Z"))');
  });

  it('holds a QName by its namespace, not its prefix', async () => {
    const { request, data } = await (await valueOf('xs:QName')).send('{urn:q}a', 'xsd:int');
    expect(request.text).toMatch(/xmlns:(\w+)="urn:q".*>\1:a</);
    expect(data.Get).toBe('{http://www.w3.org/2001/XMLSchema}int');
  });

  it.for([
    ['int', 'seven'],
    ['double', 'INF'],
    ['boolean', 'maybe'],
    ['hexBinary', 'xyz'],
  ])('reports a reply whose xs:%s is %s on that field alone', async ([type, text]) => {
    const service = await serviceWith({ output: sequence(optional('bad', `xs:${type}`), element('good')) });
    const { data, error } = await service.call('{ Get { bad good } }', replyOf(`<bad>${text}</bad><good>ok</good>`));
    expect([data, error.path, error.extensions.code]).toEqual([
      { Get: { bad: null, good: 'ok' } },
      ['Get', 'bad'],
      'UPSTREAM_INVALID',
    ]);
  });
});

describe('text', () => {
  it('stays text in elements and attributes, whatever it holds', async () => {
    const service = await serviceWith({ input: `${sequence(element('e'))}<xs:attribute name="a" type="xs:string"/>` });
    const unit = fc.constantFrom(
      '<',
      '>',
      '&',
      '"',
      "'",
      ']]>',
      '<![CDATA[',
      '&amp;',
      '\r',
      '\n',
      '\t',
      ' ',
      'é',
      '😀',
      '$&',
      '\u0085',
      '</ns1:e>',
    );
    await fc.assert(
      fc.asyncProperty(fc.string({ unit }), async (text) => {
        const { request } = await service.call('query($t: String!) { Get(e: $t, a: $t) }', undefined, { t: text });
        const sent = childElement(childElement(parseXml(request.text, 'request'), 'Body'), 'Get');
        expect([textOf(sent), sent.attributes.get('a')]).toEqual([text, text]);
      }),
      { seed: 5, numRuns: 60 },
    );
  });

  it('is refused when XML cannot carry it', async () => {
    const { error } = await (await valueOf('xs:string')).send('a\u0000');
    expect(error.message).toContain('"v" holds the character U+0000');
  });

  it('is read through CDATA, comments, references and stray markup', async () => {
    const { send } = await valueOf('xs:string');
    expect((await send('', 'a<![CDATA[<b>]]><!-- no -->&#233;&#x1B;')).data.Get).toBe('a<b>é\u001b');
    expect((await send('', 'a <b>c</b>')).data.Get).toBe('a <b>c</b>');
  });
});

describe('facets', () => {
  it.for([
    ['xs:string', facet('maxLength', 2), '😀😀', 'abc', 'at most 2 characters, but has 3'],
    ['xs:string', facet('minLength', 1), 'a', '', 'at least 1'],
    ['xs:hexBinary', facet('length', 1), 'AA==', 'AAA=', 'exactly 1 bytes'],
    ['xs:int', facet('minExclusive', 0), 1, 0, 'greater than 0'],
    ['xs:byte', '', 127, 128, 'at most 127'],
    [
      'xs:long',
      facet('maxInclusive', '9007199254740992'),
      '9007199254740992',
      '9007199254740993',
      'at most 9007199254740992',
    ],
    ['xs:decimal', facet('fractionDigits', 2), '1.250', '1.255', '2 decimal places'],
    ['xs:decimal', facet('totalDigits', 3), '12.50', '12.55', '3 digits'],
    ['xs:date', facet('minInclusive', '2024-01-01'), '2024-01-01', '2023-12-31', 'at least 2024-01-01'],
    ['xs:duration', facet('maxInclusive', 'PT1H'), 'PT60M', 'PT61M', 'at most PT1H'],
    ['xs:duration', '', 'P1Y', '1 year', 'valid duration, such as'],
    ['xs:string', facet('pattern', String.raw`\d{2}|x`) + facet('pattern', 'y'), 'y', '12x', 'match the pattern'],
    ['xs:string', facet('pattern', '[a-z-[aeiou]]+'), 'xyz', 'xaz', 'match the pattern'],
    ['xs:string', facet('pattern', String.raw`\i\c*`), 'é-1', '1a', 'match the pattern'],
    ['xs:string', facet('pattern', String.raw`[\w-.(]+\-\p{IsBasicLatin}\S`), 'é-.(-ab', 'a-éb', 'match the pattern'],
    ['xs:string', facet('pattern', 'a$b^'), 'a$b^', 'ab', 'match the pattern'],
    ['xs:decimal', facet('enumeration', '1.50'), '1.5', '2', 'not one of'],
  ])('checks %s with %s', async ([base, facets, good, bad, complaint]) => {
    const { send } = await valueOf('tns:T', restriction('T', base, facets));
    expect((await send(good)).errors).toBeUndefined();
    const { error, request } = await send(bad);
    expect([error.extensions.code, request]).toEqual(['BAD_USER_INPUT', undefined]);
    expect(error.message).toMatch(new RegExp(`"v" .*${complaint}`));
  });

  it('spells a number or Boolean as its pattern demands', async () => {
    expect(
      (await (await valueOf('tns:T', restriction('T', 'xs:int', facet('pattern', '[0-9]{3}')))).send(7)).body,
    ).toBe('Get(v("007"))');
    expect(
      (await (await valueOf('tns:T', restriction('T', 'xs:boolean', facet('pattern', '0|1')))).send(true)).body,
    ).toBe('Get(v("1"))');
  });

  it('gives up on a match that would take for ever', async () => {
    const { send } = await valueOf('tns:T', restriction('T', 'xs:string', facet('pattern', '(a+)+b')));
    expect((await send('a'.repeat(60))).error.message).toContain('takes too long');
  });

  it('leaves a pattern that it cannot read to the service, and says so', async () => {
    const { send, gateway } = await valueOf(
      'tns:T',
      restriction('T', 'xs:string', facet('pattern', String.raw`\p{IsOgham}`)),
    );
    expect((await send('a')).errors).toBeUndefined();
    expect(warningsOf(gateway)).toContain('is not understood');
  });
});

describe('derived simple types', () => {
  const values = (...all) => all.map((value) => facet('enumeration', value)).join('');

  it('makes an enumeration an enum, and a list of them a list', async () => {
    const { declared, send } = await valueOf(
      'tns:Flags',
      `${restriction('Flag', 'xs:string', values('Read', 'Write'))}<xs:simpleType name="Flags"><xs:list itemType="tns:Flag"/></xs:simpleType>`,
    );
    const { body, data } = await send(['Read', 'Write'], 'Write');
    expect([declared, body, data]).toEqual(['[SFlag!]', 'Get(v("Read Write"))', { Get: ['Write'] }]);
  });

  it('keeps values that are no GraphQL names, and checks them', async () => {
    const { declared, send } = await valueOf('tns:Unit', restriction('Unit', 'xs:string', values('km/h', '01', '')));
    expect([declared, (await send('01', '')).body, (await send('km/h', '')).data]).toEqual([
      'String',
      'Get(v("01"))',
      { Get: '' },
    ]);
    expect((await send('mph')).error.extensions.code).toBe('BAD_USER_INPUT');
  });

  it('accepts any member of a union', async () => {
    const { send } = await valueOf(
      'tns:Size',
      `${restriction('Word', 'xs:string', values('all'))}<xs:simpleType name="Size"><xs:union memberTypes="xs:int tns:Word"/></xs:simpleType>`,
    );
    expect([(await send('all')).body, (await send('5', '007')).data]).toEqual(['Get(v("all"))', { Get: '007' }]);
    expect((await send('some')).error.message).toContain('"v" fits none of its types');
  });
});
