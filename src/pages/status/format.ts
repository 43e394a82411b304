export function duration(ms: number | undefined): string {
  if (ms === undefined) return '–';
  return ms >= 1000 ? `${(ms / 1000).toFixed(1)} s` : `${ms.toFixed(ms < 10 ? 1 : 0)} ms`;
}

/** The class that gives a source the same colour on the map, its card and the waterfalls. */
export function colourOf(name: string, sources: readonly { readonly name: string }[]): string {
  return `colour-${sources.findIndex((source) => source.name === name) % 6}`;
}
