// Times the decoding of large SOAP replies, beside the `soap` package's client. Run `npm run build` first.
// Each figure is one whole call to a server on loopback, and both sides must give the same rows.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createClientAsync } from 'soap';
import { createGateway } from '../dist/src/index.js';
import { soapSource } from '../dist/src/sources/soap/index.js';
import { standaloneContext } from '../dist/src/model/standalone-context.js';

const wsdl = `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/"
    xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:tns="urn:desk" targetNamespace="urn:desk">
  <types><xs:schema targetNamespace="urn:desk" elementFormDefault="qualified">
    <xs:complexType name="Address"><xs:sequence>
      <xs:element name="city" type="xs:string"/><xs:element name="zip" type="xs:string"/>
    </xs:sequence></xs:complexType>
    <xs:complexType name="Order"><xs:sequence>
      <xs:element name="id" type="xs:int"/><xs:element name="customer" type="xs:string"/>
      <xs:element name="placed" type="xs:dateTime"/><xs:element name="total" type="xs:decimal"/>
      <xs:element name="paid" type="xs:boolean"/><xs:element name="address" type="tns:Address"/>
      <xs:element name="tag" type="xs:string" maxOccurs="unbounded"/>
    </xs:sequence></xs:complexType>
    <xs:element name="ListOrders"><xs:complexType/></xs:element>
    <xs:element name="ListOrdersResponse"><xs:complexType><xs:sequence>
      <xs:element name="order" type="tns:Order" maxOccurs="unbounded"/>
    </xs:sequence></xs:complexType></xs:element>
  </xs:schema></types>
  <message name="In"><part name="parameters" element="tns:ListOrders"/></message>
  <message name="Out"><part name="parameters" element="tns:ListOrdersResponse"/></message>
  <portType name="Desk"><operation name="ListOrders"><input message="tns:In"/><output message="tns:Out"/></operation></portType>
  <binding name="Desk" type="tns:Desk"><soap:binding style="document" transport="http://schemas.xmlsoap.org/soap/http"/>
    <operation name="ListOrders"><soap:operation soapAction="ListOrders"/>
      <input><soap:body use="literal"/></input><output><soap:body use="literal"/></output></operation></binding>
  <service name="Desk"><port name="Desk" binding="tns:Desk"><soap:address location="http://127.0.0.1:9/"/></port></service>
</definitions>`;

function replyOf(megabytes) {
  const orders = [];
  for (let size = 0; size < megabytes * 1e6; size += orders.at(-1).length) {
    const id = orders.length;
    orders.push(
      `<order><id>${id}</id><customer>Søn &amp; Co ${id}</customer><placed>2024-01-02T03:04:05Z</placed>` +
        `<total>${id}.50</total><paid>${id % 2 === 0}</paid><address><city>Oslo</city><zip>0${id % 1000}</zip></address>` +
        `<tag>web</tag><tag>t${id % 7}</tag></order>`,
    );
  }
  const body = `<ListOrdersResponse xmlns="urn:desk">${orders.join('')}</ListOrdersResponse>`;
  return Buffer.from(
    `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>${body}</s:Body></s:Envelope>`,
  );
}

let reply;
const server = createServer((request, response) => {
  request.resume();
  response.writeHead(200, { 'content-type': 'text/xml; charset=utf-8' }).end(request.method === 'GET' ? wsdl : reply);
});
// Decoding blocks this process for longer than an idle connection would be kept.
server.keepAliveTimeout = 0;
await once(server.listen(0, '127.0.0.1'), 'listening');
const endpoint = `http://127.0.0.1:${server.address().port}/`;
const settings = { wsdl: `${endpoint}?wsdl`, endpoint };
const limits = { rows: 1e7, replySize: 1e9 };

const client = await createClientAsync(settings.wsdl, { endpoint });
const gateway = await createGateway({ sources: { desk: { type: 'soap', ...settings } }, limits }, { log: false });
const source = await soapSource.open(settings, {
  directory: '.',
  timeout: 60,
  concurrency: 1,
  operations: {},
  limits: { descriptionSize: 1e6, descriptionDepth: 64 },
  includes: () => true,
});
await source.describe();

const query = '{ ListOrders { id customer placed total paid address { city zip } tag } }';
const contenders = {
  'soap client': async () => (await client.ListOrdersAsync({}))[0].order,
  source: async () => {
    const context = standaloneContext(new AbortController().signal, limits);
    const [rows] = await source.run({ operation: 'ListOrders', calls: [{ args: {} }] }, context);
    if (rows instanceof Error) throw rows;
    return rows;
  },
  'whole gateway': async () => (await gateway.execute({ query })).data.ListOrders,
};

reply = replyOf(1);
const comparable = (rows) =>
  JSON.parse(JSON.stringify(rows)).map((row) => ({ ...row, placed: Date.parse(row.placed), total: Number(row.total) }));
const expected = comparable(await contenders['soap client']());
for (const call of Object.values(contenders)) assert.deepEqual(comparable(await call()), expected);

/** The median time of each contender. They take turns, so that a busy machine slows them alike. */
async function measure(names, rounds) {
  const times = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const name of names) {
      const start = performance.now();
      assert.ok((await contenders[name]()).length > expected.length);
      times[name].push(performance.now() - start);
    }
  }
  return Object.fromEntries(names.map((name) => [name, times[name].toSorted((a, b) => a - b)[rounds >> 1]]));
}

reply = replyOf(5);
const times = await measure(Object.keys(contenders), 9);
console.log('A reply of 5 MB');
console.table(
  Object.entries(times).map(([name, ms]) => ({
    name,
    ms: Math.round(ms),
    'times as fast': +(times['soap client'] / ms).toFixed(1),
  })),
);

const growth = [];
for (const megabytes of [5, 10, 25, 50]) {
  reply = replyOf(megabytes);
  const { source: ms } = await measure(['source'], 5);
  growth.push({ megabytes, ms: Math.round(ms), 'ms per MB': +(ms / megabytes).toFixed(1) });
}
console.log('The source, by size of reply');
console.table(growth);

await Promise.all([gateway.close(), source.close()]);
server.close().closeAllConnections();
