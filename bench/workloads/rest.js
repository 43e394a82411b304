import * as blog from '../lib/blog.js';
import { atLeast, atMost, compare } from '../lib/load.js';
import { startMeshModes, startPeer } from '../lib/peers.js';
import { startTributary } from '../lib/server-process.js';

const cpu = (row) => row['CPU µs'];

const joining = {
  // Hive's Rust planner does not run the `@resolveTo` that joins these two operations, and answers null.
  meshModes: ['default', 'jit'],
  requestAt: (index) => ({ query: blog.joinQuery, variables: { page: index % blog.pageCount } }),
  expectedAt: (index) => blog.joined(index % blog.pageCount),
};
const lookingUp = {
  meshModes: ['default', 'jit', 'router'],
  requestAt: (index) => ({ query: blog.lookupQuery, variables: { id: 1 + (index % blog.userCount) } }),
  expectedAt: (index) => ({ user: blog.user(1 + (index % blog.userCount)) }),
};

export const startOnBlog = (service, ...settings) =>
  startTributary(blog.configuration(...settings), { 'blog.json': blog.description(service.url) });

async function beside(service, workload, name, [floorLimit, meshFactor], more = {}) {
  const env = { BLOG_URL: service.url };
  const servers = { floor: await startPeer('floor', env), Tributary: await startOnBlog(service), ...more };
  if (!process.env.BENCH_NO_PEERS)
    Object.assign(
      servers,
      { Apollo: await startPeer('apollo', env) },
      await startMeshModes(service.url, workload.meshModes),
    );
  const table = await compare(servers, { ...workload, calls: () => service.calls });
  const mesh = Object.keys(table).filter((server) => server.startsWith('Mesh'));
  const targets = [
    atMost(`${name}: Tributary ÷ floor`, cpu(table.Tributary) / cpu(table.floor), floorLimit),
    ...(mesh.length > 0
      ? [
          atLeast(
            `${name}: best Mesh ÷ Tributary`,
            Math.min(...mesh.map((mode) => cpu(table[mode]))) / cpu(table.Tributary),
            meshFactor,
          ),
        ]
      : []),
    atMost(`${name}: peak MB`, table.Tributary['peak MB'], 200),
  ];
  return { table, targets };
}

/** 100 posts from one call, and their 50 users from a second. */
export async function join(service) {
  const cached = await startOnBlog(service, { cache: { timeToIdle: 0 } });
  const { table, targets } = await beside(service, joining, 'Join', [2, 12], { 'Tributary, cached': cached });
  return {
    table,
    targets: [
      ...targets,
      atMost('Cached join: Tributary ÷ uncached floor', cpu(table['Tributary, cached']) / cpu(table.floor), 1),
    ],
  };
}

/** One user by id. */
export const lookup = (service) => beside(service, lookingUp, 'Lookup', [2.5, 5]);
