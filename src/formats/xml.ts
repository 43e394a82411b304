import { SaxesParser } from 'saxes';
import { messageOf } from '../model/errors.js';
import { SetupError } from '../model/problems.js';

export const XML = 'http://www.w3.org/XML/1998/namespace';

export interface XmlElement {
  /** The namespace URI; empty for none. */
  readonly namespace: string;
  readonly name: string;
  /** By local name, or by `{uri}name` for an attribute in a namespace. */
  readonly attributes: ReadonlyMap<string, string>;
  /** The prefixes in scope; the default namespace is under the empty one. */
  readonly prefixes: Readonly<Record<string, string>>;
  readonly children: (XmlElement | string)[];
  readonly line: number;
  readonly column: number;
}

export interface QName {
  readonly namespace: string;
  readonly name: string;
}

type Prefixes = XmlElement['prefixes'];
type OpenElement = { -readonly [Key in keyof XmlElement]: XmlElement[Key] };

const noAttributes: ReadonlyMap<string, string> = new Map();
const noChildren: XmlElement['children'] = [];
const outermost = copyOf({ xml: XML });

/** Reads a document into a tree. A DTD is refused, so no entity is ever fetched or expanded. Throws `SetupError`. */
export function parseXml(text: string, file: string, maxDepth = 256): XmlElement {
  // .NET writes control characters as references, which only XML 1.1 allows. That version treats a few literal
  // characters differently, so it serves only where there are none.
  const lenient = /&#(?:x0*1?[\da-f]|0*[12]?\d|0*3[01]);/i.test(text) && !/[\x7f-\x9f\u2028]/.test(text);
  const parser = new SaxesParser({ defaultXMLVersion: lenient ? '1.1' : '1.0', forceXMLVersion: true });
  const open: OpenElement[] = [];
  // Children wait here until their parent closes: an array grown by `push` takes several times the memory.
  const waiting: XmlElement['children'] = [];
  const starts: number[] = [];
  const names = new Map<string, readonly [prefix: string, local: string]>();
  let root: XmlElement | undefined;
  let [line, column] = [1, 1];

  const split = (written: string): readonly [string, string] => {
    let parts = names.get(written);
    if (!parts) names.set(written, (parts = splitName(written)));
    return parts;
  };
  const addText = (content: string): void => void (open.length > 0 && waiting.push(content));

  parser.on('doctype', () => {
    throw new Error('DTDs are not accepted. Remove the DOCTYPE.');
  });
  parser.on('opentagstart', (tag) => {
    // The parser has read one character past the name, and that may be a line break.
    line = parser.column === 0 ? parser.line - 1 : parser.line;
    column = Math.max(1, parser.column - tag.name.length - 1);
  });
  parser.on('opentag', (tag) => {
    if (open.length >= maxDepth) throw new Error(`Elements nest deeper than ${maxDepth} (limits.descriptionDepth).`);
    const written = tag.attributes as Record<string, string>;
    const inherited = open[open.length - 1]?.prefixes ?? outermost;
    let declared: Record<string, string> | undefined;
    let attributes: Map<string, string> | undefined;
    for (const key in written) {
      if (isDeclaration(key)) (declared ??= copyOf(inherited))[key.slice(6)] = written[key]!;
      else attributes ??= new Map();
    }
    const prefixes = declared ?? inherited;
    if (attributes) {
      for (const key in written) {
        if (isDeclaration(key)) continue;
        const [prefix, local] = split(key);
        attributes.set(prefix ? `{${boundTo(prefix, prefixes)}}${local}` : local, written[key]!);
      }
    }
    const [prefix, name] = split(tag.name);
    const namespace = boundTo(prefix, prefixes);
    const element = {
      namespace,
      name,
      attributes: attributes ?? noAttributes,
      prefixes,
      children: noChildren,
      line,
      column,
    };
    root ??= element;
    starts.push(waiting.push(element));
    open.push(element);
  });
  parser.on('closetag', () => {
    open.pop()!.children = waiting.splice(starts.pop()!);
  });
  parser.on('text', addText);
  parser.on('cdata', addText);

  try {
    // Templates and editors leave blank lines before the declaration. Moving them behind it keeps lines true.
    parser.write(text.replace(/^(\s+)(<\?xml\s[^>]*>)/, '$2$1')).close();
  } catch (error) {
    const reason = messageOf(error).replace(/^\d+:\d+: /, '');
    throw new SetupError(`The XML cannot be read: ${reason}`, { file, line: parser.line, column: parser.column });
  }
  return root!;
}

export function childElements(element: XmlElement, name?: string): XmlElement[] {
  return element.children.filter(
    (child): child is XmlElement => typeof child !== 'string' && (name === undefined || child.name === name),
  );
}

export function childElement(element: XmlElement | undefined, name: string): XmlElement | undefined {
  return element?.children.find((child): child is XmlElement => typeof child !== 'string' && child.name === name);
}

/** Every element inside this one, in document order. */
export function descendants(element: XmlElement): XmlElement[] {
  return childElements(element).flatMap((child) => [child, ...descendants(child)]);
}

export function textOf(element: XmlElement): string {
  const { children } = element;
  if (children.length === 1 && typeof children[0] === 'string') return children[0];
  return children.map((child) => (typeof child === 'string' ? child : textOf(child))).join('');
}

/** Resolves a name such as `tns:Order`, written in this element's text or attributes. An unbound prefix gives none. */
export function resolveName(written: string, element: XmlElement): QName {
  const [prefix, name] = splitName(written.trim());
  return { namespace: element.prefixes[prefix] ?? '', name };
}

/** `{uri}name`, or the bare name outside any namespace. */
export function expandedName({ namespace, name }: QName): string {
  return namespace ? `{${namespace}}${name}` : name;
}

export function parseExpandedName(text: string, otherwise = ''): QName {
  const end = text[0] === '{' ? text.lastIndexOf('}') : -1;
  return { namespace: end < 0 ? otherwise : text.slice(1, end), name: text.slice(end + 1) };
}

function splitName(written: string): [prefix: string, local: string] {
  const colon = written.indexOf(':');
  return [written.slice(0, Math.max(0, colon)), written.slice(colon + 1)];
}

function isDeclaration(attribute: string): boolean {
  return attribute === 'xmlns' || attribute.startsWith('xmlns:');
}

function boundTo(prefix: string, prefixes: Prefixes): string {
  const namespace = prefixes[prefix];
  if (namespace !== undefined || prefix === '') return namespace ?? '';
  throw new Error(`The prefix "${prefix}" is not declared. Add xmlns:${prefix}.`);
}

// Without a prototype, so that `constructor` is not taken for a declared prefix.
function copyOf(prefixes: Prefixes): Record<string, string> {
  return Object.assign(Object.create(null) as Record<string, string>, prefixes);
}
