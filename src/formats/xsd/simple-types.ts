import { childElements, expandedName, resolveName, type XmlElement } from '../xml.js';
import type { WhiteSpace } from './builtins.js';
import type { Pattern, SimpleType } from './components.js';
import { limitFacets } from './facets.js';
import { compilePattern } from './pattern.js';
import { documentationOf } from './schema-set.js';
import { normalize } from './simple-values.js';

export interface Naming {
  /** The model's name for the type, should it be an enumeration. */
  label(): string;
  readonly description?: string;
}

/** Applies the facets in an `xs:restriction`. */
export function restrict(
  base: SimpleType,
  restriction: XmlElement,
  naming: Naming,
  warn: (message: string, at: XmlElement) => void,
): SimpleType {
  const patterns: (Pattern | undefined)[] = [];
  const limits = new Map<string, string>();
  const values = new Set<string>();
  const notes = naming.description ? [naming.description] : [];
  let { whiteSpace } = base;

  for (const facet of childElements(restriction)) {
    const value = facet.attributes.get('value');
    if (value === undefined) continue;
    if (limitFacets.has(facet.name)) limits.set(facet.name, value.trim());
    else if (facet.name === 'whiteSpace') whiteSpace = value.trim() as WhiteSpace;
    else if (facet.name === 'pattern') {
      patterns.push(compilePattern(value));
      if (!patterns.at(-1))
        warn(`The pattern ${value} is not understood, so it is left for the service to check.`, facet);
    } else if (facet.name === 'enumeration') {
      values.add(base.builtin.name === 'QName' ? expandedName(resolveName(value, facet)) : normalize(base, value));
      const note = documentationOf(facet);
      if (note) notes.push(`\`${value}\`: ${note}`);
    }
  }

  const description = notes.join('\n\n') || undefined;
  return {
    ...base,
    whiteSpace,
    restrictions: [...base.restrictions, { patterns: patterns.every((p) => p !== undefined) ? patterns : [], limits }],
    enumeration: values.size > 0 ? { label: naming.label(), values: [...values], description } : base.enumeration,
  };
}

/** A union of enumerations is one enumeration. */
export function unite(base: SimpleType, members: readonly SimpleType[], naming: Naming): SimpleType {
  if (members.length === 0) return base;
  if (!members.every((member) => member.enumeration && !member.item)) return { ...base, members };
  const values = [...new Set(members.flatMap((member) => member.enumeration!.values))];
  return { ...base, members, enumeration: { label: naming.label(), values, description: naming.description } };
}
