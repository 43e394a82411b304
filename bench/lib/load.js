import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';
import { Pool } from 'undici';

const headers = { 'content-type': 'application/json' };

/** Sends `requestAt(0)`, `requestAt(1)` and so on until `isOver`, and gives the latencies. `check` sees each reply's bytes. */
export async function drive(origin, requestAt, isOver, { connections = 32, check = requireData } = {}) {
  const pool = new Pool(origin, { connections });
  const latencies = [];
  let next = 0;
  const caller = async () => {
    while (!isOver(next)) {
      const [index, start] = [next++, performance.now()];
      const { body } = await pool.request({
        path: '/graphql',
        method: 'POST',
        headers,
        body: JSON.stringify(requestAt(index)),
      });
      const bytes = Buffer.from(await body.arrayBuffer());
      latencies.push(performance.now() - start);
      check(bytes, index);
    }
  };
  await Promise.all(Array.from({ length: connections }, caller)).finally(() => pool.destroy());
  return latencies;
}

function requireData(bytes) {
  if (!bytes.includes('"data"') || bytes.includes('"errors"'))
    throw new Error(`A request failed: ${bytes.toString('utf8', 0, 500)}`);
}

export const forSeconds =
  (seconds, end = Date.now() + seconds * 1000) =>
  () =>
    Date.now() >= end;
export const times = (count) => (sent) => sent >= count;
export const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.floor(values.length * share)];
export const megabytes = (bytes) => Math.round(bytes / 2 ** 20);
export const rounded = (value) => Number(value.toPrecision(3));

export const seconds = Number(process.env.BENCH_SECONDS ?? 1);
const rounds = 9;

/**
 * Checks each server's answers, warms it, and then measures them in turn for several rounds, so that a slow spell of the
 * machine does not fall on one. Each figure is that of the server's median round by CPU. It stops the servers.
 */
export async function compare(servers, { requestAt, expectedAt, calls }) {
  const measured = new Map(Object.keys(servers).map((name) => [name, []]));
  try {
    for (const [name, { origin }] of Object.entries(servers)) {
      const check = (bytes, index) =>
        assert.ok(
          isDeepStrictEqual(JSON.parse(bytes), { data: expectedAt(index) }),
          `${name} answers ${bytes.toString('utf8', 0, 300)}`,
        );
      await drive(origin, requestAt, times(100), { check });
      await drive(origin, requestAt, forSeconds(seconds * 6));
    }
    for (let round = 0; round < rounds; round++) {
      for (const [name, server] of Object.entries(servers))
        measured.get(name).push(await measure(server, requestAt, calls));
    }
  } finally {
    await Promise.all(Object.values(servers).map((server) => server.stop()));
  }
  const median = (runs) => ({
    ...runs.toSorted((a, b) => a['CPU µs'] - b['CPU µs'])[rounds >> 1],
    'peak MB': runs.at(-1)['peak MB'],
  });
  return Object.fromEntries([...measured].map(([name, runs]) => [name, median(runs)]));
}

async function measure(server, requestAt, calls) {
  // While the others ran, its connections closed and V8 gave memory back.
  await drive(server.origin, requestAt, forSeconds(seconds * 1.5));
  const [callsBefore, before, start] = [calls?.(), await server.usage(), performance.now()];
  const latencies = await drive(server.origin, requestAt, forSeconds(seconds));
  const [elapsed, after] = [performance.now() - start, await server.usage()];
  return {
    'CPU µs': Math.round((after.cpu - before.cpu) / latencies.length),
    'requests/s': Math.round((latencies.length / elapsed) * 1000),
    'p50 ms': rounded(quantile(latencies, 0.5)),
    'p99 ms': rounded(quantile(latencies, 0.99)),
    ...(calls && { calls: rounded((calls() - callsBefore) / latencies.length) }),
    'peak MB': megabytes(after.peak),
  };
}

export const atMost = (target, value, limit) => ({
  target,
  measured: rounded(value),
  goal: `at most ${limit}`,
  holds: value <= limit,
});
export const atLeast = (target, value, limit) => ({
  target,
  measured: rounded(value),
  goal: `at least ${limit}`,
  holds: value >= limit,
});
