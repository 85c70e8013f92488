import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: ['test/support/build-first.ts'],
    // About half of the tests' time is spent waiting for boards that run in real time, so each core gets two workers.
    maxWorkers: 2 * availableParallelism(),
    // The lab makes much short-lived garbage.
    execArgv: ['--max-semi-space-size=64'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
