import { SaxesParser } from 'saxes';
import { messageOf } from '../model/errors.js';
import { SetupError } from '../model/problems.js';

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

/** Reads a document into a tree. A DTD is refused, so no entity is ever fetched or expanded. Throws `SetupError`. */
export function parseXml(text: string, file: string, maxDepth = 256): XmlElement {
  const parser = new SaxesParser({ xmlns: true });
  const open: XmlElement[] = [];
  let root: XmlElement | undefined;
  let start = { line: 1, column: 1 };
  const addText = (content: string): void => void open.at(-1)?.children.push(content);

  parser.on('doctype', () => {
    throw new Error('DTDs are not accepted. Remove the DOCTYPE.');
  });
  parser.on('opentagstart', (tag) => {
    start = { line: parser.line, column: Math.max(1, parser.column - tag.name.length - 1) };
  });
  parser.on('opentag', (tag) => {
    if (open.length >= maxDepth) throw new Error(`Elements nest deeper than ${maxDepth} (limits.descriptionDepth).`);
    const parent = open.at(-1);
    const attributes = new Map<string, string>();
    for (const { uri, local, value } of Object.values(tag.attributes)) {
      if (uri !== 'http://www.w3.org/2000/xmlns/') attributes.set(uri ? `{${uri}}${local}` : local, value);
    }
    const inherited = parent?.prefixes ?? { xml: 'http://www.w3.org/XML/1998/namespace' };
    const prefixes = Object.keys(tag.ns).length > 0 ? { ...inherited, ...tag.ns } : inherited;
    const element = { namespace: tag.uri, name: tag.local, attributes, prefixes, children: [], ...start };
    parent?.children.push(element);
    root ??= element;
    open.push(element);
  });
  parser.on('closetag', () => void open.pop());
  parser.on('text', addText);
  parser.on('cdata', addText);

  try {
    parser.write(text).close();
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

export function textOf(element: XmlElement): string {
  return element.children.map((child) => (typeof child === 'string' ? child : textOf(child))).join('');
}
