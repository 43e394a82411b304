import type { Config } from '../config/schema.js';
import type { Link } from '../model/catalog.js';
import { rowTypeOf, type OperationNode, type Reference } from '../model/graph.js';
import { SetupError } from '../model/problems.js';
import { outputFieldsOf, scalarOf } from '../model/types.js';
import { bindArguments } from '../references/bind-arguments.js';
import { checkTemplate, type Scope } from '../references/check-filter.js';
import { parseFilter } from '../references/parse-filter.js';
import { fail, segmentsOf } from '../references/parse-placeholder.js';
import { defaultKey, findField, resolvePath, toScalar, type Shape } from '../references/paths.js';
import { pathOfRead } from '../references/print.js';
import type { Expression, Operand, Placeholder } from '../references/syntax.js';
import { toAllow } from './add-operations.js';

export type ReferenceSettings = Config['references'][number];

/** Runs a step that reads one setting, and places its problems there. */
export function inSetting<Result>(key: string, step: () => Result): Result {
  try {
    return step();
  } catch (error) {
    if (!(error instanceof SetupError)) throw error;
    throw new SetupError(error.problems.map((problem) => ({ ...problem, setting: problem.setting ?? [key] })));
  }
}

export function targetShape(target: OperationNode): Shape {
  return { source: target.source, type: rowTypeOf(target), title: target.id };
}

/** Checks one reference against both sources. `filter` stands in for the setting of that name. */
export function linkReference(
  settings: ReferenceSettings,
  target: OperationNode,
  parents: Scope,
  context: Pick<Reference, 'line' | 'place' | 'implicit'>,
  filter = inSetting('filter', () => (settings.filter === undefined ? undefined : parseFilter(settings.filter))),
): Reference {
  if (target.kind === 'mutation') {
    throw new SetupError(`${target.id} is a mutation. If it only reads, give it "kind: query".`, { setting: ['to'] });
  }
  const shape = targetShape(target);
  const scope: Scope = { ...parents, target: shape, parameters: target.parameters };
  const named = settings.key;
  const keyParameter = named === undefined ? undefined : findField(target.parameters, named, target.source);
  const isRowKey = !keyParameter || findField(outputFieldsOf(shape.type, target.source.types), named!, target.source);
  const key =
    named === undefined || !isRowKey
      ? defaultKey(shape)
      : inSetting('key', () => toScalar(resolvePath('target', shape, segmentsOf(named, 0), scope.prepare), named, 0));
  if (settings.options !== undefined && !key) {
    throw new SetupError(`Options need a value. Name the field that identifies a row in "key".`, {
      setting: ['options'],
    });
  }

  const keyPath = keyParameter ? [keyParameter.name] : key && pathOfRead(key);
  const bound = inSetting('filter', () => bindArguments(filter && expandIn(filter, target, keyPath), target, scope));
  const gathers = target.result.kind === 'list' || bound.arguments.some(({ mode }) => mode === 'each');
  const { label } = settings;
  return {
    ...bound,
    ...context,
    title: `reference "${settings.field}"`,
    field: settings.field,
    from: settings.from,
    owner: parents.row!.source,
    target,
    many: settings.many ?? gathers,
    key,
    label:
      label === undefined
        ? undefined
        : inSetting('label', () => checkTemplate(label, { ...scope, parameters: [] }, true)),
    options: settings.options,
    allow: toAllow(settings.allow),
    description: settings.description,
  };
}

function placeholder(prefix: Placeholder['prefix'], path: readonly string[], at = 0): Placeholder {
  return {
    kind: 'placeholder',
    prefix,
    path: path.map((name) => ({ name, at })),
    text: `{!${prefix}.${path.join('.')}!}`,
    at,
  };
}

/** `{!source.x{"operator":"in"}!}` is short for: the target's key matches `source.x`. */
function expandIn(expression: Expression, target: OperationNode, key: readonly string[] | undefined): Expression {
  if (expression.kind === 'relation') return expression;
  if (expression.kind !== 'test')
    return { ...expression, of: expression.of.map((part) => expandIn(part, target, key)) };
  const right = expression.placeholder;
  if (right.operator !== 'in' || right.prefix === 'target') return expression;
  // A look-up such as getPet(petId) takes the key under another name than its rows give it.
  const required = target.parameters.filter(({ nonNull }) => nonNull);
  const lookUp = target.result.kind !== 'list' && required.length === 1 ? required[0] : undefined;
  const path =
    (lookUp && scalarOf(lookUp.type, target.source.types) ? [lookUp.name] : key) ??
    fail(`"in" needs the field that identifies a row of ${target.id}. Name it in "key".`, right.at);
  return { kind: 'relation', operator: 'match', left: placeholder('target', path, right.at), right, at: right.at };
}

/** The filter that a source's own link stands for. */
export function filterOfLink({ on }: Link): Expression {
  const of = on.map((pair): Expression => {
    const right: Operand =
      'source' in pair
        ? placeholder('source', pair.source)
        : { kind: 'constant', value: pair.constant, type: constantType(pair.constant), at: 0 };
    return { kind: 'relation', operator: 'eq', left: placeholder('target', [pair.target]), right, at: 0 };
  });
  return { kind: 'and', of };
}

const constantType = (value: unknown): 'String' | 'Decimal' | 'Boolean' =>
  typeof value === 'string' ? 'String' : typeof value === 'number' ? 'Decimal' : 'Boolean';
