import assert from 'node:assert/strict';
import * as blog from '../lib/blog.js';
import { atMost, drive, megabytes, quantile, rounded, times } from '../lib/load.js';
import { startPeer } from '../lib/peers.js';
import { startTributary } from '../lib/server-process.js';
import { startOnBlog } from './rest.js';

const rounds = 5;

/**
 * Sends one request at a time, 500,000 rows' worth a round. The cases take turns, so that a slow spell of the machine
 * falls on all. Memory is the first request's peak above what the idle server held.
 */
async function costs(cases) {
  const run = ({ server, request }, repeats, check) =>
    drive(server.origin, () => request, times(repeats), { connections: 1, check });
  const measured = [];
  for (const one of cases) {
    const idle = await one.server.collect();
    await run(one, 1, (bytes) => assert.deepEqual(JSON.parse(bytes), { data: one.expected() }));
    measured.push({ memory: (await one.server.usage()).peak - idle.rss, cpu: [], latencies: [] });
    await run(one, 1_000_000 / one.count);
  }
  for (let round = 0; round < rounds; round++) {
    for (const [index, one] of cases.entries()) {
      const [repeats, before] = [500_000 / one.count, await one.server.usage()];
      measured[index].latencies.push(...(await run(one, repeats)));
      measured[index].cpu.push(((await one.server.usage()).cpu - before.cpu) / repeats / 1000);
    }
  }
  await Promise.all(cases.map(({ server }) => server.stop()));
  const rowOf = ({ cpu, latencies, memory }) => ({
    'CPU ms': rounded(quantile(cpu, 0.5)),
    'p50 ms': rounded(quantile(latencies, 0.5)),
    'MB for one': megabytes(memory),
  });
  return Object.fromEntries(cases.map(({ name }, index) => [name, rowOf(measured[index])]));
}

/** The join with 10,000 and 100,000 posts, whose users come a thousand to a call. */
export async function rows(service) {
  const starts = {
    floor: () => startPeer('floor', { BLOG_URL: service.url }),
    Tributary: () => startOnBlog(service, {}, 1000),
  };
  const cases = [];
  for (const [name, start] of Object.entries(starts)) {
    for (const count of [10_000, 100_000]) {
      const request = { query: blog.joinQuery, variables: { page: 0, count } };
      cases.push({
        name: `${name}, ${count} rows`,
        server: await start(),
        count,
        request,
        expected: () => blog.joined(0, count),
      });
    }
  }
  const table = await costs(cases);
  const growth = (name, key) => table[`${name}, 100000 rows`][key] / table[`${name}, 10000 rows`][key];
  console.log(`For ten times the rows, the floor takes ${rounded(growth('floor', 'p50 ms'))} times the time`);
  return {
    table,
    targets: [
      atMost('Ten times the rows: time', growth('Tributary', 'p50 ms'), 12),
      atMost('Ten times the rows: memory', growth('Tributary', 'MB for one'), 12),
    ],
  };
}

/** Posts from REST joined on equality to as many rows of a file, which the gateway must match itself. */
export async function hashJoin(service) {
  const cases = [];
  for (const count of [1000, 10_000]) {
    const scores = Array.from({ length: count }, (_, index) => ({ postId: count - 1 - index, score: index % 7 }));
    const config = {
      sources: { blog: { type: 'openapi', spec: 'blog.json' }, scores: { type: 'json', file: 'scores.json' } },
      references: [
        {
          from: 'blog.Post',
          field: 'rating',
          to: 'scores.scores',
          filter: '{!target.postId!} == {!source.id!}',
          many: false,
        },
      ],
    };
    const server = await startTributary(config, { 'blog.json': blog.description(service.url), 'scores.json': scores });
    const request = { query: `{ posts(page: 0, count: ${count}) { id rating { score } } }` };
    const expected = () => ({
      posts: scores.toReversed().map(({ postId, score }) => ({ id: postId, rating: { score } })),
    });
    cases.push({ name: `${count} by ${count}`, server, count, request, expected });
  }
  const table = await costs(cases);
  const [small, large] = Object.values(table);
  return { table, targets: [atMost('Ten times both sides of a join: CPU', large['CPU ms'] / small['CPU ms'], 12)] };
}
