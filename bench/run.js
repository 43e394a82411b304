// Runs Tributary beside its peers on loopback: `npm run bench`, or `npm run bench -- join lookup` for some workloads.
// BENCH_SECONDS sets the length of a round, BENCH_NO_PEERS leaves out Apollo and Mesh, and BENCH_NODE_FLAGS go to the servers.
import { cpus } from 'node:os';
import { startBlogService } from './lib/blog-service.js';
import { isPinned } from './lib/server-process.js';
import { example } from './workloads/example.js';
import { newQueries } from './workloads/new-queries.js';
import { join, lookup } from './workloads/rest.js';
import { hashJoin, rows } from './workloads/size.js';
import { sql } from './workloads/sql.js';

const workloads = { join, lookup, sql, example, rows, hashJoin, newQueries };
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(workloads);
if (chosen.some((name) => !Object.hasOwn(workloads, name))) {
  console.error(`Choose from: ${Object.keys(workloads).join(', ')}.`);
  process.exit(2);
}

console.log(
  `Node.js ${process.version} on ${cpus().length} cores of ${cpus()[0].model}; servers ${isPinned ? 'pinned to one core' : 'not pinned'}`,
);
const service = await startBlogService();
const verdicts = [];
for (const name of chosen) {
  console.log(`\n${name}`);
  const { table, targets = [], skipped } = await workloads[name](service);
  if (skipped) console.log(`Skipped: ${skipped}.`);
  else console.table(table);
  verdicts.push(...targets);
}
service.close();
if (verdicts.length > 0) console.table(Object.fromEntries(verdicts.map(({ target, ...verdict }) => [target, verdict])));
