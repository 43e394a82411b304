import { encodeInput } from '../../formats/xsd/xsd.js';
import type { Catalog } from '../../model/catalog.js';
import { GatewayError, toError } from '../../model/errors.js';
import { defineSource, type BatchRequest, type CallContext, type Setup, type Source } from '../../model/source.js';
import { isRow, type Row } from '../../model/types.js';
import { documentReader } from '../../transport/documents.js';
import { HttpClient } from '../../transport/http-client.js';
import { addressingHeaders, httpHeaders, readEnvelope, writeEnvelope } from './envelope.js';
import { faultError } from './fault.js';
import { loadSecurity, type Security } from './security.js';
import { describeService, type Service, type SoapOperation } from './service.js';
import { soapOperationSettings, soapSettings, type SoapOperationSettings, type SoapSettings } from './settings.js';
import { Wsdl } from './wsdl.js';

export const soapSource = defineSource({
  type: 'soap',
  settings: soapSettings,
  operationSettings: soapOperationSettings,
  async open(settings, setup) {
    return new SoapSource(settings, setup, settings.wsSecurity && (await loadSecurity(settings.wsSecurity, setup)));
  },
});

const addressed = ['wsa:Action', 'wsa:MessageID', 'wsa:ReplyTo', 'wsa:To'];

class SoapSource implements Source {
  readonly callerHeaders: readonly string[];
  readonly #http: HttpClient;
  readonly #secrets: readonly string[];
  #service!: Service;

  constructor(
    private readonly settings: SoapSettings,
    private readonly setup: Setup<SoapOperationSettings>,
    private readonly security: Security | undefined,
  ) {
    this.#http = new HttpClient(settings, setup);
    this.callerHeaders = this.#http.callerHeaders;
    this.#secrets = secretsIn(settings);
  }

  async describe(): Promise<Catalog> {
    const wsdl = await Wsdl.load(this.settings.wsdl, documentReader(this.setup, this.#http), this.setup);
    this.#service = describeService(wsdl, this.settings, this.setup);
    return this.#service.catalog;
  }

  run({ operation, calls }: BatchRequest, context: CallContext): Promise<unknown[]> {
    const target = this.#service.operations.get(operation)!;
    return Promise.all(calls.map(({ args }) => this.#call(target, args, context).catch(toError)));
  }

  /** SOAP has no call that is sure to be harmless, so this asks by GET, which many services refuse with 4xx or 500. */
  async test(context: CallContext): Promise<void> {
    for (const url of new Set([...this.#service.operations.values()].map(endpointOf))) {
      const { status } = await this.#http.send({ method: 'GET', url }, context);
      if (status === 401)
        throw new GatewayError('UPSTREAM_ERROR', 'The service refuses the credentials (HTTP 401).', { status });
      if (status >= 502) throw new GatewayError('UPSTREAM_UNAVAILABLE', `The service gave HTTP ${status}.`, { status });
    }
  }

  close(): Promise<void> {
    return this.#http.close();
  }

  async #call(operation: SoapOperation, args: Row, context: CallContext): Promise<unknown> {
    const { port, addressing, messages, request, response } = operation;
    const url = endpointOf(operation);
    const body = encodeInput(() => request.body(args));
    const headers = [
      addressing && addressingHeaders(addressing, messages.action, url, messages.output !== undefined),
      this.security?.header(port.assertions.has('IncludeTimestamp')),
      encodeInput(() => request.headers(args)),
      this.#service.headers,
    ];
    const envelope = writeEnvelope(port.version, headers.join(''), body);
    // With WS-Addressing, an action in HTTP must be the same as the one in the header.
    const action = addressing && messages.soapAction ? messages.action : messages.soapAction;
    const reply = await this.#http.send(
      {
        method: 'POST',
        url,
        headers: httpHeaders(port.version, action),
        body: this.security?.sign(envelope, addressed) ?? envelope,
        // SOAP headers carry the credentials, so they must not follow a redirect to another origin.
        confidential: headers.length > 0 || this.security !== undefined,
      },
      context,
    );
    const answer = readEnvelope(reply, response.guide);
    if (!answer.fault) return response.read(answer);
    throw faultError(answer.fault, {
      status: reply.status,
      declared: messages.faults,
      xsd: this.#service.xsd,
      secrets: this.#secrets,
    });
  }
}

function endpointOf({ endpoint }: SoapOperation): string {
  if (endpoint !== undefined) return endpoint;
  throw new GatewayError('UPSTREAM_UNAVAILABLE', 'The WSDL gives no address. Set the source\'s "endpoint".', {
    retryable: false,
  });
}

/** The settings whose names mark them as credentials. Very short ones would match ordinary words. */
function secretsIn(value: unknown, key = ''): string[] {
  if (isRow(value))
    return Object.entries(value).flatMap(([name, inner]) =>
      secretsIn(inner, /^(value|#text)$/.test(name) ? key : name),
    );
  const isSecret = /pass(word|phrase|wd)?$|pwd|secret|token|key|signature|session|auth(orization)?$/i.test(key);
  return isSecret && typeof value === 'string' && value.length >= 4 ? [value] : [];
}
