// How long a large OpenAPI document takes to become a listening gateway, and how much memory that needs.
//
//     npm run build && node bench/large-description.js [document] [runs]
//
// The document defaults to $CORPUS_DIR/openapi/github.json. Each run is a new process, and the time counts from its
// start. A document with one operation runs beside it, to show what is not the description's cost.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

async function serveOnce(spec) {
  const { createGateway } = await import('../dist/src/index.js');
  // No call is made to the service.
  const api = { type: 'openapi', spec, baseUrl: 'http://127.0.0.1:9', remoteRefs: false };
  const gateway = await createGateway({ sources: { api } }, { log: false });
  const { url } = await gateway.listen({ port: 0 });
  const request = {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: '{"query":"{ __typename }"}',
  };
  const answer = await (await fetch(url, request)).json();
  if (answer.data?.__typename !== 'Query') throw new Error(`The gateway answered ${JSON.stringify(answer)}.`);
  const { maxRSS, userCPUTime, systemCPUTime } = process.resourceUsage();
  const seconds = performance.now() / 1000;
  const roots = [gateway.schema.getQueryType(), gateway.schema.getMutationType()];
  const operations = roots.flatMap((type) => Object.keys(type?.getFields() ?? {})).length;
  await gateway.close();
  return { operations, seconds, 'CPU seconds': (userCPUTime + systemCPUTime) / 1e6, 'peak MB': maxRSS / 1024 };
}

function medians(runs) {
  const median = (key) => runs.map((run) => run[key]).sort((a, b) => a - b)[runs.length >> 1];
  return Object.fromEntries(Object.keys(runs[0]).map((key) => [key, Number(median(key).toFixed(2))]));
}

function compare(spec, count) {
  const folder = mkdtempSync(join(tmpdir(), 'tributary-'));
  const small = join(folder, 'small.json');
  writeFileSync(small, JSON.stringify({ openapi: '3.0.3', paths: { '/ping': { get: {} } } }));
  const measure = (file) =>
    JSON.parse(execFileSync(process.execPath, [fileURLToPath(import.meta.url), '--once', file]));
  try {
    const pairs = Array.from({ length: count }, () => [measure(small), measure(spec)]);
    const [floor, large] = [0, 1].map((side) => medians(pairs.map((pair) => pair[side])));
    console.table({ 'one operation': floor, document: large });
    console.log(`Medians of ${count}. The document takes ${(large.seconds / floor.seconds).toFixed(1)} times as long.`);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const { CORPUS_DIR } = process.env;
const [first = CORPUS_DIR && join(CORPUS_DIR, 'openapi/github.json'), second = '5'] = process.argv.slice(2);
if (first === '--once') console.log(JSON.stringify(await serveOnce(second)));
else if (first) compare(resolve(first), Number(second));
else {
  console.error('Name an OpenAPI document, or set CORPUS_DIR.');
  process.exitCode = 2;
}
