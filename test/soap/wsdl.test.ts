import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { gatewayWith } from '../support/gateway.js';
import { httpServer } from '../support/http-server.js';
import {
  complexType,
  definitions,
  element,
  envelope,
  optional,
  plainTypes,
  replyOf,
  schema,
  sequence,
  serviceOn,
  serviceWith,
  SOAP11,
  SOAP12,
  warningsOf,
  wrapper,
  wsdlOf,
} from './support/service.js';

const fieldsOf = (type) => Object.keys(type?.getFields() ?? {}).toSorted();
const plain = wsdlOf(schema(plainTypes));

/** A WSDL with the one operation `Get`, whose messages have these parts. */
const withParts = ({ input, output, style = 'document', body = 'use="literal"', types = '' }) =>
  definitions(`<types>${schema(types)}</types><message name="In">${input}</message><message name="Out">${output ?? ''}</message>
    <portType name="P"><operation name="Get"><input message="tns:In"/>${output === undefined ? '' : '<output message="tns:Out"/>'}</operation></portType>
    <binding name="B" type="tns:P"><soap:binding style="${style}"/><operation name="Get"><input><soap:body ${body}/></input><output><soap:body ${body}/></output></operation></binding>`);

describe('operations', () => {
  it('are queries when they begin with a reading verb', async () => {
    const [reads, writes] = [
      ['GetOrder', 'findByName', 'getall', 'list_bins'],
      ['CheckOut', 'GetOrCreate', 'Issue', 'Listen', 'SaveOrder'],
    ];
    const operations = [...reads, ...writes];
    const { gateway } = await serviceOn(
      wsdlOf(schema(operations.map((name) => wrapper(name, '') + wrapper(`${name}Response`, '')).join('')), {
        operations,
      }),
    );
    expect([fieldsOf(gateway.schema.getQueryType()), fieldsOf(gateway.schema.getMutationType())]).toEqual([
      reads,
      writes,
    ]);
  });

  it('may be bare, with simple or several parts', async () => {
    const types = element('id', 'xs:int') + element('total', 'xs:decimal') + element('note');
    const parts = (...names) => names.map((name) => `<part name="p${name}" element="tns:${name}"/>`).join('');
    const one = await serviceOn(withParts({ types, input: parts('id'), output: parts('total') }));
    expect(await one.call('{ Get(id: 1) }', envelope('<total xmlns="urn:t">2.0</total>'))).toMatchObject({
      body: 'id("1")',
      data: { Get: '2.0' },
    });
    const two = await serviceOn(withParts({ types, input: parts('id', 'note'), output: parts('total', 'note') }));
    const { body, data } = await two.call(
      '{ Get(note: "n", id: 1) { total note } }',
      envelope('<total xmlns="urn:t">2</total><note xmlns="urn:t">m</note>'),
    );
    expect([body, data]).toEqual(['id("1") note("n")', { Get: { total: '2', note: 'm' } }]);
  });

  it('may be rpc/literal', async () => {
    const input = '<part name="id" type="xs:int"/><part name="p" type="tns:P"/>';
    const service = await serviceOn(
      withParts({
        style: 'rpc',
        body: 'use="literal" namespace="urn:rpc"',
        types: complexType('P', sequence(element('a'))),
        input,
        output: '<part name="return" type="tns:P"/>',
      }),
    );
    const { body, data } = await service.call(
      '{ Get(id: 1, p: { a: "x" }) { a } }',
      envelope('<r:GetResponse xmlns:r="urn:rpc"><return><a xmlns="urn:t">y</a></return></r:GetResponse>'),
    );
    expect([body, data]).toEqual(['{urn:rpc}Get({}id("1") {}p(a("x")))', { Get: { a: 'y' } }]);
  });

  it('that are one-way are mutations that return true', async () => {
    const service = await serviceOn(withParts({ types: plainTypes, input: '<part name="p" element="tns:Get"/>' }));
    expect((await service.call('mutation { Get(name: "a") }', { status: 202, type: '' })).data).toEqual({ Get: true });
  });

  it('that are encoded or broken are left out, with a warning that says why', async () => {
    const operations = ['Get', 'Old', 'Lost'];
    const wsdl = wsdlOf(schema(plainTypes), { operations })
      .replace(/(urn:t\/Old")(.*?)literal/, '$1 style="rpc"$2encoded')
      .replace('message="tns:LostIn"', 'message="tns:LostInn"');
    const { gateway } = await serviceOn(wsdl);
    expect([fieldsOf(gateway.schema.getQueryType()), fieldsOf(gateway.schema.getMutationType())]).toEqual([
      ['Get'],
      [],
    ]);
    expect(warningsOf(gateway)).toContain('"Old" is left out: it is rpc/encoded');
    expect(warningsOf(gateway)).toContain(
      '"Lost" is left out: the message "tns:LostInn" is not defined. Did you mean "LostIn"?',
    );
  });
});

describe('ports', () => {
  const binding = /<binding.*<\/binding>/s.exec(plain)[0];
  const several = (address) =>
    plain.replace(
      /<service.*<\/service>/s,
      `${binding.replaceAll('soap:', 'soap12:').replace('DeskBinding', 'Twelve')}
      <portType name="Web"><operation name="Get"><input message="tns:GetIn"/></operation></portType>
      <binding name="Web" type="tns:Web"><h:binding xmlns:h="http://schemas.xmlsoap.org/wsdl/http/" verb="GET"/></binding>
      <service name="One"><port name="Web" binding="tns:Web"/><port name="New" binding="tns:Twelve"><soap12:address location="${address}/new"/></port></service>
      <service name="Two"><port name="Old" binding="tns:DeskBinding"><soap:address location="${address}/old"/></port></service>`,
    );

  it.for([
    [undefined, '/old', SOAP11],
    ['New', '/new', SOAP12],
  ])('give each operation once, with port: %s', async ([port, path, namespace]) => {
    const server = await httpServer((_, response) => response.end(replyOf('<result>r</result>')));
    const gateway = await gatewayWith(
      { sources: { s: { type: 'soap', wsdl: 'a.wsdl', ...(port && { port }) } } },
      { 'a.wsdl': several(server.url) },
    );
    expect([fieldsOf(gateway.schema.getQueryType()), server.requests]).toEqual([['Get'], []]);
    expect((await gateway.execute({ query: '{ Get }' })).data).toEqual({ Get: 'r' });
    expect(server.requests).toMatchObject([{ path, text: expect.stringContaining(namespace) }]);
  });

  it('are suggested when the setting names none of them', async () => {
    await expect(serviceOn(several('http://127.0.0.1:9'), { port: 'Olde' })).rejects.toThrow(
      'no SOAP port "Olde". Did you mean "Old"?',
    );
  });

  it('tell different operations of one name apart by port type', async () => {
    const copy = /<portType.*<\/binding>/s.exec(plain)[0].replaceAll('Desk', 'Shop').replace('urn:t/Get', 'urn:shop');
    const service = await serviceOn(plain.replace('<service', `${copy}<service`));
    expect(fieldsOf(service.gateway.schema.getQueryType())).toEqual(['Desk_Get', 'Shop_Get']);
    expect((await service.call('{ Shop_Get }')).request.headers.soapaction).toBe('"urn:shop"');
  });

  it('without an address ask for an endpoint', async () => {
    const gateway = await gatewayWith(
      { sources: { s: { type: 'soap', wsdl: 'a.wsdl' } } },
      { 'a.wsdl': wsdlOf(schema(plainTypes), { address: 'REPLACE_ME' }) },
    );
    expect(warningsOf(gateway)).toContain('Set "endpoint"');
    expect((await gateway.execute({ query: '{ Get }' })).errors[0].message).toContain('"endpoint"');
  });
});

describe('files', () => {
  it.for([
    ['a byte-order mark', (text) => `\ufeff${text}`],
    ['a licence before the declaration', (text) => `<!-- Licence -->\n<?xml version="1.0"?>${text}`],
    ['UTF-16', (text) => iconv.encode(text, 'utf-16')],
    [
      'a declared code page',
      (text) => iconv.encode(`<?xml version="1.0" encoding="windows-1252"?>${text}`, 'windows-1252'),
    ],
    ['CRLF and a blank first line', (text) => `\n<?xml version="1.0"?>\n${text}`.replaceAll('\n', '\r\n')],
  ])('give the same schema with %s', async ([, save]) => {
    const wsdl = plain.replace('<operation name="Get">', '$&<documentation>Größe\nin €</documentation>');
    const { sdl } = await serviceOn(wsdl);
    expect(sdl).toContain('Größe');
    expect((await serviceOn(save(wsdl))).sdl).toBe(sdl);
  });

  it.for([
    [`<!DOCTYPE d [<!ENTITY e SYSTEM "other.txt">]>${plain}`, 'DTDs are not accepted'],
    ['<description xmlns="http://www.w3.org/ns/wsdl"/>', 'This is WSDL 2.0'],
    [schema(''), 'its root is <schema>'],
    ['<definitions>\n<types></definitions>', /service\.wsdl:2:\d+ .*cannot be read/],
    [definitions('<a>'.repeat(2000)), 'limits.descriptionDepth'],
  ])('are refused with the reason: %#', async ([text, reason]) => {
    await expect(serviceOn(text)).rejects.toThrow(reason);
  });

  it('may mix up element and type, extend a type that is missing, or leave an element unnamed', async () => {
    const base = `<xs:complexContent><xs:extension xmlns:o="urn:old" base="o:Ask">${sequence(element('a'), '<xs:element/>')}</xs:extension></xs:complexContent>`;
    const service = await serviceOn(
      withParts({
        types: complexType('Ask', base),
        input: '<part name="p" element="tns:Ask"/>',
        output: '<part name="n" element="xs:int"/>',
      }),
    );
    expect(await service.call('{ Get(a: "1", any: { b: 2 }) }', envelope('<n>3</n>'))).toMatchObject({
      body: 'Ask(b("2") a("1"))',
      data: { Get: 3 },
    });
    expect(warningsOf(service.gateway)).toContain('neither a name nor a ref');
  });

  it('are refused when their groups multiply without bound', async () => {
    const groups = Array.from(
      { length: 40 },
      (_, at) => `<xs:group name="g${at}">${sequence(`<xs:group ref="tns:g${at + 1}"/>`.repeat(2))}</xs:group>`,
    );
    await expect(serviceWith({ types: groups.join(''), input: '<xs:group ref="tns:g0"/>' })).rejects.toThrow(
      'too many other definitions',
    );
  });

  it('may forget a prefix', async () => {
    const service = await serviceWith({
      types: complexType('Item', sequence(optional('n', 'int'))),
      output: sequence(element('item', 'Item')),
    });
    expect((await service.call('{ Get { n } }', replyOf('<item><n>1</n></item>'))).data).toEqual({ Get: { n: 1 } });
    expect(warningsOf(service.gateway)).toContain('{urn:t}Item is used instead');
  });
});
