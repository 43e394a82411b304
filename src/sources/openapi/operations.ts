import { OpenAPIV3, type OpenAPIV2, type OpenAPIV3_1 } from 'openapi-types';
import type { DocumentSet } from '../../formats/json-schema/document-set.js';
import { pascalName } from '../../model/spelling.js';
import { isRow, type Row } from '../../model/types.js';

/** What the specifications promise, with nothing taken on trust: any key may be missing, or hold something else. */
export type Loose<Version2, Version3> = { readonly [Key in keyof Version2 | keyof Version3 | `x-${string}`]?: unknown };

export type Document = Loose<OpenAPIV2.Document, OpenAPIV3_1.Document>;
export type PathItem = Loose<OpenAPIV2.PathItemObject, OpenAPIV3.PathItemObject>;
export type OperationObject = Loose<OpenAPIV2.OperationObject, OpenAPIV3.OperationObject>;

/** An operation as the document lists it. */
export interface Listed {
  name: string;
  readonly method: string;
  readonly path: string;
  readonly item: PathItem;
  readonly operation: OperationObject;
}

const methods = new Set<string>([...Object.values(OpenAPIV3.HttpMethods), 'query']);

export const textOf = (value: unknown): string | undefined =>
  typeof value === 'string' && value.trim() !== '' ? value : undefined;
export const rowsOf = (value: unknown): Row[] => (Array.isArray(value) ? value.filter(isRow) : []);
export const entriesOf = (value: unknown): [string, unknown][] => (isRow(value) ? Object.entries(value) : []);
export const isTrue = (value: unknown): boolean => value === true || value === 'true';

/** Every operation of a document, each with a name of its own. */
export function listOperations(document: Document, documents: DocumentSet): Listed[] {
  const listed: Listed[] = [];
  for (const group of [document.paths, document['x-ms-paths']]) {
    const paths = documents.follow(group);
    for (const [path, written] of entriesOf(paths)) {
      if (path.startsWith('x-') || written === null) continue;
      if (!isRow(written)) documents.warn(`The path ${path} is not a map of methods, so it is left out.`, paths!);
      const item: Row = { ...documents.follow(written), ...(isRow(written) && written) };
      for (const [key, value] of [...Object.entries(item), ...entriesOf(item.additionalOperations)]) {
        const isMethod = methods.has(key.toLowerCase()) || (/^[A-Z-]+$/.test(key) && !Object.hasOwn(item, key));
        const operation = isMethod ? (value === null ? {} : documents.follow(value)) : undefined;
        if (operation) listed.push({ name: '', method: key.toUpperCase(), path, item, operation });
        else if (isMethod || (isRow(value) && value.responses && !key.startsWith('x-'))) {
          documents.warn(`"${key}" of ${path} cannot be read as an operation, so it is left out.`, paths!);
        }
      }
    }
  }
  nameApart(listed, documents);
  return listed;
}

/** `GET /pets/{id}/toys` gives `getPetsByIdToys`. */
function nameFromRoute({ method, path }: Listed): string {
  return method.toLowerCase() + (pascalName(path.replace(/\{([^{}]*)\}/g, ' by $1 ')) || 'Root');
}

function nameApart(listed: readonly Listed[], documents: DocumentSet): void {
  const idOf = ({ operation: { operationId } }: Listed): string | undefined =>
    typeof operationId === 'number' ? `${operationId}` : textOf(operationId)?.trim();
  const order = (each: Listed): string => `${idOf(each) === undefined ? 1 : 0} ${each.path} ${each.method}`;
  const taken = new Set<string>();
  const repeats: Listed[] = [];
  for (const each of listed.toSorted((a, b) => (order(a) < order(b) ? -1 : 1))) {
    const id = idOf(each);
    // An id in another script would leave nothing but underscores.
    each.name = id !== undefined && /[A-Za-z\d]/.test(id) ? id : nameFromRoute(each);
    if (taken.has(each.name)) repeats.push(each);
    taken.add(each.name);
  }
  for (const each of repeats) {
    const wanted = each.name;
    for (let count = 2; taken.has(each.name); count++) each.name = `${wanted}_${count}`;
    taken.add(each.name);
    if (wanted === idOf(each))
      documents.warn(`The operationId "${wanted}" is used again, so this one is "${each.name}".`, each.operation);
  }
}
