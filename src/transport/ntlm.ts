import { createHmac, randomBytes } from 'node:crypto';
import jsMd4 from 'js-md4';
import type { Dispatcher } from 'undici';
import { GatewayError } from '../model/errors.js';
import type { CallContext } from '../model/source.js';
import { exchange } from './exchange.js';
import type { HttpReply, HttpRequest } from './message.js';
import type { AuthSettings } from './settings.js';

// OpenSSL 3 has no MD4. This package exports the function itself, whatever its types say.
const md4 = jsMd4 as unknown as typeof jsMd4.md4;

interface Lane {
  readonly dispatcher: Dispatcher;
  signedIn: boolean;
}

/** NTLM signs in a connection, not a request, so each call in flight has a connection to itself. */
export class NtlmConnections {
  readonly #all: Lane[] = [];
  readonly #idle: Lane[] = [];
  #scheme = 'NTLM';

  constructor(
    readonly settings: AuthSettings<'ntlm'>,
    readonly connect: () => Dispatcher,
  ) {}

  async send(request: HttpRequest, context: CallContext): Promise<HttpReply> {
    let lane = this.#idle.pop();
    if (!lane) this.#all.push((lane = { dispatcher: this.connect(), signedIn: false }));
    const { dispatcher } = lane;
    const sendWith = (message: Buffer): Promise<HttpReply> => {
      const authorization = `${this.#scheme} ${message.toString('base64')}`;
      return exchange(dispatcher, { ...request, headers: { ...request.headers, authorization } }, context);
    };
    try {
      if (lane.signedIn) {
        const reply = await exchange(dispatcher, request, context);
        if (reply.status !== 401) return reply;
      }
      let reply = await sendWith(negotiateMessage());
      const offered = reply.headers['www-authenticate'] ?? '';
      if (reply.status === 401 && /\bNegotiate\b/i.test(offered) && !/\bNTLM\b/i.test(offered) && !challengeOf(reply)) {
        // Windows accepts the same messages under this name.
        this.#scheme = 'Negotiate';
        reply = await sendWith(negotiateMessage());
      }
      const challenge = reply.status === 401 && challengeOf(reply);
      if (challenge) reply = await sendWith(authenticateMessage(challenge, this.settings));
      lane.signedIn = reply.status !== 401;
      return reply;
    } finally {
      this.#idle.push(lane);
    }
  }

  async close(): Promise<void> {
    await Promise.all(this.#all.map(({ dispatcher }) => dispatcher.destroy()));
  }
}

function challengeOf({ headers }: HttpReply): Buffer | undefined {
  const token = /\b(?:NTLM|Negotiate) +(TlRMTVNTUAAC[\w+/=]+)/i.exec(headers['www-authenticate'] ?? '')?.[1];
  return token === undefined ? undefined : Buffer.from(token, 'base64');
}

// Unicode, request target, NTLM, always sign, extended session security, 128-bit and 56-bit ([MS-NLMP] 2.2.2.5).
const flags = 0xa0088205;
const utf16 = (text: string): Buffer => Buffer.from(text, 'utf16le');
const hmac = (key: Buffer, ...data: Buffer[]): Buffer => createHmac('md5', key).update(Buffer.concat(data)).digest();

function header(type: number, size: number): Buffer {
  const bytes = Buffer.alloc(size);
  bytes.write('NTLMSSP');
  bytes.writeUInt32LE(type, 8);
  return bytes;
}

function negotiateMessage(): Buffer {
  const message = header(1, 32);
  message.writeUInt32LE(flags, 12);
  return message;
}

/** The NTLMv2 answer to a challenge ([MS-NLMP] 3.3.2). */
function authenticateMessage(challenge: Buffer, settings: AuthSettings<'ntlm'>): Buffer {
  if (challenge.length < 32) throw new GatewayError('UPSTREAM_INVALID', "The service's NTLM challenge is cut short.");
  const [, prefix, user = ''] = /^(?:([^\\]*)\\)?(.*)$/s.exec(settings.username)!;
  const domain = settings.domain ?? prefix ?? '';
  const serverNonce = challenge.subarray(24, 32);
  const [length, start] = challenge.length < 48 ? [0, 0] : [challenge.readUInt16LE(40), challenge.readUInt32LE(44)];
  const targetInfo = challenge.subarray(start, start + length);

  const key = hmac(Buffer.from(md4.arrayBuffer(utf16(settings.password))), utf16(user.toUpperCase() + domain));
  const nonce = randomBytes(8);
  const serverTime = timestampOf(targetInfo);
  const now = Buffer.alloc(8);
  now.writeBigUInt64LE((BigInt(Date.now()) + 11_644_473_600_000n) * 10_000n);
  const zeros = Buffer.alloc(4);
  const blob = Buffer.concat([Buffer.from([1, 1, 0, 0]), zeros, serverTime ?? now, nonce, zeros, targetInfo, zeros]);
  const lm = serverTime ? Buffer.alloc(24) : Buffer.concat([hmac(key, serverNonce, nonce), nonce]);
  const nt = Buffer.concat([hmac(key, serverNonce, blob), blob]);

  // The last two are the workstation and the session key, which HTTP does without.
  const fields = [lm, nt, utf16(domain), utf16(user), Buffer.alloc(0), Buffer.alloc(0)];
  const head = header(3, 64);
  let offset = head.length;
  for (const [index, field] of fields.entries()) {
    head.writeUInt16LE(field.length, 12 + index * 8);
    head.writeUInt16LE(field.length, 14 + index * 8);
    head.writeUInt32LE(offset, 16 + index * 8);
    offset += field.length;
  }
  head.writeUInt32LE(((flags & challenge.readUInt32LE(20)) | 1) >>> 0, 60);
  return Buffer.concat([head, ...fields]);
}

function timestampOf(targetInfo: Buffer): Buffer | undefined {
  for (let at = 0; at + 12 <= targetInfo.length; at += 4 + targetInfo.readUInt16LE(at + 2)) {
    if (targetInfo.readUInt16LE(at) === 7) return targetInfo.subarray(at + 4, at + 12);
  }
  return undefined;
}
