import { createGateway } from '../gateway.js';
import { plainLog, print, withProgress } from './terminal.js';

export interface QueryFlags {
  readonly config: string;
  /** JSON text. */
  readonly variables?: string;
  readonly explain?: boolean;
  readonly operation?: string;
  readonly header?: Readonly<Record<string, string>>;
}

export async function query(
  text: string,
  { config, variables, explain, operation, header }: QueryFlags,
): Promise<number> {
  const gateway = await withProgress(`Loading ${config}`, createGateway(config, { log: plainLog }));
  try {
    const response = await gateway.execute({
      query: text,
      variables,
      explain,
      operationName: operation,
      headers: header,
    });
    print(JSON.stringify(response, null, 2));
    return response.errors ? 1 : 0;
  } finally {
    await gateway.close();
  }
}
