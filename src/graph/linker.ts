import type { Report } from '../config/report.js';
import type { Config } from '../config/schema.js';
import { additionsOf, objectTypesOf, type AddedField, type Line, type Reference } from '../model/graph.js';
import { SetupError, type SettingPath } from '../model/problems.js';
import { itemOf, named, outputFieldsOf } from '../model/types.js';
import { checkTemplate, type Scope } from '../references/check-filter.js';
import { fail, segmentsOf } from '../references/parse-placeholder.js';
import { resolvePath, type Prepare, type Shape } from '../references/paths.js';
import { pathOfRead } from '../references/print.js';
import { qualified, requireOperation, requireShape, type Sources } from './find.js';
import { filterOfLink, inSetting, linkReference } from './link-reference.js';

/** A field that is still to be added. One may lean on another, in any order, so each is linked when first needed. */
interface Task {
  readonly field: string;
  readonly title: string;
  readonly setting: SettingPath;
  /** A source's own link gives way to the configuration, and its faults are only warnings. */
  readonly implicit?: boolean;
  place(): [Scope, Line?];
  link(scope: Scope, line?: Line): AddedField;
  placed?: [Scope, Line?];
  state?: 'placing' | 'linking' | 'done' | 'failed' | 'skipped';
}

/** Stops a task that leans on one whose fault has been reported already. */
class Reported extends Error {}
/** Stops a task that leans on a source with no description. */
class Undescribed extends Error {}

/** Adds the configured references and lookups, and the sources' own links, to the types that they start from. */
export class Linker {
  readonly references: Reference[] = [];
  readonly #tasks = new Map<string, Task[]>();
  readonly #chain: string[] = [];

  constructor(
    private readonly sources: Sources,
    private readonly report: Report,
    /** Every source in the configuration, also those whose settings were refused. */
    private readonly declared: readonly string[],
  ) {}

  linkAll(config: Config): void {
    const tasks = [...this.#configured(config), ...this.#implicit()];
    for (const task of tasks) this.#tasks.set(task.field, [...(this.#tasks.get(task.field) ?? []), task]);
    for (const task of tasks) this.#run(task);
  }

  readonly prepare: Prepare = (shape, name, at) => {
    const types = objectTypesOf(shape.type, shape.source);
    for (const task of this.#tasks.get(name) ?? []) {
      if (task.state === 'placing') continue;
      this.#place(task);
      const row = task.placed?.[0].row;
      const isHere =
        row?.source === shape.source && objectTypesOf(row.type, row.source).some((type) => types.includes(type));
      if (row && !isHere) continue;
      if (task.state === 'linking')
        fail(`It needs itself: ${[...this.#chain, name].join(' → ')}. Break the cycle.`, at);
      this.#run(task);
      if (task.state === 'skipped') throw new Undescribed();
      if (task.state === 'failed' && !task.implicit) throw new Reported();
    }
  };

  /** Runs a step that follows paths, and reports its fault unless it only repeats another's. */
  attempt(setting: SettingPath, title: string, step: () => void, asWarning = false): Task['state'] {
    try {
      step();
      return 'done';
    } catch (error) {
      if (error instanceof Undescribed) return 'skipped';
      if (error instanceof Reported) return 'failed';
      if (asWarning && error instanceof SetupError) {
        this.report.warn(`${title} is left out: ${error.problems[0]?.message}`, { setting });
      } else {
        this.report.attempt(setting, `${title}: `, () => {
          throw error;
        });
      }
      return 'failed';
    }
  }

  #place(task: Task): void {
    if (task.placed || task.state) return;
    task.state = 'placing';
    const outcome = this.attempt(task.setting, task.title, () => (task.placed = task.place()), task.implicit);
    task.state = outcome === 'done' ? undefined : outcome;
  }

  #run(task: Task): void {
    this.#place(task);
    if (task.state || !task.placed) return;
    const [scope, line] = task.placed;
    const { source, type } = scope.row!;
    const overridden = objectTypesOf(type, source).some((name) => source.additions.get(name)?.fields.has(task.field));
    task.state = task.implicit && overridden ? 'done' : 'linking';
    if (task.state === 'done') return;
    this.#chain.push(task.field);
    task.state = this.attempt(
      task.setting,
      task.title,
      () => this.#add(task.field, task.link(scope, line), scope),
      task.implicit,
    );
    this.#chain.pop();
  }

  #add(name: string, field: AddedField, scope: Scope): void {
    const { source, type, title } = scope.row!;
    for (const member of objectTypesOf(type, source)) {
      const { fields } = additionsOf(source, member);
      const own = outputFieldsOf(named(member), source.types);
      if (fields.has(name) || own.some((other) => source.spell(other.name) === name)) {
        throw new SetupError(`${title} already has a field "${name}". Choose another name.`, { setting: ['field'] });
      }
      fields.set(name, field);
    }
    const { document } = scope;
    for (const member of document ? objectTypesOf(document.type, document.source) : []) {
      additionsOf(document!.source, member).lines.push(field);
    }
    if (field.kind !== 'reference') return;
    const { reference } = field;
    this.references.push(reference);
    if (reference.label) this.#add(`${name}Label`, { kind: 'label', reference, label: reference.label }, scope);
  }

  #requireDescribed(qualifiedName: string): void {
    const name = qualifiedName.split('.')[0]!;
    const source = this.sources.get(name);
    if (source ? source.down?.described === false : this.declared.includes(name)) throw new Undescribed();
  }

  #parents({ from, line }: { from: string; line?: string }): [Scope, Line?] {
    this.#requireDescribed(from);
    const shape = inSetting('from', () => requireRows(requireShape(from, this.sources)));
    if (line === undefined) return [{ row: shape, prepare: this.prepare }];
    return inSetting('line', () => {
      const items = resolvePath('row', shape, segmentsOf(line, 0), this.prepare);
      if (!items.many) fail(`${from}.${line} is not a list.`, 0);
      const row = requireRows({ source: items.source!, type: items.type, title: `${from}.${line}` });
      const where = {
        from,
        source: shape.source,
        types: objectTypesOf(shape.type, shape.source),
        path: pathOfRead(items),
      };
      return [{ row, document: shape, prepare: this.prepare }, where];
    });
  }

  #configured({ references, lookups }: Config): Task[] {
    return [
      ...references.map((settings, index): Task => ({
        field: settings.field,
        title: `reference "${settings.field}"`,
        setting: ['references', index],
        place: () => this.#parents(settings),
        link: (scope, line) => {
          this.#requireDescribed(settings.to);
          const target = inSetting('to', () => requireOperation(...qualified(settings.to, this.sources)));
          const place = this.report.place({ setting: ['references', index] });
          return { kind: 'reference', reference: linkReference(settings, target, scope, { line, place }) };
        },
      })),
      ...lookups.map((settings, index): Task => ({
        field: settings.field,
        title: `lookup "${settings.field}"`,
        setting: ['lookups', index],
        place: () => this.#parents(settings),
        link: (scope, line) => ({
          kind: 'lookup',
          line,
          value: inSetting('value', () => checkTemplate(settings.value, scope, false)),
        }),
      })),
    ];
  }

  #implicit(): Task[] {
    return [...this.sources.values()].flatMap((source) =>
      (source.catalog.links ?? []).flatMap((link): Task[] => {
        const target = source.operations.get(link.to);
        // A link must not lead round `exclude`.
        if (target?.field === undefined) return [];
        const [field, from, setting] = [
          source.spell(link.field),
          `${source.name}.${link.from}`,
          ['sources', source.name],
        ];
        const settings = { from, field, to: target.id, many: link.many, description: link.description };
        const place = (): [Scope] => [
          { row: requireRows({ source, type: named(link.from), title: from }), prepare: this.prepare },
        ];
        const linkIt = (scope: Scope): AddedField => ({
          kind: 'reference',
          reference: linkReference(settings, target, scope, { place: { setting }, implicit: true }, filterOfLink(link)),
        });
        return [{ field, title: `The link ${from}.${field}`, setting, implicit: true, place, link: linkIt }];
      }),
    );
  }
}

function requireRows(shape: Shape): Shape {
  const type = itemOf(shape.type);
  if (objectTypesOf(type, shape.source).length > 0) return { ...shape, type };
  throw new SetupError(`${shape.title} has no rows with fields, so no field can be added to it.`);
}
