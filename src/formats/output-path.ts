import { JSONPath } from 'jsonpath-plus';
import { canonical } from '../model/canonical.js';
import { SetupError } from '../model/problems.js';
import { suggestOrList } from '../model/suggest.js';
import {
  definitionOf,
  type Field,
  listOf,
  named,
  outputFieldsOf,
  scalar,
  type TypeRef,
  type Types,
} from '../model/types.js';

export interface OutputPath {
  /** The type of what the path selects. */
  readonly type: TypeRef;
  select(value: unknown): unknown;
}

const json = scalar('JSON');
const isOpen = (type: TypeRef): boolean => type.kind === 'scalar' && type.name === 'JSON';

/** Narrows a result, and its type, to the part that a JSONPath selects. Throws `SetupError`. */
export function compileOutputPath(path: string, type: TypeRef, types: Types): OutputPath {
  const steps: string[] = [];
  let current = [type];
  let many = false;
  for (const step of stepsOf(path)) {
    const isIndex = /^-?\d+$/.test(step);
    const isRange = /^(\*|-?\d*:-?\d*(:\d*)?|\d+(,\d+)+)$/.test(step);
    if (step === '..') {
      current = everythingIn(current, types);
    } else if (current.every(isOpen)) {
      current = [json];
    } else if ((isIndex || isRange) && current.some(({ kind }) => kind === 'list')) {
      current = current.flatMap((each) => (each.kind === 'list' ? [each.of] : []));
    } else {
      // A name after a list means that field of each item.
      while (steps.at(-1) !== '..' && current.every(({ kind }) => kind === 'list')) {
        current = current.flatMap((each) => (each.kind === 'list' ? [each.of] : []));
        steps.push('*');
        many = true;
      }
      const fields = current.flatMap((each) => fieldsIn(each, types));
      const found = fields.filter(({ name }) => step === '*' || step.split(',').includes(name));
      if (found.length === 0 && !current.some(isOpen)) {
        const advice = suggestOrList(
          step,
          fields.map(({ name }) => name),
        );
        throw new SetupError(`The result has no "${step}" for ${path}.${advice}`);
      }
      current = found.length > 0 ? found.map((field) => field.type) : [json];
    }
    many ||= step === '..' || isRange || step.includes(',');
    // jsonpath-plus counts from the end only in a slice.
    steps.push(isIndex && step[0] === '-' ? `${step}:${Number(step) + 1 || ''}` : step);
  }
  const selected = new Set(current.map(canonical)).size === 1 ? current[0]! : json;
  const expression = JSONPath.toPathString(['$', ...steps]).replaceAll("['..']", '..');
  return {
    type: many ? listOf(selected) : selected,
    select(value) {
      if (typeof value !== 'object' || value === null) return steps.length === 0 ? value : null;
      const found: unknown[] = JSONPath({ path: expression, json: value, eval: false, wrap: true });
      return many ? found : (found[0] ?? null);
    },
  };
}

function stepsOf(path: string): string[] {
  const bare = path.replace(/'[^']*'|"[^"]*"/g, '');
  if (/[()]/.test(bare)) {
    throw new SetupError(
      `${path} has a filter or script, and these are off. Select the list, and make it "filterable".`,
    );
  }
  if (!/^[^[\]'"]*(\[[^[\]'"]*\][^[\]'"]*)*$/.test(bare) || /[\^~]|\.$|^\/|^header=/.test(bare) || path.trim() === '') {
    throw new SetupError(`"${path}" is not a JSONPath that can be used here. Write one such as $.items[*].name.`);
  }
  const steps = JSONPath.toPathArray(path.trim()).filter((step, index) => index > 0 || step !== '$');
  return steps.map((step) => step.replace(/['"]?\s*,\s*['"]?/g, ','));
}

function fieldsIn(type: TypeRef, types: Types): readonly Field[] {
  const definition = definitionOf(type, types);
  if (definition?.kind !== 'union') return outputFieldsOf(type, types);
  return definition.members.flatMap((member) => outputFieldsOf(named(member), types));
}

function everythingIn(start: readonly TypeRef[], types: Types): TypeRef[] {
  const found = new Map(start.map((type) => [canonical(type), type]));
  for (const type of found.values()) {
    const inner = type.kind === 'list' ? [type.of] : fieldsIn(type, types).map((field) => field.type);
    for (const each of inner) found.set(canonical(each), each);
  }
  return [...found.values()];
}
