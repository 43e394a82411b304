import type { ReadDocument, TextDocument } from '../../formats/document.js';
import { childElements, expandedName, parseXml, resolveName, type QName, type XmlElement } from '../../formats/xml.js';
import { isWebPage } from '../../formats/xsd/imports.js';
import { placeOf, SchemaSet, type SchemaOptions } from '../../formats/xsd/schema-set.js';
import { SetupError, type Place } from '../../model/problems.js';
import { didYouMean } from '../../model/suggest.js';
import { isUrl } from '../../transport/documents.js';

/** An element of a WSDL, with the document that it stands in. */
export interface WsdlNode extends QName {
  readonly node: XmlElement;
  readonly file: string;
}

type Kind = 'message' | 'portType' | 'binding' | 'service' | 'Policy';

export const locate = ({ node, file }: Pick<WsdlNode, 'node' | 'file'>): Place => placeOf(node, file);

export function childrenOf(parent: WsdlNode, name: string): WsdlNode[] {
  return childElements(parent.node, name).map((node) => ({
    ...parent,
    node,
    name: node.attributes.get('name')?.trim() ?? '',
  }));
}

/** A WSDL 1.1 document with all that it imports. */
export class Wsdl {
  readonly schemas: SchemaSet;
  readonly #roots: WsdlNode[] = [];
  readonly #kinds = new Map<Kind, Map<string, WsdlNode>>();

  private constructor(
    readonly file: string,
    read: ReadDocument,
    private readonly options: SchemaOptions,
  ) {
    this.schemas = new SchemaSet(read, options);
  }

  static async load(reference: string, read: ReadDocument, options: SchemaOptions): Promise<Wsdl> {
    const { location, root } = await readEntry(reference, read, options);
    const wsdl = new Wsdl(location, read, options);
    await wsdl.#add(root, location);
    await wsdl.schemas.finish();
    return wsdl;
  }

  all(kind: Kind): WsdlNode[] {
    return kind === 'Policy' ? this.#roots.flatMap((root) => childrenOf(root, kind)) : [...this.#index(kind).values()];
  }

  /** What an attribute refers to. A wrong prefix is forgiven where the local name leaves no doubt. */
  follow(from: WsdlNode, attribute: string, kind: Kind): WsdlNode {
    const written = from.node.attributes.get(attribute);
    if (written === undefined)
      throw new SetupError(`This ${from.node.name} needs a "${attribute}" attribute.`, locate(from));
    const name = resolveName(written, from.node);
    const exact = this.#index(kind).get(expandedName(name));
    if (exact) return exact;
    const [namesake, another] = this.all(kind).filter((candidate) => candidate.name === name.name);
    if (namesake && !another) return namesake;
    const failure = this.schemas.imports.failures.get(name.namespace);
    if (failure) throw failure;
    const hint = didYouMean(
      name.name,
      this.all(kind)
        .map((candidate) => candidate.name)
        .filter((other) => other !== name.name),
    );
    throw new SetupError(
      `The ${kind} "${written}" is not defined.${hint || ' Check its prefix and import.'}`,
      locate(from),
    );
  }

  #index(kind: Kind): Map<string, WsdlNode> {
    let index = this.#kinds.get(kind);
    index ??= new Map(this.#roots.flatMap((root) => childrenOf(root, kind)).map((each) => [expandedName(each), each]));
    this.#kinds.set(kind, index);
    return index;
  }

  async #add(node: XmlElement, file: string): Promise<void> {
    if (this.#roots.length >= 1000)
      throw new SetupError('The imports lead to more than 1000 WSDLs. Look for a loop.', { file });
    this.#roots.push({ node, file, namespace: node.attributes.get('targetNamespace') ?? '', name: '' });
    for (const types of childElements(node, 'types')) {
      for (const schema of childElements(types, 'schema')) await this.schemas.addInline(schema, file);
      // An import is not allowed here outside a schema, but is found here all the same.
      if (childElements(types, 'import').length > 0) await this.schemas.addInline(types, file);
    }
    for (const link of childElements(node, 'import')) {
      const location = (link.attributes.get('location') ?? link.attributes.get('schemaLocation'))?.trim();
      if (!location) continue;
      const document = await this.schemas.imports.read(
        location,
        link.attributes.get('namespace') ?? '',
        placeOf(link, file),
      );
      if (!document || this.#roots.some((root) => root.file === document.location)) continue;
      const isWsdl = /<(?:[\w.-]+:)?definitions[\s>]/.test(document.text);
      if (isWsdl) await this.#add(parseWsdl(document, this.options), document.location);
      else await this.schemas.addFile(document);
    }
  }
}

async function readEntry(
  reference: string,
  read: ReadDocument,
  options: SchemaOptions,
): Promise<{ location: string; root: XmlElement }> {
  const attempt = async (at: string): Promise<{ location: string; root: XmlElement }> => {
    const document = await read(at);
    return { location: document.location, root: parseWsdl(document, options) };
  };
  try {
    return await attempt(reference);
  } catch (error) {
    const url = isUrl(reference) ? URL.parse(reference) : null;
    if (!url || /[?&](single)?wsdl\b/i.test(url.search)) throw error;
    // A service's own address answers GET with a help page or a fault, and gives its WSDL when asked for it.
    url.search += url.search ? '&wsdl' : '?wsdl';
    return attempt(url.href).catch((second: unknown) => {
      throw /\.(wsdl|xml)$/i.test(url.pathname) ? error : second;
    });
  }
}

function parseWsdl({ text, location: file }: TextDocument, { limits }: SchemaOptions): XmlElement {
  if (isWebPage(text))
    throw new SetupError('This is a web page, not a WSDL. Check the address and the credentials.', { file });
  const root = parseXml(text, file, limits.descriptionDepth);
  if (root.name === 'definitions') return root;
  const fault =
    root.name === 'description'
      ? 'This is WSDL 2.0. Use the WSDL 1.1 form, which most servers give at "?wsdl".'
      : `This is not a WSDL: its root is <${root.name}>, not <definitions>.`;
  throw new SetupError(fault, placeOf(root, file));
}
