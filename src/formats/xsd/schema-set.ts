import { SetupError, type Place } from '../../model/problems.js';
import type { ReadDocument, TextDocument } from '../document.js';
import {
  childElements,
  expandedName,
  parseXml,
  resolveName,
  textOf,
  XML,
  type QName,
  type XmlElement,
} from '../xml.js';
import { Imports, isRemote } from './imports.js';
import { isSchemaNamespace, SOAP_ENCODING } from './namespaces.js';

export interface SchemaOptions {
  readonly limits: { readonly descriptionDepth: number };
  warn(message: string, place?: Place): void;
}

/** One `xs:schema` element. */
export interface SchemaDocument {
  readonly file: string;
  readonly root: XmlElement;
  /** Its target namespace, or that of the schema which includes it. */
  readonly namespace: string;
}

export type Kind = 'type' | 'element' | 'attribute' | 'group' | 'attributeGroup';

/** A top-level definition, not yet interpreted. */
export interface Definition extends QName {
  readonly kind: Kind;
  readonly node: XmlElement;
  readonly document: SchemaDocument;
  /** What it replaces through `xs:redefine`. */
  readonly original?: Definition;
}

const kinds = new Map<string, Kind>([
  ['complexType', 'type'],
  ['simpleType', 'type'],
  ...(['element', 'attribute', 'group', 'attributeGroup'] as const).map((kind) => [kind, kind] as const),
]);

const isBuiltIn = (uri: string): boolean => uri === XML || uri === SOAP_ENCODING || isSchemaNamespace(uri);

export const placeOf = (node: XmlElement, file: string): Place & { readonly file: string } => ({
  file,
  line: node.line,
  column: node.column,
});

/** The text of an XSD annotation or a WSDL `documentation`. */
export function documentationOf(node: XmlElement): string | undefined {
  const texts = [node, ...childElements(node, 'annotation')].flatMap((holder) =>
    childElements(holder, 'documentation'),
  );
  const lines = texts.flatMap((text) => textOf(text).split('\n')).map((line) => line.trim());
  return lines.join('\n').trim() || undefined;
}

/** Schemas and all that they import and include, with their definitions keyed by namespace URI and local name. */
export class SchemaSet {
  readonly documents: SchemaDocument[] = [];
  readonly imports: Imports;
  readonly #definitions = new Map<string, Definition>();
  readonly #byLocalName = new Map<string, Map<string, Definition>>();
  readonly #seen = new Set<string>();
  readonly #postponed: { readonly link: XmlElement; readonly from: SchemaDocument }[] = [];
  readonly #warned = new Set<string>();

  constructor(
    read: ReadDocument,
    private readonly options: SchemaOptions,
  ) {
    this.imports = new Imports(read, (message, place) => this.warn(message, place));
  }

  /** Adds a schema that stands inside another document. */
  async addInline(
    root: XmlElement,
    file: string,
    namespace = root.attributes.get('targetNamespace') ?? '',
  ): Promise<void> {
    const document = { file, root, namespace };
    this.documents.push(document);
    for (const node of childElements(root)) this.#define(node, document, false);
    for (const link of childElements(root)) {
      const location = link.attributes.get('schemaLocation')?.trim();
      if (!location) continue;
      if (link.name === 'import' && isBuiltIn(link.attributes.get('namespace') ?? '')) continue;
      if (link.name === 'import' && isRemote(location) && !isRemote(file))
        this.#postponed.push({ link, from: document });
      else await this.#follow(link, document);
    }
  }

  /** Adds a schema file. One without a target namespace takes that of its includer, so it may be added once for each. */
  async addFile({ text, location }: TextDocument, includer = ''): Promise<void> {
    if (this.#seen.has(location) || this.#seen.has(`${location} ${includer}`)) return;
    const root = parseXml(withoutStandardDoctype(text), location, this.options.limits.descriptionDepth);
    const own = root.attributes.get('targetNamespace');
    this.#seen.add(own ? location : `${location} ${includer}`);
    if (root.name === 'schema') return this.addInline(root, location, own || includer);
    // Some toolkits point an import at a WSDL, and mean the schemas in it.
    const inner = childElements(root, 'types').flatMap((types) => childElements(types, 'schema'));
    if (inner.length === 0)
      throw new SetupError(`This is not an XML Schema: its root is <${root.name}>.`, placeOf(root, location));
    for (const schema of inner) await this.addInline(schema, location);
  }

  /** Fetches what local files import by URL, unless a local file has supplied that namespace. Call it last. */
  async finish(): Promise<void> {
    const local = new Set(
      this.documents
        .filter(({ root }) => childElements(root).some(({ name }) => kinds.has(name)))
        .map(({ namespace }) => namespace),
    );
    for (const { link, from } of this.#postponed) {
      if (!local.has(link.attributes.get('namespace') ?? '')) await this.#follow(link, from);
    }
  }

  all(): Definition[] {
    return [...this.#definitions.values()];
  }

  get(kind: Kind, name: QName): Definition | undefined {
    return this.#definitions.get(`${kind} ${expandedName(name)}`);
  }

  /** The name that an attribute of a schema refers to. */
  nameIn(written: string, node: XmlElement, { root, namespace }: SchemaDocument): QName {
    const name = resolveName(written, node);
    return name.namespace === '' && !root.attributes.get('targetNamespace') ? { namespace, name: name.name } : name;
  }

  /** Like `get`, but settles for the only definition of that local name: real schemas often get a prefix wrong. */
  nearest(kind: Kind, name: QName): Definition | undefined {
    const namesakes = this.#byLocalName.get(`${kind} ${name.name}`);
    const exact = namesakes?.get(name.namespace);
    return (
      exact ??
      (namesakes?.size === 1 && !this.imports.failures.has(name.namespace) ? [...namesakes.values()][0] : undefined)
    );
  }

  /** `nearest`, with a warning unless the name is exact. It never guesses that `asker` means itself. */
  find(kind: Kind, name: QName, place: Place, asker?: Definition): Definition | undefined {
    const near = this.nearest(kind, name);
    if (near?.namespace === name.namespace) return near;
    const found = near === asker ? undefined : near;
    const outcome = found ? `${expandedName(found)} is used instead` : 'its content is passed through untyped';
    this.warn(`The ${kind} ${expandedName(name)} is not defined, so ${outcome}. Check its prefix and import.`, place);
    return found;
  }

  /** Warns once of each thing. */
  warn(message: string, place: Place): void {
    if (!this.#warned.has(message)) this.options.warn(message, place);
    this.#warned.add(message);
  }

  #define(node: XmlElement, document: SchemaDocument, replaces: boolean): void {
    const kind = kinds.get(node.name);
    const name = node.attributes.get('name')?.trim();
    if (!kind || !name) return;
    const { namespace } = document;
    const original = this.get(kind, { namespace, name });
    if (original && !replaces) return;
    const definition = { kind, namespace, name, node, document, original };
    this.#definitions.set(`${kind} ${expandedName(definition)}`, definition);
    const namesakes = this.#byLocalName.get(`${kind} ${name}`) ?? new Map<string, Definition>();
    this.#byLocalName.set(`${kind} ${name}`, namesakes.set(namespace, definition));
  }

  async #follow(link: XmlElement, from: SchemaDocument): Promise<void> {
    const namespace = link.name === 'import' ? (link.attributes.get('namespace') ?? '') : from.namespace;
    const place = placeOf(link, from.file);
    if (this.documents.length > 5000)
      throw new SetupError('The imports lead to more than 5000 schemas. Look for a loop.', place);
    const text = await this.imports.read(link.attributes.get('schemaLocation')!, namespace, place);
    if (!text) return;
    await this.addFile(text, link.name === 'import' ? '' : from.namespace);
    for (const node of childElements(link)) this.#define(node, from, true);
  }
}

// The W3C's own schemas, such as XML Signature's, open with a DOCTYPE that they do not need. It is cut out unread.
function withoutStandardDoctype(text: string): string {
  const doctype = /<!DOCTYPE\s+[\w:]+\s+PUBLIC\s+"-\/\/W3C\/\/DTD XML ?Schema[^[>]*(?:\[[^\]]*\]\s*)?>/i;
  return text.replace(doctype, (found) => found.replace(/[^\r\n]/g, ''));
}
