// Takes the picture of the status page that the README shows, from the running example.
import { packageFile } from '../dist/src/config/package-file.js';
import { exampleConfig, exampleQuery, startBackEnds } from '../dist/src/demo/back-ends.js';
import { createGateway } from '../dist/src/index.js';
import { launch, offlinePage } from './chromium.js';

const backEnds = await startBackEnds();
const gateway = await createGateway(exampleConfig, { environment: backEnds.environment, dev: true, orderForm: true });
const browser = await launch();
try {
  const { url } = await gateway.listen({ port: 0 });
  const query = await exampleQuery();
  await gateway.execute({ query: 'query Products { listProducts(limit: 5) { name price } }' });
  for (const count of [1, 2, 4]) await gateway.execute({ query, variables: { count } });
  const { page } = await offlinePage(browser, { viewport: { width: 1240, height: 900 }, deviceScaleFactor: 1.5 });
  await page.goto(new URL('status', url).href);
  await page.screenshot({ path: packageFile('docs/status.png') });
} finally {
  await Promise.all([browser.close(), gateway.close()]);
  await backEnds.close();
}
