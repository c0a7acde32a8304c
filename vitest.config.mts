import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const built = fileURLToPath(new URL('dist/index.mjs', import.meta.url));

const project = (name: string, include: string, timeout: number, exclude: string[] = []) => ({
  extends: true as const,
  test: { name, include: [include], exclude, testTimeout: timeout, hookTimeout: timeout },
});

export default defineConfig({
  // Tests use the built library, loaded by Node itself, just as a user's tests do.
  resolve: { alias: { 'spark-ts': built } },
  test: {
    pool: 'forks',
    maxWorkers: 2,
    server: { deps: { external: [/\/dist\//] } },
    projects: [
      project('unit', 'test/**/*.test.ts', 120_000, ['test/{interop,chaos,fixtures}/**']),
      project('interop', 'test/interop/**/*.test.ts', 900_000),
      project('chaos', 'test/chaos/**/*.test.ts', 3_600_000),
    ],
  },
});
