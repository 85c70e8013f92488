// Stores the events of each report in that report's own transaction, so that a kill neither loses nor repeats one.
import type { EpochReport } from '../epoch/outcome.js';
import type { TrialEvent } from '../events/event.js';
import { newWatch, observe, type Watch } from '../events/observe.js';
import type { TrialReader } from './reader.js';

const WATCH_STATE = 'watch';

interface Stored {
  watch: Watch;
  /** Those of the last report that was observed. */
  settingsId: number | undefined;
}

interface Keeper {
  reader: TrialReader;
  saveState(name: string, value: string): void;
  addEvent(event: TrialEvent): void;
}

/** Call it before the report is stored. `isFirstOfRun` tells of a start or a restart. */
export function chronicle(
  keeper: Keeper,
  report: EpochReport,
  settingsId: number,
  isFirstOfRun: boolean,
): void {
  const { reader } = keeper;
  const text = reader.state(WATCH_STATE);
  const last =
    text === null || isFirstOfRun ? reader.storedAfter(reader.lastVerdictId() - 1, 1)[0] : undefined;
  const stored: Stored =
    text === null ? { watch: newWatch(reader.nodes()), settingsId: last?.settingsId } : JSON.parse(text);
  const { watch, events } = observe(stored.watch, report, {
    site: reader.site(settingsId),
    formerSite: (stored.settingsId ?? settingsId) === settingsId ? undefined : reader.site(stored.settingsId),
    startedAfterUnixMs: isFirstOfRun ? (last?.unixMs ?? null) : undefined,
  });
  for (const event of events) keeper.addEvent(event);
  const next = JSON.stringify({ watch, settingsId } satisfies Stored);
  if (next !== text) keeper.saveState(WATCH_STATE, next);
}
