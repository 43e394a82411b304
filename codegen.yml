# Types for the example's operations. `npm run codegen` prints the schema from the running example first.
schema: schemas/schema.graphql
documents: schemas/operations/*.graphql
config:
  useTypeImports: true
  enumsAsTypes: true
  onlyOperationTypes: true
  skipTypename: true
  scalars:
    BigInt: number | string
    Decimal: string
    Date: string
generates:
  src/browser/generated/example.ts:
    plugins: [typescript, typescript-operations, typed-document-node]
