import dagre from '@dagrejs/dagre';

export const box = { width: 164, height: 54 };
const [gap, margin, letterWidth] = [28, 10, 6.6];

export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface Link {
  readonly from: string;
  readonly to: string;
  readonly label: string;
}

export interface MapLayout {
  readonly width: number;
  readonly height: number;
  readonly centres: ReadonlyMap<string, Point>;
  /** For each link, the points that its arrow passes, and the middle of its label. */
  readonly routes: readonly (Point & { readonly points: readonly Point[] })[];
}

/** Linked sources stand in levels, with arrows led round the boxes. The others stand in rows below. */
export function layOut(names: readonly string[], links: readonly Link[]): MapLayout {
  const graph = new dagre.graphlib.Graph();
  graph.setGraph({ nodesep: gap, ranksep: 52, marginx: margin, marginy: margin });
  // The ids are positions, since the library keeps them as keys of plain objects.
  const idOf = (name: string): string => String(names.indexOf(name));
  const linked = names.filter((name) => links.some(({ from, to }) => from === name || to === name));
  for (const name of linked) graph.setNode(idOf(name), { ...box });
  for (const { from, to, label } of links)
    graph.setEdge(idOf(from), idOf(to), { width: label.length * letterWidth, height: 16, labelpos: 'c' });
  if (links.length > 0) dagre.layout(graph);

  const { width: linkedWidth = 0, height: linkedHeight = 0 } = graph.graph() as { width?: number; height?: number };
  const centres = new Map(linked.map((name) => [name, graph.node(idOf(name)) as Point]));
  const lone = names.filter((name) => !centres.has(name));
  const perRow = Math.max(2, Math.floor((linkedWidth + gap - 2 * margin) / (box.width + gap)));
  const rowWidth = Math.min(perRow, lone.length) * (box.width + gap) - gap;
  const width = Math.max(linkedWidth, rowWidth + 2 * margin);
  const top = linkedHeight + margin;
  lone.forEach((name, index) => {
    const x = (width - rowWidth + box.width) / 2 + (index % perRow) * (box.width + gap);
    centres.set(name, { x, y: top + box.height / 2 + Math.floor(index / perRow) * (box.height + 2 * margin) });
  });
  return {
    width,
    height: linkedHeight + Math.ceil(lone.length / perRow) * (box.height + 2 * margin),
    centres,
    routes: links.map(({ from, to }) => graph.edge(idOf(from), idOf(to)) as MapLayout['routes'][number]),
  };
}
