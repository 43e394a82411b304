import { childElements, type XmlElement } from '../xml.js';
import type { SchemaSet } from './schema-set.js';

export const capitalize = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1);

interface Claim {
  readonly node: XmlElement;
  readonly namespace: string;
  /** Where several types want one name, the lowest rank gets it. */
  readonly rank: string;
  readonly anonymous: boolean;
}

/**
 * The names of types in the model. An anonymous type is named after its path: `ParcelTag`. All are settled at once, so
 * none depends on the order of the documents or on which operations are exposed.
 */
export class Labels {
  readonly #byNode = new Map<XmlElement, string>();
  readonly #taken = new Set<string>();

  constructor(schemas: SchemaSet) {
    const claims = new Map<string, Claim[]>();
    const visit = (node: XmlElement, namespace: string, outer: readonly string[], kind: string): void => {
      const name = node.attributes.get('name')?.trim();
      const path = name ? [...outer, name] : outer;
      if (node.name === 'complexType' || node.name === 'simpleType') {
        const wanted = path.map(capitalize).join('');
        const rank = [String(path.length).padStart(3), name ? 0 : 1, namespace, ...path, kind].join(' ');
        claims.set(wanted, [...(claims.get(wanted) ?? []), { node, namespace, rank, anonymous: !name }]);
      }
      for (const child of childElements(node)) if (child.name !== 'annotation') visit(child, namespace, path, kind);
    };
    for (const definition of schemas.all()) {
      for (let each: typeof definition | undefined = definition; each; each = each.original) {
        visit(each.node, each.namespace, [], each.kind);
      }
    }

    for (const wanted of claims.keys()) this.#taken.add(wanted);
    for (const wanted of [...claims.keys()].toSorted()) {
      const [first, ...others] = claims
        .get(wanted)!
        .toSorted((a, b) => (a.rank < b.rank ? -1 : a.rank > b.rank ? 1 : 0));
      this.#byNode.set(first!.node, wanted);
      for (const { node, namespace, anonymous } of others) {
        const suffix =
          namespace === first!.namespace ? (anonymous && !first!.anonymous ? 'Element' : '') : lastWord(namespace);
        this.#byNode.set(node, this.claim(wanted + suffix));
      }
    }
  }

  of(node: XmlElement): string {
    return this.#byNode.get(node)!;
  }

  /** A name for a type that the schema does not spell out, which no other type has. */
  claim(wanted: string): string {
    let label = wanted;
    for (let count = 2; this.#taken.has(label); count++) label = `${wanted}${count}`;
    this.#taken.add(label);
    return label;
  }
}

function lastWord(namespace: string): string {
  return capitalize(
    namespace
      .replace(/\.(xsd|wsdl)$/, '')
      .match(/[a-z][a-z\d]*/gi)
      ?.at(-1) ?? '',
  );
}
