import type { Catalog } from '../model/catalog.js';
import { SetupError } from '../model/problems.js';
import { suggestOrList } from '../model/suggest.js';
import { isRow, scalarNames, type Field, type TypeRef } from '../model/types.js';

/** Holds a source to its contract, so that a plugin's slip is named at start and not met deep inside a request. */
export function checkCatalog(catalog: Catalog): void {
  if (!isRow(catalog) || !isRow(catalog.types) || !Array.isArray(catalog.operations)) {
    throw new SetupError('describe() must return { types, operations }.');
  }
  const problems: string[] = [];

  function checkType(type: TypeRef | undefined, owner: string): void {
    if (type?.kind === 'list') checkType(type.of, owner);
    else if (type?.kind === 'scalar') {
      if (scalarNames.includes(type.name)) return;
      problems.push(`${owner} has the unknown scalar "${type.name}".${suggestOrList(String(type.name), scalarNames)}`);
    } else if (type?.kind !== 'named') problems.push(`${owner} has no type. Use scalar(), named() or listOf().`);
    else if (!Object.hasOwn(catalog.types, type.name)) problems.push(`${owner} names the missing type "${type.name}".`);
  }

  function checkFields(fields: readonly Field[] | undefined, owner: string): void {
    if (!Array.isArray(fields)) return void problems.push(`${owner} has no list of fields or parameters.`);
    for (const field of fields as readonly Field[]) {
      checkType(field.type, `${owner}.${field.name}`);
      if (field.parameters) checkFields(field.parameters, `${owner}.${field.name}`);
    }
  }

  for (const [name, type] of Object.entries(catalog.types)) {
    if (type.kind === 'object') checkFields(type.fields, name);
    else if (type.kind === 'union') for (const member of type.members) checkType({ kind: 'named', name: member }, name);
  }
  const names = new Set<string>();
  for (const { name, kind, parameters, result } of catalog.operations as Catalog['operations']) {
    if (names.has(name)) problems.push(`Two operations are named "${name}".`);
    if (kind !== 'query' && kind !== 'mutation') problems.push(`${name} must be a "query" or a "mutation".`);
    names.add(name);
    checkFields(parameters, name);
    checkType(result, `The result of ${name}`);
  }
  if (problems.length > 0) throw new SetupError(problems.map((message) => ({ message })));
}
