import { createGateway } from 'tributary-gateway';
import { onTestFinished } from 'vitest';
import { exampleConfig, startBackEnds } from '../../src/demo/back-ends.js';

/** The example's gateway and back ends, and the calls that each of those has had since last asked. */
export async function startExample(variables = {}, options = {}) {
  let calls = { catalog: [], crm: [], weather: [] };
  const backEnds = await startBackEnds((service, call) => calls[service].push(call));
  onTestFinished(() => backEnds.close());
  const gateway = await createGateway(exampleConfig, {
    environment: { ...backEnds.environment, ...variables },
    log: false,
    ...options,
  });
  onTestFinished(() => gateway.close());
  const takeCalls = () => [calls, (calls = { catalog: [], crm: [], weather: [] })][0];
  return { gateway, backEnds, data: backEnds.data, takeCalls };
}
