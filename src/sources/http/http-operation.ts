import type { Operation } from '../../model/catalog.js';
import { GatewayError, messageOf } from '../../model/errors.js';
import { SetupError } from '../../model/problems.js';
import type { BatchRequest, CallContext } from '../../model/source.js';
import { pascalName } from '../../model/spelling.js';
import { isRow, named, type NamedType, type Row } from '../../model/types.js';
import { uncached } from '../../model/uncached.js';
import { statusError } from '../../transport/failures.js';
import type { HttpClient, HttpReply, HttpRequest } from '../../transport/http-client.js';
import { followUp } from '../../transport/redirects.js';
import type { Endpoint } from './endpoint.js';
import { envelopeOf, envelopeType } from './envelope.js';
import { notifyOf } from './notifications.js';
import { looseJson, type Output, outputOf } from './output.js';
import { Pager } from './paging.js';
import { textOrBytes } from './replies.js';
import { requestBuilder } from './request-builder.js';
import type { CallSettings } from './settings.js';

const readingMethods = new Set(['GET', 'HEAD', 'OPTIONS', 'TRACE', 'QUERY']);

export const kindOf = (method: string, settings: CallSettings | undefined): Operation['kind'] =>
  settings?.kind ?? (readingMethods.has(method) ? 'query' : 'mutation');

/** An endpoint with its settings applied: what it offers, and how it is called. */
export class HttpOperation {
  readonly offered: Operation;
  readonly #output: Output;
  readonly #pager: Pager | undefined;
  readonly #isRead: boolean;
  #build: ((args: Row) => HttpRequest) | undefined;

  /** Adds the types that the settings call for. Throws `SetupError`, placed within those settings. */
  constructor(
    readonly endpoint: Endpoint,
    readonly settings: CallSettings,
    types: Record<string, NamedType>,
    readonly http: HttpClient,
  ) {
    const { name, method, parameters, body, reply, description, deprecated } = endpoint;
    const { paging, envelope, outputPath } = settings;
    const at = <Made>(key: string, make: () => Made): Made => {
      try {
        return make();
      } catch (error) {
        throw error instanceof SetupError ? new SetupError(messageOf(error), { setting: [key] }) : error;
      }
    };
    const kind = kindOf(method, settings);
    this.#isRead = kind === 'query';
    this.#output = at('outputPath', () => outputOf(reply, outputPath, types));
    this.#pager =
      paging &&
      at('paging', () => {
        if (envelope) throw new SetupError('An envelope holds one reply, so it cannot be paged. Keep one of the two.');
        if (!this.#isRead) throw new SetupError('Only a read can be paged. If this is one, add "kind: query".');
        return new Pager(paging, endpoint, outputPath, types);
      });
    let result = (this.#pager?.output ?? this.#output).type;
    if (envelope) {
      let typeName = `${pascalName(name)}Envelope`;
      while (Object.hasOwn(types, typeName)) typeName += 'Reply';
      types[typeName] = envelopeType(result);
      result = named(typeName);
    }
    const fields = parameters.map(({ field }) => field).filter((field) => !this.#pager?.managed.has(field.name));
    this.offered = {
      name,
      kind,
      parameters: [...fields, ...(body?.fields ?? [])],
      result,
      description,
      deprecated,
      appliesOutputPath: true,
      ...(paging && { filterable: true, abilities: { limit: true } }),
      ...(envelope && { abilities: { select: true } }),
    };
  }

  async call(args: Row, batch: BatchRequest, context: CallContext): Promise<unknown> {
    const build = (this.#build ??= this.#builder());
    if (this.#pager) return this.#pager.fetch(args, batch, context, build, (page) => this.#found(page, context));
    const request = build(args);
    const reply = await this.http.send(request, context);
    if (this.settings.notifications) notifyOf(reply, context);
    if (this.settings.envelope) {
      const envelope = envelopeOf(reply, batch.selection, () => this.#valueOf(args, request, reply, context));
      return reply.status < 400 || reply.status === 404 ? envelope : uncached(await envelope);
    }
    return this.#succeeded(reply) ? this.#valueOf(args, request, reply, context) : null;
  }

  #builder(): (args: Row) => HttpRequest {
    const accept = this.http.configured('accept') ?? this.#output.accept;
    return requestBuilder(this.endpoint, { accept }, this.http.configured('content-type'));
  }

  async #found(request: HttpRequest, context: CallContext): Promise<HttpReply | null> {
    const reply = await this.http.send(request, context);
    if (this.settings.notifications) notifyOf(reply, context);
    return this.#succeeded(reply) ? reply : null;
  }

  /** False when a read finds nothing. Any other failure throws. */
  #succeeded(reply: HttpReply): boolean {
    const { status } = reply;
    if (status < 300) return true;
    if (this.#isRead && (status === 404 || status === 304)) return false;
    const shown = this.settings.errorBody && status >= 400 && status < 500 && reply.body.length > 0;
    throw statusError(reply, shown ? { body: looseJson(reply) ?? textOrBytes(reply) } : undefined);
  }

  #valueOf(args: Row, request: HttpRequest, reply: HttpReply, context: CallContext): unknown {
    const output = this.#output;
    if (reply.body.length === 0 && output.needsBody) {
      const onlySuccess = this.endpoint.reply.isEmpty && this.settings.outputPath === undefined;
      const { location } = reply.headers;
      if (reply.status === 201 && location && !onlySuccess) return this.#created(args, request, reply, context);
      const holdsTrue = output.type.kind === 'scalar' && /^(Boolean|JSON)$/.test(output.type.name);
      return !this.#isRead && holdsTrue && this.settings.outputPath === undefined ? true : null;
    }
    const value = output.read(reply);
    const { captures } = this.endpoint;
    if (captures && isRow(value))
      for (const capture of captures) value[capture.field] = capture.valueOf(args, reply, value);
    return value;
  }

  async #created(args: Row, request: HttpRequest, reply: HttpReply, context: CallContext): Promise<unknown> {
    try {
      const next = followUp(request, reply, reply.headers.location!);
      const created = await this.http.send(next, context);
      if (created.status >= 300) throw statusError(created);
      return created.body.length === 0 ? null : this.#valueOf(args, next, created, context);
    } catch (cause) {
      if (!(cause instanceof GatewayError)) throw cause;
      // The caller must not take this for a failed write, and send it again.
      const message = `The write succeeded (HTTP 201), but what it created cannot be read. ${cause.message}`;
      throw new GatewayError(cause.code, message, {
        ...cause.details,
        retryable: false,
        extensions: { created: true },
      });
    }
  }
}
