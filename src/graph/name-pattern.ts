/** Tests names against patterns in which `*` stands for any text and `?` for one character. */
export function namePattern(patterns: string | readonly string[]): (name: string) => boolean {
  const escaped = [patterns].flat().map((pattern) => pattern.replace(/[\\^$.+()[\]{}|]/g, '\\$&'));
  const expression = new RegExp(`^(?:${escaped.join('|').replace(/\*+/g, '.*').replaceAll('?', '.')})$`, 's');
  return (name) => escaped.length > 0 && expression.test(name);
}
