import assert from 'node:assert/strict';
import * as blog from '../lib/blog.js';
import { atMost, drive, megabytes, quantile, rounded, times } from '../lib/load.js';
import { startPeer } from '../lib/peers.js';
import { startTributary } from '../lib/server-process.js';
import { startOnBlog } from './rest.js';

/** One request at a time. Memory is the peak above what the idle server held. */
async function cost(server, request, expected, repeats) {
  const idle = await server.collect();
  const run = (count, check) => drive(server.origin, () => request, times(count), { connections: 1, check });
  await run(1, (bytes) => assert.deepEqual(JSON.parse(bytes), { data: expected }));
  const first = await server.usage();
  await run(repeats);
  const before = await server.usage();
  const latencies = await run(repeats);
  const after = await server.usage();
  await server.stop();
  return {
    'CPU ms': rounded((after.cpu - before.cpu) / repeats / 1000),
    'p50 ms': rounded(quantile(latencies, 0.5)),
    'MB for one': megabytes(first.peak - idle.rss),
  };
}

/** The join with 10,000 and 100,000 posts, whose users come a thousand to a call. */
export async function rows(service) {
  const starts = {
    floor: () => startPeer('floor', { BLOG_URL: service.url }),
    Tributary: () => startOnBlog(service, {}, 1000),
  };
  const table = {};
  for (const [name, start] of Object.entries(starts)) {
    for (const count of [10_000, 100_000]) {
      const request = { query: blog.joinQuery, variables: { page: 0, count } };
      table[`${name}, ${count} rows`] = await cost(await start(), request, blog.joined(0, count), 1_000_000 / count);
    }
  }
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
  const table = {};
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
    const expected = { posts: scores.toReversed().map(({ postId, score }) => ({ id: postId, rating: { score } })) };
    table[`${count} by ${count}`] = await cost(server, request, expected, 1_000_000 / count);
  }
  const [small, large] = Object.values(table);
  return { table, targets: [atMost('Ten times both sides of a join: CPU', large['CPU ms'] / small['CPU ms'], 12)] };
}
