import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path: string) => fileURLToPath(new URL(path, import.meta.url));

export default defineConfig({
  resolve: {
    alias: [
      { find: /^tributary-gateway$/, replacement: source('./src/index.ts') },
      { find: /^tributary-gateway\/testing$/, replacement: source('./src/testing/index.ts') },
      // Vite would pick graphql's ESM build while Node gives libraries its CommonJS one, and the two do not mix.
      { find: /^graphql$/, replacement: source('./node_modules/graphql/index.js') },
    ],
  },
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/say-skipped.ts',
    testTimeout: 60_000,
    hookTimeout: 120_000,
  },
});
