import { printSchema } from 'graphql';
import { childElement, childElements, parseXml, resolveName } from '../../../src/formats/xml.js';
import { gatewayWith } from '../../support/gateway.js';
import { httpServer } from '../../support/http-server.js';

export const SOAP11 = 'http://schemas.xmlsoap.org/soap/envelope/';
export const SOAP12 = 'http://www.w3.org/2003/05/soap-envelope';
const XSI = 'http://www.w3.org/2001/XMLSchema-instance';

/** A schema whose own namespace has the prefix `tns`. */
export const schema = (content, { namespace = 'urn:t', attributes = 'elementFormDefault="qualified"' } = {}) =>
  `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="${namespace}" xmlns:tns="${namespace}" ${attributes}>${content}</xs:schema>`;

export const definitions = (content, namespace = 'urn:t') =>
  `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/"
    xmlns:soap12="http://schemas.xmlsoap.org/wsdl/soap12/" xmlns:xs="http://www.w3.org/2001/XMLSchema"
    targetNamespace="${namespace}" xmlns:tns="${namespace}">\n${content}\n</definitions>`;

export const element = (name, type = 'xs:string', more = '') => `<xs:element name="${name}" type="${type}" ${more}/>`;
export const optional = (name, type = 'xs:string', more = '') => element(name, type, `minOccurs="0" ${more}`);
export const sequence = (...particles) => `<xs:sequence>${particles.join('')}</xs:sequence>`;
export const complexType = (name, content, more = '') =>
  `<xs:complexType name="${name}" ${more}>${content}</xs:complexType>`;
export const wrapper = (name, content) =>
  `<xs:element name="${name}"><xs:complexType>${content}</xs:complexType></xs:element>`;
export const extension = (name, base, content, more = '') =>
  complexType(
    name,
    `<xs:complexContent><xs:extension base="${base}">${content}</xs:extension></xs:complexContent>`,
    more,
  );
export const restriction = (name, base, facets) =>
  `<xs:simpleType name="${name}"><xs:restriction base="${base}">${facets}</xs:restriction></xs:simpleType>`;

/** A document/literal WSDL. Each operation `X` takes the element `X` and returns `XResponse`. */
export function wsdlOf(
  types,
  {
    operations = ['Get'],
    soap = 'soap',
    top = '',
    binding = '',
    input = '',
    output = '',
    fault = '',
    address = 'http://127.0.0.1:9/',
  } = {},
) {
  const each = (write) => operations.map(write).join('\n');
  return definitions(`${top}<types>${types}</types>
    ${each((name) => `<message name="${name}In"><part name="parameters" element="tns:${name}"/></message><message name="${name}Out"><part name="parameters" element="tns:${name}Response"/></message>`)}
    <portType name="Desk">${each((name) => `<operation name="${name}"><input message="tns:${name}In"/><output message="tns:${name}Out"/>${fault}</operation>`)}</portType>
    <binding name="DeskBinding" type="tns:Desk">${binding}<${soap}:binding transport="http://schemas.xmlsoap.org/soap/http"/>
      ${each((name) => `<operation name="${name}"><${soap}:operation soapAction="urn:t/${name}"/><input><${soap}:body use="literal"/>${input}</input><output><${soap}:body use="literal"/>${output}</output></operation>`)}
    </binding>
    <service name="DeskService"><port name="DeskPort" binding="tns:DeskBinding"><${soap}:address location="${address}"/></port></service>`);
}

/** `Get(name: String): String`. */
export const plainTypes =
  wrapper('Get', sequence(optional('name'))) + wrapper('GetResponse', sequence(optional('result')));

export const envelope = (body, { header = '', namespace = SOAP11 } = {}) =>
  `<s:Envelope xmlns:s="${namespace}" xmlns:xsi="${XSI}" xmlns:xsd="http://www.w3.org/2001/XMLSchema">${header && `<s:Header>${header}</s:Header>`}<s:Body>${body}</s:Body></s:Envelope>`;
export const replyOf = (content, options?) => envelope(`<GetResponse xmlns="urn:t">${content}</GetResponse>`, options);

/** A gateway on a WSDL, and a server behind it that gives whatever reply the next `call` names. */
export async function serviceOn(wsdl, settings = {}, files = {}) {
  let next;
  const server = await httpServer((request, response) => {
    const reply = typeof next === 'function' ? next(request) : next;
    const {
      status = 200,
      type = 'text/xml; charset=utf-8',
      body,
    } = typeof reply === 'string' ? { body: reply } : reply;
    response.writeHead(status, type ? { 'content-type': type } : {}).end(body);
  });
  const source = { type: 'soap', wsdl: 'service.wsdl', endpoint: server.url, ...settings };
  const gateway = await gatewayWith({ sources: { s: source } }, { ...(wsdl && { 'service.wsdl': wsdl }), ...files });
  return {
    gateway,
    server,
    get sdl() {
      return printSchema(gateway.schema);
    },
    async call(query, reply: unknown = replyOf(''), variables?) {
      next = reply;
      const before = server.requests.length;
      const { data, errors } = await gateway.execute({ query, variables });
      const request = server.requests[before];
      const part = (name) => request && childElement(parseXml(request.text, 'request'), name);
      const inside = (name) => part(name) && childElements(part(name)).map(outline).join(' ');
      return { data, errors, error: errors?.[0], request, body: inside('Body'), header: inside('Header') };
    },
  };
}

/** A service whose `Get` takes and returns the given content. */
export function serviceWith({ input = '', output = '', types = '' }, settings = {}) {
  return serviceOn(wsdlOf(schema(types + wrapper('Get', input) + wrapper('GetResponse', output))), settings);
}

/** An element without its prefixes: `Get(id[unit=kg]("7"))`. A namespace is shown wherever it is not `urn:t`. */
export function outline(node) {
  const label = ({ namespace, name }) => (namespace === 'urn:t' ? name : `{${namespace}}${name}`);
  const attributes = [...node.attributes]
    .map(([key, value]) =>
      key === `{${XSI}}type`
        ? `xsi:type=${label(resolveName(value, node))}`
        : `${key.replace(`{${XSI}}`, 'xsi:')}=${value}`,
    )
    .toSorted();
  const children = node.children.map((child) => (typeof child === 'string' ? JSON.stringify(child) : outline(child)));
  return `${label(node)}${attributes.length ? `[${attributes.join(' ')}]` : ''}${children.length ? `(${children.join(' ')})` : ''}`;
}

export const warningsOf = (gateway) => gateway.warnings.map((warning) => warning.message ?? warning).join('\n');
