import fc from 'fast-check';

const pieces = [
  '',
  '{',
  '}',
  '!',
  '"',
  "'",
  '(',
  ')',
  '[',
  ']',
  '\\',
  '\n',
  '\t',
  ' ',
  ':',
  '.',
  '*',
  '&',
  '-',
  '$',
  '\0',
  '\ud800',
  'é',
  '__proto__',
  'constructor',
  '1e999',
  '('.repeat(3000),
];

/** The text with a few stretches cut out, repeated or replaced. */
export function mangled(text: string) {
  const edit = fc.tuple(fc.nat(text.length), fc.nat(6), fc.option(fc.constantFrom(...pieces)));
  return fc
    .array(edit, { minLength: 1, maxLength: 3 })
    .map((edits) =>
      edits.reduce(
        (before, [at, length, piece]) =>
          before.slice(0, at) + (piece ?? before.slice(at, at + length).repeat(2)) + before.slice(at + length),
        text,
      ),
    );
}
