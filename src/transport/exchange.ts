import { promisify } from 'node:util';
import { brotliDecompress, gunzip, inflate, inflateRaw } from 'node:zlib';
import type { Dispatcher } from 'undici';
import { GatewayError, limitExceeded } from '../model/errors.js';
import type { CallContext } from '../model/source.js';
import { connectionError } from './failures.js';
import type { HttpReply, HttpRequest } from './message.js';

// A URL of this form needs no parser, which would cost more than the rest of the call's preparation.
const plainUrl = /^(https?:\/\/[a-z\d.-]+(?::\d+)?)(\/[!"$-~]*)$/;
const noBody = Buffer.alloc(0);

/** One request and its whole reply, decompressed. It adds no header and follows no redirect. */
export function exchange(dispatcher: Dispatcher, request: HttpRequest, context: CallContext): Promise<HttpReply> {
  return new Promise((resolve, reject) => {
    const { method, url, headers, body } = request;
    let [, origin, path] = plainUrl.exec(url) ?? [];
    if (path === undefined) {
      const parsed = new URL(url);
      [origin, path] = [parsed.origin, parsed.pathname + parsed.search];
    }
    const reader = new ReplyReader(url, context.limits.replySize, resolve, reject);
    context.onAbort((reason) => reader.stop(reason));
    if (!reader.stopped) dispatcher.dispatch({ origin, path, method, headers, body }, reader);
  });
}

class ReplyReader implements Dispatcher.DispatchHandler {
  stopped: Error | undefined;
  #controller: Dispatcher.DispatchController | undefined;
  #status = 0;
  #statusText = '';
  #headers: Record<string, string | string[] | undefined> = {};
  #chunks: Buffer[] = [];
  #size = 0;

  constructor(
    readonly url: string,
    readonly maxSize: number,
    readonly resolve: (reply: HttpReply | Promise<HttpReply>) => void,
    readonly reject: (error: Error) => void,
  ) {}

  stop(reason: Error): void {
    this.stopped = reason;
    const timedOut = reason.name === 'TimeoutError';
    this.reject(timedOut ? new GatewayError('UPSTREAM_TIMEOUT', 'The service did not answer in time.') : reason);
    this.#controller?.abort(reason);
  }

  onRequestStart(controller: Dispatcher.DispatchController): void {
    this.#controller = controller;
    if (this.stopped) controller.abort(this.stopped);
  }

  onResponseStart(_: unknown, status: number, headers: Record<string, string | string[] | undefined>, text = ''): void {
    this.#status = status;
    this.#statusText = text;
    this.#headers = headers;
  }

  onResponseData(_: unknown, chunk: Buffer): void {
    this.#size += chunk.length;
    if (this.#size > this.maxSize) this.stop(tooLarge(this.maxSize));
    else this.#chunks.push(chunk);
  }

  onResponseEnd(): void {
    const [headers, chunks] = [this.#headers, this.#chunks];
    this.#controller = undefined;
    this.#chunks = [];
    for (const name in headers) {
      const value = headers[name];
      if (typeof value === 'object') headers[name] = value.join(', ');
    }
    const reply: HttpReply = {
      status: this.#status,
      statusText: this.#statusText,
      headers: headers as HttpReply['headers'],
      body: chunks.length > 1 ? Buffer.concat(chunks, this.#size) : (chunks[0] ?? noBody),
      url: this.url,
    };
    this.resolve(headers['content-encoding'] && this.#size > 0 ? decompressed(reply, this.maxSize) : reply);
  }

  onResponseError(_: unknown, error: Error): void {
    this.reject(connectionError(error));
  }
}

const tooLarge = (size: number): GatewayError => limitExceeded('replySize', `The reply is larger than ${size} bytes`);

async function decompressed(reply: HttpReply, maxSize: number): Promise<HttpReply> {
  let { body } = reply;
  for (const coding of reply.headers['content-encoding']!.toLowerCase()
    .split(/\s*,\s*/)
    .reverse()) {
    // "deflate" should have zlib's header, but some servers send the bare stream.
    const deflate = (body[0]! & 0x0f) === 8 ? inflate : inflateRaw;
    const undo = /^(x-)?gzip$/.test(coding)
      ? gunzip
      : coding === 'br'
        ? brotliDecompress
        : coding === 'deflate' && deflate;
    // Servers also put "identity", "none" or a charset here.
    if (!undo) continue;
    try {
      body = await promisify<Buffer, { maxOutputLength?: number }, Buffer>(undo)(body, {
        maxOutputLength: Math.min(maxSize, 2 ** 31),
      });
    } catch (cause) {
      if ((cause as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') throw tooLarge(maxSize);
      throw new GatewayError('UPSTREAM_INVALID', `The reply is not valid ${coding}.`, { status: reply.status, cause });
    }
  }
  return { ...reply, body };
}
