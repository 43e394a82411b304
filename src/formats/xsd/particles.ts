import type { XmlElement } from '../xml.js';
import type { Element, Occurs, Particle, Wildcard } from './components.js';

/** Stands in for content whose definition is missing. */
export const anyContent: Particle = { kind: 'any', min: 0, max: Infinity, wildcard: { allows: () => true } };

export function occursOf({ attributes }: XmlElement): Occurs {
  const min = Number(attributes.get('minOccurs') ?? 1) || 0;
  const max = Number(attributes.get('maxOccurs') || Math.max(1, min));
  return { min, max: Number.isNaN(max) ? Infinity : max };
}

export function wildcardOf({ attributes }: XmlElement, target: string): Wildcard {
  const tokens = attributes.get('namespace')?.match(/\S+/g) ?? ['##any'];
  if (tokens[0] === '##any') return { allows: () => true };
  if (tokens[0] === '##other') return { allows: (namespace) => namespace !== target && namespace !== '' };
  const listed = tokens.map((token) => (token === '##targetNamespace' ? target : token === '##local' ? '' : token));
  return { home: listed[0], allows: (namespace) => listed.includes(namespace) };
}

export function elementsIn(particle: Particle): Element[] {
  return particle.kind === 'element'
    ? [particle.element]
    : particle.kind === 'any'
      ? []
      : particle.particles.flatMap(elementsIn);
}
