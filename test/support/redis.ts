import { randomUUID } from 'node:crypto';
import { connect, createServer } from 'node:net';
import { Redis } from 'ioredis';
import { onTestFinished } from 'vitest';

export const redisUrl = process.env.TEST_REDIS_URL;
if (!redisUrl && process.env.CI_SERVICES) throw new Error('TEST_REDIS_URL must be set in CI.');

/** Cache settings with keys of their own, which are deleted when the test ends. */
export function sharedCache() {
  const prefix = `test-${randomUUID()}`;
  const redis = new Redis(redisUrl);
  const keys = () => redis.keys(`${prefix}:*`);
  onTestFinished(async () => {
    await Promise.all((await keys()).map((key) => redis.del(key)));
    redis.disconnect();
  });
  return { cache: { url: redisUrl, prefix }, redis, keys };
}

/** A way to Redis that can be cut, while Redis itself keeps its data. */
export async function redisProxy() {
  const { hostname, port } = new URL(redisUrl);
  const sockets = new Set();
  let isCut = false;
  const server = createServer((near) => {
    if (isCut) return near.destroy();
    const far = connect(Number(port || 6379), hostname);
    for (const socket of [near, far])
      sockets.add(socket.on('error', () => {}).on('close', () => [near, far].forEach((end) => end.destroy())));
    near.pipe(far).pipe(near);
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const cut = () => {
    isCut = true;
    for (const socket of sockets) socket.destroy();
  };
  onTestFinished(() => void (cut(), server.close()));
  const url = Object.assign(new URL(redisUrl), { host: `127.0.0.1:${server.address().port}` }).href;
  return { url, cut, mend: () => (isCut = false) };
}
