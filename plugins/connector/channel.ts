import { createCipheriv, createDecipheriv, createHmac, randomBytes, randomUUID, timingSafeEqual } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { decodeText, GatewayError, parseJson, statusError, z } from 'tributary-gateway';
import type { CallContext, HttpClient, Row } from 'tributary-gateway';

export type Action = 'test' | 'metadata' | 'query';

export interface ChannelSettings {
  readonly urls: Readonly<Record<Action, string>>;
  /** 32 bytes, for both the cipher and the signature. */
  readonly key: Buffer;
  readonly settings: Row;
  readonly subscriptionId: string;
  readonly userId: string;
}

const envelope = z.object({
  signature: z.string().nullish(),
  encryptedSettingsPropertyBag: z.string().nullish(),
  iv: z.union([z.string(), z.array(z.number())]).nullish(),
  queryResult: z
    .object({
      success: z.boolean().nullish(),
      message: z.string().nullish(),
      data: z.unknown().optional(),
      items: z.array(z.unknown()).nullish(),
      resultCount: z.union([z.string(), z.number()]).nullish(),
    })
    .nullish(),
});
type Envelope = z.output<typeof envelope>;
export type QueryResult = NonNullable<Envelope['queryResult']>;

/** The exchange with a connector: an encrypted settings bag each way, and a signature on every reply. */
export class Channel {
  /** As JSON text, so that what the service stored goes back to it unchanged. */
  #bag: string;

  constructor(
    private readonly http: HttpClient,
    private readonly options: ChannelSettings,
  ) {
    this.#bag = JSON.stringify(options.settings);
  }

  async send(action: Action, query: Row | null, context: CallContext): Promise<QueryResult> {
    const { urls, key, subscriptionId, userId } = this.options;
    const [requestId, iv, sent] = [randomUUID(), randomBytes(16), this.#bag];
    const cipher = createCipheriv('aes-256-cbc', key, iv);
    const encryptedSettingsPropertyBag = Buffer.concat([cipher.update(sent, 'utf8'), cipher.final()]).toString(
      'base64',
    );
    const fields = { subscriptionId, userId, requestId, action, encryptedSettingsPropertyBag, query };
    const body = JSON.stringify({ ...fields, iv: iv.toString('base64') });
    const headers = { 'content-type': 'application/json', accept: 'application/json' };
    const reply = await this.http.send(
      { method: 'POST', url: urls[action], headers, body, confidential: true },
      context,
    );
    if (reply.status >= 300) throw statusError(reply);

    let answer: Envelope;
    try {
      answer = envelope.parse(parseJson(decodeText(reply.body)));
    } catch (cause) {
      throw new GatewayError('UPSTREAM_INVALID', "The reply is not a connector's response.", { cause });
    }
    this.#verify(answer, requestId);
    const returned = this.#decrypt(answer);
    // A slow reply that merely echoes its own bag must not undo a token that another has renewed meanwhile.
    if (returned !== undefined && !isSame(returned, sent)) this.#bag = returned;
    const result = answer.queryResult;
    if (result?.success) return result;
    const message = withoutValues(result?.message?.split('\n')[0] || 'no reason given', [sent, this.#bag]);
    throw new GatewayError('UPSTREAM_ERROR', `The connector's ${action} failed: ${message}`);
  }

  #verify({ signature, queryResult }: Envelope, requestId: string): void {
    const expected = createHmac('sha256', this.options.key).update(requestId).digest();
    const given = Buffer.from(signature ?? '', 'base64');
    if (given.length === expected.length && timingSafeEqual(given, expected)) return;
    const fault = signature ? 'has a wrong signature' : 'has no signature';
    // A service that cannot decrypt the bag says so unsigned. That is fit for the log, and not to be trusted further.
    const cause = queryResult?.message ? withoutValues(queryResult.message, [this.#bag]) : undefined;
    throw new GatewayError('UPSTREAM_INVALID', `The reply ${fault}, so it is refused. Check "secretKey".`, { cause });
  }

  #decrypt({ encryptedSettingsPropertyBag: bag, iv }: Envelope): string | undefined {
    if (!bag) return undefined;
    try {
      const start = typeof iv === 'string' ? Buffer.from(iv, 'base64') : Buffer.from(iv ?? []);
      const decipher = createDecipheriv('aes-256-cbc', this.options.key, start);
      const text = decodeText(Buffer.concat([decipher.update(bag, 'base64'), decipher.final()]));
      z.looseObject({}).parse(JSON.parse(text));
      return text;
    } catch {
      // No cause is kept: it could quote the settings, or tell bad padding from bad JSON.
      throw new GatewayError('UPSTREAM_INVALID', 'The settings in the reply cannot be decrypted.');
    }
  }
}

const isSame = (a: string, b: string): boolean => isDeepStrictEqual(parseJson(a), parseJson(b));

/** The bag holds tokens that the gateway's own redaction does not know of. */
function withoutValues(message: string, bags: readonly string[]): string {
  let text = message;
  for (const bag of bags) {
    JSON.parse(bag, (_, value: unknown) => {
      if (typeof value === 'string' && value.length >= 6) text = text.replaceAll(value, '***');
      return value;
    });
  }
  return text.replace(/\bhttps?:\/\/[^\s"']+/gi, '(a URL)');
}
