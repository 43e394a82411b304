import { canonical } from '../../model/canonical.js';
import { pascalName } from '../../model/spelling.js';
import { type Field, type NamedType, scalar } from '../../model/types.js';
import { type NamedForm, type ObjectForm, typeOf, type UnionForm } from './forms.js';
import type { Shape } from './shape.js';

/** Gives each form a name of its own, and returns their types. Only then is `typeOf` of a form final. */
export function modelTypes(forms: readonly NamedForm[]): Record<string, NamedType> {
  nameApart(forms);
  return Object.fromEntries(forms.map((form) => [form.name, namedType(form)]));
}

function nameApart(forms: readonly NamedForm[]): void {
  const groups = new Map<string, NamedForm[]>();
  for (const form of forms) {
    form.name = pascalName(form.name) || 'Object';
    if (!groups.get(form.name)?.push(form)) groups.set(form.name, [form]);
  }
  for (const [name, rivals] of groups) {
    if (rivals.length === 1) continue;
    const ranked = rivals.map((form) => ({ form, rank: `${form.rank()} ${form.kind === 'union' ? 0 : form.kind}` }));
    let number = 1;
    for (const { form } of ranked.sort((a, b) => (a.rank < b.rank ? -1 : 1)).slice(1)) {
      do form.name = `${name}${/\d$/.test(name) ? 'V' : ''}${++number}`;
      while (groups.has(form.name));
    }
  }
}

function namedType(form: NamedForm): NamedType {
  const { description } = form;
  if (form.kind === 'enum') return { kind: 'enum', base: form.base, values: form.values, description };
  if (form.kind === 'object') return { kind: 'object', fields: fieldsOf(form), description };
  return {
    kind: 'union',
    members: form.members.map((member) => member.form.name),
    shared: sharedNames(form),
    description,
  };
}

function fieldsOf({ fields, extra }: ObjectForm): Field[] {
  const declared = [...fields].map(([name, { form, shape, nonNull }]): Field => {
    const only = shape.get('readOnly') === true ? 'output' : shape.get('writeOnly') === true ? 'input' : undefined;
    return { name, type: typeOf(form), nonNull, only, ...notesOf(shape) };
  });
  if (!extra) return declared;
  return [
    ...declared,
    { name: extra.name, type: scalar('JSON'), description: 'The keys that have no field of their own.' },
  ];
}

export function notesOf(shape: Shape): Pick<Field, 'description' | 'deprecated'> {
  const mark = shape.get('deprecated') ?? shape.get('x-deprecated');
  const reason = shape.text('deprecationMessage') ?? (typeof mark === 'string' && mark !== 'false' ? mark : undefined);
  return { description: shape.text('description'), deprecated: reason ?? (mark === true ? 'Deprecated.' : undefined) };
}

function sharedNames({ members }: UnionForm): string[] | undefined {
  const signature = ({ fields }: ObjectForm, name: string): string | undefined => {
    const field = fields.get(name);
    return field && field.shape.get('writeOnly') !== true ? canonical(typeOf(field.form)) : undefined;
  };
  const first = members[0]!.form;
  const shared = [...first.fields.keys()].filter((name) => {
    const wanted = signature(first, name);
    return wanted !== undefined && members.every(({ form }) => signature(form, name) === wanted);
  });
  return shared.length > 0 ? shared : undefined;
}
