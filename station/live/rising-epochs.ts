// Clients drop repeats by epoch, so a record that was restored from a backup must not use its old numbers again.
// A small file beside it knows the last one used on this computer. Elsewhere only the clock can tell.
import { readFileSync, writeFileSync } from 'node:fs';
import { messageOf } from '../common/errors.js';
import type { Warn } from '../common/user-text.js';
import type { Journal } from '../epoch/journal.js';
import type { TrialReader } from '../record/reader.js';
import type { Trial } from '../record/trial.js';
import { epochSecondsOf } from '../record/zones.js';

/** A lost run's restarts and edits skipped numbers, so it may have counted a little faster than the clock. */
const MARGIN = 1.1;

/** A clock that is decades out must not use up the 32 bits that an epoch has on the air. */
const MAX_SKIPPED_EPOCHS = 1_000_000;

function firstByClock(reader: TrialReader, unixMs: number): number {
  const latest = reader.latestVerdict();
  if (!latest) return 0;
  const periods = Math.floor((unixMs - latest.unixMs) / (1000 * epochSecondsOf(reader.site())));
  return latest.epoch + 1 + Math.min(Math.ceil(MARGIN * periods), MAX_SKIPPED_EPOCHS);
}

function firstByMark(path: string, trialId: string): number {
  try {
    const [, id, epoch] = /^(\S+) (\d{1,9})\n$/.exec(readFileSync(path, 'utf8')) ?? [];
    return id === trialId ? Number(epoch) + 1 : 0;
  } catch {
    return 0;
  }
}

/** The trial as a journal whose epochs never go back. `path` is its database's. */
export function withRisingEpochs(trial: Trial, path: string, unixMs: () => number, warn: Warn): Journal {
  const { reader } = trial;
  const markPath = `${path}-epoch`;
  let hasWarned = false;
  return {
    recall() {
      const memory = trial.recall();
      if (memory === null) return null;
      const stored = JSON.parse(memory) as { nextEpoch: number };
      const floors = [stored.nextEpoch, firstByClock(reader, unixMs()), firstByMark(markPath, reader.id)];
      return JSON.stringify({ ...stored, nextEpoch: Math.max(...floors) });
    },
    remember: (memory) => trial.remember(memory),
    adopt: (deployment) => trial.adopt(deployment),
    commit(report, memory, frames) {
      trial.commit(report, memory, frames);
      try {
        writeFileSync(markPath, `${reader.id} ${report.verdict.epoch}\n`);
      } catch (error) {
        if (!hasWarned) warn(`cannot note the latest epoch beside the record: ${messageOf(error)}`);
        hasWarned = true;
      }
    },
  };
}
