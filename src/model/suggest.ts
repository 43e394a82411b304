/** ` Did you mean "id"?` for the nearest candidate, or nothing when none is near. Append it to a sentence. */
export function didYouMean(input: string, candidates: Iterable<string>): string {
  const wanted = input.toLowerCase();
  let best: string | undefined;
  let least = Math.floor(input.length * 0.4) + 2;
  for (const candidate of candidates) {
    if (Math.abs(candidate.length - input.length) >= least) continue;
    const steps = editDistance(wanted, candidate.toLowerCase());
    if (steps < least && steps < Math.max(input.length, candidate.length)) [best, least] = [candidate, steps];
  }
  return best === undefined ? '' : ` Did you mean "${best}"?`;
}

/** A suggestion if there is one, and otherwise the first few choices. */
export function suggestOrList(input: string, candidates: Iterable<string>): string {
  const all = [...new Set(candidates)];
  if (all.length === 0) return '';
  return didYouMean(input, all) || ` Choose from: ${all.slice(0, 20).join(', ')}${all.length > 20 ? ', …' : '.'}`;
}

function editDistance(a: string, b: string): number {
  let previous = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 1; i <= a.length; i++) {
    const current = [i];
    for (let j = 1; j <= b.length; j++) {
      current[j] = Math.min(previous[j]! + 1, current[j - 1]! + 1, previous[j - 1]! + (a[i - 1] === b[j - 1] ? 0 : 1));
    }
    previous = current;
  }
  return previous[b.length]!;
}
