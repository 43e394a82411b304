import { pascalName } from '../../model/spelling.js';
import { isRow, type Row } from '../../model/types.js';
import { type DocumentSet, fileStem, pathTo, type Position } from './document-set.js';

const definitionGroups = new Set(['definitions', '$defs', 'schemas']);
const suffixes = new Map([
  ['items', 'Item'],
  ['prefixItems', 'Item'],
  ['additionalProperties', 'Value'],
  ['requestBody', 'Body'],
]);
const componentSuffixes = new Map([
  ['responses', 'Response'],
  ['requestBodies', 'Body'],
  ['parameters', ''],
]);

/** The key of a schema that stands among definitions, or the name of the file that it fills. */
export function definitionName(schema: Row, documents: DocumentSet): string | undefined {
  const position = documents.positionOf(schema);
  if (!position) return undefined;
  if (!position.parent) return fileStem(position.document.location);
  const isDefinition = definitionGroups.has(position.parent.key) && position.parent.parent?.key !== 'properties';
  return isDefinition || (!position.parent.parent && !keyword.test(position.key)) ? position.key : undefined;
}

const keyword =
  /^(items|additionalProperties|not|if|then|else|schema|contains|components|additionalItems|allOf|extends)$/;

/**
 * A type name that follows from where a schema stands, and from nothing else: `Order`'s inline `lines` have items
 * called `OrderLinesItem`. `given` holds the names of nodes that are not definitions, such as operations.
 */
export function nameByPosition(schema: Row, documents: DocumentSet, given: ReadonlyMap<object, string>): string {
  const position = documents.positionOf(schema);
  if (!position) return given.get(schema) ?? 'Object';
  const path = pathTo(position);
  const start = Math.max(
    0,
    path.findLastIndex(({ value }) => given.has(value)),
  );
  let name = pascalName(given.get(path[start]!.value) ?? fileStem(position.document.location));
  for (let index = start + 1; index < path.length; index++) {
    const { key } = path[index]!;
    const next = path[index + 1];
    const isComponent = index === 1 || path[index - 1]!.key === 'components';
    if (next && key === 'properties') name += pascalName(next.key) || 'Field';
    else if (next && definitionGroups.has(key)) name = pascalName(next.key);
    else if (next && componentSuffixes.has(key) && isComponent && start === 0 && !/^(\d+|default)$/.test(next.key)) {
      name = pascalName(next.key).replace(/(Response|Body)$/, '') + componentSuffixes.get(key);
    } else if (next && key === 'responses')
      name += /^(200|201|default|2XX)$/i.test(next.key) ? 'Response' : `Response${next.key}`;
    else if (next && key === 'parameters') name += parameterName(next.value as Row);
    else if (next && (key === 'oneOf' || key === 'anyOf')) name += branchName(next);
    else if (!next || !/^(allOf|content|patternProperties|dependentSchemas|dependencies)$/.test(key)) {
      // Any other key is one under which an author has filed schemas.
      const isOwn = !keyword.test(key) && !suffixes.has(key) && !Array.isArray(path[index - 1]!.value);
      name = isOwn ? (index === 1 ? '' : name) + pascalName(key) : name + (suffixes.get(key) ?? '');
      continue;
    }
    index++;
  }
  return name || 'Object';
}

function parameterName(parameter: Row): string {
  return parameter.in === 'body' ? 'Body' : pascalName(String(parameter.name));
}

function branchName({ value, key, parent }: Position): string {
  const others = (parent!.value as unknown[]).filter(
    (branch) => branch !== value && isRow(branch) && branch.type !== 'null',
  );
  if (others.length === 0) return '';
  const { title, properties } = value as Row;
  const tags = Object.values(isRow(properties) ? properties : {})
    .filter(isRow)
    .map(
      (property) =>
        property.const ?? (Array.isArray(property.enum) && property.enum.length === 1 ? property.enum[0] : undefined),
    );
  const label = [title, ...tags].find((text) => typeof text === 'string' && text.length <= 40 && pascalName(text));
  return typeof label === 'string' ? pascalName(label) : `Option${Number(key) + 1}`;
}
