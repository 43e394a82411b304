import { suggestOrList } from '../../../model/suggest.js';
import type { Describing } from '../describing.js';
import { StatementError } from '../statement/tokens.js';
import type { Parameter } from './bind.js';
import { operationName, statementKinds, type QueryDefinition } from './definition.js';
import { compileProgram } from './program.js';
import { describeRetrieve, type Retrieve } from './retrieve.js';
import { writeStatement, type WriteStatement } from './write-statement.js';
import { addWrites, type WriteKind } from './writes.js';

/** Adds the operations of one query, or its problems. */
export async function describeQuery(describing: Describing, query: QueryDefinition): Promise<void> {
  const present = statementKinds.filter((kind) => query.statements[kind]);
  if (!query.enabled) {
    const reason = 'It is disabled in its queryset.';
    describing.disabled.push(...present.map((kind) => ({ name: operationName(query, kind), reason })));
    return;
  }
  const included = (kind: (typeof present)[number]): boolean => describing.setup.includes(operationName(query, kind));
  const updates = present.includes('update') && included('update');
  const needed = present.filter(
    (kind) => included(kind) || (updates && (kind === 'create' ? query.autocreate : query.autodelete)),
  );

  const related: Parameter[] = [];
  const declared = new Set<string>();
  const writes: Partial<Record<WriteKind, WriteStatement>> = {};
  let retrieve: Retrieve | undefined;
  let sound = true;
  for (const kind of needed) {
    const compiled = await describing.collecting(
      `Query "${query.name}", ${kind}`,
      query.statements[kind]!.place,
      async () => {
        const program = await compileProgram(describing, query, kind, related);
        related.push(...program.bound.parameters);
        for (const name of Object.keys(program.declared.parameters ?? {})) declared.add(name);
        if (kind === 'retrieve') retrieve = await describeRetrieve(describing, query, program);
        else writes[kind] = await writeStatement(describing, program, kind);
      },
    );
    sound &&= compiled;
  }
  if (!sound) return;
  await describing.collecting(
    `Query "${query.name}"`,
    () => query.place,
    async () => {
      const names = related.map(({ name }) => name);
      const stray = needed.length === present.length ? [...declared].find((name) => !names.includes(name)) : undefined;
      if (stray !== undefined) {
        throw new StatementError(
          `\`parameters\` declares "${stray}", which is no placeholder of it.${suggestOrList(stray, names)}`,
        );
      }
      if (retrieve && included('retrieve')) describing.add(retrieve.operation, retrieve.handler);
      addWrites(describing, query, writes, retrieve);
    },
  );
}
