import { parseDataDocument } from '../../formats/data-document.js';
import type { TextDocument } from '../../formats/document.js';
import { parseXml } from '../../formats/xml.js';
import { isWebPage } from '../../formats/xsd/imports.js';
import { SetupError } from '../../model/problems.js';
import { isRow, type Row } from '../../model/types.js';
import { databaseAt, querysetsIn, sqlDrafts, sqliteFile, type Database, type Queryset } from './databases.js';
import type { Draft } from './draft.js';
import { Input, limits } from './input.js';
import type { Project } from './project.js';
import { graphqlDraft, openapiDraft, restDraft, soapDraft } from './services.js';

type Found = Draft | Database | Queryset;

const known = 'an OpenAPI document, a WSDL, a queryset, a JSON Schema, a CSV, JSON or XML file, or a database';

/** Files that people may well try, by their first bytes in hexadecimal. */
const unreadable: readonly (readonly [RegExp, string])[] = [
  [/^(504b0304|d0cf11e0)/, 'is a spreadsheet or an archive. Save the sheet as CSV, or unpack the archive.'],
  [/^1f8b/, 'is compressed. Unpack it first.'],
  [/^(25504446|89504e47|ffd8ff)/, `is a picture or a PDF. Give ${known}.`],
];

/** What each argument is, judged by its content. Throws one `SetupError` for all that cannot be used. */
export async function detect(args: readonly string[], project: Project): Promise<Draft[]> {
  const found: Found[] = [];
  const failures: SetupError[] = [];
  for (const given of new Set(args)) {
    let input: Input | undefined;
    try {
      found.push(...[databaseAt(given) ?? (await identify((input = new Input(given)), project))].flat());
    } catch (error) {
      if (!(error instanceof SetupError)) throw error;
      failures.push(error);
    } finally {
      await input?.close();
    }
  }
  if (failures.length > 0) throw new SetupError(failures.flatMap(({ problems }) => problems));
  const sql = found.filter((one) => 'kind' in one);
  return [...sqlDrafts(sql, project), ...found.filter((one) => 'settings' in one)];
}

async function identify(input: Input, project: Project): Promise<Found | Found[]> {
  if (input.url) return identifyUrl(input, input.url, project);
  const head = await input.head();
  if (head.toString('latin1', 0, 16) === 'SQLite format 3\0') return sqliteFile(input.location);
  for (const [mark, message] of unreadable) if (mark.test(head.toString('hex', 0, 4))) input.fail(message);
  if (/\.sql$/i.test(input.location)) {
    input.fail(`is a SQL script. Load it into a database, and name that: sqlite3 data.db < ${input.shown}`);
  }
  return identifyText(await input.document(), input, project);
}

async function identifyUrl(input: Input, url: URL, project: Project): Promise<Found | Found[]> {
  if (/\/graphql\/?$/i.test(url.pathname)) return graphqlDraft(input, project);
  try {
    return await identifyText(await input.document(), input, project);
  } catch (error) {
    if (!(error instanceof SetupError) || /\.(json|ya?ml|csv|xml|wsdl)$/i.test(url.pathname)) throw error;
    // A SOAP service's own address gives a help page or a fault, and its WSDL at ?wsdl.
    return soapDraft(input, project).catch(() => Promise.reject(error));
  }
}

async function identifyText(
  document: TextDocument & { readonly isPartial?: boolean },
  input: Input,
  project: Project,
): Promise<Found | Found[]> {
  const { text, isPartial } = document;
  const path = input.url?.pathname ?? input.location;
  const data = (type: string): Draft => {
    const name = project.name(input.stem, 'rows');
    return { name, what: `${type.toUpperCase()} data`, settings: { type, ...input.settings('file', name, project) } };
  };
  if (text.trim() === '') input.fail('is empty.');
  if (text.includes('\0')) input.fail(`is not text. Give ${known}.`);
  if (/\.(csv|tsv)$/i.test(path) && !isWebPage(text)) return data('csv');
  if (/\.(ndjson|jsonl)$/i.test(path)) return data('json');

  if (/^\s*</.test(text)) {
    if (isWebPage(text)) input.fail('is a web page. Give the document that it shows, such as openapi.json or ?wsdl.');
    const [, root = ''] = /<(?:[\w.-]+:)?([A-Za-z_][\w.-]*)[\s/>]/.exec(text.replace(/<!--[^]*?-->/g, '')) ?? [];
    if (root === 'definitions' || (root === 'description' && text.includes('/ns/wsdl')))
      return soapDraft(input, project);
    if (root === 'schema' && text.includes('/XMLSchema')) return restDraft('XML Schema', input, project);
    if (root === 'Envelope') input.fail('is a SOAP message. Give the WSDL of its service.');
    if (!/^(dbconnector|queryset)$/i.test(root)) return data('xml');
    return querysetsIn(parseXml(text, input.shown), input);
  }

  const isJson = /^\s*(?:[{[]|\/[/*])/.test(text);
  if (isPartial) return data(isJson ? 'json' : 'csv');
  if (text.startsWith('#%RAML')) input.fail('is RAML. Convert it to OpenAPI.');
  const isYaml = /\.(ya?ml|json)$/i.test(path) || /^["']?(openapi|swagger|\$schema)["']?\s*:/m.test(text);
  if (!isJson && !isYaml) return isTable(text) ? data('csv') : input.fail(`is not ${known}.`);
  if (/^\s*\{.*\}\s*[\r\n]\s*\{/.test(text)) return data('json');

  const value = parseDataDocument({ text, location: input.shown }, limits.descriptionDepth);
  if (isRow(value)) {
    if ((value.openapi ?? value.swagger ?? value.swaggerVersion) !== undefined)
      return openapiDraft(value, input, project);
    if (isJsonSchema(value)) return restDraft('JSON Schema', input, project, value.title);
    if (value.asyncapi !== undefined) input.fail('is an AsyncAPI document, and events are not supported.');
    if (isRow(value.info) && Array.isArray(value.item)) input.fail('is a Postman collection. Convert it to OpenAPI.');
  }
  return isJson ? data('json') : input.fail(`is YAML, but has no "openapi", "swagger" or "$schema" key.`);
}

/** Data may name its own schema under `$schema`, so only JSON Schema's own address counts there. */
function isJsonSchema(value: Row): boolean {
  if (typeof value.$schema === 'string') return value.$schema.includes('json-schema.org');
  const types = [value.type].flat();
  const hasProperties = isRow(value.properties) && Object.values(value.properties).every(isRow);
  const isObject = hasProperties && (value.type === undefined || types.includes('object'));
  return isObject || (types.includes('array') && isRow(value.items)) || isRow(value.$defs);
}

/** Two neighbouring lines have as many of one separator. A title may stand above them. */
function isTable(text: string): boolean {
  const lines = text
    .slice(0, 65_536)
    .replace(/"[^"]*"/g, '')
    .split(/[\r\n]+/, 20);
  return [',', ';', '\t', '|'].some((separator) => {
    const counts = lines.map((line) => line.split(separator).length);
    return counts.some((count, index) => count > 1 && count === counts[index + 1]);
  });
}
