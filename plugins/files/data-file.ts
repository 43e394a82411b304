import { readFile, stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { decodeText, limitExceeded, SetupError, statusError } from 'tributary-gateway';
import type { CallContext, HttpClient, Setup, TextDocument } from 'tributary-gateway';

/** A file's bytes, or undefined if they are those of `version`. */
type Fetched = { readonly bytes: Buffer; readonly version: string; readonly charset?: string } | undefined;

const signatures: readonly (readonly [start: string, what: string])[] = [
  ['PK\x03\x04', 'a ZIP archive, such as an Excel workbook'],
  ['\xd0\xcf\x11\xe0', 'an Excel 97 workbook'],
  ['\x1f\x8b', 'compressed with gzip'],
  ['%PDF-', 'a PDF'],
];

/** A local file or a URL, which is parsed again only when it has changed. */
export class DataFile<Content> {
  /** For the operator: a URL's query and user may be secret. */
  readonly location: string;
  readonly #url: string | undefined;
  #last: { bytes: Buffer; version: string; content: Content } | undefined;

  constructor(
    reference: string,
    private readonly encoding: string | undefined,
    private readonly http: HttpClient,
    private readonly setup: Setup,
  ) {
    const url = URL.parse(reference);
    this.#url = /^https?:$/.test(url?.protocol ?? '') ? reference : undefined;
    const path = url?.protocol === 'file:' ? fileURLToPath(url) : reference.replaceAll('\\', '/');
    this.location = this.#url ? url!.origin + url!.pathname : resolve(setup.directory, path);
    if (!this.#url) setup.watch(this.location);
  }

  /** Throws `SetupError` for a fault of the file. */
  async read(context: CallContext, parse: (document: TextDocument) => Content | Promise<Content>): Promise<Content> {
    const known = this.#last;
    const fetched = await (this.#url ? this.#download(context, known?.version) : this.#load(context, known?.version));
    if (!fetched) return known!.content;
    const { bytes, version, charset } = fetched;
    // Another call may have parsed the same bytes meanwhile.
    const latest = this.#last;
    const content = latest?.bytes.equals(bytes) ? latest.content : parse(this.#decode(bytes, charset));
    this.#last = { bytes, version, content: content instanceof Promise ? await content : content };
    return this.#last.content;
  }

  #decode(bytes: Buffer, charset: string | undefined): TextDocument {
    const { location } = this;
    const start = bytes.toString('latin1', 0, 8);
    const binary = signatures.find(([signature]) => start.startsWith(signature));
    if (binary) throw new SetupError(`The file is ${binary[1]}. Save its data as text.`, { file: location });
    const onGuess = (encoding: string): void => {
      const message = `The file is not UTF-8, so it was read as ${encoding}. If letters look wrong, set "encoding".`;
      if (!this.#last) this.setup.warn(message, { file: location });
    };
    try {
      // Programs that append to a file can add a second byte-order mark, and DOS ended files with Ctrl-Z.
      // oxlint-disable-next-line no-control-regex
      return { location, text: decodeText(bytes, this.encoding ?? charset, onGuess).replace(/^\ufeff+|\x1a$/g, '') };
    } catch (error) {
      throw new SetupError((error as Error).message, { setting: ['encoding'] });
    }
  }

  async #load({ limits }: CallContext, known: string | undefined): Promise<Fetched> {
    try {
      const { ino, size, mtimeMs, ctimeMs } = await stat(this.location);
      if (size > limits.replySize) throw new RangeError();
      // Two saves can fall within one tick of the file system's clock, so a fresh file is compared by its bytes.
      const isSettled = Date.now() - Math.max(mtimeMs, ctimeMs) > 2000;
      const version = isSettled ? [ino, size, mtimeMs, ctimeMs].join() : '';
      return isSettled && version === known ? undefined : { bytes: await readFile(this.location), version };
    } catch (error) {
      const limit = this.#last ? 'replySize' : 'descriptionSize';
      if (error instanceof RangeError) throw limitExceeded(limit, `The file is larger than ${limits.replySize} bytes`);
      const { code } = error as NodeJS.ErrnoException;
      const reason = code === 'ENOENT' ? 'It does not exist' : code === 'EISDIR' ? 'It is a folder' : `It gave ${code}`;
      const message = this.#last
        ? `${reason}.`
        : `Cannot read ${this.location}. ${reason}; paths are relative to the file that names them.`;
      throw new SetupError(message);
    }
  }

  async #download(context: CallContext, known: string | undefined): Promise<Fetched> {
    // Last-Modified counts whole seconds, and so can miss a change.
    const headers = known ? { 'if-none-match': known } : undefined;
    const reply = await this.http.send({ method: 'GET', url: this.#url!, headers }, context);
    const { status, body: bytes } = reply;
    if (status === 304 && known) return undefined;
    if (status >= 300) {
      if (this.#last || status >= 500 || status === 429) throw statusError(reply);
      throw new SetupError(`Cannot fetch ${this.location}: it gave HTTP ${status}.`);
    }
    const charset = /;\s*charset="?([\w.:-]+)/i.exec(reply.headers['content-type'] ?? '')?.[1];
    return { bytes, version: reply.headers.etag ?? '', charset };
  }
}
