import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { childElements, textOf, type XmlElement } from '../../formats/xml.js';
import { SetupError } from '../../model/problems.js';
import type { Draft } from './draft.js';
import type { Input } from './input.js';
import { literal, overridable, variableName, type Project } from './project.js';

/** A SQLite file, or a server's URL. */
export type Database = { readonly kind: 'database'; readonly name: string | undefined } & (
  { readonly file: string } | { readonly url: string }
);

export interface Queryset {
  readonly kind: 'queryset';
  readonly input: Input;
  readonly name: string | undefined;
  readonly isOneOfSeveral: boolean;
  /** The one that its `<resource-def>` names. */
  readonly database: Database | undefined;
}

export function sqliteFile(file: string): Database {
  return { kind: 'database', name: basename(file).replace(/\.\w+$/, ''), file: resolve(file) };
}

/** The database that an argument names, if it is a database's URL or connection string. */
export function databaseAt(given: string): Database | undefined {
  const url = given.trim().replace(/^jdbc:/i, '');
  const [, file] = /^sqlite3?:(?:\/\/)?(?:\/(?=[a-z]:))?(.*)/is.exec(url) ?? [];
  if (file !== undefined && !existsSync(file)) throw new SetupError(`There is no SQLite database at "${file}".`);
  if (file !== undefined) return sqliteFile(file);
  const isServer = /^(postgres(ql)?|mysql|mariadb|mssql|(jtds:)?sqlserver):\/\//i.test(url);
  if (isServer || /(^|;)\s*(server|data source|addr(ess)?|network address)\s*=/i.test(url)) {
    const [, keyed] = /[;?&]\s*(?:database(?:Name)?|initial catalog)\s*=([\w -]+)/i.exec(`;${url}`) ?? [];
    // Read from the last "@", so that no part of a badly escaped password becomes the name.
    const [, path] = /^[^/;?]*\/([\w-]+)/.exec(url.replace(/^[\w:]+\/\/(.*@)?/s, '')) ?? [];
    return { kind: 'database', name: keyed ?? (isServer ? path : undefined), url };
  }
  const [, scheme] = /^(?!https?:|file:)([a-z][\w+]+):(?:\w+:@|\/\/)/i.exec(url) ?? [];
  if (scheme === undefined) return undefined;
  throw new SetupError(`"${scheme}:" is not supported. A database is sqlite:, postgres://, mysql:// or mssql://.`);
}

const named = (parent: XmlElement | undefined, name: string): XmlElement[] =>
  parent ? childElements(parent).filter((child) => child.name.toLowerCase() === name) : [];
const attribute = ({ attributes }: XmlElement, name: string): string | undefined =>
  [...attributes].find(([key]) => key.toLowerCase() === name)?.[1].trim();

/** The enabled querysets of a `configuration.xml`. */
export function querysetsIn(root: XmlElement, input: Input): Queryset[] {
  const all = root.name.toLowerCase() === 'queryset' ? [root] : named(root, 'queryset');
  const enabled = all.filter((element) => attribute(element, 'enabled')?.toLowerCase() !== 'false');
  if (enabled.length === 0) input.fail('has no enabled <queryset>.');
  return enabled.map((element) => ({
    kind: 'queryset',
    input,
    name: attribute(element, 'name'),
    isOneOfSeveral: all.length > 1,
    database: declaredDatabase(named(element, 'resource-def')[0]),
  }));
}

function declaredDatabase(resource: XmlElement | undefined): Database | undefined {
  const [url, user, password] = ['url', 'user', 'password'].map((name) => named(resource, name).map(textOf)[0]?.trim());
  if (!url || !/^(jdbc:)?(postgres|mysql|mariadb|(jtds:)?sqlserver)/i.test(url)) return undefined;
  if (!user) return databaseAt(url);
  if (!/sqlserver:/i.test(url))
    return databaseAt(url.replace('//', () => `//${encodeURIComponent(user)}:${encodeURIComponent(password ?? '')}@`));
  const braced = (text = ''): string => `{${text.replaceAll('}', '}}')}}`;
  return databaseAt(`${url.replace(/;$/, '')};user=${braced(user)};password=${braced(password)}`);
}

/** A queryset runs on the database of its own name, or else on the nearest one named before it, or else the first. */
export function sqlDrafts(found: readonly (Database | Queryset)[], project: Project): Draft[] {
  const databases = found.filter((one) => one.kind === 'database');
  const unused = new Set(databases);
  const drafts = found.flatMap((queryset, index): Draft[] => {
    if (queryset.kind !== 'queryset') return [];
    const given =
      databases.find(({ name }) => name?.toLowerCase() === queryset.name?.toLowerCase()) ??
      found.slice(0, index).findLast((one) => one.kind === 'database') ??
      databases[0];
    const isFirstUse = given !== undefined && unused.delete(given);
    const database = given ?? queryset.database;
    const name = project.name(queryset.name, database?.name, queryset.input.stem);
    const variable = variableName(name, 'URL');
    const settings = {
      type: 'sql',
      url: database ? urlSetting(database, name, project) : `\${${variable}}`,
      ...queryset.input.settings('querysets', name, project),
      ...(queryset.isOneOfSeveral && { queryset: literal(queryset.name ?? '') }),
      ...(isFirstUse && { tables: true }),
    };
    const isSet = database !== undefined || project.environment[variable] !== undefined;
    const todo = isSet
      ? undefined
      : `Put its database's URL in .env: ${variable}=postgres://user:password@host/database`;
    return [{ name, what: isFirstUse ? 'queryset and tables' : 'queryset', settings, todo }];
  });
  const plain = [...unused].map((database): Draft => {
    const name = project.name(database.name, 'db');
    return {
      name,
      what: 'database tables',
      settings: { type: 'sql', url: urlSetting(database, name, project), tables: true },
      hints: [{ why: 'The tables are read-only without this.', settings: { write: true } }],
    };
  });
  return [...drafts, ...plain];
}

/** Each driver escapes a password its own way, so a URL that has one goes to `.env` whole. */
function urlSetting(database: Database, source: string, project: Project): string {
  if ('file' in database) return `sqlite:${project.path(database.file)}`;
  const variable = variableName(source, 'URL');
  const isPlain = !/\/\/[^/@]*:.*@|(password|pwd)\s*=|\}/is.test(database.url);
  const isFree = (project.environment[variable] ?? database.url) === database.url;
  return isPlain && isFree ? overridable(variable, database.url) : project.secret(variable, database.url);
}
