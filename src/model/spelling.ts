export const isLegalName = (name: string): boolean => /^(?!__)[A-Za-z_]\w*$/.test(name);

/** The name with whatever GraphQL forbids turned into `_`. Two leading underscores are reserved for introspection. */
export function legalName(name: string): string {
  const legal = name.replace(/\W/gu, '_').replace(/^__+/, '_');
  return /^[A-Za-z_]/.test(legal) ? legal : `_${legal}`;
}

function wordsOf(name: string): string[] {
  return (
    name
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .match(/[A-Za-z0-9]+/g) ?? []
  );
}

const capitalised = (word: string): string => word[0]!.toUpperCase() + word.slice(1);

/** `order_lines` gives `OrderLines`. Capitals inside a word stay. */
export function pascalName(name: string): string {
  return wordsOf(name).map(capitalised).join('');
}

/** `ORDER_ID`, `OrderID` and `order-id` all give `orderId`. */
export function camelName(name: string): string {
  const words = wordsOf(name).flatMap((word) => word.split(/(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})/));
  const camel = words.map((word, index) => (index === 0 ? word.toLowerCase() : capitalised(word.toLowerCase())));
  return legalName(camel.join('') || name);
}

export type Spell = (name: string) => string;

/**
 * A distinct spelling for each name, whatever their order. Where several clash, the one already spelled that way keeps
 * it, or else the first in sort order; the others get `_2`, `_3` and so on.
 */
export function distinctNames(names: Iterable<string>, spell: Spell): Map<string, string> {
  const spelled = new Map<string, string>();
  const taken = new Set<string>();
  const give = (name: string, spelling: string): void => void taken.add(spelled.set(name, spelling).get(name)!);
  const changed: [string, string][] = [];
  for (const name of new Set(names)) {
    const spelling = spell(name);
    if (spelling === name) give(name, name);
    else changed.push([name, spelling]);
  }
  const clashing: [string, string][] = [];
  for (const [name, spelling] of changed.sort(([a], [b]) => (a < b ? -1 : 1))) {
    if (taken.has(spelling)) clashing.push([name, spelling]);
    else give(name, spelling);
  }
  for (const [name, spelling] of clashing) {
    const stem = spelling === '_' ? '' : spelling;
    let number = 2;
    while (taken.has(`${stem}_${number}`)) number++;
    give(name, `${stem}_${number}`);
  }
  return spelled;
}
