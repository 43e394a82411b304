import type { OperationSettings } from '../config/schema.js';
import { rowTypeOf, type BatchRoute, type OperationNode } from '../model/graph.js';
import { SetupError } from '../model/problems.js';
import { suggestOrList } from '../model/suggest.js';
import { itemOf, outputFieldsOf, scalarOf, type Field } from '../model/types.js';
import { findField } from '../references/paths.js';
import { requireOperation } from './find.js';

/** Checks an operation's `batch` setting. Places in its errors start inside that setting. */
export function batchRoute(
  operation: OperationNode,
  settings: NonNullable<OperationSettings['batch']>,
  warn: (message: string) => void,
): BatchRoute {
  const { source } = operation;
  const fail = (key: string, message: string): never => {
    throw new SetupError(message, { setting: [key] });
  };
  const pick = (fields: readonly Field[], key: string, name: string, missing: string): Field =>
    findField(fields, name, source) ??
    fail(
      key,
      `${missing} "${name}".${suggestOrList(
        name,
        fields.map((field) => field.name),
      )}`,
    );

  const via = requireOperation(source, settings.via);
  const write = [operation, via].find(({ kind }) => kind === 'mutation');
  if (write) fail('via', `${write.id} is a mutation, and those are never merged. If it only reads, set "kind: query".`);
  const argument = pick(via.parameters, 'argument', settings.argument, `${via.id} has no parameter`);
  if (argument.type.kind !== 'list' && scalarOf(argument.type, source.types) !== 'String') {
    fail('argument', `"${argument.name}" must take a list, or text for keys joined by commas.`);
  }

  const lists = outputFieldsOf(via.result, source.types).filter(({ type }) => type.kind === 'list');
  const wanted = JSON.stringify(rowTypeOf(operation));
  const holders = lists.length > 1 ? lists.filter(({ type }) => JSON.stringify(itemOf(type)) === wanted) : lists;
  if (via.result.kind !== 'list' && holders.length !== 1) {
    fail('via', `${via.id} does not return a list. Give it an "outputPath" that selects its rows.`);
  }
  const row = itemOf(holders[0]?.type ?? via.result);
  const rowFields = outputFieldsOf(row, source.types);

  let keyType = row;
  const key = (findField(rowFields, settings.key, source) ? [settings.key] : settings.key.split('.')).map((name) => {
    const field = pick(outputFieldsOf(keyType, source.types), 'key', name, `The rows of ${via.id} have no field`);
    keyType = itemOf(field.type);
    return field.name;
  });

  const required = operation.parameters.filter(({ nonNull }) => nonNull);
  const unshared = required.filter(({ name }) => !via.parameters.some((other) => other.name === name));
  const parameter =
    settings.parameter === undefined
      ? (findField(operation.parameters, settings.key, source) ??
        [unshared, required, operation.parameters].find(({ length }) => length === 1)?.[0] ??
        fail('key', `It is unclear which parameter of ${operation.id} is the key. Name it in "parameter".`))
      : pick(operation.parameters, 'parameter', settings.parameter, `${operation.id} has no parameter`);
  const as = scalarOf(parameter.type, source.types) ?? fail('key', `The key "${parameter.name}" must be one value.`);

  const given = [...operation.parameters.map(({ name }) => name), ...operation.bound.map(({ path }) => path[0])];
  const unmet = via.parameters.find((other) => other.nonNull && other !== argument && !given.includes(other.name));
  if (unmet) fail('via', `${via.id} also requires "${unmet.name}", which ${operation.id} does not have.`);
  const lacking = outputFieldsOf(rowTypeOf(operation), source.types).filter(
    ({ name }) => !findField(rowFields, name, source),
  );
  if (lacking.length > 0) {
    warn(
      `The rows of ${via.id} lack ${lacking.map(({ name }) => `"${name}"`).join(', ')}, which will be null when batched.`,
    );
  }
  return { via, parameter: parameter.name, argument, rows: holders[0]?.name, key, as, maxSize: settings.maxSize };
}
