import { describe, expect, it } from 'vitest';
import { complexType, element, optional, replyOf, sequence, serviceWith } from './support/service.js';

const XS = 'http://www.w3.org/2001/XMLSchema';
const any = (namespace) =>
  `<xs:any namespace="${namespace}" minOccurs="0" maxOccurs="unbounded" processContents="lax"/>`;

describe('wildcards', () => {
  const content = (namespace) => `${sequence(optional('id'), any(namespace))}<xs:anyAttribute/>`;
  const query =
    'query($any: JSON, $more: JSON) { Get(id: "1", any: $any, anyAttributes: $more) { id any anyAttributes } }';

  it('keeps undeclared elements and attributes, in and out', async () => {
    const service = await serviceWith({ input: content('##targetNamespace'), output: content('##any') });
    const reply = `<GetResponse xmlns="urn:t" x="y"><id>1</id><id>again</id><Name>007</Name><Tag k="v">a</Tag><Tag xsi:nil="true"/><Far xmlns="urn:x"><n xsi:type="xsd:int">4</n></Far></GetResponse>`;
    const variables = { any: { Name: 'A & B', Tag: [{ '@k': 'v', '#text': 'a' }, null] }, more: { '{urn:x}a': 1 } };
    const { body, data } = await service.call(
      query,
      replyOf('').replace(/<GetResponse.*<\/GetResponse>/, reply),
      variables,
    );
    expect(body).toBe('Get[{urn:x}a=1](id("1") Name("A & B") Tag[k=v]("a") Tag[xsi:nil=true])');
    expect(data.Get).toEqual({
      id: '1',
      any: { id: 'again', Name: '007', Tag: [{ '@k': 'v', '#text': 'a' }, null], Far: { '@xmlns': 'urn:x', n: 4 } },
      anyAttributes: { x: 'y' },
    });
  });

  it('takes only what the wildcard allows, and only names as keys', async () => {
    const service = await serviceWith({ input: content('##other'), output: content('##any') });
    const call = (variables) => service.call(query, undefined, variables);
    expect((await call({ any: { '{urn:x}a': { b: 1 } } })).body).toBe('Get(id("1") {urn:x}a({urn:x}b("1")))');
    expect((await call({ any: { '#xmlns': 'urn:x', a: { '#xmlns': '', b: 1 } } })).body).toBe(
      'Get(id("1") {urn:x}a({}b("1")))',
    );
    expect((await call({ any: { a: 1 } })).error.message).toContain('Write its key as "{namespace}a"');
    expect((await call({ any: { '{urn:x}a><b': 1 } })).error.message).toContain('is not an XML name');
    expect((await call({ more: { 'a="1" b': 1 } })).error.message).toContain('is not an XML name');
  });
});

it('types the value of an xs:anyType element', async () => {
  const values = sequence(optional('v', 'xs:anyType', 'maxOccurs="unbounded"'));
  const service = await serviceWith({ input: values, output: values });
  const { body, data } = await service.call(
    '{ Get(v: [7, "a", { b: true }]) }',
    replyOf('<v xsi:type="xsd:boolean">1</v><v>007</v><v xsi:type="P"><a/></v>'),
  );
  expect(body).toBe(`Get(v[xsi:type={${XS}}int]("7") v[xsi:type={${XS}}string]("a") v(b("true")))`);
  expect(data.Get).toEqual([true, '007', { '@xsi:type': '{urn:t}P', a: '' }]);
});

it('keeps the text of mixed content, and its order', async () => {
  const letter = sequence(element('letter', 'tns:Letter'));
  const service = await serviceWith({
    types: complexType('Letter', sequence(optional('name')), 'mixed="true"'),
    input: letter,
    output: letter,
  });
  const { body, data } = await service.call(
    '{ Get(letter: { value: "Hi ", name: "A" }) { value name _xml } }',
    replyOf('<letter>Dear <name>B</name> &amp; all</letter>'),
  );
  expect(body).toBe('Get(letter("Hi " name("A")))');
  expect(data.Get).toEqual({ value: 'Dear  & all', name: 'B', _xml: 'Dear <name>B</name> &amp; all' });
});

describe('.NET DataSets', () => {
  const inline = (content) =>
    sequence(`<xs:element name="set" minOccurs="0"><xs:complexType>${content}</xs:complexType></xs:element>`);
  const asmx = inline(sequence('<xs:element ref="xs:schema"/><xs:any/>'));
  const wcf = inline(sequence(any(XS), any('urn:schemas-microsoft-com:xml-diffgram-v1')));
  const table = (name, columns) =>
    `<xs:element name="${name}"><xs:complexType>${sequence(columns)}</xs:complexType></xs:element>`;
  const reply =
    replyOf(`<set><xs:schema id="Shop" xmlns="" xmlns:xs="${XS}" xmlns:msdata="urn:schemas-microsoft-com:xml-msdata">
      <xs:element name="Shop" msdata:IsDataSet="true"><xs:complexType><xs:choice maxOccurs="unbounded">
        ${table('Bin', optional('Id', 'xs:int') + optional('Zip_x0020_Code') + optional('Price', 'xs:decimal'))}${table('Unused', optional('a'))}
      </xs:choice></xs:complexType></xs:element></xs:schema>
    <d:diffgram xmlns:d="urn:schemas-microsoft-com:xml-diffgram-v1"><Shop xmlns="">
      <Bin d:id="Bin1" d:hasChanges="modified"><Id>1</Id><Zip_x0020_Code>007</Zip_x0020_Code></Bin>
    </Shop><d:before><Bin xmlns="" d:id="Bin1"><Id>0</Id></Bin></d:before></d:diffgram></set>`);
  const rows = { Bin: [{ Id: 1, 'Zip Code': '007', Price: null }], Unused: [] };

  it.for([
    ['ASMX', asmx],
    ['WCF', wcf],
  ])('come from %s as typed rows', async ([, output]) => {
    expect((await (await serviceWith({ output })).call('{ Get }', reply)).data).toEqual({ Get: rows });
  });

  it('come as rows from a typed DataSet too', async () => {
    const service = await serviceWith({ output: inline(sequence('<xs:any namespace="urn:shop.xsd"/>')) });
    expect((await service.call('{ Get { any } }', reply)).data).toEqual({ Get: { any: rows } });
  });

  it('are sent as a schema and a diffgram', async () => {
    const service = await serviceWith({ input: asmx, output: asmx });
    const echo = ({ text }) => text.replace(/(<\/?ns1:Get)\b/g, '$1Response');
    const set = {
      Bin: [
        { Id: 1, 'Zip Code': '<007>' },
        { Id: 2, 'Zip Code': null },
      ],
    };
    const { data, body } = await service.call('query($set: JSON) { Get(set: $set) }', echo, { set });
    expect(body).toContain('{}Zip_x0020_Code("<007>")');
    expect(data).toEqual({ Get: set });
  });
});
