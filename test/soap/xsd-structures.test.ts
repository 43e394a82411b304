import { describe, expect, it } from 'vitest';
import {
  complexType,
  element,
  optional,
  replyOf,
  schema,
  sequence,
  serviceOn,
  serviceWith,
  wrapper,
  wsdlOf,
} from './support/service.js';

const many = 'maxOccurs="unbounded"';
const choice = (more, ...particles) => `<xs:choice ${more}>${particles.join('')}</xs:choice>`;

describe('namespaces', () => {
  it('writes children in the namespace of the schema that defines them', async () => {
    const other = schema(complexType('Address', sequence(element('zip'))), { namespace: 'urn:b' });
    const own = schema(
      wrapper('Get', sequence(element('addr', 'b:Address', 'xmlns:b="urn:b"'))) + wrapper('GetResponse', ''),
    );
    const service = await serviceOn(wsdlOf(own + other));
    expect((await service.call('{ Get(addr: { zip: "007" }) }')).body).toBe('Get(addr({urn:b}zip("007")))');
  });

  it('follows both form defaults, and form on a declaration', async () => {
    const content = `${sequence(element('bare'), element('own', 'xs:string', 'form="qualified"'), '<xs:element ref="tns:top"/>')}
      <xs:attribute name="a"/><xs:attribute name="b" form="unqualified"/><xs:attribute ref="xml:lang"/>`;
    const types = schema(element('top') + wrapper('Get', content) + wrapper('GetResponse', ''), {
      attributes: 'attributeFormDefault="qualified"',
    });
    const { body } = await (
      await serviceOn(wsdlOf(types))
    ).call('{ Get(bare: "1", own: "2", top: "3", a: "4", b: "5", lang: "en") }');
    expect(body).toBe(
      'Get[b=5 {http://www.w3.org/XML/1998/namespace}lang=en {urn:t}a=4]({}bare("1") own("2") top("3"))',
    );
  });

  it('keeps apart two children with one local name', async () => {
    const both = sequence(element('id'), '<xs:element ref="b:id" xmlns:b="urn:b"/>');
    const service = await serviceOn(
      wsdlOf(
        schema(wrapper('Get', both) + wrapper('GetResponse', both)) +
          schema(element('id', 'xs:int'), { namespace: 'urn:b' }),
      ),
    );
    const { data, body } = await service.call(
      '{ Get(id: "a", id_2: 1) { id id_2 } }',
      replyOf('<id xmlns="urn:b">2</id><id>b</id>'),
    );
    expect(body).toBe('Get(id("a") {urn:b}id("1"))');
    expect(data).toEqual({ Get: { id: 'b', id_2: 2 } });
  });

  it('reads a child in the wrong namespace, unless the right one is there too', async () => {
    const service = await serviceWith({ output: sequence(optional('a'), optional('b')) });
    const { data } = await service.call(
      '{ Get { a b } }',
      replyOf('<a xmlns="">1</a><b xmlns="urn:x">wrong</b><b>2</b><newer/>'),
    );
    expect(data).toEqual({ Get: { a: '1', b: '2' } });
  });
});

describe('content models', () => {
  it('writes children in the order of the sequence', async () => {
    const service = await serviceWith({ input: sequence(element('from'), element('to')) });
    expect((await service.call('{ Get(to: "B", from: "A") }')).body).toBe('Get(from("A") to("B"))');
  });

  it('expands groups and attribute groups, and reads xs:all in any order', async () => {
    const service = await serviceWith({
      types: `<xs:group name="G">${sequence(element('a'))}</xs:group><xs:attributeGroup name="A"><xs:attribute name="n" type="xs:int"/></xs:attributeGroup>`,
      input: `${sequence('<xs:group ref="tns:G"/>', element('b'))}<xs:attributeGroup ref="tns:A"/>`,
      output: `<xs:all>${element('x')}${element('y')}</xs:all>`,
    });
    const { body, data } = await service.call('{ Get(a: "1", b: "2", n: 3) { x y } }', replyOf('<y>Y</y><x>X</x>'));
    expect([body, data]).toEqual(['Get[n=3](a("1") b("2"))', { Get: { x: 'X', y: 'Y' } }]);
  });

  it('takes exactly one branch of a choice', async () => {
    const service = await serviceWith({
      input: choice('', element('id'), sequence(element('first'), element('last'))),
    });
    expect((await service.call('{ Get(first: "A", last: "B", id: null) }')).body).toBe('Get(first("A") last("B"))');
    expect((await service.call('{ Get(id: "1", first: "A", last: "B") }')).error.message).toContain(
      '"id" cannot be given together with "first" and "last"',
    );
    expect((await service.call('{ Get }')).error.message).toContain('needs one of "id", "first", "last"');
    const { error, request } = await service.call('{ Get(first: "A") }');
    expect([error.extensions.code, request]).toEqual(['BAD_USER_INPUT', undefined]);
    expect(error.message).toContain('"last" is required');
  });

  it('finds the branch that fits when branches share an element', async () => {
    const service = await serviceWith({ input: choice('', sequence(element('a'), optional('b')), element('b')) });
    expect((await service.call('{ Get(b: "2") }')).body).toBe('Get(b("2"))');
    expect((await service.call('{ Get(a: "1", b: "2") }')).body).toBe('Get(a("1") b("2"))');
  });

  it('leaves out an optional group as a whole', async () => {
    const service = await serviceWith({
      input: sequence(`<xs:sequence minOccurs="0">${element('a')}${element('b')}</xs:sequence>`),
    });
    expect((await service.call('{ Get }')).body).toBe('Get');
    expect((await service.call('{ Get(b: "2") }')).error.message).toContain('"a" is required');
  });

  it('keeps the rounds of a repeated sequence together', async () => {
    const pairs = `<xs:sequence ${many}>${element('key')}${optional('note', 'xs:string', many)}</xs:sequence>`;
    const service = await serviceWith({ input: pairs, output: pairs });
    const reply = replyOf('<key>a</key><key>b</key><note>1</note><note>2</note><key>c</key>');
    const { body, data } = await service.call(
      '{ Get(items: [{ key: "x" }, { key: "y", note: ["n"] }]) { key note } }',
      reply,
    );
    expect(body).toBe('Get(key("x") key("y") note("n"))');
    expect(data.Get).toEqual([
      { key: 'a', note: [] },
      { key: 'b', note: ['1', '2'] },
      { key: 'c', note: [] },
    ]);
  });

  it('keeps the order of a repeated choice, in and out', async () => {
    const steps = choice(many, element('add', 'xs:int'), element('times', 'xs:int'));
    const service = await serviceWith({ input: steps, output: steps });
    const query = '{ Get(add: [1, 3], times: [2], _order: ["add", "times", "add"]) { add times _order } }';
    const { body, data } = await service.call(query, replyOf('<times>5</times><add>6</add><times>7</times>'));
    expect(body).toBe('Get(add("1") times("2") add("3"))');
    expect(data.Get).toEqual({ add: [6], times: [5, 7], _order: ['times', 'add', 'times'] });
  });

  it('spreads a list over an element that is declared twice', async () => {
    const service = await serviceWith({
      input: sequence(optional('a', 'xs:int', many), element('b'), element('a', 'xs:int')),
    });
    expect((await service.call('{ Get(a: [1, 2, 3], b: "x") }')).body).toBe('Get(a("1") a("2") b("x") a("3"))');
  });

  it('names anonymous types after their path', async () => {
    const tag = `<xs:element name="tag" ${many}><xs:complexType>${sequence(element('text'))}</xs:complexType></xs:element>`;
    const service = await serviceWith({
      types: wrapper('parcel', sequence(tag)),
      output: sequence('<xs:element ref="tns:parcel"/>'),
    });
    expect(service.sdl).toContain('type SParcel {\n  tag: [SParcelTag!]!\n}');
    expect(
      (await service.call('{ Get { tag { text } } }', replyOf('<parcel><tag><text>a</text></tag></parcel>'))).data,
    ).toEqual({ Get: { tag: [{ text: 'a' }] } });
  });

  it('handles recursive and empty types', async () => {
    const types =
      complexType('Node', sequence(optional('next', 'tns:Node'), optional('flag', 'tns:Empty'))) +
      complexType('Empty', '');
    const service = await serviceWith({
      types,
      input: sequence(element('n', 'tns:Node')),
      output: sequence(element('n', 'tns:Node')),
    });
    const { body, data } = await service.call(
      '{ Get(n: { next: { flag: {} } }) { flag next { flag } } }',
      replyOf('<n><next><flag/></next></n>'),
    );
    expect([body, data]).toEqual(['Get(n(next(flag)))', { Get: { flag: null, next: { flag: {} } } }]);
  });

  it('gives the same names whatever the order of the schemas', async () => {
    const item = (namespace, field) => schema(complexType('Item', sequence(element(field))), { namespace });
    const own = schema(
      wrapper('Get', '') +
        wrapper(
          'GetResponse',
          sequence(element('a', 'a:Item', 'xmlns:a="urn:alpha"'), element('b', 'b:Item', 'xmlns:b="urn:beta"')),
        ),
    );
    const [alpha, beta] = [item('urn:alpha', 'x'), item('urn:beta', 'y')];
    const [one, other] = await Promise.all(
      [own + alpha + beta, beta + alpha + own].map((types) => serviceOn(wsdlOf(types))),
    );
    expect(one.sdl).toContain('a: SItem!\n  b: SItemBeta!');
    expect(other.sdl).toBe(one.sdl);
  });

  it('shows documentation as descriptions', async () => {
    const note = (text) => `<xs:annotation><xs:documentation>\n   ${text}\n</xs:documentation></xs:annotation>`;
    const service = await serviceWith({
      output: sequence(element('p', 'tns:P')),
      types: complexType(
        'P',
        note('A parcel.') + sequence(`<xs:element name="kg" type="xs:int">${note('Its mass.')}</xs:element>`),
      ),
    });
    expect(service.sdl).toContain('"""A parcel."""\ntype SP {\n  """Its mass."""\n  kg: Int!');
  });
});

describe('attributes', () => {
  it('exposes an attribute and an element of one name under distinct names', async () => {
    const mass = sequence(element('m', 'tns:Mass'));
    const service = await serviceWith({
      types: complexType('Mass', `${sequence(element('unit'))}<xs:attribute name="unit"/>`),
      input: mass,
      output: mass,
    });
    const { body, data } = await service.call(
      '{ Get(m: { unit: "e", unitAttribute: "a" }) { unit unitAttribute } }',
      replyOf('<m unit="kg"><unit>g</unit></m>'),
    );
    expect([body, data]).toEqual(['Get(m[unit=a](unit("e")))', { Get: { unit: 'g', unitAttribute: 'kg' } }]);
  });

  it('holds simple content as `value`, with default and fixed attributes', async () => {
    const types = complexType(
      'Money',
      `<xs:simpleContent><xs:extension base="xs:decimal"><xs:attribute name="currency" default="EUR"/>
      <xs:attribute name="v" type="xs:int" fixed="2" use="required"/></xs:extension></xs:simpleContent>`,
    );
    const price = sequence(element('p', 'tns:Money', 'nillable="true"'));
    const service = await serviceWith({ types, input: price, output: price });
    const { body, data } = await service.call(
      '{ Get(p: { value: "1.50" }) { value currency } }',
      replyOf('<p v="2">2.50</p>'),
    );
    expect([body, data]).toEqual(['Get(p[v=2]("1.50"))', { Get: { value: '2.50', currency: 'EUR' } }]);
    expect((await service.call('{ Get(p: { value: "1", v: 3 }) { value } }')).error.message).toContain(
      '"p.v" is fixed at "2"',
    );
    const nil = await service.call(
      '{ Get(p: { currency: "NOK" }) { value currency } }',
      replyOf('<p currency="SEK" xsi:nil="true"/>'),
    );
    expect([nil.body, nil.data]).toEqual([
      'Get(p[currency=NOK v=2 xsi:nil=true])',
      { Get: { value: null, currency: 'SEK' } },
    ]);
  });
});

describe('occurrence and nil', () => {
  const nillable = 'nillable="true"';

  it('sends nil for a required element without a value, and leaves out an optional one', async () => {
    const service = await serviceWith({
      input: sequence(
        element('one', 'xs:string', nillable),
        element('three', 'xs:string', `${nillable} minOccurs="3" ${many}`),
        optional('opt', 'xs:string', nillable),
        optional('plain'),
      ),
    });
    const nil = '[xsi:nil=true]';
    expect((await service.call('{ Get(three: ["a"]) }')).body).toBe(
      `Get(one${nil} three("a") three${nil} three${nil})`,
    );
    expect((await service.call('{ Get(one: "", three: ["a", null, "c"], opt: null, plain: null) }')).body).toBe(
      `Get(one three("a") three${nil} three("c") opt${nil})`,
    );
  });

  it('checks the length of a list', async () => {
    const service = await serviceWith({ input: sequence(element('id', 'xs:int', 'minOccurs="2" maxOccurs="3"')) });
    expect((await service.call('{ Get(id: [1]) }')).error.message).toContain('"id" needs at least 2 items');
    expect((await service.call('{ Get(id: [1, 2, 3, 4]) }')).error.message).toContain(
      '"id" takes at most 3 items, but has 4',
    );
  });

  it('reads nil as null, empty text as empty, and one item as a list', async () => {
    const service = await serviceWith({
      output: sequence(
        element('due', 'xs:date', nillable),
        element('text', 'xs:string', nillable),
        optional('absent'),
        optional('age', 'xs:int'),
        optional('one', 'xs:string', many),
        optional('none', 'xs:string', many),
      ),
    });
    const { data } = await service.call(
      '{ Get { due text absent age one none } }',
      replyOf('<due xsi:nil="1"/><text/><age/><one>007</one>'),
    );
    expect(data.Get).toEqual({ due: null, text: '', absent: null, age: null, one: ['007'], none: [] });
  });

  it('reports a second value of a single element rather than drop it', async () => {
    const service = await serviceWith({ output: sequence(optional('a')) });
    const { error } = await service.call('{ Get }', replyOf('<a>1</a><a>2</a>'));
    expect(error).toMatchObject({
      message: expect.stringContaining('several <a> elements'),
      extensions: { code: 'UPSTREAM_INVALID' },
    });
  });

  it('holds ArrayOfX wrappers as plain lists', async () => {
    const types =
      complexType('ArrayOfInt', sequence(optional('int', 'xs:int', many))) +
      complexType('ArrayOfArrayOfInt', sequence(optional('ArrayOfInt', 'tns:ArrayOfInt', `${many} ${nillable}`)));
    const grid = sequence(optional('grid', 'tns:ArrayOfArrayOfInt'));
    const service = await serviceWith({ types, input: grid, output: grid });
    const { body, data } = await service.call(
      '{ Get(grid: [[1], []]) }',
      replyOf('<grid><ArrayOfInt><int>4</int></ArrayOfInt><ArrayOfInt xsi:nil="true"/><ArrayOfInt/></grid>'),
    );
    expect([body, data]).toEqual(['Get(grid(ArrayOfInt(int("1")) ArrayOfInt))', { Get: [[4], null, []] }]);
    expect((await service.call('{ Get }')).data).toEqual({ Get: null });
  });
});
