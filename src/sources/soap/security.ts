import { createPrivateKey, X509Certificate } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { decodeText } from '../../formats/text.js';
import { messageOf } from '../../model/errors.js';
import { SetupError } from '../../model/problems.js';
import type { Setup } from '../../model/source.js';
import type { SecuritySettings } from './settings.js';

const WSS = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity';
const LIFETIME = 5 * 60_000;

const algorithms = {
  'rsa-sha1': ['http://www.w3.org/2000/09/xmldsig#rsa-sha1', 'http://www.w3.org/2000/09/xmldsig#sha1'],
  'rsa-sha256': ['http://www.w3.org/2001/04/xmldsig-more#rsa-sha256', 'http://www.w3.org/2001/04/xmlenc#sha256'],
  'rsa-sha512': ['http://www.w3.org/2001/04/xmldsig-more#rsa-sha512', 'http://www.w3.org/2001/04/xmlenc#sha512'],
} as const;

/** WS-Security for requests. Tokens and signatures are the `soap` package's work. */
export interface Security {
  /** A fresh `wsse:Security` header. */
  header(policyWantsTimestamp: boolean): string;
  /** Signs an envelope that holds that header, if there is a certificate. */
  sign(envelope: string, addressed: readonly string[]): string;
}

const problem = (message: string, key: string): SetupError => new SetupError(message, { setting: ['wsSecurity', key] });

export async function loadSecurity(
  settings: SecuritySettings,
  setup: Pick<Setup, 'directory' | 'watch'>,
): Promise<Security> {
  const { username, password, passwordType, nonce, mustUnderstand } = settings;
  for (const pair of [
    ['username', 'password'],
    ['certificate', 'privateKey'],
  ] as const) {
    const [given, missing] = settings[pair[0]] === undefined ? pair.toReversed() : pair;
    if (settings[given!] !== undefined && settings[missing!] === undefined)
      throw problem(`"${given}" needs "${missing}" beside it.`, given!);
  }
  const keys = settings.certificate === undefined ? undefined : await readKeys(settings, setup);
  const { WSSecurity, WSSecurityCert } = await import('soap');
  const isDigest = passwordType === 'digest';
  const token =
    username === undefined
      ? undefined
      : new WSSecurity(username, password!, {
          passwordType: isDigest ? 'PasswordDigest' : 'PasswordText',
          hasTimeStamp: false,
          hasNonce: nonce,
          hasTokenCreated: isDigest || nonce === true,
        });
  const [signatureAlgorithm, digestAlgorithm] = algorithms[settings.algorithm];

  return {
    header(policyWantsTimestamp) {
      const stamp = (settings.timestamp ?? (policyWantsTimestamp || keys !== undefined)) ? timestamp() : '';
      const inner = token?.toXML().replace(/^<wsse:Security[^>]*>|<\/wsse:Security>$/g, '') ?? '';
      const attributes = `soap:mustUnderstand="${mustUnderstand ? 1 : 0}" xmlns:wsse="${WSS}-secext-1.0.xsd" xmlns:wsu="${WSS}-utility-1.0.xsd"`;
      return `<wsse:Security ${attributes}>${stamp}${inner}</wsse:Security>`;
    },
    sign(envelope, addressed) {
      if (!keys) return envelope;
      const signed = ['wsu:Timestamp', 'wsse:UsernameToken', ...addressed].filter((name) =>
        envelope.includes(`<${name} `),
      );
      // A signer keeps state from one message to the next, so each message has its own.
      const signer = new WSSecurityCert(keys.privateKey, keys.certificate, undefined, {
        hasTimeStamp: false,
        signatureAlgorithm,
        digestAlgorithm,
        signatureTransformations: ['http://www.w3.org/2001/10/xml-exc-c14n#'],
        additionalReferences: signed,
        signerOptions: { idMode: 'wssecurity' },
      });
      return signer.postProcess(envelope, 'soap');
    },
  };
}

function timestamp(): string {
  const now = Date.now();
  const [created, expires] = [now, now + LIFETIME].map((time) => new Date(time).toISOString());
  return `<wsu:Timestamp wsu:Id="Timestamp"><wsu:Created>${created}</wsu:Created><wsu:Expires>${expires}</wsu:Expires></wsu:Timestamp>`;
}

async function readKeys(
  settings: SecuritySettings,
  setup: Pick<Setup, 'directory' | 'watch'>,
): Promise<{ certificate: string; privateKey: string }> {
  const load = async <Key>(
    key: 'certificate' | 'privateKey',
    parse: (pem: string) => Key,
    fix: string,
  ): Promise<Key> => {
    let pem = settings[key]!;
    if (!pem.includes('-----BEGIN')) {
      const file = resolve(setup.directory, pem);
      setup.watch(file);
      pem = await readFile(file).then(decodeText, (error: NodeJS.ErrnoException) => {
        throw problem(`The file cannot be read (${error.code}). Give a PEM file's path, or PEM text.`, key);
      });
    }
    try {
      return parse(pem);
    } catch (error) {
      throw problem(`It cannot be read (${messageOf(error)}). ${fix}`, key);
    }
  };
  const certificate = await load('certificate', (pem) => new X509Certificate(pem), 'Give a certificate in PEM form.');
  const key = await load(
    'privateKey',
    (pem) => createPrivateKey({ key: pem, passphrase: settings.passphrase ?? '' }),
    'Give a key in PEM form, and its "passphrase" if it has one.',
  );
  if (key.asymmetricKeyType !== 'rsa' || !certificate.checkPrivateKey(key))
    throw problem('This is not the RSA key of that certificate.', 'privateKey');
  return { certificate: certificate.toString(), privateKey: key.export({ type: 'pkcs8', format: 'pem' }).toString() };
}
