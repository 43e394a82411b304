import type { XmlElement } from 'tributary-gateway';
import { elementsIn } from './xml-rows.js';
import { keyOf, shapeFor, type Shape } from './xml-shape.js';

const ATOM = 'http://www.w3.org/2005/Atom';
const RSS1 = 'http://purl.org/rss/1.0/';

/** Where a feed's entries are, and the fields that they have even while the feed is empty. */
export interface Feed {
  readonly steps: readonly string[];
  readonly shape: Shape;
}

/** Undefined unless the document is RSS or Atom. */
export function feedOf(root: XmlElement): Feed | undefined {
  const isAtom = root.name === 'feed' && root.namespace === ATOM;
  const isRss1 = root.name === 'RDF' && elementsIn(root).some(({ namespace }) => namespace === RSS1);
  if (!isAtom && !isRss1 && root.name !== 'rss') return undefined;
  const steps = isAtom ? ['entry'] : isRss1 ? ['item'] : ['channel', 'item'];
  const namespace = isRss1 ? RSS1 : root.namespace;
  const shape = shapeFor('entry');

  const add = (owner: Shape, name: string, more: Partial<Shape> = {}): Shape => {
    const part = { ...shapeFor(name), ...more };
    owner.parts.set(keyOf({ namespace, name }), part);
    return part;
  };
  const texts = (owner: Shape, names: string, repeats = false): void => {
    for (const name of names.split(' ')) add(owner, name, { isText: true, declared: 'String', repeats });
  };
  const attributes = (owner: Shape, names: string): void => {
    for (const name of names.split(' ')) owner.parts.set(`@${name}`, { ...shapeFor(name, '@'), declared: 'String' });
  };
  // Publishers misspell dates, and one such must not cost the whole feed.
  const date = (name: string): Shape => add(shape, name, { isText: true, declared: 'DateTime', isLenient: true });

  if (isAtom) {
    texts(shape, 'id title summary content rights');
    for (const name of ['updated', 'published']) date(name);
    attributes(add(shape, 'link', { repeats: true }), 'href rel type');
    attributes(add(shape, 'category', { repeats: true }), 'term label');
    texts(add(shape, 'author', { repeats: true }), 'name email uri');
  } else if (isRss1) {
    texts(shape, 'title link description');
  } else {
    texts(shape, 'title link description author comments guid');
    texts(shape, 'category', true);
    date('pubDate');
    attributes(add(shape, 'enclosure'), 'url type');
  }
  return { steps, shape };
}
