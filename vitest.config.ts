import { availableParallelism } from 'node:os';
import { dirname, join, relative, resolve } from 'node:path';
import { defineConfig } from 'vitest/config';

const ROOT = import.meta.dirname;

/** It replaces parts of the product's modules, so it needs copies of its own. */
const MOCKING = 'test/attacks/weakened.test.ts';

/** Node runs the built modules faster than Vitest runs their source, and they are what users get. */
function builtModuleFor(specifier: string, importer?: string): string | undefined {
  const path = importer && specifier.startsWith('.') && relative(ROOT, resolve(dirname(importer), specifier));
  return path && /^(shared|station)\/(?!web\/page\/).*\.js$/.test(path)
    ? join(ROOT, 'dist', path)
    : undefined;
}

export default defineConfig({
  test: {
    globalSetup: ['test/support/build-first.ts'],
    // Many tests wait for boards that run in real time, so each core gets two workers.
    maxWorkers: 2 * availableParallelism(),
    projects: [
      { name: 'source', include: [MOCKING] },
      { name: 'built', include: ['test/**/*.test.ts'], exclude: [MOCKING], isolate: false },
    ].map((project) => ({
      plugins: project.name === 'built' ? [{ name: 'built', enforce: 'pre', resolveId: builtModuleFor }] : [],
      test: {
        ...project,
        server: { deps: { external: [/\/dist\//] } },
        // The lab makes much short-lived garbage, and the workers leave no core free to help collect it.
        execArgv: ['--max-semi-space-size=64', '--single-threaded-gc'],
        testTimeout: 120_000,
        hookTimeout: 120_000,
      },
    })),
  },
});
