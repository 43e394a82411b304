import { SetupError } from '../../model/problems.js';
import { suggestOrList } from '../../model/suggest.js';
import { headerName, isHeaderValue } from '../../transport/settings.js';
import type { ServiceSettings } from './settings.js';

const settingNames = {
  swagger: 'spec',
  openapi: 'spec',
  baseurl: 'baseUrl',
  schema: 'schema',
  postschema: 'postSchema',
} as const;

export type Connection = { [Name in (typeof settingNames)[keyof typeof settingNames]]?: string } & {
  readonly headers: Record<string, string>;
};

/** Reads `key=value;[Header]=value`. A value that holds `;` goes in quotes. No message repeats a value. */
export function parseConnection(text: string): Connection {
  const connection: Connection = { headers: {} };
  const seen = new Set<string>();
  const pair = /([^=;]*)(?:=\s*(?:"((?:[^"]|"")*)"\s*(?=;|$)|([^;]*)))?(?:;|$)/y;
  while (pair.lastIndex < text.length) {
    const start = pair.lastIndex;
    const [, written = '', quoted, bare] = pair.exec(text)!;
    const key = written.trim();
    const fail = (message: string): never => {
      throw new SetupError(message, { setting: ['connection'], offset: start + written.search(/\S|$/) });
    };
    const value = quoted?.replaceAll('""', '"') ?? bare?.trim();
    if (value === undefined && key === '') continue;
    if (value === undefined)
      return fail('This part has no "=". Write key=value, and put a value that holds ";" in quotes.');
    const header = /^\[(.*)\]$/s.exec(key)?.[1]?.trim();
    const word = key.toLowerCase().replaceAll(' ', '');
    if (header === undefined && !Object.hasOwn(settingNames, word)) {
      // After a stray ";", what looks like a key may be part of a secret.
      return fail(
        `This key is unknown.${suggestOrList(word, Object.keys(settingNames))} A header is written [Name]=value.`,
      );
    }
    const name = header === undefined ? settingNames[word as keyof typeof settingNames] : undefined;
    if (seen.has(name ?? word)) fail(`"${key}" is given twice. Keep one.`);
    seen.add(name ?? word);
    if (name) connection[name] = value || fail(`"${key}" has no value. Give one, or leave it out.`);
    else if (!headerName.safeParse(header).success) fail("This is not a header's name. Write one such as [X-Api-Key].");
    else if (!isHeaderValue(value)) fail(`The value of ${key} must be one line of Latin-1 text.`);
    else connection.headers[header!] = value;
  }
  return connection;
}

/** The settings with those of `connection` filled in. A key of its own wins over the string. */
export function withConnection<Settings extends ServiceSettings>(
  settings: Settings,
): Settings & Omit<Connection, 'headers'> {
  const { headers, ...rest } = parseConnection(settings.connection ?? '');
  const given = Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined));
  return { ...rest, ...(given as Settings), headers: { ...headers, ...settings.headers } };
}
