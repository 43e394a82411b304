import { DOMImplementation } from '@xmldom/xmldom';
import xpath from 'xpath';
import { messageOf } from '../model/errors.js';
import { SetupError } from '../model/problems.js';
import { suggestOrList } from '../model/suggest.js';
import { listOf, scalar, type TypeRef } from '../model/types.js';
import { childElements, parseExpandedName, textOf, type XmlElement } from './xml.js';
import { innerXml } from './xsd/writer.js';

/** What a schema says of an element, or of an attribute (`@name`) or the text (`text()`) of one. */
export interface XmlPart {
  readonly name: string;
  readonly repeats: boolean;
  /** The same object for the same kind of element, so that a search through a recursive schema ends. */
  readonly identity: unknown;
  type(): TypeRef;
  /** An attribute or text is read from the element that holds it. */
  read(element: XmlElement): unknown;
  parts(): readonly XmlPart[];
}

export interface XmlPath {
  readonly type: TypeRef;
  select(root: XmlElement): unknown;
}

export const isXPath = (path: string): boolean => /^(\/|\(\/|[a-z-]+\()/.test(path);

interface Evaluator {
  evaluate(options: { node: Node }): {
    toUnsortedArray?(): Node[];
    stringValue(): string;
    numberValue(): number;
    booleanValue(): boolean;
  };
}

/**
 * Compiles an XPath 1.0 expression. Names match in any namespace, so no prefix needs declaring. Without a schema, an
 * element gives its text, or its markup if it has children. Throws `SetupError`.
 */
export function compileXPath(path: string, root: XmlPart | undefined): XmlPath {
  const plain = path.replace(/'[^']*'|"[^"]*"|(?<![\w.:-])[A-Za-z_][\w.-]*:(?!:)/g, (token) =>
    token.endsWith(':') ? '' : token,
  );
  let evaluator: Evaluator;
  try {
    evaluator = (xpath as unknown as { parse(path: string): Evaluator }).parse(plain);
    evaluator.evaluate({ node: new DOMImplementation().createDocument(null, 'root') });
  } catch (error) {
    throw new SetupError(`${path} is not valid XPath: ${messageOf(error)}.`);
  }
  const called = /^([a-z-]+)\(/.exec(plain)?.[1];
  if (called) {
    const evaluate = (element: XmlElement): ReturnType<Evaluator['evaluate']> =>
      evaluator.evaluate({ node: domOf(element).document });
    if (/^(count|sum|number|round|floor|ceiling|string-length)$/.test(called)) {
      const select = (element: XmlElement): unknown => [evaluate(element).numberValue()].find(Number.isFinite) ?? null;
      return { type: scalar(called === 'count' ? 'Int' : 'Float'), select };
    }
    if (/^(boolean|not|contains|starts-with)$/.test(called)) {
      return { type: scalar('Boolean'), select: (element) => evaluate(element).booleanValue() };
    }
    return { type: scalar('String'), select: (element) => evaluate(element).stringValue() };
  }

  const { part, many } = analyse(path, plain, root);
  const type = part?.type() ?? scalar('String');
  return {
    type: many ? listOf(type) : type,
    select(element) {
      const { document, sources } = domOf(element);
      const nodes = evaluator.evaluate({ node: document }).toUnsortedArray?.() ?? [];
      const found = nodes.flatMap((node) => (sources.has(node) ? [{ node, ...sources.get(node)! }] : []));
      const values = found
        .sort((a, b) => a.order - b.order)
        .map(({ node, source }) => {
          if (part) return part.read(source);
          return node.nodeValue ?? (childElements(source).length > 0 ? innerXml(source) : textOf(source));
        });
      return many ? values : (values[0] ?? null);
    },
  };
}

/** Follows the path's steps through the schema, for the part that it ends at and whether it can match several. */
function analyse(path: string, plain: string, root: XmlPart | undefined): { part?: XmlPart; many: boolean } {
  // Only whether a predicate is a position matters here.
  let bare = plain.replace(/'[^']*'|"[^"]*"/g, '').replace(/\[\s*(\d+|last\(\))\s*\]/g, '#');
  for (let before = ''; before !== bare;) [before, bare] = [bare, bare.replace(/\[[^[\]]*\]/g, '')];
  const [, grouped] = /^\((.*)\)#$/.exec(bare) ?? [];
  const steps = [...(grouped ?? bare).matchAll(/(\/\/?)([^/#]+)(#*)/g)];
  if (/[|]|::|\/\.\.?(\/|$)|node\(\)|@\*/.test(bare)) return { many: !grouped };

  let current: readonly XmlPart[] | undefined;
  let many = false;
  for (const [index, [, slashes, written, position]] of steps.entries()) {
    const name = written!.trim();
    const isLeaf = name.startsWith('@') || name === 'text()';
    if (!root) {
      // Where no schema tells what repeats, a position anywhere in the path is taken to single out one match.
      many = slashes === '//' || (!position && (many || (index > 0 && !isLeaf && !steps.some((step) => step[3]))));
      continue;
    }
    let candidates = current ? current.flatMap((part) => part.parts()) : [root];
    if (slashes === '//') candidates = withDescendants(candidates);
    current = candidates.filter(
      (part) =>
        part.name === name ||
        (name === '*' && !/^@|\(/.test(part.name)) ||
        (part === root && part.name === '*' && slashes === '/'),
    );
    if (current.length === 0) {
      const advice = suggestOrList(
        name,
        candidates.map((part) => part.name),
      );
      throw new SetupError(`The reply has no "${name}" for ${path}.${advice}`);
    }
    many ||= slashes === '//' || (!position && (current.length > 1 || current[0]!.repeats));
  }
  const agree = new Set(current?.map((part) => JSON.stringify(part.type()))).size === 1;
  return { part: agree ? current![0] : undefined, many: many && !grouped };
}

function withDescendants(start: readonly XmlPart[]): XmlPart[] {
  const all = [...start];
  const opened = new Set<unknown>();
  for (const part of all) {
    if (!opened.has(part.identity)) all.push(...part.parts());
    opened.add(part.identity);
  }
  return all;
}

function domOf(root: XmlElement): { document: Document; sources: Map<Node, { source: XmlElement; order: number }> } {
  const document = new DOMImplementation().createDocument(null, '');
  const sources = new Map<Node, { source: XmlElement; order: number }>();
  const note = <Made extends Node>(node: Made, source: XmlElement): Made => {
    sources.set(node, { source, order: sources.size });
    return node;
  };
  const copy = (source: XmlElement): Node => {
    const element = note(document.createElementNS(null, source.name), source);
    for (const [key, value] of source.attributes) {
      const { name } = parseExpandedName(key);
      element.setAttributeNS(null, name, value);
      note(element.getAttributeNode(name)!, source);
    }
    // Text beside a CDATA section is one text node in XPath.
    const children = source.children.some((child) => typeof child !== 'string') ? source.children : [textOf(source)];
    for (const child of children) {
      if (child !== '')
        element.appendChild(typeof child === 'string' ? note(document.createTextNode(child), source) : copy(child));
    }
    return element;
  };
  document.appendChild(copy(root));
  return { document, sources };
}
