import { createServer } from 'node:http';
import { posts, user } from './blog.js';

/** The REST back end. It keeps its replies, so that it takes little of the core it shares with the load. */
export async function startBlogService() {
  const replies = new Map();
  const service = { calls: 0 };
  const server = createServer((request, response) => {
    service.calls++;
    if (!replies.has(request.url)) replies.set(request.url, Buffer.from(JSON.stringify(answer(request.url))));
    const body = replies.get(request.url);
    response.writeHead(200, { 'content-type': 'application/json', 'content-length': body.length }).end(body);
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  return Object.assign(service, {
    url: `http://127.0.0.1:${server.address().port}`,
    close: () => server.close().closeAllConnections(),
  });
}

function answer(url) {
  const { pathname, searchParams } = new URL(url, 'http://127.0.0.1');
  if (pathname === '/posts') return posts(Number(searchParams.get('page')), Number(searchParams.get('count') ?? 100));
  if (pathname === '/users') return searchParams.getAll('ids').join().split(',').map(Number).map(user);
  return user(Number(pathname.slice('/users/'.length)));
}
