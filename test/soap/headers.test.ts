import { describe, expect, it } from 'vitest';
import {
  element,
  optional,
  plainTypes,
  replyOf,
  schema,
  sequence,
  serviceOn,
  SOAP11,
  SOAP12,
  wrapper,
  wsdlOf,
} from './support/service.js';

describe('the action', () => {
  it('is a quoted SOAPAction in SOAP 1.1', async () => {
    const { request } = await (await serviceOn(wsdlOf(schema(plainTypes)))).call('{ Get }');
    expect(request.headers).toMatchObject({ soapaction: '"urn:t/Get"', 'content-type': 'text/xml; charset=utf-8' });
    expect(request.text).toContain(SOAP11);
  });

  it('is part of the content type in SOAP 1.2', async () => {
    const { request } = await (await serviceOn(wsdlOf(schema(plainTypes), { soap: 'soap12' }))).call('{ Get }');
    expect([request.headers['content-type'], request.headers.soapaction]).toEqual([
      'application/soap+xml; charset=utf-8; action="urn:t/Get"',
      undefined,
    ]);
    expect(request.text).toContain(SOAP12);
  });
});

describe('SOAP headers', () => {
  const types = schema(
    plainTypes +
      wrapper('Login', sequence(element('user'), optional('branch', 'xs:int'))) +
      element('name') +
      element('Quota', 'xs:int') +
      element('Tenant', 'xs:int'),
  );
  const wsdl = wsdlOf(types, {
    top: '<message name="H"><part name="login" element="tns:Login"/><part name="n" element="tns:name"/><part name="q" element="tns:Quota"/></message>',
    input:
      '<soap:header message="tns:H" part="login" use="literal"/><soap:header message="tns:H" part="n" use="literal"/>',
    output: '<soap:header message="tns:H" part="q" use="literal"/>',
  });

  it('are optional arguments', async () => {
    const service = await serviceOn(wsdl);
    expect(await service.call('{ Get(name: "body", nameHeader: "head", Login: { user: "u" }) }')).toMatchObject({
      header: 'Login(user("u")) name("head")',
      body: 'Get(name("body"))',
    });
    expect((await service.call('{ Get }')).request.text).not.toContain('Header');
  });

  it('come from the configuration, which a caller cannot override', async () => {
    const service = await serviceOn(wsdl, {
      soapHeaders: { Login: { branch: '7', user: 'a<b' }, Tenant: 3, '{urn:x}Key': { '@id': 1, '#text': 'k' } },
    });
    expect((await service.call('{ Get }')).header).toBe(
      'Login(user("a<b") branch("7")) Tenant("3") {urn:x}Key[id=1]("k")',
    );
    expect(service.sdl).not.toContain('Login');
  });

  it('are checked at start-up', async () => {
    await expect(serviceOn(wsdl, { soapHeaders: { Logon: {} } })).rejects.toThrow(
      'no header "Logon". Did you mean "Login"?',
    );
    await expect(serviceOn(wsdl, { soapHeaders: { Login: { usr: 'u' } } })).rejects.toThrow(
      '"Login" has no field "usr". Did you mean "user"?',
    );
  });

  it('are returned beside the result with `envelope`', async () => {
    const service = await serviceOn(wsdl, { operations: { Get: { envelope: true } } });
    const reply = replyOf('<result>r</result>', {
      header: '<Quota xmlns="urn:t">9</Quota><Trace xmlns="urn:x">t</Trace>',
    });
    const { data } = await service.call('{ Get { data headers { Quota any } } }', reply);
    expect(data.Get).toEqual({ data: 'r', headers: { Quota: 9, any: { '#xmlns': 'urn:x', Trace: 't' } } });
  });

  it('leave the body when one message holds both', async () => {
    const shared = wsdlOf(types, { input: '<soap:header message="tns:GetIn" part="login" use="literal"/>' }).replace(
      '<message name="GetIn">',
      '$&<part name="login" element="tns:Login"/>',
    );
    expect(await (await serviceOn(shared)).call('{ Get(name: "n", Login: { user: "u" }) }')).toMatchObject({
      header: 'Login(user("u"))',
      body: 'Get(name("n"))',
    });
  });
});

describe('WS-Addressing', () => {
  const WSA = 'http://www.w3.org/2005/08/addressing';
  const policy = (more) => ({
    soap: 'soap12',
    top: `<p:Policy xmlns:p="urn:policy" xmlns:u="urn:utility" u:Id="P"><p:All><a:UsingAddressing xmlns:a="http://www.w3.org/2006/05/addressing/wsdl" ${more}/></p:All></p:Policy>`,
    binding: '<p:PolicyReference xmlns:p="urn:policy" URI="#P"/>',
  });

  it("is sent when the binding's policy asks, with a new message id each time", async () => {
    const wsdl = wsdlOf(schema(plainTypes), policy('')).replace(
      '<input message=',
      '<input xmlns:a="urn:wsaw" a:Action="urn:declared" message=',
    );
    const service = await serviceOn(wsdl);
    const [first, second] = [await service.call('{ Get }'), await service.call('{ Get }')];
    expect(first.header.replaceAll(`{${WSA}}`, '').replace(/uuid:[\da-f-]{36}/, 'uuid')).toBe(
      `Action("urn:declared") MessageID("urn:uuid") ReplyTo(Address("${WSA}/anonymous")) To("${service.server.url}")`,
    );
    expect(first.request.headers['content-type']).toContain('action="urn:declared"');
    expect(second.header).not.toBe(first.header);
  });

  it('is left out where it is optional, and follows the setting', async () => {
    const headerOf = async (options, settings) =>
      (await (await serviceOn(wsdlOf(schema(plainTypes), options), settings)).call('{ Get }')).header;
    expect(await headerOf(policy('p:Optional="true"'), {})).toBeUndefined();
    expect(await headerOf(policy(''), { addressing: false })).toBeUndefined();
    expect(await headerOf({}, { addressing: true })).toContain(`{${WSA}}Action("urn:t/Get")`);
  });
});
