// One epoch of a board that the station cues itself: the cue, a report if it is wanted, and the role's work.
import { CueNews, CuePart } from '../frames/types.js';
import { FLIGHT_MS } from '../mesh/slots.js';
import { type Clock, clockAt, learnTime } from '../timekeeper.js';
import type { Timetable } from '../timetable.js';
import { type HeardCue, awaitCue } from './cue.js';
import type { Host } from './host.js';
import { report } from './report.js';
import { type Epoch, type Shift, localMs } from './role.js';

/** How far a cue's time can be out, for the advertising delay and for each millisecond that the station was late. */
const CUE_NOISE_MS = 6;
const NOISE_PER_LAG = 0.13;

/** From an alarm to a receiver that is on, and a margin. */
const WAKING_MS = 9;

export function cueOpensAtMs(timetable: Timetable, epoch: Epoch): number {
  return localMs(epoch, timetable.cueAtMs) + FLIGHT_MS - epoch.errorMs - CUE_NOISE_MS - WAKING_MS;
}

/** Listens from now. */
export function runCuedEpoch(
  host: Host,
  timetable: Timetable,
  shift: Shift,
  clock: Clock,
  number: number,
  epoch: Epoch,
  done: (cue: HeardCue) => void,
): void {
  awaitCue(host, timetable, epoch.binding, localMs(epoch, timetable.cueEndMs) + epoch.errorMs, (cue) => {
    const frame = cue.frame;
    if (frame) {
      // The delay has no tag, so the cue moves the clock by no more than the clock can have been out.
      const dueAtMs = localMs(epoch, timetable.cueAtMs);
      const reachMs = 2 * (epoch.errorMs + CUE_NOISE_MS);
      const atMs = Math.max(dueAtMs - reachMs, Math.min(cue.atMs, dueAtMs + reachMs));
      learnTime(clock, number, timetable.cueAtMs, atMs, CUE_NOISE_MS + cue.lagMs * NOISE_PER_LAG);
      epoch.startMs = clockAt(clock, number, 0);
      epoch.rate = clock.rate;
      epoch.errorMs = 0;
      epoch.asks = frame[4];
    }
    epoch.news = frame ? frame[3] : epoch.news & CueNews.Caution;
    epoch.part = frame ? frame[cue.partAt] : 0;
    const work = (): void => shift.work(epoch, () => done(cue));
    if (epoch.part & CuePart.Report) host.setAlarm(0, () => report(host, timetable, shift, epoch, work));
    else work();
  });
}
