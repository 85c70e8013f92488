import type { Deployment } from '../deployment/deployment.js';
import type { Journal } from '../epoch/journal.js';
import { readMemory, writeMemory } from '../health/memory.js';
import { shortestPeriodMsOf } from '../deployment/site-shape.js';

/**
 * How a simulation adds to a record that an earlier one made. Epoch numbers and times carry on. What the station
 * knew of the nodes does not: these are new boards, and the same seed gives them the old ones' boot numbers.
 */
export function sequelTo(journal: Journal, deployment: Deployment): { journal: Journal; elapsedMs: number } {
  const memory = journal.recall();
  if (memory === null) return { journal, elapsedMs: 0 };
  const { nextEpoch } = readMemory(memory);
  return {
    journal: {
      recall: () => writeMemory(nextEpoch, []),
      remember: (next) => journal.remember(next),
      commit: (report, next, frames) => journal.commit(report, next, frames),
      adopt: (next) => journal.adopt?.(next),
    },
    elapsedMs: (nextEpoch - 1) * shortestPeriodMsOf(deployment),
  };
}
