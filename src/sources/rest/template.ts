import { SetupError } from '../../model/problems.js';
import { isRow, type Row } from '../../model/types.js';
import { headerName } from '../../transport/settings.js';
import type { Parameter } from '../http/endpoint.js';
import { checkBaseUrl } from '../http/http-source.js';
import { templateVariable } from '../http/request-builder.js';
import type { RestOperation } from './settings.js';

export interface Variable extends Omit<Parameter, 'field' | 'form'> {
  readonly schema: Row;
  readonly required: boolean;
}

export interface Template {
  readonly baseUrl: string;
  readonly path: string;
  readonly variables: readonly Variable[];
}

/** Reads an operation's `path` and `parameters`. Beside `{name}`, it takes RFC 6570's `{+name}` and `{?a,b*}`. */
export function readTemplate(
  operation: string,
  { path: written, parameters }: RestOperation,
  sourceUrl: string | undefined,
): Template {
  const fail = (message: string, key = 'path', offset?: number): never => {
    throw new SetupError(message, { setting: ['operations', operation, key], offset });
  };
  if (written === undefined)
    throw new SetupError('"path" is missing. Add one such as /users/{id}.', { setting: ['operations', operation] });
  const stray = written.replace(templateVariable, (whole) => ' '.repeat(whole.length)).search(/[{}]/);
  if (stray >= 0)
    fail('This brace has no partner or no name. Write {name}, or %7B and %7D for the characters.', 'path', stray);
  const [, origin, rest = written] = /^([a-z]+:\/\/(?:[^/?{]|\{(?![?]))*)(.*)$/is.exec(written) ?? [];
  if (origin) checkBaseUrl(origin, ['operations', operation, 'path']);
  const baseUrl = origin ?? sourceUrl ?? fail('The source has no "baseUrl". Add one, or give a whole URL here.');

  const declared = new Map(
    Array.isArray(parameters) ? parameters.map((name) => [name, 'string'] as const) : Object.entries(parameters ?? {}),
  );
  const variables = new Map<string, Variable>();
  const add = (
    key: string,
    place: Variable['in'],
    more: { required?: boolean; explode?: boolean; allowReserved?: boolean } = {},
  ): void => {
    const header = /^\[(.*)\]$/.exec(key)?.[1];
    if (header !== undefined && !headerName.safeParse(header).success)
      fail(`${key} is not a header's name.`, 'parameters');
    const given = declared.get(key) ?? 'string';
    const own: Row = isRow(given) ? given : { type: given };
    const schema = {
      ...(own.$ref === undefined && { type: 'string' }),
      ...(own.type === 'array' && { items: { type: 'string' } }),
      ...own,
    };
    variables.set(key, {
      name: header ?? key,
      in: header === undefined ? place : 'header',
      style: typeof own.style === 'string' ? own.style : place === 'path' || header ? 'simple' : 'form',
      explode: typeof own.explode === 'boolean' ? own.explode : (more.explode ?? false),
      allowReserved: more.allowReserved,
      required: more.required || variables.get(key)?.required || own.required === true,
      schema,
    });
  };

  const queryStart = rest.search(/\?|\{&/);
  const path = rest.replace(templateVariable, (_, expression: string, at: number) => {
    if (/^[?&]/.test(expression)) {
      for (const name of expression.slice(1).split(','))
        add(name.trim().replace(/\*$/, ''), 'query', { explode: name.endsWith('*') });
      return '';
    }
    const name = expression.replace(/^\+/, '').trim();
    if (name === '' || name.startsWith('['))
      fail('Give the variable a name. A [Header] goes under "parameters".', 'path', at + (origin?.length ?? 0));
    add(name, 'path', { required: queryStart < 0 || at < queryStart, allowReserved: expression.startsWith('+') });
    return `{${name}}`;
  });
  for (const key of declared.keys()) if (!variables.has(key)) add(key, 'query', { explode: !key.startsWith('[') });
  return { baseUrl, path, variables: [...variables.values()] };
}
