import { parseExpandedName, XML, type QName, type XmlElement } from '../xml.js';
import { InvalidValue } from './invalid-value.js';
import { XS, XSI } from './namespaces.js';

const escapes: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;' };
const escaped = (character: string): string => escapes[character] ?? `&#${character.charCodeAt(0)};`;
const forbidden = /[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u;

// Line ends and tabs are written as references wherever a parser would otherwise normalise them.
const inText = /[&<>\r\x85\u2028\u2029]/g;
const inAttribute = /[&<>"\t\n\r\x85\u2028\u2029]/g;

function checked(text: string): string {
  const code = forbidden.exec(text)?.[0].charCodeAt(0).toString(16).toUpperCase();
  if (code) throw new InvalidValue(`holds the character U+${code.padStart(4, '0')}, which XML cannot carry.`);
  return text;
}

export const escapeText = (text: string): string => checked(text).replace(inText, escaped);
export const escapeAttribute = (text: string): string => checked(text).replace(inAttribute, escaped);

/** Writes one element and all that is in it. It declares no default namespace, so a bare name is always in none. */
export class XmlWriter {
  readonly #prefixes = new Map<string, string>();

  name({ namespace, name }: QName): string {
    if (namespace === '') return name;
    if (namespace === XML) return `xml:${name}`;
    let prefix = this.#prefixes.get(namespace);
    if (!prefix) {
      prefix = namespace === XSI ? 'xsi' : namespace === XS ? 'xsd' : `ns${this.#prefixes.size + 1}`;
      this.#prefixes.set(namespace, prefix);
    }
    return `${prefix}:${name}`;
  }

  attribute(name: QName, text: string): string {
    return ` ${this.name(name)}="${escapeAttribute(text)}"`;
  }

  xsiType(type: QName): string {
    return this.attribute({ namespace: XSI, name: 'type' }, this.name(type));
  }

  xsiNil(): string {
    return this.attribute({ namespace: XSI, name: 'nil' }, 'true');
  }

  /** `attributes` and `content` are markup. */
  element(name: QName, attributes: string, content: string): string {
    const tag = this.name(name);
    return content === '' ? `<${tag}${attributes}/>` : `<${tag}${attributes}>${content}</${tag}>`;
  }

  /** Declares every prefix on the outermost element, so that it keeps its meaning wherever it is put. */
  finish(element: string): string {
    const end = element.search(/[ />]/);
    const declarations = [...this.#prefixes].map(([uri, prefix]) => ` xmlns:${prefix}="${escapeAttribute(uri)}"`);
    return element.slice(0, end) + declarations.join('') + element.slice(end);
  }
}

/** What is inside an element, as markup whose default namespace is the element's own. */
export function innerXml(parent: XmlElement): string {
  const parts = parent.children.map((child) => {
    if (typeof child === 'string') return child.replace(inText, escaped);
    const quoted = (text: string): string => `"${text.replace(inAttribute, escaped)}"`;
    const attributes = [...child.attributes].map(([key, value], at) => {
      const { namespace, name } = parseExpandedName(key);
      if (namespace === '' || namespace === XML) return ` ${namespace && 'xml:'}${name}=${quoted(value)}`;
      return ` xmlns:a${at}=${quoted(namespace)} a${at}:${name}=${quoted(value)}`;
    });
    const declaration = child.namespace === parent.namespace ? '' : ` xmlns=${quoted(child.namespace)}`;
    const start = `<${child.name}${declaration}${attributes.join('')}`;
    return child.children.length === 0 ? `${start}/>` : `${start}>${innerXml(child)}</${child.name}>`;
  });
  return parts.join('');
}
