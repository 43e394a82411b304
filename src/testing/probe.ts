import { canonical } from '../model/canonical.js';
import type { Operation } from '../model/catalog.js';
import { toResult } from '../model/convert.js';
import { toError } from '../model/errors.js';
import type { SourceNode } from '../model/graph.js';
import type { CallContext } from '../model/source.js';
import { standaloneContext } from '../model/standalone-context.js';
import {
  definitionOf,
  fieldReader,
  isRow,
  named,
  outputFieldsOf,
  scalarOf,
  type Row,
  type TypeRef,
} from '../model/types.js';
import type { Case } from './cases.js';

/** A broken promise of the contract, as against an error that the source reported. */
export class Fault extends Error {}

export function shown(value: unknown): string {
  const text = JSON.stringify(value, (_, item: unknown) =>
    item instanceof Error ? `error: ${item.message}` : typeof item === 'bigint' ? `${item}` : item,
  );
  return text === undefined ? 'nothing' : text.length > 400 ? `${text.slice(0, 400)}…` : text;
}

/** Calls one operation of a source directly, with none of the gateway's forgiveness. */
export class Probe {
  constructor(
    readonly node: SourceNode,
    readonly operation: Operation,
    private readonly limits: CallContext['limits'],
  ) {}

  /** Each call's value or error. */
  async run(request: Case, signal?: AbortSignal): Promise<readonly unknown[]> {
    const { timeout } = this.node.policy;
    const controller = new AbortController();
    const context = standaloneContext(signal ?? controller.signal, this.limits);
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout(() => reject(new Fault(`No answer came within ${timeout} seconds.`)), timeout * 1000);
    });
    try {
      const sent = { operation: this.operation.name, ...request };
      const results: unknown = await Promise.race([this.node.source.run(sent, context), late]);
      if (Array.isArray(results) && results.length === request.calls.length) return results;
      const given = Array.isArray(results) ? `${results.length} results` : 'no list';
      throw new Fault(`It gave ${given} for ${request.calls.length} calls.`);
    } catch (error) {
      if (!(error instanceof Fault)) return request.calls.map(() => toError(error));
      controller.abort(error);
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  /** The value of a call that must succeed. */
  async value(args: Row, more: Partial<Case> = {}): Promise<unknown> {
    const [result] = await this.run({ ...more, calls: [{ args }] });
    if (result instanceof Error) throw new Fault(`The call with ${shown(args)} failed: ${result.message}`);
    return result;
  }

  /** The same text for results that a client could not tell apart. Throws if one is not of the described type. */
  print(value: unknown, type: TypeRef = this.operation.result): string {
    return value instanceof Error ? 'an error' : canonical(this.#plain(value, type, 'The result'));
  }

  #plain(value: unknown, type: TypeRef, place: string): unknown {
    const { catalog, strict } = this.node;
    if (value == null) return null;
    const wrong = (wanted: string): never => {
      throw new Fault(`${place} should be ${wanted}, and is ${shown(value)}.`);
    };
    if (type.kind === 'list')
      return Array.isArray(value) ? value.map((item) => this.#plain(item, type.of, `${place}[]`)) : wrong('a list');
    const scalar = scalarOf(type, catalog.types);
    if (scalar) return toResult[scalar](value) ?? wrong(`a valid ${scalar}`);
    if (!isRow(value) || value instanceof Error) return wrong('an object');
    const isUnion = definitionOf(type, catalog.types)?.kind === 'union';
    const member = isUnion ? named(String(value.__typename)) : type;
    if (!definitionOf(member, catalog.types)) wrong('tagged with its member\'s "__typename"');
    const fields = outputFieldsOf(member, catalog.types);
    if (fields.length === 0) return value;
    return fields.map(({ name, type: own, nonNull }) => {
      const item = fieldReader(name)(value);
      // A source that selects leaves out what was not asked for.
      const isLacking = this.operation.abilities?.select ? item === null : item == null;
      if (nonNull && strict && isLacking) throw new Fault(`${place}.${name} is described as never null, and is null.`);
      return this.#plain(item, own, `${place}.${name}`);
    });
  }
}
