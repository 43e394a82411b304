import { open, stat } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { configSchema } from '../../config/schema.js';
import { shownLocation } from '../../formats/data-document.js';
import type { ReadDocument, TextDocument } from '../../formats/document.js';
import { decodeText } from '../../formats/text.js';
import { GatewayError, messageOf } from '../../model/errors.js';
import { SetupError } from '../../model/problems.js';
import type { Row } from '../../model/types.js';
import { documentReader, isUrl } from '../../transport/documents.js';
import { HttpClient } from '../../transport/http-client.js';
import { literal, variableName, type Project } from './project.js';

export const limits = configSchema.shape.limits.parse({});

/** A file or URL from the command line. */
export class Input {
  readonly url: URL | undefined;
  /** An absolute path, or the URL without its credentials. */
  readonly location: string;
  /** Safe to print. */
  readonly shown: string;
  readonly read: ReadDocument;
  readonly #account: { username: string; password: string } | undefined;
  readonly #http: HttpClient;

  constructor(given: string) {
    if (isUrl(given) && !URL.canParse(given)) {
      throw new SetupError('One of the URLs is not valid. Percent-encode @ : / ? # % in its password.');
    }
    const url = (this.url = isUrl(given) ? new URL(given) : undefined);
    if (url?.username) {
      this.#account = { username: unescaped(url.username), password: unescaped(url.password) };
      url.username = url.password = '';
    }
    this.location = url?.href ?? resolve(given.startsWith('file:///') ? fileURLToPath(given) : given);
    this.shown = url ? shownLocation(url.href) : given;
    const setup = { directory: '.', timeout: 30, limits, warn() {}, watch() {} };
    this.#http = new HttpClient({ auth: this.#account && { type: 'basic', ...this.#account } }, setup);
    this.read = documentReader(setup, this.#http);
  }

  /** The file's or path's last part, without its endings. */
  get stem(): string {
    return basename(this.url ? unescaped(this.url.pathname) : this.location).replace(/(\.schema)?\.\w+$/i, '');
  }

  /** The first bytes of a local file. */
  async head(): Promise<Buffer> {
    const found = await stat(this.location).catch(() => undefined);
    if (!found) this.fail('does not exist. Give a file, an http(s) URL or a database URL.');
    if (found.isDirectory()) this.fail('is a folder. Name the files in it.');
    const file = await open(this.location).catch((error: unknown) => this.fail(`cannot be read: ${messageOf(error)}`));
    try {
      const { buffer, bytesRead } = await file.read(Buffer.alloc(4096));
      return buffer.subarray(0, bytesRead);
    } finally {
      await file.close();
    }
  }

  /** Only the start of a file that is too large to be a description, since it may still be data. */
  async document(): Promise<TextDocument & { readonly isPartial?: boolean }> {
    if (!this.url && (await stat(this.location)).size > limits.descriptionSize)
      return { location: this.location, text: decodeText(await this.head()), isPartial: true };
    return this.read(this.location).catch((error: unknown) => {
      if (!(error instanceof GatewayError)) throw error;
      return this.fail(`cannot be fetched. ${error.message} Check the address, or save the file and name that.`);
    });
  }

  /** The settings that name this input under `key`, with its credentials left to `.env`. */
  settings(key: string, source: string, project: Project): Row {
    if (!this.url) return { [key]: project.path(this.location) };
    const hasSecret = [...this.url.searchParams.keys()].some((name) =>
      /key|token|secret|pass|pwd|sig|auth|code/i.test(name),
    );
    const account = this.#account;
    return {
      [key]: hasSecret ? project.secret(variableName(source, 'URL_WITH_KEY'), this.location) : literal(this.location),
      ...(account && {
        auth: {
          type: 'basic',
          username: literal(account.username),
          password: project.secret(variableName(source, 'PASSWORD'), account.password),
        },
      }),
    };
  }

  fail(message: string): never {
    throw new SetupError(message, { file: this.shown });
  }

  close(): Promise<void> {
    return this.#http.close();
  }
}

function unescaped(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
