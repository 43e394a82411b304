import type { Place } from '../../../model/problems.js';
import type { Declared, Settings } from '../settings.js';

export const statementKinds = ['retrieve', 'create', 'update', 'delete'] as const;
export type StatementKind = (typeof statementKinds)[number];

export interface StatementText {
  readonly text: string;
  /** Where the statement is, or an offset in it. */
  place(offset?: number): Place;
}

/** A `<query>`, from either kind of file. */
export interface QueryDefinition {
  readonly name: string;
  readonly place: Place;
  readonly statements: Partial<Record<StatementKind, StatementText>>;
  readonly enabled: boolean;
  readonly autocreate: boolean;
  readonly autodelete: boolean;
  readonly deleteKey: string | undefined;
  readonly cache: { readonly timeToIdle: number } | undefined;
  readonly declared?: Declared;
  readonly description?: string | undefined;
}

export function operationName({ name }: QueryDefinition, kind: StatementKind): string {
  return kind === 'retrieve' ? name : kind + capitalised(name);
}

export const capitalised = (name: string): string => name.replace(/^./u, (first) => first.toUpperCase());

export function inlineQueries(queries: Settings['queries'] = {}): QueryDefinition[] {
  return Object.entries(queries).map(([name, query]) => {
    const statements: QueryDefinition['statements'] = {};
    for (const kind of statementKinds) {
      const text = query[kind];
      if (text !== undefined)
        statements[kind] = { text, place: (offset = 0) => ({ setting: ['queries', name, kind], offset }) };
    }
    const { enabled = true, autocreate = true, autodelete = false, deleteKey, cache, description } = query;
    const place = { setting: ['queries', name] };
    return { name, place, statements, enabled, autocreate, autodelete, deleteKey, cache, description, declared: query };
  });
}
