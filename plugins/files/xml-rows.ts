import type { XmlElement } from 'tributary-gateway';
import { noSuchStep, severalLists } from './row-path.js';

const XSD = 'http://www.w3.org/2001/XMLSchema';

/** The child elements that hold data. A .NET data set puts its schema among them. */
export function elementsIn({ children }: XmlElement): XmlElement[] {
  return children.filter((child): child is XmlElement => typeof child !== 'string' && child.namespace !== XSD);
}

/** The elements at a path of local names from the root. */
export function elementsAt(root: XmlElement, steps: readonly string[]): XmlElement[] {
  return steps.reduce((found, step) => found.flatMap(elementsIn).filter(({ name }) => name === step), [root]);
}

/** The steps beneath the root for a path as written, which may start with the root's name. */
export function resolveSteps(root: XmlElement, written: readonly string[]): string[] {
  const local = written.map((step) => step.replace(/^.*:/, ''));
  const steps = local[0] === root.name ? local.slice(1) : local;
  for (const [index, step] of steps.entries()) {
    const names = new Set(
      elementsAt(root, steps.slice(0, index))
        .flatMap(elementsIn)
        .map(({ name }) => name),
    );
    if (names.size > 0 && !names.has(step)) throw noSuchStep(step, [...names]);
  }
  return steps;
}

const hasParts = (element: XmlElement): boolean => element.attributes.size > 0 || elementsIn(element).length > 0;

/** As <items> is to <item>, and <entries> to <entry>. */
const isPluralOf = ({ name }: XmlElement, item: string): boolean =>
  name.length > item.length && name.startsWith(item.slice(0, -1));

/** The paths of the outermost elements that repeat and have parts. */
function listsIn(element: XmlElement): string[][] {
  const groups = new Map<string, XmlElement[]>();
  for (const child of elementsIn(element)) if (!groups.get(child.name)?.push(child)) groups.set(child.name, [child]);
  const own = [...groups].filter(([name, all]) =>
    all.length > 1 ? groups.size === 1 || all.some(hasParts) : isPluralOf(element, name) && hasParts(all[0]!),
  );
  if (own.length > 0) return own.map(([name]) => [name]);
  return [...groups].flatMap(([name, [only, ...more]]) =>
    more.length > 0 ? [] : listsIn(only!).map((steps) => [name, ...steps]),
  );
}

/** The way to a document's rows, which must not depend on whether there is one of them or many. */
export function findElements(root: XmlElement): string[] {
  const children = elementsIn(root);
  const [only] = children;
  if (only && children.length === 1 && hasParts(only)) {
    const inner = new Set(elementsIn(only).map(({ name }) => name));
    const isSingular = isPluralOf(root, only.name);
    const isWrapper = !isSingular && inner.size === 1 && elementsIn(only).some(hasParts);
    const hasList = !isSingular && listsIn(only).length > 0 && elementsIn(only).every(hasParts);
    return [only.name, ...(isWrapper || hasList ? findElements(only) : [])];
  }
  const lists = listsIn(root);
  if (lists.length > 1) throw severalLists(lists.map((steps) => `/${[root.name, ...steps].join('/')}`));
  return lists[0] ?? [];
}
