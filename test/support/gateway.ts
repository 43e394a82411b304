import { createGateway } from 'tributary-gateway';
import { expect, onTestFinished } from 'vitest';
import { folderWith } from './folder.js';

/** A quiet gateway on a configuration and the files beside it, closed when the test ends. */
export async function gatewayWith(config, files: Record<string, unknown> = {}, options = {}) {
  const gateway = await createGateway(config, { directory: folderWith(files), log: false, ...options });
  onTestFinished(() => gateway.close());
  return gateway;
}

/** The data of an operation that must give no error. */
export async function dataOf(gateway, query: string, variables?, headers?) {
  const { data, errors } = await gateway.execute({ query, variables, headers });
  expect(errors).toBeUndefined();
  return data;
}
