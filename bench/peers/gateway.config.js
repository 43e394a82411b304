const modes = {
  default: async () => ({}),
  jit: async () => ({ jit: true }),
  router: async () => ({ unifiedGraphHandler: (await import('@graphql-hive/router-runtime')).unifiedGraphHandler }),
};

export const gatewayConfig = { logging: false, graphiql: false, ...(await modes[process.env.MESH_MODE]()) };
