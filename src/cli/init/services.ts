import { isRow, type Row } from '../../model/types.js';
import { entriesOf, textOf, type Listed } from '../../sources/openapi/operations.js';
import { serverOf } from '../../sources/openapi/servers.js';
import { choosePorts } from '../../sources/soap/ports.js';
import { Wsdl } from '../../sources/soap/wsdl.js';
import { httpUrl } from '../../transport/settings.js';
import type { Draft, Hint } from './draft.js';
import { limits, type Input } from './input.js';
import { literal, overridable, variableName, type Project } from './project.js';

const plainWords =
  /\b(open ?api|swagger|rest|web|api|apis|services?|spec|schema|docs?|wsdl|index|json|for|the|v?\d+)\b/gi;

/** A name without the words that any description might have, and at most three of the rest. */
function telling(text: string | undefined): string | undefined {
  const spaced = text?.replace(/[_.]|(?<=[a-z])(?=(Web)?Service$)/g, ' ');
  return spaced
    ?.replace(plainWords, ' ')
    .match(/[\p{L}\d]+/gu)
    ?.slice(0, 3)
    .join(' ');
}

/** Stands in for a missing address, so that the other sources can start. It can reach nobody (RFC 2606). */
const nowhere = (source: string): string => `http://${source.toLowerCase()}.invalid`;

/** One address is a setting that a variable can replace. Several belong to different operations, and stay theirs. */
function addressed(draft: Draft, key: string, addresses: readonly (string | undefined)[]): Draft {
  const variable = variableName(draft.name, 'URL');
  const known = [...new Set(addresses)].filter((url) => httpUrl.safeParse(url).success && !/[{}]/.test(url!));
  if (known.length > 1) {
    const why = 'Its operations have different addresses. This would send them all to one.';
    return { ...draft, hints: [{ why, settings: { [key]: `\${${variable}}` } }, ...(draft.hints ?? [])] };
  }
  const address = known[0] ?? nowhere(draft.name);
  const todo = known[0] ? undefined : `Its description has no address. Put one in .env: ${variable}=https://…`;
  return { ...draft, todo, settings: { ...draft.settings, [key]: overridable(variable, address) } };
}

export function openapiDraft(document: Row, input: Input, project: Project): Draft {
  const title = isRow(document.info) ? textOf(document.info.title) : undefined;
  const name = project.name(telling(input.stem), telling(title), 'api');
  const settings: Row = { type: 'openapi', ...input.settings('spec', name, project) };
  const operations = entriesOf(document.paths).flatMap(([, item]) =>
    entriesOf(item).flatMap(([, operation]) =>
      isRow(operation) && 'responses' in operation ? { item, operation } : [],
    ),
  );
  const addresses = (operations.length > 0 ? operations : [{ item: {}, operation: {} }]).map((listed) =>
    serverOf(document, listed as Listed, input.location)?.replace(/\/$/, ''),
  );
  const hints = settings.auth ? [] : authHints(document, name);
  return addressed({ name, what: 'OpenAPI document', settings, hints }, 'baseUrl', addresses);
}

function authHints({ components, securityDefinitions }: Row, source: string): Hint[] {
  const variable = (part: string): string => `\${${variableName(source, part)}}`;
  const schemes = entriesOf(isRow(components) ? components.securitySchemes : securityDefinitions);
  const choices = schemes.flatMap(([, scheme]): Row[] => {
    if (!isRow(scheme)) return [];
    const kind = String(scheme.type === 'http' ? scheme.scheme : scheme.type).toLowerCase();
    if (kind === 'basic') return [{ type: 'basic', username: variable('USER'), password: variable('PASSWORD') }];
    if (kind !== 'apikey') return [{ type: 'bearer', token: variable('TOKEN') }];
    return [{ type: 'apiKey', in: scheme.in, name: literal(String(scheme.name)), value: variable('KEY') }];
  });
  const auth = choices.find(({ type }) => type !== 'bearer') ?? choices[0];
  return auth ? [{ why: 'The document asks for credentials. Put their values in .env.', settings: { auth } }] : [];
}

export async function soapDraft(input: Input, project: Project): Promise<Draft> {
  const wsdl = await Wsdl.load(input.location, input.read, { limits, warn() {} });
  const addresses = choosePorts(wsdl, undefined, () => {}).map(({ address }) => address);
  const name = project.name(telling(input.stem), telling(wsdl.all('service')[0]?.name), 'soap');
  const settings = { type: 'soap', ...input.settings('wsdl', name, project) };
  return addressed({ name, what: 'WSDL', settings }, 'endpoint', addresses);
}

/** A schema says what a reply holds, but not where to ask for one. */
export function restDraft(what: string, input: Input, project: Project, title?: unknown): Draft {
  const name = project.name(telling(input.stem), telling(textOf(title)), 'service');
  const { schema, ...credentials } = input.settings('schema', name, project);
  const variable = variableName(name, 'URL');
  const path = overridable(variable, nowhere(name));
  return {
    name,
    what,
    settings: { type: 'rest', ...credentials, operations: { [name]: { path, schema } } },
    todo: `A schema has no address. Put one in .env: ${variable}=https://example.com/items/{id}`,
  };
}

export function graphqlDraft(input: Input, project: Project): Draft {
  const host = input.url!.hostname.split('.').at(-2);
  const name = project.name(telling(host), 'graph');
  return { name, what: 'GraphQL service', settings: { type: 'graphql', ...input.settings('endpoint', name, project) } };
}
