import type { z } from 'zod';
import type { SettingPath } from '../model/problems.js';
import { suggestOrList } from '../model/suggest.js';
import { isRow, type Row } from '../model/types.js';
import { pathKey } from './environment.js';
import type { Report } from './report.js';

type Issue = z.core.$ZodIssue;

const kinds: Readonly<Record<string, string>> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a map of keys',
  record: 'a map of keys',
};

/** Checks the settings at `setting`, and reports each fault at its place. No message repeats a value: it may be secret. */
export function validate<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  setting: SettingPath,
  substituted: ReadonlySet<string>,
  report: Report,
): z.output<Schema> | undefined {
  const result = schema.safeParse(value, { error: allowedKeys });
  if (result.success) return result.data;
  const issues = result.error.issues.flatMap(nearestIssues);
  const fromVariables = issues.filter(({ path }) => substituted.has(pathKey([...setting, ...path])));
  if (fromVariables.filter((issue) => retype(value, issue)).length > 0) {
    return validate(schema, value, setting, substituted, report);
  }
  for (const issue of issues) {
    const path = [...setting, ...(issue.path as SettingPath)];
    if (issue.code !== 'unrecognized_keys') {
      report.error(describe(issue, path, valueAt(value, issue.path)), { setting: path });
      continue;
    }
    for (const key of issue.keys) {
      const message = `Unknown key "${key}".${suggestOrList(key, issue.message.split('\n'))}`;
      report.errors.push({ ...report.config.locate([...path, key], 'key'), message });
    }
  }
  return undefined;
}

// Only here is the schema of the object at hand, so its keys travel as the message.
function allowedKeys(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code !== 'unrecognized_keys') return undefined;
  return Object.keys((issue.inst as z.core.$ZodObject | undefined)?._zod.def.shape ?? {}).join('\n');
}

/** Of a union's failed branches, the one that the value was most likely meant for. */
function nearestIssues(issue: Issue): Issue[] {
  if (issue.code !== 'invalid_union' || issue.errors.length === 0) return [issue];
  const isWrongKind = ({ code, path }: Issue): boolean => path.length === 0 && /^invalid_(type|value)$/.test(code);
  const meant = issue.errors.filter((branch) => !branch.some(isWrongKind)).sort((a, b) => a.length - b.length)[0];
  return meant ? meant.flatMap((inner) => nearestIssues({ ...inner, path: [...issue.path, ...inner.path] })) : [issue];
}

function expectations(issue: Issue): string[] {
  if (issue.code === 'invalid_type') return [issue.expected];
  if (issue.code === 'invalid_value') return issue.values.map((allowed) => JSON.stringify(allowed));
  return issue.code === 'invalid_union' ? issue.errors.flat().flatMap(expectations) : [];
}

/** A variable is always text; this reads it as the number or boolean that its setting wants. */
function retype(root: unknown, issue: Issue): boolean {
  const text = valueAt(root, issue.path);
  if (typeof text !== 'string') return false;
  const wanted = expectations(issue);
  const isBoolean = /^(true|false)$/.test(text) && (wanted.includes('boolean') || wanted.includes(text));
  const isNumber = /^-?\d+(\.\d+)?$/.test(text) && wanted.some((kind) => kind === 'number' || kind === 'int');
  if (!isBoolean && !isNumber) return false;
  (valueAt(root, issue.path.slice(0, -1)) as Row)[String(issue.path.at(-1))] = isNumber
    ? Number(text)
    : text === 'true';
  return true;
}

function describe(issue: Issue, path: SettingPath, value: unknown): string {
  const key = path.findLast((part) => typeof part === 'string');
  const subject = key === undefined ? 'The configuration' : key === path.at(-1) ? `"${key}"` : `Each of "${key}"`;
  const wanted = [...new Set(expectations(issue).map((kind) => kinds[kind] ?? kind))];
  if (wanted.length > 0 && value === undefined) return `${subject} is missing. Add it, as ${wanted.join(' or ')}.`;
  const unquoted = wanted.includes('text') && (isRow(value) || typeof value === 'number') ? ' Put it in quotes.' : '';
  if (wanted.length > 0) return `${subject} must be ${wanted.join(' or ')}.${unquoted}`;
  return `${subject}${/^[a-z]/.test(issue.message) ? '' : ':'} ${issue.message.replace(/\.?$/, '.')}`;
}

function valueAt(root: unknown, path: readonly PropertyKey[]): unknown {
  return path.reduce<unknown>((value, key) => (value as Record<PropertyKey, unknown> | undefined)?.[key], root);
}
