import { conjunctsOf, readsOf, type Condition, type Read, type Term } from '../model/condition.js';
import { GatewayError } from '../model/errors.js';
import { rowTypeOf, type OperationNode } from '../model/graph.js';
import type { Predicate } from '../model/predicate.js';
import { definitionOf, outputFieldsOf, type Row, type Scalar } from '../model/types.js';
import { compileCondition } from '../references/evaluate.js';
import { needsOf } from '../references/needs.js';
import { emptyRead, throughField } from '../references/paths.js';
import { pushDown } from '../references/push-down.js';
import { specialise } from '../references/specialise.js';
import { split } from '../references/split.js';
import { rowsIn } from '../references/values.js';
import type { Asked } from '../schema/binding.js';
import { requireOperation, withClaims } from './access.js';
import { explainField } from './explain.js';
import { fetchOf } from './fetch.js';
import { compileJoin, noParents, referenceCompiler, rootJoin } from './join.js';
import { load } from './loader.js';
import type { RequestContext } from './request-context.js';
import { rowsMeeting, ruleOf } from './row-rules.js';

/** The list whose rows an operation counts or changes, for one request. */
export class Subject {
  readonly #list: OperationNode;
  readonly #rule: Condition | undefined;

  constructor(
    private readonly operation: OperationNode,
    private readonly asked: Asked,
    private readonly label: string,
    private readonly request: RequestContext,
  ) {
    const list = operation.source.operations.get(operation.subject!.list);
    // Without the list, its rules are unknown.
    if (!list && asked.conditions.length > 0) throw new GatewayError('FORBIDDEN', `${operation.id} needs its list.`);
    this.#list = list ?? operation;
    this.#rule = ruleOf(this.#list);
  }

  async count(): Promise<unknown> {
    const { operation, asked, request } = this;
    requireOperation(operation, request);
    const conditions = this.#withRule(asked.conditions);
    const where = this.#predicate(conditions);
    if (conditions.length > 0 && !where) return (await this.#rows(asked.conditions, [], false)).length;
    const args = withClaims(operation, asked.args, request);
    const parts = split(rootJoin(this.#list), { conditions, sorts: [] });
    const explained = request.explanation && {
      ...explainField(this.label, rootJoin(operation), parts),
      parents: 1,
      keys: 1,
    };
    if (explained) request.explanation!.push(explained);
    return (await load(fetchOf(operation, { where }), { calls: [{ args }], isRoot: true, explained }, request))[0];
  }

  /** Checks a write against the list's row rule, and gives the predicate that confines it. */
  async confine(args: Row): Promise<Predicate | undefined> {
    const { action } = this.operation.subject!;
    if (action === 'insert') await this.#requireWithinRule(rowsIn(args.rows));
    if (action !== 'update' && action !== 'delete') return undefined;

    const keys = this.#keys();
    const byKey =
      keys.length > 0 && keys.every((key) => args[nameOf(key)] != null) ? matching(keys, [args]) : undefined;
    // A variable that was left out can empty a `where`, which must not come to mean every row.
    const isOpen =
      compileCondition({ kind: 'and', of: this.asked.conditions })(noParents[0]!, this.request.surroundings()) === true;
    if (isOpen && !byKey && (this.#rule || this.asked.conditions.length > 0)) {
      throw new GatewayError('BAD_USER_INPUT', `${this.operation.id} needs a key, or a "where" with a condition.`);
    }
    const chosen = [...this.asked.conditions, ...(byKey ? [byKey] : [])];
    const ruled = this.#rule ? readsOf(this.#rule) : [];
    if (action === 'update' && needsOf(ruled, 'target').some(({ name }) => Object.hasOwn(args.set ?? {}, name))) {
      await this.#requireWithinRule(
        (await this.#rows(chosen, ruled, true)).map((row) => ({ ...row, ...(args.set as Row) })),
      );
    }

    const conditions = this.#withRule(this.asked.conditions);
    if (conditions.length === 0) return undefined;
    const where =
      this.#predicate(conditions) ??
      (keys.length > 0 && this.#predicate([matching(keys, await this.#rows(chosen, keys, true))]));
    if (where) return where;
    throw new GatewayError(
      'BAD_USER_INPUT',
      `${this.operation.id} cannot run this "where" itself, and its rows have no key to name them by.`,
    );
  }

  #withRule(conditions: readonly Condition[]): Condition[] {
    return [...conjunctsOf(this.#rule && specialise(this.#rule, this.request.claims)), ...conditions];
  }

  #predicate(of: readonly Condition[]): Predicate | undefined {
    return of.length > 0 ? pushDown({ kind: 'and', of }, this.#list.abilities?.where, []) : undefined;
  }

  #keys(): Read[] {
    const shape = { source: this.#list.source, type: rowTypeOf(this.#list) };
    const definition = definitionOf(shape.type, shape.source.types);
    const fields = outputFieldsOf(shape.type, shape.source.types);
    const names = (definition?.kind === 'object' && definition.key) || [];
    return fields
      .filter(({ name }) => names.includes(name))
      .map((field) => throughField(emptyRead('target', shape), field));
  }

  async #rows(conditions: readonly Condition[], reads: readonly Read[], isFresh: boolean): Promise<Row[]> {
    const use = { label: this.label, list: { conditions, sorts: [] }, wanted: () => needsOf(reads, 'target'), isFresh };
    const [rows] = await compileJoin(rootJoin(this.#list), use)(noParents, {}, this.request);
    if (rows instanceof Error) throw rows;
    return rowsIn(rows);
  }

  async #requireWithinRule(rows: readonly Row[]): Promise<void> {
    if (!this.#rule) return;
    if ((await rowsMeeting(this.#rule, rows, this.request, referenceCompiler(this.label))).length === rows.length)
      return;
    throw new GatewayError('FORBIDDEN', `${this.operation.id} would leave a row that you are not allowed to see.`);
  }
}

const nameOf = ({ steps: [step] }: Read): string => (step?.kind === 'field' ? step.name : '');

/** The condition that picks these rows by their keys. */
function matching(keys: readonly Read[], rows: readonly Row[]): Condition {
  const valueOf = (row: Row, key: Read): Term => ({ kind: 'constant', value: row[nameOf(key)] as Scalar });
  const equal = (left: Read, right: Term): Condition => ({
    kind: 'compare',
    operator: 'eq',
    left,
    right,
    as: left.scalar!,
  });
  if (keys.length === 1) return equal(keys[0]!, { kind: 'list', of: rows.map((row) => valueOf(row, keys[0]!)) });
  return { kind: 'or', of: rows.map((row) => ({ kind: 'and', of: keys.map((key) => equal(key, valueOf(row, key))) })) };
}
