import { printSchema } from 'graphql';
import { closeGraph } from '../graph/build-graph.js';
import { formatProblem } from '../model/problems.js';
import { build } from '../runtime/build.js';
import { buildSchema } from '../schema/build-schema.js';
import { subgraphSdl } from '../schema/federation.js';
import { plainLog, print, say } from './terminal.js';

export async function schema({
  config,
  subgraph,
}: {
  readonly config: string;
  readonly subgraph?: boolean;
}): Promise<number> {
  const { graph, schema: built, warnings } = await build(config);
  await closeGraph(graph);
  for (const warning of warnings) plainLog('warn', formatProblem(warning));
  // Code generated from part of a schema would be wrong without a sign of it.
  const missing = [...graph.sources.values()].filter(({ down }) => down?.described === false);
  for (const { name } of missing) say(`The schema would lack the source "${name}".`);
  if (missing.length > 0) return 1;
  print(subgraph ? subgraphSdl(buildSchema(graph, { federation: true })) : printSchema(built));
  return 0;
}
