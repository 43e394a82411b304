import { DocumentSet } from '../../formats/json-schema/document-set.js';
import type { Catalog } from '../../model/catalog.js';
import { type Problem, SetupError } from '../../model/problems.js';
import type { BatchRequest, CallContext, Setup, Source } from '../../model/source.js';
import { legalName } from '../../model/spelling.js';
import { documentReader } from '../../transport/documents.js';
import { statusError } from '../../transport/failures.js';
import { HttpClient } from '../../transport/http-client.js';
import { httpUrl } from '../../transport/settings.js';
import type { Service } from './endpoint.js';
import { HttpOperation } from './http-operation.js';
import type { CallSettings, ServiceSettings } from './settings.js';

export type ReadService = (documents: DocumentSet, http: HttpClient) => Promise<Service>;

/** The source behind both `openapi` and `rest`, which differ only in how they read a description. */
export class HttpSource implements Source {
  readonly callerHeaders: readonly string[];
  readonly #http: HttpClient;
  readonly #operations = new Map<string, HttpOperation>();

  constructor(
    readonly settings: ServiceSettings,
    readonly setup: Setup<CallSettings>,
    readonly readService: ReadService,
  ) {
    if (settings.baseUrl !== undefined) checkBaseUrl(settings.baseUrl, ['baseUrl']);
    this.#http = new HttpClient(settings, setup);
    this.callerHeaders = this.#http.callerHeaders;
  }

  async describe(): Promise<Catalog> {
    const { settings, setup } = this;
    const documents = new DocumentSet({
      read: documentReader(setup, this.#http),
      maxDepth: setup.limits.descriptionDepth,
      remoteRefs: settings.remoteRefs,
      warn: (message, place) => setup.warn(message, place),
    });
    const { types, endpoints, links, disabled } = await this.readService(documents, this.#http);
    const { notifications, errorBody } = settings;
    const problems: Problem[] = [];
    for (const endpoint of endpoints) {
      const own = { notifications, errorBody, ...settingsOf(setup, endpoint.name) };
      try {
        this.#operations.set(endpoint.name, new HttpOperation(endpoint, own, types, this.#http));
      } catch (error) {
        if (!(error instanceof SetupError)) throw error;
        const start = ['operations', settingsKey(setup, endpoint.name)];
        problems.push(...error.problems.map((problem) => ({ ...problem, setting: [...start, ...problem.setting!] })));
      }
    }
    if (problems.length > 0) throw new SetupError(problems);
    return { types, operations: [...this.#operations.values()].map(({ offered }) => offered), links, disabled };
  }

  async run(request: BatchRequest, context: CallContext): Promise<unknown[]> {
    return [await this.#operations.get(request.operation)!.call(request.calls[0]!.args, request, context)];
  }

  /** Few services have anything at their root, so any answer but a gateway's failure shows that it is there. */
  async test(context: CallContext): Promise<void> {
    const url = [...this.#operations.values()].find(({ endpoint }) => endpoint.baseUrl)?.endpoint.baseUrl;
    if (url === undefined) return;
    const reply = await this.#http.send({ method: 'HEAD', url }, context);
    const refused = reply.status === 401 && this.settings.auth !== undefined && this.settings.auth.type !== 'caller';
    if (refused || (reply.status >= 502 && reply.status <= 504)) throw statusError(reply);
  }

  close(): Promise<void> {
    return this.#http.close();
  }
}

/** Settings may stand under the description's name for an operation, or under GraphQL's spelling of that. */
function settingsKey({ operations }: Pick<Setup<unknown>, 'operations'>, operation: string): string {
  return Object.hasOwn(operations, operation) ? operation : legalName(operation);
}

export function settingsOf<Settings>(
  setup: Setup<Settings>,
  operation: string,
): Setup<Settings>['operations'][string] | undefined {
  const key = settingsKey(setup, operation);
  return Object.hasOwn(setup.operations, key) ? setup.operations[key] : undefined;
}

export function checkBaseUrl(url: string, setting: readonly string[]): void {
  const fail = (message: string): never => {
    throw new SetupError(message, { setting });
  };
  if (/[{}]/.test(url)) fail('An argument may not choose the host. Put {variables} in the path of an operation.');
  if (!httpUrl.safeParse(url).success) fail('The URL must start with http:// or https://.');
  const { username, password } = new URL(url);
  if (username || password) fail('Credentials do not belong in the URL. Move them to "auth: { type: basic }".');
}
