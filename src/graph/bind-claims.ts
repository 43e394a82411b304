import type { Operation } from '../model/catalog.js';
import type { BoundArgument, SourceNode } from '../model/graph.js';
import { SetupError } from '../model/problems.js';
import { suggestOrList } from '../model/suggest.js';
import { definitionOf, itemOf, named, scalarOf, type Field, type TypeRef } from '../model/types.js';
import { parseTemplate } from '../references/parse-placeholder.js';
import { claimRead, findField } from '../references/paths.js';

/** Takes the parameters that `bind` fixes out of an operation's, also from inside its input objects. */
export function bindClaims(
  operation: Operation,
  bind: Readonly<Record<string, string>>,
  source: SourceNode,
): { parameters: readonly Field[]; bound: BoundArgument[] } {
  let { parameters } = operation;
  const bound: BoundArgument[] = [];

  for (const [written, claim] of Object.entries(bind)) {
    const fail = (message: string): never => {
      throw new SetupError(message, { setting: ['bind', written] });
    };
    const [part, ...extra] = parseTemplate(claim);
    if (part === undefined || extra.length > 0 || (typeof part !== 'string' && part.prefix !== 'user')) {
      return fail('It must be one claim, as in {!user.customerId!}.');
    }
    const claimPath = typeof part === 'string' ? part.split('.') : part.path.map(({ name }) => name);

    const without = (fields: readonly Field[], [name = '', ...rest]: string[], path: string[]): Field[] => {
      const names = fields.map((field) => field.name);
      const field =
        findField(fields, name, source) ?? fail(`There is no parameter "${name}".${suggestOrList(name, names)}`);
      if (rest.length === 0) {
        if (!scalarOf(itemOf(field.type), source.types)) fail(`"${name}" is an object. Name one of its fields.`);
        bound.push({ path: [...path, field.name], type: field.type, claim: claimRead(claimPath) });
        return fields.filter((other) => other !== field);
      }
      // Other operations may share the input type, so this one gets a copy.
      const copy = (type: TypeRef): TypeRef => {
        if (type.kind === 'list') return { ...type, of: copy(type.of) };
        const definition = definitionOf(type, source.types);
        if (definition?.kind !== 'object') return fail(`"${name}" is not an object.`);
        const copyName = [operation.name, ...path, field.name, 'unbound'].join(' ');
        source.types[copyName] = { ...definition, fields: without(definition.fields, rest, [...path, field.name]) };
        return named(copyName);
      };
      return fields.map((other) => (other === field ? { ...field, type: copy(field.type) } : other));
    };
    parameters = without(parameters, findField(parameters, written, source) ? [written] : written.split('.'), []);
  }
  return { parameters, bound };
}
