import { defineSource, documentReader, listOf, named, parseJson, scalar, SetupError, z } from 'tributary-gateway';
import type { Row, ScalarName } from 'tributary-gateway';

function scalarFor(values: readonly unknown[]): ScalarName {
  const given = values.filter((value) => value != null);
  if (given.every((value) => typeof value === 'string')) return 'String';
  if (given.every((value) => typeof value === 'boolean')) return 'Boolean';
  if (!given.every((value) => typeof value === 'number')) return 'JSON';
  return given.every((value) => (value | 0) === value) ? 'Int' : given.every(Number.isInteger) ? 'BigInt' : 'Float';
}

/** A JSON file that holds a list of objects. */
export default defineSource({
  type: 'json',
  settings: z.object({ file: z.string() }),
  async open({ file }, setup) {
    const rows = parseJson((await documentReader(setup)(file)).text) as Row[];
    if (!Array.isArray(rows)) throw new SetupError('The file must hold a list of objects.', { setting: ['file'] });
    const names = [...new Set(rows.flatMap(Object.keys))];
    const fields = names.map((name) => ({ name, type: scalar(scalarFor(rows.map((row) => row[name]))) }));
    return {
      describe: () => ({
        types: { Row: { kind: 'object', fields } },
        operations: [
          { name: setup.name, kind: 'query', parameters: [], result: listOf(named('Row'), true), filterable: true },
        ],
      }),
      run: async ({ calls }) => calls.map(() => rows),
    };
  },
});
