import { exampleConfig, exampleQuery, startBackEnds } from '../demo/back-ends.js';
import { dev, type ServeFlags } from './serve.js';
import { print } from './terminal.js';

/** `dev` on the bundled example, with its back ends as real servers on loopback. */
export async function demo(flags: Omit<ServeFlags, 'config'>): Promise<number> {
  const backEnds = await startBackEnds();
  try {
    const query = await exampleQuery();
    const announce = (url: string): void =>
      print(`Tributary is serving the example order desk.

  Explorer    ${url}
  Status      ${new URL('status', url).href}
  Order form  ${new URL('orders', url).href}

The explorer opens on this query, which joins SQL, OpenAPI, SOAP and REST:

${query}`);
    const options = { environment: backEnds.environment, exampleQuery: query, orderForm: true };
    return await dev({ ...flags, config: exampleConfig }, options, announce);
  } finally {
    await backEnds.close();
  }
}
