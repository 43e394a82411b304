import { isXPath } from '../../formats/xpath.js';
import { GatewayError, limitExceeded } from '../../model/errors.js';
import { SetupError } from '../../model/problems.js';
import type { BatchRequest, CallContext } from '../../model/source.js';
import { outputFieldsOf, type Row, type Types } from '../../model/types.js';
import { type HttpReply, type HttpRequest, withQuery } from '../../transport/message.js';
import { followUp } from '../../transport/redirects.js';
import type { Endpoint } from './endpoint.js';
import { type Output, outputOf } from './output.js';
import { noContent } from './replies.js';
import type { PagingSettings } from './settings.js';

/** Sends one request; null for "not found". */
type Send = (request: HttpRequest, context: CallContext) => Promise<HttpReply | null>;

/** Fetches a list page by page, as far as one query needs. */
export class Pager {
  readonly output: Output;
  /** The arguments that paging sets, which callers therefore do not see. */
  readonly managed: ReadonlySet<string>;
  readonly #parameter: string;
  readonly #next: ((reply: HttpReply) => unknown) | undefined;
  readonly #total: ((reply: HttpReply) => unknown) | undefined;

  /** Throws `SetupError`. */
  constructor(
    readonly settings: PagingSettings,
    readonly endpoint: Endpoint,
    outputPath: string | undefined,
    types: Types,
  ) {
    const { type, parameter = type, sizeParameter, size, next, total } = settings;
    if (type === 'cursor' && next === undefined) {
      throw new SetupError('Cursor paging needs "next": where the reply holds the next cursor, such as $.next_cursor.');
    }
    if (sizeParameter !== undefined && size === undefined)
      throw new SetupError('"sizeParameter" needs a "size" to send.');
    const lists = outputFieldsOf(endpoint.reply.type, types).filter((field) => field.type.kind === 'list');
    const output = outputOf(
      endpoint.reply,
      outputPath ?? (lists.length === 1 ? `$['${lists[0]!.name}']` : undefined),
      types,
    );
    const isOpen = output.type.kind === 'scalar' && output.type.name === 'JSON';
    if (output.type.kind !== 'list' && !isOpen)
      throw new SetupError('Paging needs a list. Set "outputPath" to the rows of a page.');
    this.output = isOpen ? { ...output, type: { kind: 'list', of: output.type } } : output;
    this.#parameter = parameter;
    const names = [type === 'link' ? undefined : parameter, sizeParameter];
    this.managed = new Set(names.flatMap((name) => this.#declared(name) ?? []));
    // Descriptions often leave these out, so they are read without one.
    const reader = (path: string): Output['read'] =>
      outputOf(isXPath(path) ? { ...noContent, isEmpty: false } : noContent, path, types).read;
    this.#next = next === undefined ? undefined : reader(next);
    this.#total = total === undefined ? undefined : reader(total);
  }

  async fetch(
    args: Row,
    { limit = Infinity, offset = 0 }: BatchRequest,
    context: CallContext,
    build: (args: Row) => HttpRequest,
    send: Send,
  ): Promise<unknown[] | null> {
    const { type, maxPages, start = type === 'page' ? 1 : 0 } = this.settings;
    // A service may give smaller pages than were asked for, so only an offset can be jumped to.
    let passed = type === 'offset' ? offset : 0;
    let request = this.#request(args, type === 'page' || type === 'offset' ? start + passed : undefined, build);
    const rows: unknown[] = [];
    const seen = new Set<unknown>();
    let longest = 0;
    for (let pages = 1; rows.length < limit; pages++) {
      if (pages > maxPages) {
        const message = `The list runs past ${maxPages} pages (paging.maxPages). Ask for fewer rows with "limit".`;
        throw new GatewayError('LIMIT_EXCEEDED', message, { extensions: { limit: 'maxPages' } });
      }
      const reply = await send(request, context);
      if (!reply && pages > 1 && (type === 'cursor' || type === 'link')) {
        throw new GatewayError('UPSTREAM_ERROR', 'The next page was not found (HTTP 404).', { status: 404 });
      }
      if (!reply || reply.body.length === 0) return pages === 1 ? null : rows;
      const page = this.output.read(reply) ?? [];
      if (!Array.isArray(page)) throw new GatewayError('UPSTREAM_INVALID', 'A page of the reply is not a list.');
      for (const row of page) if (passed++ >= offset && rows.length < limit) rows.push(row);
      if (rows.length > context.limits.rows)
        throw limitExceeded('rows', `The list has more than ${context.limits.rows} rows`);

      const total = Number(this.#total?.(reply) ?? NaN);
      if (passed >= total) break;
      const next = this.#next ? [this.#next(reply)].flat()[0] : type === 'link' ? nextLink(reply.headers.link) : true;
      if (next == null || next === '' || next === false) break;
      if (type === 'page' || type === 'offset') {
        if (page.length === 0 || (page.length < longest && !this.#next && Number.isNaN(total))) break;
        longest = Math.max(longest, page.length);
        request = this.#request(args, start + (type === 'page' ? pages : passed), build);
        continue;
      }
      // Some services end by repeating the cursor that they were given.
      if (seen.has(next) && page.length === 0) break;
      if (seen.has(next))
        throw new GatewayError('UPSTREAM_INVALID', 'The pages run in a circle: a "next" value came twice.');
      seen.add(next);
      request = type === 'link' ? followUp(request, reply, String(next)) : this.#request(args, next, build);
    }
    return rows;
  }

  #declared(name: string | undefined): string | undefined {
    return this.endpoint.parameters.find((parameter) => parameter.name === name)?.field.name;
  }

  /** A parameter that the description lacks goes in the query. */
  #request(args: Row, position: unknown, build: (args: Row) => HttpRequest): HttpRequest {
    const { sizeParameter, size } = this.settings;
    const values = [[this.#parameter, position] as const, [sizeParameter, size] as const].filter(
      ([name, value]) => name !== undefined && value !== undefined,
    );
    const declared = values.filter(([name]) => this.#declared(name));
    const request = build({
      ...args,
      ...Object.fromEntries(declared.map(([name, value]) => [this.#declared(name), value])),
    });
    const others = values.filter((pair) => !declared.includes(pair));
    return {
      ...request,
      url: others.reduce((url, [name, value]) => withQuery(url, name!, String(value)), request.url),
    };
  }
}

/** RFC 8288. A URL may hold commas, and `rel` several words. */
function nextLink(header = ''): string | undefined {
  for (const [, url, parameters] of header.matchAll(/<([^<>]*)>((?:"[^"]*"|[^<"])*)/g)) {
    const [, quoted, bare] = /;\s*rel\s*=\s*(?:"([^"]*)"|([^\s;,]*))/i.exec(parameters!) ?? [];
    if ((quoted ?? bare)?.toLowerCase().split(/\s+/).includes('next')) return url;
  }
  return undefined;
}
