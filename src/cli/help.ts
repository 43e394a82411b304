const examples: Readonly<Record<string, readonly string[]>> = {
  tributary: [
    'demo',
    'init shop.db openapi.yaml crm.wsdl',
    'check',
    'dev',
    `query '{ orders(limit: 3) { id } }'`,
    'help init',
  ],
  init: [
    'init shop.db openapi.yaml crm.wsdl regions.csv',
    `init 'postgres://app:password@localhost/shop' configuration.xml`,
    'init https://api.example.com/openapi.json -c gateway/tributary.yaml',
  ],
  check: ['check', 'check --json', 'check --offline --against schema.graphql'],
  serve: ['serve', 'serve --host 0.0.0.0 --port 8080 --workers 4'],
  dev: ['dev', 'dev -c tributary.config.ts --port 4001'],
  demo: ['demo', 'demo --port 4001'],
  schema: ['schema > schema.graphql', 'schema --subgraph'],
  query: [
    `query '{ orders(limit: 3) { id } }' --explain`,
    `query 'query ($id: Int!) { getProduct(id: $id) { name } }' --variables '{"id": 7}'`,
  ],
};

/** The end of a command's `--help`. */
export function examplesOf(command: string): string {
  return `\nExamples:\n${examples[command]!.map((example) => `  tributary ${example}`).join('\n')}`;
}
