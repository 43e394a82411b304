import { exampleConfig, exampleQuery, startBackEnds } from '../demo/back-ends.js';
import { dev, type ServeFlags } from './serve.js';
import { print } from './terminal.js';

/** `dev` on the bundled example, with its back ends as real servers on loopback. */
export async function demo(flags: Omit<ServeFlags, 'config'>): Promise<number> {
  const backEnds = await startBackEnds();
  try {
    const query = await exampleQuery();
    return await dev(
      { ...flags, config: exampleConfig },
      { environment: backEnds.environment, exampleQuery: query },
      (url) =>
        print(
          `Tributary is serving the example order desk at ${url}\n\nOpen that in a browser, and paste this query:\n\n${query}`,
        ),
    );
  } finally {
    await backEnds.close();
  }
}
