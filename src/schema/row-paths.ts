import type { Read } from '../model/condition.js';
import type { SourceNode } from '../model/graph.js';
import { outputFieldsOf, type TypeRef } from '../model/types.js';
import { needsDocument } from '../references/needs.js';
import { emptyRead, throughAdded, throughField } from '../references/paths.js';
import { membersOf } from './members.js';

/** The values of a row that `where` and `orderBy` can name, each as a path from the row, by GraphQL name. */
export function rowPaths(type: TypeRef, source: SourceNode): Map<string, Read> {
  const start = emptyRead('target', { source, type });
  const paths = new Map<string, Read>();
  for (const { name, field, added } of membersOf(type, source)) {
    // A row on its own has no document, and a field with arguments has no one value.
    if (field ? field.parameters : needsDocument(added)) continue;
    const read = field ? throughField(start, field) : throughAdded(start, added);
    if (read && (read.scalar || outputFieldsOf(read.type, read.source!.types).length > 0)) paths.set(name, read);
  }
  return paths;
}
