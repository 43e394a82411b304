import { mkdtemp, readFile, rm } from 'node:fs/promises';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packageFile } from '../config/package-file.js';
import { orderDeskData, type OrderDeskData } from './data.js';
import { catalogService, crmService, weatherService, type OnCall } from './services.js';
import { createShopDatabase } from './shop-database.js';

const schemas = packageFile('schemas');

export const exampleConfig = join(schemas, 'tributary.yaml');
export const exampleQuery = (): Promise<string> => readFile(join(schemas, 'operations/order-desk.graphql'), 'utf8');

type Service = 'catalog' | 'crm' | 'weather';

export interface BackEnds {
  /** The variables that the example's configuration reads. */
  readonly environment: Readonly<Record<string, string>>;
  readonly data: OrderDeskData;
  stop(service: Service): Promise<void>;
  close(): Promise<void>;
}

/** Starts the example's services on free loopback ports, with its database in a temporary folder. */
export async function startBackEnds(onCall?: (service: Service, call: string) => void): Promise<BackEnds> {
  const data = orderDeskData();
  const folder = await mkdtemp(join(tmpdir(), 'tributary-demo-'));
  createShopDatabase(join(folder, 'shop.db'), data);
  const heard =
    (service: Service): OnCall =>
    (call) =>
      onCall?.(service, call);
  const servers: Record<Service, Server> = {
    catalog: catalogService(data, heard('catalog')),
    crm: await crmService(data, await readFile(join(schemas, 'crm.wsdl'), 'utf8'), heard('crm')),
    weather: weatherService(data, heard('weather')),
  };
  await Promise.all(
    Object.values(servers).map((server) => new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve))),
  );
  const url = (service: Service): string => `http://127.0.0.1:${(servers[service].address() as AddressInfo).port}`;
  const stop = (service: Service): Promise<void> =>
    new Promise((resolve) => servers[service].close(() => resolve()).closeAllConnections());

  return {
    environment: {
      SHOP_URL: `sqlite:${join(folder, 'shop.db')}`,
      CATALOG_URL: url('catalog'),
      CRM_URL: `${url('crm')}/soap`,
      WEATHER_URL: url('weather'),
      STATE_DIRECTORY: folder,
    },
    data,
    stop,
    async close() {
      await Promise.all((Object.keys(servers) as Service[]).map(stop));
      await rm(folder, { recursive: true, force: true });
    },
  };
}
