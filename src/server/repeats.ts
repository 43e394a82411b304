import { getOperationAST, type DocumentNode, type ExecutionResult } from 'graphql';
import { LRUCache } from 'lru-cache';
import { isRow } from '../model/types.js';
import { documentBudget, stringifyResult, type Execution } from './apollo.js';
import type { OperationContext } from './operation-runner.js';

/** A reply to GraphQL over HTTP. */
export interface Answer {
  readonly status: number;
  readonly type: string;
  readonly text: string;
  readonly headers: Iterable<[string, string]>;
}

/**
 * Answers a JSON POST whose query, and Accept header, Apollo Server has answered before. Its pipeline would only hash,
 * look up and negotiate the same things again, at a third of a small request's cost. Every check of ours still runs.
 */
export class Repeats {
  readonly #documents = new LRUCache<string, DocumentNode>(documentBudget);
  readonly #types = new LRUCache<string, string>({ max: 100 });

  constructor(private readonly execute: (execution: Execution<OperationContext>) => Promise<ExecutionResult>) {}

  rememberDocument(document: DocumentNode): void {
    if (document.loc) this.#documents.set(document.loc.source.body, document);
  }

  rememberType(accept: string, type: string): void {
    this.#types.set(accept, type);
  }

  /** Undefined for anything new or unusual. */
  answer(body: unknown, accept: string, context: OperationContext): Promise<Answer> | undefined {
    if (!isRow(body)) return undefined;
    const { query, variables = null, operationName = null, extensions = null } = body;
    if (typeof query !== 'string' || (variables !== null && !isRow(variables))) return undefined;
    if (operationName !== null && typeof operationName !== 'string') return undefined;
    if (extensions !== null && (!isRow(extensions) || extensions.persistedQuery)) return undefined;
    const [document, type] = [this.#documents.get(query), this.#types.get(accept)];
    const operation = document && getOperationAST(document, operationName);
    if (!operation || type === undefined) return undefined;
    return this.execute({ document, operation, request: { variables: variables ?? undefined }, context }).then(
      (result) => ({
        status: result.data === undefined ? 400 : 200,
        type,
        text: stringifyResult(result),
        headers: [],
      }),
    );
  }
}
