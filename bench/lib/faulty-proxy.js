import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/**
 * Stands in front of a loopback server, and on demand hangs, resets, sends garbage or stops listening. The first three
 * strike the reply, after the server has done the work: the hardest case for a write.
 */
export async function faultyProxy(targetUrl) {
  const { hostname, port: targetPort } = new URL(targetUrl);
  const sockets = new Set();
  let fault;
  const server = createServer({ noDelay: true }, (near) => {
    const far = connect({ port: Number(targetPort), host: hostname, noDelay: true });
    for (const socket of [near, far]) {
      sockets.add(socket);
      socket
        .on('error', () => {})
        .on('close', () => [near, far].forEach((end) => (sockets.delete(end), end.destroy())));
    }
    let isSpoiled = false;
    near.pipe(far).on('data', (bytes) => {
      if (fault === 'resets') near.resetAndDestroy();
      else if (fault === 'sends garbage') near.end(Buffer.from(bytes).reverse());
      // A stream that has lost bytes never gets any more.
      else if (!(isSpoiled ||= fault === 'hangs')) near.write(bytes);
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  const stop = () => [server.close(), ...[...sockets].map((socket) => socket.destroy())];

  return {
    url: Object.assign(new URL(targetUrl), { port }).href,
    stop,
    async suffer(kind, during) {
      fault = kind;
      if (kind === 'restarts') stop();
      await during();
      fault = undefined;
      if (kind === 'restarts') await once(server.listen(port, '127.0.0.1'), 'listening');
    },
  };
}
