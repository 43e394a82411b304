import { createServer, type Server } from 'node:http';
import { json } from 'node:stream/consumers';
import { listen } from 'soap';
import type { OrderDeskData } from './data.js';

/** Hears of each call that a service gets. */
export type OnCall = (call: string) => void;

function jsonService(onCall: OnCall, answer: (url: URL, body: unknown) => unknown): Server {
  return createServer(async (request, response) => {
    onCall(`${request.method} ${request.url}`);
    const body = request.method === 'GET' ? undefined : await json(request).catch(() => undefined);
    const found = answer(new URL(`http://127.0.0.1${request.url}`), body);
    response.writeHead(found === undefined ? 404 : 200, { 'content-type': 'application/json' });
    response.end(JSON.stringify(found ?? { message: 'Not found' }));
  });
}

export function catalogService({ products, discounts }: OrderDeskData, onCall: OnCall): Server {
  return jsonService(onCall, ({ pathname, searchParams }, change) => {
    if (pathname === '/discounts') return discounts;
    const ids = searchParams.get('ids')?.split(',').map(Number);
    if (pathname === '/products') return products.filter(({ id }) => ids?.includes(id) ?? true);
    const product = products.find(({ id }) => pathname === `/products/${id}`);
    return product && Object.assign(product, change);
  });
}

export function weatherService({ weather }: OrderDeskData, onCall: OnCall): Server {
  return jsonService(onCall, ({ searchParams }) => weather.find(({ city }) => city === searchParams.get('q')));
}

export async function crmService(
  { customers, contacts }: OrderDeskData,
  wsdl: string,
  onCall: OnCall,
): Promise<Server> {
  type Arguments = { id?: string; customerId?: string; city?: string } | null;
  const customer = (args: Arguments) => customers.find(({ id }) => id === Number(args?.id));
  const one = (found: object | undefined) => (found ? { customer: found } : {});
  const operations: Record<string, (args: Arguments) => unknown> = {
    GetCustomer: (args) => one(customer(args)),
    ListCustomers: () => ({ customer: customers }),
    ListContacts: (args) => ({ contact: contacts.filter(({ customerId }) => customerId === Number(args?.customerId)) }),
    MoveCustomer: (args) => one(customer(args) && Object.assign(customer(args)!, { city: args?.city })),
  };
  const port = Object.entries(operations).map(
    ([name, run]) => [name, (args: Arguments) => (onCall(`${name} ${JSON.stringify(args)}`), run(args))] as const,
  );
  const server = createServer((_, response) => response.writeHead(404).end());
  await new Promise((resolve, reject) => {
    const services = { CrmService: { CrmPort: Object.fromEntries(port) } };
    void listen(server, '/soap', services, wsdl, (error: unknown) => (error ? reject(error) : resolve(undefined)));
  });
  return server;
}
