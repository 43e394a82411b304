import { batchRoute } from '../../graph/batch-route.js';
import { addedFieldsOf, rowTypeOf, type OperationNode, type SourceNode } from '../../model/graph.js';
import { SetupError } from '../../model/problems.js';
import { camelName, isLegalName } from '../../model/spelling.js';
import { itemOf, outputFieldsOf, scalarOf, type Field, type Row, type TypeRef } from '../../model/types.js';

const keyWord = /^(id|uuid|code|key|number|no|sku)$/;
const fillers = /^(get|list|find|fetch|read|retrieve|search|show|lookup|all|response|result|item|row|dto|type|info)$/;

const singular = (word: string): string => word.replace(/ies$/, 'y').replace(/(?<=ss|x|ch|sh)es$|(?<!s)s$/, '');
const wordsOf = (name: string): string[] =>
  camelName(name.replace(/IDs$/, 'Ids'))
    .split(/(?=[A-Z])/)
    .map((word) => singular(word.toLowerCase()));
/** `CUSTOMER_ID`, `customerId` and `CustomerIds` are all the same here. */
const plain = (name: string): string => wordsOf(name).join('');

/** What an operation's rows are, by its own name and its type's: `GetCustomerById` and `customers` give `customer`. */
function subjectsOf(operation: OperationNode): string[] {
  const row = rowTypeOf(operation);
  return [operation.name, ...(row.kind === 'named' ? [row.name] : [])].map((name) => {
    const words = wordsOf(name);
    const subject = words.includes('by') ? words.slice(0, words.indexOf('by')) : words;
    return subject.filter((word) => !fillers.test(word)).join('');
  });
}

/** Whether values of this type could be keys. The gateway converts between these, so `7` meets `"7"`. */
const isKey = (type: TypeRef, { types }: SourceNode): boolean =>
  /^(String|Int|BigInt)$/.test(scalarOf(type, types) ?? '');
const fieldsOf = (operation: OperationNode): readonly Field[] =>
  outputFieldsOf(rowTypeOf(operation), operation.source.types);
const requiredOf = ({ parameters }: OperationNode): Field[] => parameters.filter(({ nonNull }) => nonNull);
const readsOf = ({ operations }: SourceNode): OperationNode[] =>
  [...operations.values()].filter((operation) => operation.kind === 'query' && fieldsOf(operation).length > 0);

/** By operation, a `batch` setting for each look-up whose source has a list that takes many of its keys. */
export function suggestBatches(source: SourceNode): Record<string, { batch: Row }> {
  const reads = readsOf(source);
  const suggested = reads.flatMap((single) => {
    const [parameter, another] = requiredOf(single);
    if (!parameter || another || single.result.kind === 'list' || single.abilities?.batch) return [];
    const last = wordsOf(parameter.name).at(-1)!;
    const spellings = [plain(parameter.name), last, ...subjectsOf(single).map((subject) => subject + last)];
    const isSameKey = ({ name }: Field): boolean => spellings.includes(plain(name));
    const key = fieldsOf(single).find(isSameKey)?.name;
    const batches = reads.flatMap((via) => {
      const argument = via.parameters.find(
        (one) => isSameKey(one) && (one.type.kind === 'list' || one.name.endsWith('s')),
      );
      const batch = argument && key !== undefined && { via: via.name, argument: argument.name, key };
      return batch && via !== single && givesSameRows(single, via) && isSound(single, batch) ? batch : [];
    });
    return batches.slice(0, 1).map((batch) => [single.name, { batch }] as const);
  });
  return Object.fromEntries(suggested);
}

function givesSameRows(single: OperationNode, via: OperationNode): boolean {
  const lists = [via.result, ...outputFieldsOf(via.result, via.source.types).map(({ type }) => type)];
  return lists.some((type) => type.kind === 'list' && itemOf(type).name === itemOf(single.result).name);
}

function isSound(single: OperationNode, batch: { via: string; argument: string; key: string }): boolean {
  try {
    return Boolean(batchRoute(single, { ...batch, maxSize: 100 }, () => {}));
  } catch (error) {
    if (error instanceof SetupError) return false;
    throw error;
  }
}

/** An operation that finds a row by one of its parameters or fields. */
interface Target {
  readonly operation: OperationNode;
  readonly key: string;
}

/** Targets by the plain name of a field that would refer to them, the better first. */
function targetsOf(sources: readonly SourceNode[]): Map<string, Target[]> {
  const targets = new Map<string, Target[]>();
  const isList = (operation: OperationNode): number => Number(operation.result.kind === 'list');
  for (const operation of sources.flatMap(readsOf).sort((a, b) => isList(a) - isList(b))) {
    const required = requiredOf(operation);
    const isWholeList = required.length === 0 && operation.result.kind === 'list';
    const [lone] = operation.parameters.length === 1 ? operation.parameters : required.length === 1 ? required : [];
    const keys = isWholeList ? fieldsOf(operation) : lone && operation.result.kind !== 'list' ? [lone] : [];
    for (const { name } of keys.filter((key) => isKey(key.type, operation.source) && isLegalName(key.name))) {
      const key = plain(name);
      const referring = subjectsOf(operation).flatMap((subject) => {
        if (keyWord.test(key)) return subject && subject + key;
        const isOwn = key.startsWith(subject) && (key === subject || keyWord.test(key.slice(subject.length)));
        // A look-up by something else, as of the weather by city, serves any row that has that.
        const isTelling = !isWholeList && !keyWord.test(wordsOf(name).at(-1)!) && !/^(name|q|query|type)$/.test(key);
        return (subject && isOwn) || isTelling ? key : [];
      });
      for (const field of referring) targets.set(field, [...(targets.get(field) ?? []), { operation, key: name }]);
    }
  }
  return targets;
}

/** A reference for each field that is named and typed like the key of another operation. Those across sources first. */
export function suggestReferences(sources: readonly SourceNode[]): Row[] {
  const targets = targetsOf(sources);
  const [across, within]: [Row[], Row[]] = [[], []];
  for (const source of sources) {
    const seen = new Set<string>();
    const linked = new Set(
      source.catalog.links?.flatMap(({ from, on }) => on.map((one) => `${from} ${'source' in one && one.source[0]}`)),
    );
    for (const parent of readsOf(source)) {
      const row = rowTypeOf(parent);
      if (row.kind !== 'named' || seen.has(row.name)) continue;
      seen.add(row.name);
      const fields = fieldsOf(parent);
      const taken = new Set([...fields.map(({ name }) => name), ...addedFieldsOf(row, source).map(([name]) => name)]);
      for (const { name, type } of fields) {
        if (!isKey(type, source) || !isLegalName(name)) continue;
        const isNamedAsKey = keyWord.test(wordsOf(name).at(-1)!);
        const isKin = ({ operation }: Target): boolean =>
          subjectsOf(operation).some((subject) => subjectsOf(parent).includes(subject));
        const candidates = targets.get(plain(name)) ?? [];
        const near = candidates.filter((one) => one.operation.source === source && !isKin(one));
        const far = candidates.filter((one) => one.operation.source !== source && (isNamedAsKey || !isKin(one)));
        const [target] = [...(isNamedAsKey && !linked.has(`${row.name} ${name}`) ? near : []), ...far];
        if (!target) continue;
        const { operation, key } = target;
        const stem = camelName(name).replace(/(?<=.)(Id|Uuid|Code|Key|Number|No|Sku)$/, '');
        const choices = [stem, subjectsOf(operation)[0]!, camelName(`${operation.source.name} ${stem}`)];
        const field = choices.find((choice) => isLegalName(choice) && !taken.has(choice));
        if (field === undefined) continue;
        taken.add(field);
        (operation.source === source ? within : across).push({
          from: parent.id,
          field,
          to: operation.id,
          filter: `{!target.${key}!} == {!source.${name}!}`,
          ...(operation.result.kind === 'list' && { many: false }),
        });
      }
    }
  }
  return [...across, ...within];
}
