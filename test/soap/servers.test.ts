import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { fileURLToPath } from 'node:url';
import { listen } from 'soap';
import { describe, expect, it, onTestFinished } from 'vitest';
import { standaloneContext } from '../../src/model/standalone-context.js';
import { soapSource } from '../../src/sources/soap/index.js';
import { folderWith } from '../support/folder.js';
import { httpServer } from '../support/http-server.js';
import { dataOf, gatewayWith } from '../support/gateway.js';
import { complexType, element, optional, plainTypes, schema, sequence, wrapper, wsdlOf } from './support/service.js';
import { pythonWith } from '../support/tools.js';

describe.for(['soap', 'soap12'])("the soap package's server, bound by %s", (soap) => {
  async function start(password) {
    const customer = complexType(
      'Customer',
      `${sequence(element('name'), optional('phone', 'xs:string', 'maxOccurs="unbounded"'))}<xs:attribute name="id" type="xs:int"/>`,
    );
    const wsdl = wsdlOf(
      schema(
        customer +
          wrapper('Get', sequence(element('id', 'xs:int'), element('name'))) +
          wrapper('GetResponse', sequence(element('customer', 'tns:Customer'))),
      ),
      { soap, address: 'http://127.0.0.1:9/desk' },
    );
    const Get = ({ id, name }) => {
      if (Number(id) === 0)
        throw { Fault: { faultcode: 'soap:Client', faultstring: 'No such customer', statusCode: 500 } };
      return { customer: { attributes: { id }, name, phone: ['007'] } };
    };
    const server = createServer().listen(0, '127.0.0.1');
    onTestFinished(() => server.close().closeAllConnections());
    await once(server, 'listening');
    const service = await new Promise((callback) =>
      listen(server, {
        path: '/desk',
        xml: wsdl,
        services: { DeskService: { DeskPort: { Get } } },
        forceSoap12Headers: soap === 'soap12',
        callback: (_, started) => callback(started),
      }),
    );
    service.authenticate = ({ UsernameToken }) => UsernameToken.Password.$value === 'right';
    const url = `http://127.0.0.1:${server.address().port}/desk`;
    return gatewayWith({
      sources: { crm: { type: 'soap', wsdl: `${url}?wsdl`, endpoint: url, wsSecurity: { username: 'u', password } } },
    });
  }

  it('answers calls and faults side by side', async () => {
    const { data, errors } = await (
      await start('right')
    ).execute({ query: '{ a: Get(id: 7, name: "Å & <B>") { id name phone } b: Get(id: 0, name: "") { id } }' });
    expect(data).toEqual({ a: { id: 7, name: 'Å & <B>', phone: ['007'] }, b: null });
    expect(errors).toMatchObject([
      { path: ['b'], extensions: { fault: { code: 'Client', reason: 'No such customer' } } },
    ]);
  });

  it('refuses a wrong password', async () => {
    const { errors } = await (await start('wrong')).execute({ query: '{ Get(id: 7, name: "") { id } }' });
    expect(errors[0].message).toContain('Invalid username or password');
  });
});

it('tests a connection without calling an operation', async () => {
  const statuses = [405, 401, 503];
  const server = await httpServer((_, response) => response.writeHead(statuses.shift()).end());
  const directory = folderWith({ 'a.wsdl': wsdlOf(schema(plainTypes)) });
  const limits = { descriptionSize: 1e6, descriptionDepth: 64 };
  const source = await soapSource.open(
    { wsdl: 'a.wsdl', endpoint: server.url },
    { directory, limits, operations: {}, includes: () => true, watch() {} },
  );
  onTestFinished(() => source.close());
  await source.describe();
  const test = () => source.test(standaloneContext(AbortSignal.timeout(30_000), { rows: 1, replySize: 1e6 }));
  await test();
  await expect(test()).rejects.toThrow('refuses the credentials');
  await expect(test()).rejects.toThrow('HTTP 503');
  expect(server.requests.map(({ method }) => method)).toEqual(['GET', 'GET', 'GET']);
});

const python = pythonWith('spyne');

describe.skipIf(!python)('Spyne, with validation on', () => {
  it.for(['1.1', '1.2'])('accepts requests in SOAP %s, and its replies and faults are read', async (version) => {
    const child = spawn(python, [fileURLToPath(new URL('../fixtures/soap/spyne_server.py', import.meta.url)), version]);
    onTestFinished(() => void child.kill());
    const url = `http://127.0.0.1:${Number(await once(child.stdout, 'data'))}/`;
    const gateway = await gatewayWith({ sources: { desk: { type: 'soap', wsdl: url, endpoint: url } } });

    const order = {
      id: '9007199254740993',
      rush: false,
      tags: ['Å & <B>'],
      stops: { Address: [{ zip: '007', kind: 'home' }] },
      scan: 'AAEC/w==',
    };
    const card = { amount: '900719925474099312.0001', pan: '0042' };
    const save = `mutation($order: DeskOrderInput) { saveOrder(order: $order) { id due rush tags scan stops { Address { zip kind } } pay { amount ... on DeskCard { pan } } } }`;
    expect(await dataOf(gateway, save, { order: { ...order, pay: { Card: card } } })).toEqual({
      saveOrder: { ...order, due: null, pay: card },
    });
    expect(await dataOf(gateway, '{ getToken(Session: { token: "t" }) }')).toEqual({ getToken: 't' });
    const { errors } = await gateway.execute({ query: '{ getOrder(id: 9) }' });
    expect(errors[0].message).toMatch(/NotFound.*No order 9/);

    const invalid = `<e:Envelope xmlns:e="${version === '1.1' ? 'http://schemas.xmlsoap.org/soap/envelope/' : 'http://www.w3.org/2003/05/soap-envelope'}"><e:Body><saveOrder xmlns="urn:desk"><order/></saveOrder></e:Body></e:Envelope>`;
    expect((await fetch(url, { method: 'POST', headers: { 'content-type': 'text/xml' }, body: invalid })).status).toBe(
      500,
    );
  });
});
