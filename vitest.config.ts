import { availableParallelism } from 'node:os';
import { dirname, join, relative, resolve } from 'node:path';
import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';
import { NODE_FLAGS } from './test/support/node-flags.js';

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

/** These spend minutes waiting. Spread over the start, they leave the cores to the others, and none is left to run alone. */
const WAITING =
  /(hil|flash)\/command|bluetooth|flash-sh|whole|untouched|radio\/live|boards-tab|flash\/steps|weakened/;

class WaitingFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const sorted = await super.sort(files);
    const busy = sorted.filter(({ moduleId }) => !WAITING.test(moduleId));
    const waiting = sorted.filter(({ moduleId }) => WAITING.test(moduleId));
    const gap = Math.floor(busy.length / 4 / waiting.length);
    return [...waiting.flatMap((file) => [file, ...busy.splice(0, gap)]), ...busy];
  }
}

export default defineConfig({
  test: {
    globalSetup: ['test/support/build-first.ts'],
    // Many tests wait for boards that run in real time, so each core gets two workers.
    maxWorkers: 2 * availableParallelism(),
    sequence: { sequencer: WaitingFirst },
    projects: [
      { name: 'source', include: [MOCKING] },
      { name: 'built', include: ['test/**/*.test.ts'], exclude: [MOCKING], isolate: false },
    ].map((project) => ({
      plugins: project.name === 'built' ? [{ name: 'built', enforce: 'pre', resolveId: builtModuleFor }] : [],
      test: {
        ...project,
        server: { deps: { external: [/\/dist\//] } },
        execArgv: NODE_FLAGS,
        testTimeout: 120_000,
        hookTimeout: 120_000,
      },
    })),
  },
});
