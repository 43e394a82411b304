import * as blog from '../lib/blog.js';
import { atMost, compare, drive, megabytes, times } from '../lib/load.js';
import { startPeer } from '../lib/peers.js';
import { startOnBlog } from './rest.js';

let made = 0;
// A look-up does the least work besides, so parsing, validating and planning weigh the most in it.
const newQuery = (index) => ({
  query: `query Q${made++}($id: Int!) { user(id: $id) { id name email } }`,
  variables: { id: 1 + (index % blog.userCount) },
});

/** Every request is a query that the server has never seen. */
export async function newQueries(service) {
  const servers = {
    Apollo: await startPeer('apollo', { BLOG_URL: service.url }),
    Tributary: await startOnBlog(service),
  };
  const table = await compare(servers, {
    requestAt: newQuery,
    expectedAt: (index) => ({ user: blog.user(1 + index) }),
    calls: () => service.calls,
  });

  const server = await startOnBlog(service);
  const heaps = [];
  for (const count of [10_000, 50_000]) {
    await drive(server.origin, newQuery, times(count));
    heaps.push((await server.collect()).heapUsed);
  }
  await server.stop();
  console.log(`Heap after 10,000 and 60,000 distinct queries: ${heaps.map(megabytes).join(' and ')} MB`);
  return {
    table,
    targets: [
      atMost('New query: Tributary ÷ Apollo', table.Tributary['CPU µs'] / table.Apollo['CPU µs'], 2),
      atMost('New query: heap after 60,000 ÷ after 10,000', heaps[1] / heaps[0], 1.1),
      atMost('New query: peak MB', table.Tributary['peak MB'], 200),
    ],
  };
}
