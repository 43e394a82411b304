import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { getNamedType, isLeafType } from 'graphql';
import { folderWith } from '../../support/folder.js';
import { dataOf, gatewayWith } from '../../support/gateway.js';

function everything(type) {
  const named = getNamedType(type);
  if (isLeafType(named)) return '';
  return `{ ${Object.values(named.getFields())
    .map(({ name, type: inner }) => `${name} ${everything(inner)}`)
    .join(' ')} }`;
}

/** A gateway whose source `data` is one file, with every field of every row at hand. */
export async function openFile(type, content, settings = {}, files = {}) {
  const file = settings.file ?? `data.${type}`;
  const directory = folderWith({ [file]: content, ...files });
  const gateway = await gatewayWith({ sources: { data: { type, file, ...settings } } }, {}, { directory });
  const list = gateway.schema.getQueryType().getFields().data;
  const query = `{ data ${everything(list.type)} }`;
  const fields = Object.values(getNamedType(list.type).getFields?.() ?? {});
  return {
    gateway,
    query,
    path: join(directory, file),
    types: Object.fromEntries(fields.map(({ name, type: own }) => [name, String(own)])),
    warnings: gateway.warnings.map(({ line, message }) => `${line}: ${message}`),
    rows: async () => (await dataOf(gateway, query)).data,
    save: (changed) => writeFileSync(join(directory, file), changed),
  };
}

export const rowsOf = async (...given) => (await openFile(...given)).rows();
