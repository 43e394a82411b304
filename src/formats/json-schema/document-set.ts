import { basename, dirname, resolve } from 'node:path';
import { messageOf } from '../../model/errors.js';
import { type Place, type Problem, SetupError } from '../../model/problems.js';
import { isRow, type Row } from '../../model/types.js';
import { parseDataDocument, shownLocation } from '../data-document.js';
import type { ReadDocument, TextDocument } from '../document.js';

/** Where an object or array stands. */
export interface Position {
  readonly value: object;
  readonly parent: Position | undefined;
  readonly key: string;
  readonly document: LoadedDocument;
}

export interface LoadedDocument {
  readonly location: string;
  readonly root: unknown;
  readonly anchors: Map<string, Row>;
}

export interface DocumentOptions {
  readonly read: ReadDocument;
  readonly maxDepth: number;
  /** False keeps a `$ref` from fetching anything from an origin that no opened document came from. */
  readonly remoteRefs?: boolean;
  warn(message: string, place?: Place): void;
}

const isUrl = (location: string): boolean => /^https?:\/\//i.test(location);
const metaSchema = /^https?:\/\/json-schema\.org\/(draft|schema)/;
const maxDocuments = 20_000;

/**
 * JSON and YAML documents that refer to each other. A file is read only once a `$ref` to it is followed, so one in
 * example data or an unused definition is never taken for a reference.
 */
export class DocumentSet {
  readonly #documents = new Map<string, LoadedDocument | Error>();
  readonly #positions = new Map<object, Position>();
  readonly #ids = new Map<string, Row>();
  readonly #targets = new Map<Row, unknown>();
  readonly #wanted = new Map<string, string>();
  readonly #origins = new Set<string>();
  #warnings = new Map<string, Problem>();

  constructor(readonly options: DocumentOptions) {}

  /** Reads a document that the configuration names, perhaps with a `#/pointer`. Throws `SetupError`. */
  async open(reference: string): Promise<unknown> {
    const [, file = reference, fragment = ''] = /^(.*)#(\/.*|)$/s.exec(reference) ?? [];
    const document = this.add(await this.options.read(file));
    const value = pointAt(document.root, fragment);
    if (value !== undefined) return value;
    const message = fragment ? `The document has nothing at #${fragment}.` : 'The document is empty.';
    throw new SetupError(message, { file: shownLocation(document.location) });
  }

  add(text: TextDocument): LoadedDocument {
    const known = this.#documents.get(text.location);
    if (known && !(known instanceof Error)) return known;
    if (isUrl(text.location)) this.#origins.add(new URL(text.location).origin);
    return this.addValue(text.location, parseDataDocument(text, this.options.maxDepth));
  }

  /** Takes in a document that is already data. Its references are relative to `location`. */
  addValue(location: string, root: unknown): LoadedDocument {
    const document = { location, root, anchors: new Map<string, Row>() };
    this.#documents.set(location, document);
    this.#index(root, undefined, '', document);
    return document;
  }

  /** Gives a schema made in code a place, as if it stood under `key` in `parent`. */
  adopt<Value extends object>(value: Value, parent: object, key: string): Value {
    const position = this.#positions.get(parent);
    if (position) this.#index(value, position, key, position.document);
    return value;
  }

  /** Runs `build` until it has every document that it asks for, and reports the warnings of that run alone. */
  async settle<Result>(build: () => Result): Promise<Result> {
    for (;;) {
      this.#warnings = new Map();
      const result = build();
      if (this.#wanted.size === 0) {
        for (const { message, ...place } of this.#warnings.values()) this.options.warn(message, place);
        return result;
      }
      const wanted = [...this.#wanted].sort(([a], [b]) => (a < b ? -1 : 1));
      this.#wanted.clear();
      if (this.#documents.size > maxDocuments) throw new SetupError(`References lead to over ${maxDocuments} files.`);
      while (wanted.length > 0) await Promise.all(wanted.splice(0, 16).map(([to, from]) => this.#load(to, from)));
    }
  }

  /** What a node's `$ref` leads to; undefined if that is unknown. */
  target(node: Row): unknown {
    let target = this.#targets.get(node);
    if (target !== undefined) return target;
    const reference = referenceOf(node)!;
    target = this.lookUp(reference, node);
    if (target instanceof Error) {
      this.warn(`The reference "${shownLocation(reference)}" cannot be followed. ${target.message}`, node);
      return undefined;
    }
    this.#targets.set(node, target);
    return target;
  }

  /** The object at the end of a chain of references, with the keys beside each `$ref` left out. */
  follow(node: unknown): Row | undefined {
    let current = node;
    for (let hops = 0; isRow(current) && typeof current.$ref === 'string'; hops++) {
      if (hops === 100) return void this.warn('This reference leads back to itself.', node as Row);
      current = this.target(current);
    }
    return isRow(current) ? current : undefined;
  }

  /** The value that a reference written in `node` names, or why there is none. Undefined while a file is awaited. */
  lookUp(reference: string, node: object): unknown {
    const position = this.#positions.get(node);
    if (!position) return new Error('It has no document to start from.');
    const hash = reference.includes('#') ? reference.indexOf('#') : reference.length;
    const [address, fragment] = [reference.slice(0, hash).trim(), reference.slice(hash + 1)];
    // Schemas of schemas allow nearly anything, and are not worth a fetch.
    if (metaSchema.test(address)) return true;
    const resources = address === '' ? resourcesAround(position) : this.#resourcesAt(address, position);
    if (!Array.isArray(resources)) return resources;
    for (const resource of resources) {
      const anchors = this.#positions.get(resource as object)?.document.anchors;
      const found = anchors?.get(fragment) ?? pointAt(resource, fragment);
      if (found !== undefined) return found;
    }
    return new Error('Nothing stands there.');
  }

  positionOf(value: object): Position | undefined {
    return this.#positions.get(value);
  }

  placeOf(value: object): Place {
    const position = this.#positions.get(value);
    if (!position) return {};
    const steps = pathTo(position).map(({ key }) => `/${key.replaceAll('~', '~0').replaceAll('/', '~1')}`);
    return { file: shownLocation(position.document.location), pointer: steps.slice(1).join('') };
  }

  warn(message: string, at: object): void {
    const place = this.placeOf(at);
    this.#warnings.set(`${place.file}#${place.pointer} ${message}`, { ...place, message });
  }

  #resourcesAt(address: string, position: Position): unknown[] | Error | undefined {
    const { location, root } = position.document;
    const base = baseOf(position);
    const byId = URL.parse(address, base)?.href;
    const identified = this.#ids.get(byId ?? address) ?? this.#ids.get(address);
    if (identified) return [identified];
    // A schema's $id is often where it is published, while its neighbours are at hand beside the file.
    const home = base?.replace(/[^/]*$/, '');
    const nearby = home && byId?.startsWith(home) && isUrl(home) ? byId.slice(home.length) : address;
    const named = !home || /\.\w+$/.test(nearby) ? [nearby] : [nearby, `${nearby}.json`];
    const candidates = [
      ...named.map((name) => locate(name, location)),
      locate(address, location),
      byId && isUrl(byId) ? byId : undefined,
    ];
    let failure: Error | undefined;
    for (const candidate of new Set(candidates)) {
      if (candidate === undefined) continue;
      if (this.options.remoteRefs === false && isUrl(candidate) && !this.#origins.has(new URL(candidate).origin)) {
        failure ??= new Error('It is remote, and "remoteRefs" is false.');
        continue;
      }
      const document = this.#documents.get(candidate);
      if (!document) return void this.#wanted.set(candidate, location);
      if (!(document instanceof Error)) return [document.root];
      failure ??= document;
    }
    // Old Swagger documents name a definition without the path to it.
    const definition = pointAt(root, `/definitions/${address}`) ?? pointAt(root, `/components/schemas/${address}`);
    return definition === undefined ? (failure ?? new Error('It is not a file or an HTTP URL.')) : [definition];
  }

  async #load(location: string, from: string): Promise<void> {
    try {
      const text = await this.options.read(location, from);
      this.#documents.set(location, this.add(text));
    } catch (error) {
      this.#documents.set(location, new Error(messageOf(error)));
    }
  }

  #index(value: unknown, parent: Position | undefined, key: string, document: LoadedDocument): void {
    if (typeof value !== 'object' || value === null || this.#positions.has(value)) return;
    const position = { value, parent, key, document };
    this.#positions.set(value, position);
    if (isRow(value)) {
      const id = idOf(value);
      const anchor = value.$anchor ?? value.$dynamicAnchor ?? (id?.startsWith('#') ? id.slice(1) : undefined);
      if (typeof anchor === 'string' && /^[^/]/.test(anchor)) document.anchors.set(anchor, value);
      const address = id && !id.startsWith('#') ? (baseOf(position) ?? id).replace(/#$/, '') : undefined;
      if (address && !this.#ids.has(address)) this.#ids.set(address, value);
    }
    for (const [name, item] of Object.entries(value)) this.#index(item, position, name, document);
  }
}

export function referenceOf(node: Row): string | undefined {
  const reference = node.$ref ?? node.$dynamicRef ?? node.$recursiveRef;
  return typeof reference === 'string' ? reference : undefined;
}

/** The positions from the document's root down to this one. */
export function pathTo(position: Position): Position[] {
  const path = [];
  for (let at: Position | undefined = position; at; at = at.parent) path.push(at);
  return path.reverse();
}

export const fileStem = (location: string): string =>
  basename(shownLocation(location)).replace(/(\.schema)?\.\w+$/, '');

function idOf(value: object): string | undefined {
  const { $id, id, $schema, type, properties } = value as Row;
  if (typeof $id === 'string') return $id;
  // Draft 4's spelling, which example data also uses for other ends.
  const isSchema =
    $schema !== undefined ||
    isRow(properties) ||
    /^(object|array|string|integer|number|boolean)$/.test(typeof type === 'string' ? type : '');
  return typeof id === 'string' && isSchema ? id : undefined;
}

function baseOf(position: Position): string | undefined {
  let base: string | undefined;
  for (const { value } of pathTo(position)) {
    const id = idOf(value);
    if (id && !id.startsWith('#')) base = URL.parse(id, base)?.href ?? base;
  }
  return base;
}

/** A fragment belongs to the nearest schema with an id, but authors often mean the file. */
function resourcesAround(position: Position): unknown[] {
  const identified = pathTo(position).filter(({ value }) => /^[^#]/.test(idOf(value) ?? ''));
  return [...identified.reverse().map(({ value }) => value), position.document.root];
}

function locate(address: string, from: string): string | undefined {
  if (isUrl(address) || isUrl(from)) {
    const url = URL.parse(address, isUrl(from) ? from : undefined)?.href;
    return url && isUrl(url) ? url : undefined;
  }
  if (/^file:/i.test(address)) return address;
  return /^[a-z][a-z\d+.-]+:/i.test(address)
    ? undefined
    : resolve(dirname(from), decoded(address).replaceAll('\\', '/'));
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Follows a JSON Pointer (RFC 6901), whether or not it is percent-encoded or starts with its slash. */
export function pointAt(root: unknown, pointer: string): unknown {
  if (pointer === '' || pointer === '/') return root;
  let value = root;
  const steps = pointer.replace(/^\//, '').split('/');
  while (steps.length > 0) {
    if (typeof value !== 'object' || value === null) return undefined;
    const holder = value;
    const keyOf = (step: string): string | undefined =>
      [step, decoded(step)]
        .map((key) => key.replaceAll('~1', '/').replaceAll('~0', '~'))
        .find((key) => Object.hasOwn(holder, key));
    let step = steps.shift()!;
    // Generators forget to escape the slashes in a name.
    while (keyOf(step) === undefined && steps.length > 0) step += `/${steps.shift()}`;
    const key = keyOf(step);
    value = key === undefined ? undefined : (holder as Row)[key];
  }
  return value;
}
