import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';

/**
 * A real server on loopback that records its requests, stopped when the test ends. Whatever `answer` returns is sent
 * as JSON; it returns nothing when it writes the response itself.
 */
export async function httpServer(answer) {
  const requests = [];
  const server = createServer(async (incoming, response) => {
    const body = await buffer(incoming);
    const { pathname: path, searchParams: query } = new URL(`http://127.0.0.1${incoming.url}`);
    const { method, url, headers } = incoming;
    const request = { method, url, path, query, headers, body, text: body.toString(), socket: incoming.socket };
    requests.push(request);
    const value = await answer(request, response);
    if (value === undefined || value === response) return;
    response.setHeader('content-type', 'application/json');
    response.end(JSON.stringify(value));
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const stop = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  onTestFinished(async () => void (await stop()));
  return { url: `http://127.0.0.1:${server.address().port}`, requests, stop };
}
