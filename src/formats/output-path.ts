import { JSONPath } from 'jsonpath-plus';
import { SetupError } from '../model/problems.js';
import { suggestOrList } from '../model/suggest.js';
import { listOf, outputFieldsOf, type TypeRef, type Types } from '../model/types.js';

export interface OutputPath {
  /** The type of what the path selects. */
  readonly type: TypeRef;
  select(value: unknown): unknown;
}

/** Narrows a result, and its type, to the part that a JSONPath selects. Throws `SetupError`. */
export function compileOutputPath(path: string, type: TypeRef, types: Types): OutputPath {
  let current = type;
  let many = false;
  for (const step of JSONPath.toPathArray(path).filter((part, index) => index > 0 || part !== '$')) {
    if (current.kind === 'scalar' && current.name === 'JSON') {
      many ||= step === '*';
    } else if (current.kind === 'list' && /^(\*|[\d:,-]+)$/.test(step)) {
      many ||= !/^\d+$/.test(step);
      current = current.of;
    } else {
      const fields = outputFieldsOf(current, types);
      const field = fields.find(({ name }) => name === step);
      const names = fields.map(({ name }) => name);
      if (!field) throw new SetupError(`The result has no "${step}" for ${path}.${suggestOrList(step, names)}`);
      current = field.type;
    }
  }
  return {
    type: many ? listOf(current) : current,
    select(value) {
      const found: unknown[] = JSONPath({ path, json: value as object, eval: false, wrap: true }) ?? [];
      return many ? found : (found[0] ?? null);
    },
  };
}
