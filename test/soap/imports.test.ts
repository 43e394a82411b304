import { describe, expect, it } from 'vitest';
import { httpServer } from '../support/http-server.js';
import {
  complexType,
  definitions,
  element,
  schema,
  sequence,
  serviceOn,
  warningsOf,
  wrapper,
  wsdlOf,
} from './support/service.js';

describe('imports', () => {
  const uses = (...types) =>
    wrapper('Get', sequence(...types.map((type, at) => element(`a${at}`, type, 'xmlns:p="urn:p" xmlns:q="urn:q"')))) +
    wrapper('GetResponse', '');
  const link = (namespace, location) => `<xs:import namespace="${namespace}" schemaLocation="${location}"/>`;

  it('resolve prefixes in each document, and may be circular', async () => {
    const part = (name) =>
      definitions(
        `<import namespace="urn:t" location="../service.wsdl"/><types>${schema(complexType('Item', sequence(element('inner', 'tns:Inner'))) + complexType('Inner', sequence(element(name))), { namespace: `urn:${name}` })}</types>`,
        `urn:${name}`,
      );
    const top =
      '<import namespace="urn:p" location="parts/p.wsdl"/><import namespace="urn:q" location="parts/q.wsdl"/>';
    const service = await serviceOn(
      wsdlOf(schema(uses('p:Item', 'q:Item')), { top }),
      {},
      { 'parts/p.wsdl': part('p'), 'parts/q.wsdl': part('q') },
    );
    const { body } = await service.call('{ Get(a0: { inner: { p: "1" } }, a1: { inner: { q: "2" } }) }');
    expect(body).toBe('Get(a0({urn:p}inner({urn:p}p("1"))) a1({urn:q}inner({urn:q}q("2"))))');
  });

  it('give a chameleon schema the namespace of each includer', async () => {
    const include = '<xs:include schemaLocation="common.xsd"/>';
    const service = await serviceOn(
      wsdlOf(schema(link('urn:p', 'x/p.xsd') + uses('p:Item', 'q:Item'))),
      {},
      {
        'x/p.xsd': schema(include + link('urn:q', 'q.xsd'), { namespace: 'urn:p' }),
        'x/q.xsd': schema(include + link('urn:p', '../x/p.xsd'), { namespace: 'urn:q' }),
        'x/common.xsd': `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">${include}${element('id')}${complexType('Item', sequence('<xs:element ref="id"/>'))}</xs:schema>`,
      },
    );
    expect((await service.call('{ Get(a0: { id: "1" }, a1: { id: "2" }) }')).body).toBe(
      'Get(a0({urn:p}id("1")) a1({urn:q}id("2")))',
    );
    expect(service.gateway.warnings).toEqual([]);
  });

  it('apply a redefinition', async () => {
    const redefined = `<xs:redefine schemaLocation="old.xsd">${complexType('Item', `<xs:complexContent><xs:extension base="tns:Item">${sequence(element('b'))}</xs:extension></xs:complexContent>`)}</xs:redefine>`;
    const service = await serviceOn(
      wsdlOf(schema(redefined + uses('tns:Item'))),
      {},
      { 'old.xsd': schema(complexType('Item', sequence(element('a')))) },
    );
    expect(service.sdl).toContain('input SItemInput {\n  a: String!\n  b: String!\n}');
  });

  it('that are missing leave their types open, unless a message needs them', async () => {
    const service = await serviceOn(wsdlOf(schema(link('urn:p', 'gone.xsd') + uses('p:Item'))));
    expect(warningsOf(service.gateway)).toMatch(/"gone.xsd" was not read[^]*\{urn:p\}Item is not defined/);
    expect((await service.call('{ Get(a0: { b: 1 }) }')).body).toBe('Get(a0(b("1")))');
    await expect(serviceOn(wsdlOf(schema(link('urn:t', 'gone.xsd'), { namespace: 'urn:other' })))).rejects.toThrow(
      /service\.wsdl:\d+:\d+ .*"gone.xsd" was not read/,
    );
  });

  it('are taken from beside the file when their own place is gone', async () => {
    const host = await httpServer((_, response) => response.end('<html>Moved</html>'));
    const item = (namespace) => schema(complexType('Item', sequence(element('a'))), { namespace });
    const types =
      link('urn:p', `${host.url}/svc?xsd=p.xsd`) + link('urn:q', '..\\old\\q.xsd') + uses('p:Item', 'q:Item');
    const service = await serviceOn(wsdlOf(schema(types)), {}, { 'p.xsd': item('urn:p'), 'q.xsd': item('urn:q') });
    expect((await service.call('{ Get(a0: { a: "1" }, a1: { a: "2" }) }')).body).toBe(
      'Get(a0({urn:p}a("1")) a1({urn:q}a("2")))',
    );
    expect(warningsOf(service.gateway)).toContain('p.xsd is used instead');
  });

  it("may open with the W3C's DOCTYPE, which is not read", async () => {
    const doctype = '<!DOCTYPE schema PUBLIC "-//W3C//DTD XMLSchema 200102//EN" "XMLSchema.dtd" [ <!ENTITY e "x"> ]>';
    const withItem = (name) =>
      serviceOn(
        wsdlOf(schema(link('urn:p', 'p.xsd') + uses('p:Item'))),
        {},
        { 'p.xsd': doctype + schema(complexType('Item', sequence(element(name))), { namespace: 'urn:p' }) },
      );
    expect((await withItem('a')).sdl).toContain('input SItemInput');
    await expect(withItem('&e;')).rejects.toThrow('undefined entity');
  });

  it('are not fetched when a local schema has their namespace', async () => {
    const host = await httpServer((_, response) => response.writeHead(404).end());
    const local = schema(complexType('Item', sequence(element('a'))), { namespace: 'urn:p' });
    const { sdl } = await serviceOn(wsdlOf(schema(link('urn:p', `${host.url}/p.xsd`) + uses('p:Item')) + local));
    expect([sdl.includes('SItemInput'), host.requests]).toEqual([true, []]);
  });

  it('get credentials at the origin of the WSDL alone, which is tried with ?wsdl', async () => {
    const item = (namespace) => schema(complexType('Item', sequence(element('a'))), { namespace });
    const other = await httpServer((_, response) => response.end(item('urn:q')));
    const pages = {
      '/svc': '<html>Help</html>',
      '/svc?wsdl': wsdlOf(
        schema(link('urn:p', 'svc?xsd=1') + link('urn:q', `${other.url}/q.xsd`) + uses('p:Item', 'q:Item')),
      ),
      '/svc?xsd=1': item('urn:p'),
    };
    const host = await httpServer(({ url, headers }, response) =>
      headers.authorization === 'Basic dTpw' ? response.end(pages[url]) : response.writeHead(401).end(),
    );
    const { gateway } = await serviceOn(undefined, {
      wsdl: `${host.url}/svc`,
      headers: { authorization: 'Basic dTpw' },
    });
    expect([gateway.warnings, host.requests.map(({ url }) => url)]).toEqual([[], Object.keys(pages)]);
    expect(other.requests.map(({ headers }) => headers.authorization)).toEqual([undefined]);
  });
});
