import { createServer } from 'node:http';

/** The least that a server of JSON can do. `answer` gets the parsed body and the request, and gives the reply's text. */
export function serve(answer) {
  createServer((request, response) => {
    if (request.method !== 'POST') return response.end();
    const chunks = [];
    request.on('data', (chunk) => chunks.push(chunk));
    request.on('end', async () => {
      const text = await answer(JSON.parse(Buffer.concat(chunks)), request);
      response
        .writeHead(200, { 'content-type': 'application/json', 'content-length': Buffer.byteLength(text) })
        .end(text);
    });
  }).listen(Number(process.env.PORT), '127.0.0.1');
}
