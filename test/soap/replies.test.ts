import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import {
  element,
  envelope,
  optional,
  plainTypes,
  replyOf,
  schema,
  sequence,
  serviceOn,
  serviceWith,
  SOAP12,
  wrapper,
  wsdlOf,
} from './support/service.js';

const plainService = (settings?) => serviceOn(wsdlOf(schema(plainTypes)), settings);

describe('faults', () => {
  const types = schema(
    plainTypes +
      wrapper('Refusal', sequence(element('limit', 'xs:int'), optional('field', 'xs:string', 'maxOccurs="9"'))),
  );
  const wsdl = wsdlOf(types, {
    top: '<message name="F"><part name="f" element="tns:Refusal"/></message>',
    fault: '<fault name="f" message="tns:F"/>',
  });
  const detail = '<Refusal xmlns="urn:t"><limit>5</limit><field>007</field></Refusal>';
  const fault = (reason, inside = detail) =>
    envelope(
      `<s:Fault><faultcode>s:Client.Limit</faultcode><faultstring>${reason}</faultstring><detail>${inside}</detail></s:Fault>`,
    );

  it.for([200, 500])(
    'become errors with code, reason and typed detail on HTTP %i, and are not retried',
    async (status) => {
      const service = await serviceOn(wsdl);
      const { data, error } = await service.call('{ Get }', { status, body: fault('Too many') });
      expect([data, service.server.requests.length]).toEqual([{ Get: null }, 1]);
      expect(error.message).toContain('Too many');
      expect(error.extensions).toMatchObject({ code: 'UPSTREAM_ERROR', source: 's', operation: 'Get', status });
      expect(error.extensions.fault).toEqual({
        code: 'Client.Limit',
        reason: 'Too many',
        detailType: 'Refusal',
        detail: { limit: 5, field: ['007'] },
      });
    },
  );

  it('are read in the form of SOAP 1.2, with subcodes', async () => {
    const body = `<s:Fault><s:Code><s:Value>s:Sender</s:Value><s:Subcode><s:Value>xsd:Limit</s:Value></s:Subcode></s:Code>
      <s:Reason><s:Text xml:lang="de">Zu viele</s:Text><s:Text xml:lang="en">Too many</s:Text></s:Reason><s:Detail><why>x</why></s:Detail></s:Fault>`;
    const { error } = await (
      await serviceOn(wsdl)
    ).call('{ Get }', { status: 400, body: envelope(body, { namespace: SOAP12 }) });
    expect(error.extensions.fault).toEqual({
      code: 'Sender',
      subcodes: ['Limit'],
      reason: 'Too many',
      detailType: 'why',
      detail: 'x',
    });
  });

  it('reach the client without stack traces, addresses or passwords', async () => {
    const service = await serviceOn(wsdl, { wsSecurity: { username: 'u', password: 'hunter22' } });
    const reason =
      'Login hunter22 failed at http://db.internal/x.\n   at Shop.Desk.Get(String name) in c:\\Desk.cs:line 4\n   --- End of inner exception stack trace ---';
    const { error } = await service.call('{ Get }', {
      status: 500,
      body: fault(reason, '<E><Message>m</Message><StackTrace>at X</StackTrace></E>'),
    });
    expect(error.extensions.fault).toMatchObject({
      reason: 'Login [secret] failed at [URL].',
      detail: { Message: 'm' },
    });
    expect(JSON.stringify(error)).not.toMatch(/hunter22|internal|Desk\.cs|StackTrace/);
  });
});

describe('a reply that is not SOAP', () => {
  it.for([
    [502, 'application/json', '{"error":"down"}', 'UPSTREAM_ERROR'],
    [404, 'text/html', '<!DOCTYPE html><html><p>No', 'UPSTREAM_ERROR'],
    [500, 'text/plain', '', 'UPSTREAM_ERROR'],
    [200, 'text/html', '<html>Sign in</html>', 'UPSTREAM_INVALID'],
    [200, 'text/xml', replyOf('<result>cut').slice(0, -20), 'UPSTREAM_INVALID'],
  ])('gives an error with source, operation, status %i and type %s', async ([status, type, body, code]) => {
    const { error } = await (await plainService()).call('{ Get }', { status, type, body });
    expect(error.extensions).toMatchObject({ code, source: 's', operation: 'Get', status, contentType: type });
    expect(error.message).toContain(`HTTP ${status}, ${type}`);
  });

  it('is refused if it has a DTD', async () => {
    const reply = `<!DOCTYPE x [<!ENTITY e SYSTEM "service.wsdl">]>${replyOf('<result>&e;</result>')}`;
    const { data, error } = await (await plainService()).call('{ Get }', reply);
    expect([data, error.extensions.code]).toEqual([{ Get: null }, 'UPSTREAM_INVALID']);
    expect(error.message).toContain('has a DTD, which is refused');
  });

  it("is refused if it holds another operation's answer, or nests without end", async () => {
    const service = await plainService();
    expect((await service.call('{ Get }', envelope('<Other><x/></Other>'))).error.message).toContain(
      'holds <Other>, where the WSDL promises <GetResponse>',
    );
    expect((await service.call('{ Get }', replyOf('<a>'.repeat(5000)))).error.message).toContain('nests deeper');
  });

  it('is null for a read if it is empty', async () => {
    expect(await (await plainService()).call('{ Get }', { status: 204, type: '' })).toMatchObject({
      data: { Get: null },
      errors: undefined,
    });
  });
});

it.for([
  ['text/xml; charset=ISO-8859-1', '', 'latin1', 'Ærø'],
  ['text/xml', '<?xml version="1.0" encoding="Shift_JIS"?>', 'shift_jis', '東京'],
  ['text/xml; charset="windows-1251"', '', 'windows-1251', 'Москва'],
  ['text/xml; charset=utf-16', '<?xml version="1.0" encoding="utf-16"?>', 'utf-16', 'Ærø 東京'],
  ['text/xml', '\r\n<?xml version="1.0"?>', 'utf-8', 'Ærø 東京'],
])('reads a reply sent as %s %s', async ([type, declaration, encoding, text]) => {
  const body = iconv.encode(declaration + replyOf(`<result>${text}</result>`), encoding);
  expect((await (await plainService()).call('{ Get }', { type, body })).data).toEqual({ Get: text });
});

it('finds the result where a service misnames, drops or adds a wrapper', async () => {
  const item = (more) =>
    sequence(
      `<xs:element name="result" ${more}><xs:complexType>${sequence(element('id'))}</xs:complexType></xs:element>`,
    );
  const service = await serviceWith({ output: item('') });
  const replies = [
    replyOf('<return><id>1</id></return>'),
    replyOf('<id>1</id>'),
    envelope('<Answer><result><id>1</id></result></Answer>'),
    envelope('<A><B><result><id>1</id></result></B></A>'),
  ];
  for (const reply of replies) expect((await service.call('{ Get { id } }', reply)).data).toEqual({ Get: { id: '1' } });
  const mayLack = await serviceWith({ output: item('minOccurs="0"') });
  expect(await mayLack.call('{ Get { id } }', replyOf('<newer/>'))).toMatchObject({
    data: { Get: null },
    errors: undefined,
  });
});

it('reads nil from a service that forgets to declare xsi', async () => {
  const reply = replyOf('<result xsi:nil="true"/>').replace(/ xmlns:xsi="[^"]*"/, '');
  expect(await (await plainService()).call('{ Get }', reply)).toMatchObject({ data: { Get: null }, errors: undefined });
});

describe('MTOM', () => {
  const file = Buffer.from([...Array(256).keys(), 13, 10, 45, 45, 13, 10]);
  const type =
    'multipart/related; type="application/xop+xml"; boundary="uuid:b+1"; start="<root>"; start-info="text/xml"';
  const reply = (href) => ({
    type,
    body: Buffer.concat([
      Buffer.from('\r\n--uuid:b+1\r\nContent-ID: <file@a/1>\r\nContent-Transfer-Encoding: binary\r\n\r\n'),
      file,
      Buffer.from(
        '\r\n--uuid:b+1\r\nContent-Type: application/xop+xml;\r\n charset=ISO-8859-1\r\ncontent-id: <root>\r\n\r\n',
      ),
      Buffer.from(
        replyOf(
          `<name>é</name><file> <x:Include xmlns:x="http://www.w3.org/2004/08/xop/include" href="${href}"/> </file>`,
        ),
        'latin1',
      ),
      Buffer.from('\r\n--uuid:b+1--\r\n'),
    ]),
  });
  const output = sequence(element('name'), element('file', 'xs:base64Binary'));

  it('gives an attachment byte for byte', async () => {
    const { data } = await (await serviceWith({ output })).call('{ Get { name file } }', reply('cid:file%40a%2F1'));
    expect(data).toEqual({ Get: { name: 'é', file: file.toString('base64') } });
  });

  it('reports an attachment that is missing', async () => {
    const { error } = await (await serviceWith({ output })).call('{ Get { file } }', reply('cid:other'));
    expect(error.message).toContain('an attachment that it does not contain');
  });
});
