import type { SourceConfig } from '../config/load.js';
import type { Report } from '../config/report.js';
import { readsOf, type Condition } from '../model/condition.js';
import { additionsOf, objectTypesOf, rowTypeOf, type OperationNode, type SourceNode } from '../model/graph.js';
import { SetupError } from '../model/problems.js';
import { itemOf } from '../model/types.js';
import { checkFilter } from '../references/check-filter.js';
import { readsOfJoin } from '../references/needs.js';
import { parseFilter } from '../references/parse-filter.js';
import { fail, segmentsOf } from '../references/parse-placeholder.js';
import { resolvePath } from '../references/paths.js';
import { settingsOf, toAllow } from './add-operations.js';
import { targetShape } from './link-reference.js';
import type { Linker } from './linker.js';

/** Field rules belong to the type, so that they hold whichever operation returns it. Paths read them, so they come first. */
export function addFieldRules(source: SourceNode, config: SourceConfig, report: Report): void {
  for (const operation of source.operations.values()) {
    const [{ fields = {} }, setting] = settingsOf(config, operation.name);
    for (const [path, { allow }] of Object.entries(fields)) {
      report.attempt([...setting, 'fields', path], '', () => {
        const [shape, segments] = [targetShape(operation), segmentsOf(path, 0)];
        const step = resolvePath('target', shape, segments, () => {}).steps.at(-1)!;
        const owner = resolvePath('target', shape, segments.slice(0, -1), () => {});
        for (const type of objectTypesOf(owner.type, source)) {
          const rules = additionsOf(source, type).allow;
          if (step.kind !== 'field' || rules.has(step.name)) fail(`"${path}" has a rule already. Keep one.`, 0);
          rules.set(step.name, toAllow(allow)!);
        }
      });
    }
  }
}

/** Row rules belong to the type as well. */
export function addRowRules(source: SourceNode, config: SourceConfig, linker: Linker): void {
  for (const operation of source.operations.values()) {
    const [{ rows }, setting] = settingsOf(config, operation.name);
    if (rows === undefined) continue;
    const shape = targetShape(operation);
    const types = objectTypesOf(shape.type, source);
    const add = (rule: Condition): void => {
      for (const additions of types.map((type) => additionsOf(source, type))) {
        additions.rule = additions.rule ? { kind: 'and', of: [additions.rule, rule] } : rule;
      }
    };
    const outcome = linker.attempt([...setting, 'rows'], `row rule of ${operation.id}`, () => {
      if (operation.kind === 'mutation' || types.length === 0) {
        throw new SetupError('A row rule goes on a query that returns the rows. To confine a write, use "bind".');
      }
      const rule = checkFilter(parseFilter(rows), { target: shape, prepare: linker.prepare });
      if (leadsTo(rule, new Set(types.map((type) => `${source.name}.${type}`)))) {
        throw new SetupError('It follows a reference that leads back to the rows it guards. Break the cycle.');
      }
      add(rule);
    });
    // A rule that cannot be linked must not leave its rows open.
    if (outcome !== 'done') add({ kind: 'or', of: [] });
  }
}

function leadsTo(condition: Condition, types: ReadonlySet<string>): boolean {
  const follows = (reads: ReturnType<typeof readsOf>): boolean =>
    reads.some(({ steps }) =>
      steps.some((step) => {
        if (step.kind !== 'reference') return false;
        const { target } = step.reference;
        const reached = objectTypesOf(itemOf(target.result), target.source);
        const rules = reached.flatMap((type) => target.source.additions.get(type)?.rule ?? []);
        const isBack = reached.some((type) => types.has(`${target.source.name}.${type}`));
        return isBack || follows([...readsOfJoin(step.reference), ...rules.flatMap(readsOf)]);
      }),
    );
  return follows(readsOf(condition));
}

/** A hand-written statement cannot be confined by its list's rules, so it needs a rule of its own. */
export function refuseUnguardedWrites(source: SourceNode, config: SourceConfig, report: Report): void {
  for (const operation of source.operations.values()) {
    const list = operation.subject && source.operations.get(operation.subject.list);
    const [settings, setting] = settingsOf(config, operation.name);
    if (!list || settings.bind || settings.allow) continue;
    if (list.bound.length === 0 && !(operation.subject.action === 'write' && hasRule(list))) continue;
    operation.refused = `It changes rows of ${list.id} that only some callers may see, and has no rule of its own.`;
    report.warn(`${operation.id} is refused to all callers. ${operation.refused} Give it "bind" or "allow".`, {
      setting,
    });
  }
}

function hasRule(list: OperationNode): boolean {
  return objectTypesOf(rowTypeOf(list), list.source).some((type) => list.source.additions.get(type)?.rule);
}
