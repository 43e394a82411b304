import { suggestOrList } from '../../../model/suggest.js';
import type { Describing } from '../describing.js';
import type { TableInfo } from '../dialects/dialect.js';

export interface ChosenTable {
  readonly info: TableInfo;
  /** Where the configuration names it; undefined if a pattern or `true` chose it. */
  readonly index: number | undefined;
}

const qualified = ({ schema, name }: TableInfo): string => `${schema}.${name}`;
const spelled = (table: TableInfo): string => (table.inDefaultSchema ? table.name : qualified(table));

/** The tables that `tables:` names, in an order that the database has no part in. */
export async function chooseTables(describing: Describing, wanted: true | readonly string[]): Promise<ChosenTable[]> {
  const all = await describing.tables();
  const chosen = new Map<TableInfo, number | undefined>();
  for (const [index, entry] of (wanted === true ? ['*'] : wanted).entries()) {
    const source = `^${entry.replace(/[$()+.?[\\\]^{|}]/g, '\\$&').replace(/\*+/g, '.*')}$`;
    const matching = (pattern: RegExp): TableInfo[] =>
      all.filter(
        (table) =>
          (table.inDefaultSchema && pattern.test(table.name)) ||
          (entry.includes('.') && pattern.test(qualified(table))),
      );
    const exact = matching(new RegExp(source, 's'));
    const found = exact.length > 0 ? exact : matching(new RegExp(source, 'is'));
    for (const table of found) chosen.set(table, entry.includes('*') ? chosen.get(table) : index);
    if (found.length > 0) continue;
    if (wanted === true)
      describing.setup.warn('The default schema has no tables. Name others as schema.table or schema.*.', {
        setting: ['tables'],
      });
    else {
      const message = `The database has no table or view "${entry}".${suggestOrList(entry, all.map(spelled))}`;
      describing.problems.push({ setting: ['tables', index], message });
    }
  }
  return [...chosen]
    .map(([info, index]) => ({ info, index }))
    .toSorted((a, b) => (spelled(a.info) < spelled(b.info) ? -1 : 1));
}
