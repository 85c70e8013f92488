// Measuring links. Each board repeats a probe in a slot of its own, and those that can forward count the copies that they
// hear. They cannot check a probe's tag, so they pass it on, and the station does.
import { stationKeyIn } from '../crypto/key-file.js';
import { FrameType, STRONGEST_RSSI_DBM } from '../frames/types.js';
import { longTag } from '../mesh/letters.js';
import {
  COPIES,
  DB_PER_SIGNAL_STEP,
  FLIGHT_MS,
  HEARD_PROBE_BYTES,
  Note,
  PROBE_REST_MS,
  SURVEY_ID_BYTES,
} from '../mesh/slots.js';
import type { Timetable } from '../timetable.js';
import { type Host, RESTING_MS } from './host.js';
import type { Slots } from './slot.js';

const MOST_BYTES = SURVEY_ID_BYTES + 62 * HEARD_PROBE_BYTES;

/** `done` gets room for the survey's ID, and then `HEARD_PROBE_BYTES` for each board that was heard. */
export function survey(
  host: Host,
  slots: Slots,
  timetable: Timetable,
  binding: number[],
  fromMs: number,
  done: (heard: Uint8Array) => void,
): void {
  const tag = longTag(host.cipher, stationKeyIn(host.keyFile), Note.Links, binding, [], 2);
  const heard = new Uint8Array(MOST_BYTES);
  let heardBytes = SURVEY_ID_BYTES;
  let slot = -1;
  let first: Uint8Array | undefined;
  let copies = 0;
  let weakness = 0;

  function onFrame(frame: Uint8Array, rssiDbm: number): void {
    // The zones probe at the same time, after the station and the relays.
    if (frame[0] !== FrameType.Beacon || frame[3] !== slot || (frame[4] && frame[4] !== timetable.zone + 1))
      return;
    first ??= frame;
    if (frame[5] !== first[5] || frame[6] !== first[6]) return;
    copies++;
    weakness = Math.min(Math.max((STRONGEST_RSSI_DBM - rssiDbm) / DB_PER_SIGNAL_STEP, 0), 15);
  }

  function next(): void {
    host.listen();
    if (first && heardBytes < MOST_BYTES) {
      heard.set([slot, (Math.min(copies, COPIES) << 4) | weakness, first[5], first[6]], heardBytes);
      heardBytes += HEARD_PROBE_BYTES;
    }
    first = undefined;
    copies = 0;
    slot = ++slot < timetable.heardProbes ? slot : Math.max(slot, timetable.probeSlot);
    if (slot > timetable.probeSlot && slot >= timetable.heardProbes)
      return done(heard.subarray(0, heardBytes));
    const atMs = fromMs + slot * (slots.slotMs + PROBE_REST_MS);
    // A crowd of probes can make it late, and the cell must have its rest all the same.
    host.setAlarm(Math.max(atMs, slot ? host.nowMs() + RESTING_MS : 0), () => {
      if (slot === timetable.probeSlot) {
        const zone = timetable.address >> 6 === 1 ? 0 : timetable.zone + 1;
        const probe = [FrameType.Beacon, host.settings.networkId, 0, slot, zone, tag[0], tag[1]];
        host.counters.syncFrames += COPIES;
        host.repeat(new Uint8Array(probe), COPIES, slots.stepMs, 0);
      } else host.listen(onFrame, slots.stepMs, true);
      host.setAlarm(atMs + COPIES * slots.stepMs + FLIGHT_MS, next);
    });
  }

  next();
}
