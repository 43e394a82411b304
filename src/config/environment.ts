import type { SettingPath } from '../model/problems.js';
import { isRow } from '../model/types.js';
import type { Report } from './report.js';

export type Environment = Readonly<Record<string, string | undefined>>;

export interface Substituted {
  readonly value: unknown;
  /** The settings that hold a variable, by `pathKey`. Their text may stand for a number or a boolean. */
  readonly paths: ReadonlySet<string>;
  /** The variables' values that may be secrets, to be kept out of logs. */
  readonly secrets: readonly string[];
}

export const pathKey = (path: readonly PropertyKey[]): string => path.join('\0');

/** Replaces `${NAME}` and `${NAME:-default}` in parsed values, so that a variable can never add YAML of its own. */
export function substitute(config: unknown, environment: Environment, report: Report): Substituted {
  const paths = new Set<string>();
  const secrets: string[] = [];

  function inText(text: string, path: SettingPath): string {
    const isSecret = /secret|pass|token|key$|authorization|cookie/i.test(String(path.at(-1)));
    const replaced = text.replace(
      /\$(\$?)\{([A-Za-z_]\w*)(?::-([^}]*))?\}/g,
      (whole, escaped: string, name: string, fallback: string | undefined, offset: number) => {
        if (escaped) return whole.slice(1);
        paths.add(pathKey(path));
        const set = Object.hasOwn(environment, name) ? environment[name] : undefined;
        const value = set || (fallback ?? set);
        if (value === undefined) {
          const fix = `Set it, put it in .env, or give a default: \${${name}:-value}.`;
          report.error(`The variable ${name} is not set. ${fix}`, { setting: path, offset });
        } else if (isSecret || /secret|pass|token|key/i.test(name)) secrets.push(value);
        return value ?? '';
      },
    );
    if (isSecret && (path.includes('auth') || path.includes('headers'))) secrets.push(replaced);
    const password = /^\w+:\/\/[^/:@]*:([^/]+)@|\b(?:password|pwd)=([^;&]+)/i.exec(replaced);
    if (password) secrets.push(password[1] ?? password[2]!);
    return replaced;
  }

  function inValue(value: unknown, path: SettingPath): unknown {
    if (typeof value === 'string') return inText(value, path);
    // A plugin given as an object is code, not settings.
    if (path.length === 2 && path[0] === 'plugins') return value;
    if (Array.isArray(value)) return value.map((item, index) => inValue(item, [...path, index]));
    if (!isRow(value) || ![Object.prototype, null].includes(Object.getPrototypeOf(value) as object | null))
      return value;
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, inValue(item, [...path, key])]));
  }

  return { value: inValue(config, []), paths, secrets };
}
