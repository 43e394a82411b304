import { counted } from '../../model/counted.js';
import { html, type Html } from '../html.js';
import { colourOf } from './format.js';
import type { ReferenceStatus, SourceStatus, StatusReport } from './report.js';

const box = { width: 164, height: 54, across: 196, down: 128, perRow: 3 };
const margin = { x: 24, y: 44 };

interface Point {
  readonly x: number;
  readonly y: number;
}

/** The sources as boxes, with an arrow for the references from one to another. */
export function sourceMap(report: StatusReport): Html {
  const crossing = report.references.filter(({ fromSource, toSource }) => fromSource !== toSource);
  const rows = rowsOf(report.sources, crossing);
  const width = Math.max(2, ...rows.map(({ length }) => length)) * box.across + margin.x;
  const height = (rows.length - 1) * box.down + box.height + margin.y + 10;
  const centres = new Map(
    rows.flatMap((row, level) =>
      row.map((name, index): [string, Point] => [
        name,
        { x: width / 2 + (index - (row.length - 1) / 2) * box.across, y: 10 + box.height / 2 + level * box.down },
      ]),
    ),
  );
  const pairs = new Map<string, ReferenceStatus[]>();
  for (const reference of crossing) {
    const key = `${reference.fromSource} ${reference.toSource}`;
    pairs.set(key, [...(pairs.get(key) ?? []), reference]);
  }
  const arrows = [...pairs.values()].map((references) => {
    const { fromSource, toSource } = references[0]!;
    const isMutual = pairs.has(`${toSource} ${fromSource}`);
    return arrow(centres.get(fromSource)!, centres.get(toSource)!, references, isMutual);
  });
  return html`<svg class="map" viewBox="0 0 ${width} ${height}" style="max-width: ${width * 1.1}px" role="img">
    <title>The sources, and the references between them</title>
    <marker id="tip" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="6" markerHeight="6" orient="auto">
      <path d="M0 0 8 4 0 8z" />
    </marker>
    ${arrows} ${report.sources.map((source) => node(source, centres.get(source.name)!, report))}
  </svg>`;
}

/** Each source stands one level below the nearest that refers to it. Those with no reference come last. */
function rowsOf(sources: readonly SourceStatus[], references: readonly ReferenceStatus[]): string[][] {
  const starts = [...new Set(references.map(({ fromSource }) => fromSource))];
  const left = new Set(sources.map(({ name }) => name));
  const levels: string[][] = [];
  let level = starts.filter((name) => !references.some(({ toSource }) => toSource === name));
  while (left.size > 0) {
    const inCycle = starts.find((name) => left.has(name));
    if (level.length === 0) level = inCycle === undefined ? [...left] : [inCycle];
    levels.push(level);
    for (const name of level) left.delete(name);
    const reached = references.filter(({ fromSource, toSource }) => level.includes(fromSource) && left.has(toSource));
    level = [...new Set(reached.map(({ toSource }) => toSource))];
  }
  return levels.flatMap((names) => {
    const count = Math.ceil(names.length / box.perRow);
    const size = Math.ceil(names.length / count);
    return Array.from({ length: count }, (_, row) => names.slice(row * size, (row + 1) * size));
  });
}

function arrow(from: Point, to: Point, references: readonly ReferenceStatus[], isMutual: boolean): Html {
  const isLevel = from.y === to.y;
  const way = Math.sign(isLevel ? to.x - from.x : to.y - from.y);
  const shift = isMutual ? way * 14 : 0;
  const lean = Math.sign(to.x - from.x) * 30;
  const start = { x: from.x + lean + shift, y: from.y + ((isLevel ? 1 : way) * box.height) / 2 };
  const end = { x: to.x + shift - (isLevel ? lean : 0), y: to.y + (isLevel ? 1 : -way) * (box.height / 2 + 2) };
  const bend = isLevel ? start.y + 30 + shift : (start.y + end.y) / 2;
  const label = { x: (start.x + end.x) / 2, y: isLevel ? bend + 4 : bend + 4 + shift };
  const fields = [...new Set(references.map(({ field }) => field))];
  return html`<g class="reference">
    <title>${references.map(({ from: owner, field, to: target }) => `${owner}.${field} → ${target}`).join('\n')}</title>
    <path d="M${start.x} ${start.y}C${start.x} ${bend} ${end.x} ${bend} ${end.x} ${end.y}" marker-end="url(#tip)" />
    <text x="${label.x}" y="${label.y}">
      ${fields.join(', ').length > 22 ? counted(references.length, 'reference') : fields.join(', ')}
    </text>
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
