import { SaxesParser, type SaxesAttributePlain } from 'saxes';
import { messageOf } from '../model/errors.js';
import { SetupError } from '../model/problems.js';

export const XML = 'http://www.w3.org/XML/1998/namespace';
export const XSI = 'http://www.w3.org/2001/XMLSchema-instance';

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

/** Follows the parser down a document, so that elements can be consumed as they close and need not all be kept. */
export interface Guide {
  /** The guide for a child that has just opened, if it needs one. */
  enter?(child: XmlElement): Guide | undefined;
  /** What takes the place of the element, now that it is complete. */
  close?(element: XmlElement): XmlElement;
}

type Prefixes = XmlElement['prefixes'];
type OpenElement = { -readonly [Key in keyof XmlElement]: XmlElement[Key] };

const noAttributes: ReadonlyMap<string, string> = new Map();
const noChildren: XmlElement['children'] = [];
const outermost = copyOf({ xml: XML });

/** Reads a document into a tree. A DTD is refused, so no entity is ever fetched or expanded. Throws `SetupError`. */
export function parseXml(text: string, file: string, maxDepth = 256, guide?: Guide): XmlElement {
  // .NET writes control characters as references, which only XML 1.1 allows. That version treats a few literal
  // characters differently, so it serves only where there are none.
  const lenient = /&#(?:x0*1?[\da-f]|0*[12]?\d|0*3[01]);/i.test(text) && !/[\x7f-\x9f\u2028]/.test(text);
  const parser = new SaxesParser({ defaultXMLVersion: lenient ? '1.1' : '1.0', forceXMLVersion: true });
  const open: OpenElement[] = [];
  // Children wait here until their parent closes: an array grown by `push` takes several times the memory.
  const waiting: XmlElement['children'] = [];
  const starts: number[] = [];
  const guides = [guide];
  let written: SaxesAttributePlain[] | undefined;
  const names = new Map<string, readonly [prefix: string, local: string]>();
  let root: XmlElement | undefined;
  let [line, column] = [1, 1];

  const split = (written: string): readonly [string, string] => {
    let parts = names.get(written);
    if (!parts) names.set(interned(written), (parts = splitName(written).map(interned) as [string, string]));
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
  parser.on('attribute', (attribute) => void (written ??= []).push(attribute));
  parser.on('opentag', (tag) => {
    if (open.length >= maxDepth) throw new Error(`Elements nest deeper than ${maxDepth} (limits.descriptionDepth).`);
    const inherited = open.at(-1)?.prefixes ?? outermost;
    const prefixes = written ? prefixesIn(written, inherited) : inherited;
    const attributes = written ? attributesIn(written, prefixes) : noAttributes;
    written = undefined;
    const [prefix, name] = split(tag.name);
    const namespace = boundTo(prefix, prefixes);
    const element = { namespace, name, attributes, prefixes, children: noChildren, line, column };
    root ??= element;
    guides.push(guides[open.length]?.enter?.(element));
    starts.push(waiting.push(element));
    open.push(element);
  });
  parser.on('closetag', () => {
    const element = open.pop()!;
    const start = starts.pop()!;
    element.children = waiting.length === start + 1 ? [waiting.pop()!] : waiting.splice(start);
    waiting[start - 1] = guides.pop()?.close?.(element) ?? element;
  });
  parser.on('text', addText);
  parser.on('cdata', addText);

  try {
    parser.write(withoutLateDeclaration(text)).close();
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

/** The engine's one copy of a text. Two such compare at once, where slices of a document compare slowly. */
export function interned(text: string): string {
  return Object.keys({ [text]: true })[0]!;
}

// Templates put blank lines before the declaration, and publishers their licence. Blanking it keeps positions true.
function withoutLateDeclaration(text: string): string {
  const found = /<\?xml\s[^<>]*>/.exec(text.slice(0, 20_000));
  if (!found?.index || /\S/.test(text.slice(0, found.index).replace(/<!--.*?-->/gs, ''))) return text;
  return text.replace(found[0], found[0].replace(/\S/g, ' '));
}

function splitName(written: string): [prefix: string, local: string] {
  const colon = written.indexOf(':');
  return [written.slice(0, Math.max(0, colon)), written.slice(colon + 1)];
}

function prefixesIn(written: readonly SaxesAttributePlain[], inherited: Prefixes): Prefixes {
  let own: Record<string, string> | undefined;
  for (const { name, value } of written) {
    if (isDeclaration(name) && inherited[name.slice(6)] !== value)
      (own ??= copyOf(inherited))[name.slice(6)] = interned(value);
  }
  return own ?? inherited;
}

function attributesIn(written: readonly SaxesAttributePlain[], prefixes: Prefixes): XmlElement['attributes'] {
  let attributes: Map<string, string> | undefined;
  for (const { name, value } of written) {
    if (isDeclaration(name)) continue;
    const [prefix, local] = splitName(name);
    (attributes ??= new Map()).set(prefix ? `{${boundTo(prefix, prefixes)}}${local}` : local, value);
  }
  return attributes ?? noAttributes;
}

function isDeclaration(attribute: string): boolean {
  return attribute === 'xmlns' || attribute.startsWith('xmlns:');
}

function boundTo(prefix: string, prefixes: Prefixes): string {
  const namespace = prefixes[prefix];
  if (namespace !== undefined || prefix === '') return namespace ?? '';
  // Servers that build their XML from strings tend to forget this one.
  if (prefix === 'xsi') return XSI;
  throw new Error(`The prefix "${prefix}" is not declared. Add xmlns:${prefix}.`);
}

// Without a prototype, so that `constructor` is not taken for a declared prefix.
function copyOf(prefixes: Prefixes): Record<string, string> {
  return Object.assign(Object.create(null) as Record<string, string>, prefixes);
}
