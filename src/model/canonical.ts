/** The same text for equal JSON values, whatever the order of their keys. */
export function canonical(value: unknown): string {
  if (typeof value !== 'object' || value === null)
    return typeof value === 'number' ? `${value}` : JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(canonical).join()}]`;
  const keys = Object.keys(value);
  if (keys.length > 1) keys.sort();
  let text = '{';
  for (const key of keys) {
    const item = (value as Record<string, unknown>)[key];
    // A length delimits a key as surely as quoting it, and costs less.
    if (item !== undefined) text += `${key.length}:${key}${canonical(item)},`;
  }
  return `${text}}`;
}
