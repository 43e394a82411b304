import { counted } from '../../model/counted.js';
import { html, type Html } from '../html.js';
import { colourOf } from './format.js';
import { box, layOut, type Link, type MapLayout, type Point } from './map-layout.js';
import type { ReferenceStatus, SourceStatus, StatusReport } from './report.js';

/** The sources as boxes, with an arrow for the references from one to another. */
export function sourceMap(report: StatusReport): Html {
  const pairs = new Map<string, ReferenceStatus[]>();
  for (const reference of report.references.filter(({ fromSource, toSource }) => fromSource !== toSource)) {
    const key = `${reference.fromSource} ${reference.toSource}`;
    pairs.set(key, [...(pairs.get(key) ?? []), reference]);
  }
  const groups = [...pairs.values()];
  const links = groups.map(linkOf);
  const { width, height, centres, routes } = layOut(
    report.sources.map(({ name }) => name),
    links,
  );
  const size = `min-width: ${Math.round(width * 0.7)}px; max-width: ${Math.round(width * 1.1)}px`;
  return html`<div class="scrolls">
    <svg class="map ${width > 620 && 'broad'}" viewBox="0 0 ${width} ${height}" style="${size}">
      <title>The sources, and the references between them</title>
      <marker id="tip" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="6" markerHeight="6" orient="auto">
        <path d="M0 0 8 4 0 8z" />
      </marker>
      ${groups.map((references, index) => arrow(routes[index]!, links[index]!.label, references))}
      ${report.sources.map((source) => node(source, centres.get(source.name)!, report))}
    </svg>
  </div>`;
}

function linkOf(references: readonly ReferenceStatus[]): Link {
  const fields = [...new Set(references.map(({ field }) => field))].join(', ');
  const label = fields.length > 24 ? counted(references.length, 'reference') : fields;
  return { from: references[0]!.fromSource, to: references[0]!.toSource, label };
}

function arrow(
  { x, y, points }: MapLayout['routes'][number],
  label: string,
  references: readonly ReferenceStatus[],
): Html {
  // Each corner is rounded over the last third of the line before it, and the first third of the next.
  const towards = (from: Point, to: Point): string => `${(2 * from.x + to.x) / 3} ${(2 * from.y + to.y) / 3}`;
  const steps = points.map((point, index) => {
    const [before, after, here] = [points[index - 1], points[index + 1], `${point.x} ${point.y}`];
    if (!before) return `M${here}`;
    return after ? `L${towards(point, before)}Q${here} ${towards(point, after)}` : `L${here}`;
  });
  return html`<g class="reference">
    <title>${references.map(({ from, field, to }) => `${from}.${field} → ${to}`).join('\n')}</title>
    <path d="${steps.join('')}" marker-end="url(#tip)" />
    <text x="${x}" y="${y + 4}">${label}</text>
  </g>`;
}

function node({ name, type, health }: SourceStatus, { x, y }: Point, { sources, references }: StatusReport): Html {
  const within = references.filter(({ fromSource, toSource }) => fromSource === name && toSource === name).length;
  return html`<a href="#source-${name}" class="source ${colourOf(name, sources)} ${health}">
    <title>${name}: ${health}</title>
    <g transform="translate(${x - box.width / 2} ${y - box.height / 2})">
      <rect width="${box.width}" height="${box.height}" rx="9" />
      <circle cx="${box.width - 15}" cy="18" r="5" />
      <text class="name" x="13" y="23">${name.length > 15 ? `${name.slice(0, 14)}…` : name}</text>
      <text class="type" x="13" y="41">${type}${within > 0 && ` · ${counted(within, 'inner link')}`}</text>
    </g>
  </a>`;
}
