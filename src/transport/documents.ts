import { readFile, stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { ReadDocument, TextDocument } from '../formats/document.js';
import { charsetOf, decodeText } from '../formats/text.js';
import { GatewayError, messageOf } from '../model/errors.js';
import { SetupError } from '../model/problems.js';
import type { Setup } from '../model/source.js';
import { standaloneContext } from '../model/standalone-context.js';
import type { HttpClient } from './http-client.js';

type DocumentSetup = Pick<Setup, 'directory' | 'timeout' | 'limits' | 'warn' | 'watch'>;

export const isUrl = (location: string): boolean => /^https?:\/\//i.test(location);

/**
 * Reads a source's descriptions from files and, given a client, URLs. Credentials go only to origins that the
 * configuration named, and a remote document can never lead to a local file.
 */
export function documentReader(setup: DocumentSetup, http?: HttpClient): ReadDocument {
  const trusted = new Set<string>();
  return async (reference, from) => {
    if (!isUrl(reference) && (from === undefined || !isUrl(from))) {
      return readLocal(resolve(from === undefined ? setup.directory : dirname(from), pathOf(reference)), setup);
    }
    const url = URL.parse(reference, from !== undefined && isUrl(from) ? from : undefined);
    if (!url || !isUrl(url.href) || !http) {
      throw new SetupError(`"${reference}" cannot be fetched from here.`, from === undefined ? {} : { file: from });
    }
    if (from === undefined) trusted.add(url.origin);
    return fetchRemote(url, !trusted.has(url.origin), http, setup);
  };
}

function pathOf(reference: string): string {
  const url = /^file:/i.test(reference) ? URL.parse(reference) : null;
  if (url && (url.host === '' || process.platform === 'win32')) return fileURLToPath(url);
  // Descriptions written on Windows often separate folders its way.
  return process.platform === 'win32' ? reference : reference.replaceAll('\\', '/');
}

async function readLocal(file: string, setup: DocumentSetup): Promise<TextDocument> {
  setup.watch(file);
  try {
    const limit = setup.limits.descriptionSize;
    if ((await stat(file)).size > limit) throw new Error(`It is larger than ${limit} bytes (limits.descriptionSize).`);
    const text = decodeText(await readFile(file), undefined, (encoding) =>
      setup.warn(`The file is not UTF-8, so it was read as ${encoding}. If letters look wrong, save it as UTF-8.`, {
        file,
      }),
    );
    return { location: file, text };
  } catch (error) {
    const missing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    const reason = missing ? 'It does not exist; paths are relative to the file that names them.' : messageOf(error);
    throw new SetupError(`Cannot read ${file}. ${reason}`);
  }
}

async function fetchRemote(
  url: URL,
  anonymous: boolean,
  http: HttpClient,
  setup: DocumentSetup,
): Promise<TextDocument> {
  const limits = { rows: Infinity, replySize: setup.limits.descriptionSize };
  const context = standaloneContext(AbortSignal.timeout(Math.ceil(setup.timeout * 1000)), limits);
  const shown = url.origin + url.pathname;
  const reply = await http.send({ method: 'GET', url: url.href, anonymous }, context).catch((error: unknown) => {
    if (!(error instanceof GatewayError) || error.code !== 'LIMIT_EXCEEDED') throw error;
    throw new SetupError(
      `Cannot fetch ${shown}: it is larger than ${limits.replySize} bytes (limits.descriptionSize).`,
    );
  });
  const { status, headers, body } = reply;
  if (status >= 500 || status === 429) {
    throw new GatewayError('UPSTREAM_UNAVAILABLE', `Its description gave HTTP ${status}.`, { status });
  }
  if (status >= 300) {
    const advice = anonymous ? ' Credentials go only to the origin that the configuration names.' : ' Check "auth".';
    throw new SetupError(
      `Cannot fetch ${shown}: it gave HTTP ${status}.${status === 401 || status === 403 ? advice : ''}`,
    );
  }
  try {
    return { location: reply.url, text: decodeText(body, charsetOf(headers['content-type'])) };
  } catch (error) {
    throw new SetupError(`Cannot read ${shown}. ${messageOf(error)}`);
  }
}
