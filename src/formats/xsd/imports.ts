import { toError } from '../../model/errors.js';
import { SetupError, type Place } from '../../model/problems.js';
import type { ReadDocument, TextDocument } from '../document.js';

export const isRemote = (location: string): boolean => /^https?:/i.test(location);
export const isWebPage = (text: string): boolean => /^\s*(<\?xml[^>]*>\s*)?<(!doctype html|html)/i.test(text);

/** Reads the documents that others import, each once. One that cannot be had is a warning until something needs it. */
export class Imports {
  /** Why the document of a namespace could not be read. */
  readonly failures = new Map<string, SetupError>();
  readonly #texts = new Map<string, Promise<TextDocument>>();

  constructor(
    private readonly readDocument: ReadDocument,
    private readonly warn: (message: string, place: Place) => void,
  ) {}

  async read(
    written: string,
    namespace: string,
    place: Place & { readonly file: string },
  ): Promise<TextDocument | undefined> {
    const location = written.trim().replaceAll('\\', '/');
    const shown = location.replace(/\/\/[^/]*@/, '//');
    const { file } = place;
    let error: Error;
    try {
      return await this.#once(location, file);
    } catch (thrown) {
      error = toError(thrown);
    }
    // A service that is down must not end up with a poorer schema than it has when it is up.
    const isOwnHost = isRemote(file) && URL.parse(location, file)?.origin === URL.parse(file)?.origin;
    if (isOwnHost && !(error instanceof SetupError)) throw error;
    const message = `The import "${shown}" was not read. ${error.message}`;
    if (message.includes('(limits.')) throw new SetupError(message, place);

    const copy = isRemote(file) ? undefined : await this.#savedCopy(location, file);
    if (!copy) this.failures.set(namespace, new SetupError(message, place));
    this.warn(copy ? `The import "${shown}" was not read, so ${copy.location} is used instead.` : message, place);
    return copy;
  }

  // People save a service's documents into one folder, and leave the links in them as they were.
  async #savedCopy(location: string, from: string): Promise<TextDocument | undefined> {
    const name = /[^/=]+$/.exec(location)?.[0];
    if (name === undefined) return undefined;
    return this.#once(name.replaceAll('%20', ' '), from).then(
      (copy) => (copy.location === from ? undefined : copy),
      () => undefined,
    );
  }

  #once(location: string, from: string): Promise<TextDocument> {
    const key = URL.parse(location, isRemote(from) ? from : undefined)?.href ?? from.replace(/[^\\/]*$/, '') + location;
    let text = this.#texts.get(key);
    text ??= this.readDocument(location, from).then((document) => {
      if (isWebPage(document.text)) throw new SetupError('It is a web page.');
      return document;
    });
    this.#texts.set(key, text);
    return text;
  }
}
