import { defineSource, z } from 'tributary-gateway';

/** A source type `fixed` that describes the given catalog, and answers each call with `answers[operation](args)`. */
export function fixedSource(catalog, answers = {}, more = {}) {
  const operations = catalog.operations.map((operation) => ({ kind: 'query', parameters: [], ...operation }));
  const plugin = defineSource({
    type: 'fixed',
    settings: z.object({}),
    open: () => ({
      describe: () => ({ types: {}, ...catalog, operations }),
      run: (request, context) =>
        Promise.all(request.calls.map(async ({ args }) => answers[request.operation](args, request, context))),
      ...more,
    }),
  });
  return (settings = {}, rest = {}) => ({
    plugins: [plugin],
    sources: { test: { type: 'fixed', ...settings } },
    ...rest,
  });
}
