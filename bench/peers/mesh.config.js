import { defineConfig } from '@graphql-mesh/compose-cli';
import { loadOpenAPISubgraph } from '@omnigraph/openapi';

export const composeConfig = defineConfig({
  subgraphs: [
    {
      sourceHandler: loadOpenAPISubgraph('Blog', {
        source: process.env.BLOG_DESCRIPTION,
        endpoint: process.env.BLOG_URL,
      }),
    },
  ],
  additionalTypeDefs: `
    extend type Post {
      user: User @resolveTo(sourceName: "Blog", sourceTypeName: "Query", sourceFieldName: "users", keyField: "userId", keysArg: "ids")
    }`,
});
