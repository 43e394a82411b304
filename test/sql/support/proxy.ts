import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

const ports = { 'postgres:': 5432, 'mysql:': 3306, 'mssql:': 1433 };

/**
 * Stands between the gateway and a database, to count round trips and to cut connections. For SQLite it watches the
 * processes that the gateway starts from now on.
 */
export async function watched(databaseUrl: string) {
  const link = { url: databaseUrl, roundTrips: 0, sent: '', cut() {} };
  if (databaseUrl.startsWith('sqlite:')) {
    const children = [];
    const onChild = ({ process: child }) => children.push(child.on('message', () => link.roundTrips++));
    subscribe('child_process', onChild);
    onTestFinished(() => void unsubscribe('child_process', onChild));
    link.cut = () => children.splice(0).forEach((child) => child.kill('SIGKILL'));
    return link;
  }
  const url = new URL(databaseUrl);
  const target = { host: url.hostname, port: Number(url.port) || ports[url.protocol] };
  const sockets = new Set();
  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ ...target, noDelay: true });
    let asking = false;
    client.on('data', (bytes) => {
      if (!asking) link.roundTrips++;
      asking = true;
      link.sent += bytes.toString('latin1');
    });
    upstream.on('data', () => (asking = false));
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ]) {
      sockets.add(from);
      from
        .on('error', () => {})
        .on('close', () => to.destroy())
        .pipe(to);
    }
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  link.cut = () => sockets.forEach((socket) => socket.destroy());
  onTestFinished(() => {
    link.cut();
    server.close();
  });
  url.host = `127.0.0.1:${server.address().port}`;
  link.url = url.href;
  return link;
}
