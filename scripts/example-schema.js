// Writes the example's schema for GraphQL Code Generator. A SQL source asks its database for types, so that must exist.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { exampleConfig, startBackEnds } from '../dist/src/demo/back-ends.js';

const backEnds = await startBackEnds();
try {
  const env = { ...process.env, ...backEnds.environment };
  const schema = execFileSync(process.execPath, ['dist/src/cli/main.js', 'schema', '-c', exampleConfig], { env });
  writeFileSync('schemas/schema.graphql', schema);
} finally {
  await backEnds.close();
}
