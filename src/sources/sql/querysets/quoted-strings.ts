import { messageOf } from '../../../model/errors.js';
import type { Describing } from '../describing.js';
import { oneOf } from '../statement/scan.js';
import { parseTemplate, sqlOf } from '../statement/template.js';
import { tokenize } from '../statement/tokens.js';
import type { StatementText } from './definition.js';

const takesValue = oneOf('= == <> != < > <= >= LIKE || ( , THEN ELSE');

/**
 * Most builds of SQLite read `"text"` as a string when no column has that name, and querysets rely on it. The embedded
 * build does not, so this gives such strings their single quotes.
 */
export async function withSingleQuotes(
  describing: Describing,
  { text: original, place }: StatementText,
): Promise<string> {
  const { lexicon } = describing.dialect;
  const anything = { type: describing.dialect.typeFor('String'), value: () => null };
  for (let text = original; ;) {
    const tokens = tokenize(text, lexicon);
    const candidates = tokens.filter(
      (token, index) => token.text[0] === '"' && takesValue(tokens[index - 1]) && tokens[index + 1]?.key !== '.',
    );
    if (candidates.length === 0) return text;
    let missing: string | undefined;
    for (const pieces of parseTemplate(text, lexicon)) {
      await describing.describe(sqlOf(pieces, () => anything)).catch((error: unknown) => {
        missing ??= /^no such column: (.*)$/s.exec(messageOf(error))?.[1];
      });
    }
    const found = candidates.find(({ value }) => value === missing);
    if (!found) return text;
    describing.setup.warn(
      `${found.text} is no column, so it is read as a string. Write it in single quotes.`,
      place(found.start),
    );
    text = `${text.slice(0, found.start)}'${found.value.replaceAll("'", "''")}'${text.slice(found.start + found.text.length)}`;
  }
}
