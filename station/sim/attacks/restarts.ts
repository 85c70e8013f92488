// Restarts of the station, which an attacker can wait for or bring about with a power cut.
import type { Journal, StationMemory } from '../../epoch/journal.js';

/** Gives a restarted station its last memory, whether or not the run is recorded. */
export function remembering(journal?: Journal): Journal {
  let kept: StationMemory | undefined;
  return {
    recall: () => kept ?? journal?.recall() ?? null,
    remember: (memory) => (journal?.remember(memory), void (kept = memory)),
    commit: (report, memory, frames) => (journal?.commit(report, memory, frames), void (kept = memory)),
    adopt: (deployment) => journal?.adopt?.(deployment),
  };
}
