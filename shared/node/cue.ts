// The frame that opens a node's epoch. It cannot exist before the station sends it, so it also gives the time.
import { cmac } from '../crypto/cmac.js';
import { stationKeyIn } from '../crypto/key-file.js';
import { readUint32 } from '../frames/bytes.js';
import {
  CUE_HEAD_BYTES,
  CUE_PART_BYTES,
  DELAY_STEP_MS,
  FrameType,
  SHORT_TAG_BYTES,
} from '../frames/types.js';
import { FLIGHT_MS } from '../mesh/slots.js';
import type { Timetable } from '../timetable.js';
import type { Host } from './host.js';

const MAX_TRIES = 8;

export interface HeardCue {
  frame?: Uint8Array;
  /** Where the node's own part is in it. */
  partAt: number;
  lagMs: number;
  /** The board's clock at the timetable's `cueAtMs`. */
  atMs: number;
  /** A cue for its group came with another tag, as from a station that has started again. */
  sawStranger: boolean;
}

/** Listens from now. */
export function awaitCue(
  host: Host,
  timetable: Timetable,
  binding: number[],
  untilMs: number,
  done: (cue: HeardCue) => void,
): void {
  const partAt = CUE_HEAD_BYTES + timetable.cueSlot * (CUE_PART_BYTES + SHORT_TAG_BYTES);
  const heard: HeardCue = { partAt, lagMs: 0, atMs: 0, sawStranger: false };
  let tries = 0;

  function check(frame: Uint8Array): void {
    const atMs = host.nowMs();
    // The receiver draws three times what the processor does, and a cue is nearly always the right one.
    host.listen();
    const message = new Uint8Array(16);
    message.set(frame.subarray(0, CUE_HEAD_BYTES));
    message[CUE_HEAD_BYTES] = frame[partAt];
    message.set(binding, CUE_HEAD_BYTES + CUE_PART_BYTES);
    const tag = readUint32(cmac(host.cipher, stationKeyIn(host.keyFile), message), 0);
    if (tag === readUint32(frame, partAt + CUE_PART_BYTES)) {
      heard.frame = frame;
      heard.lagMs = frame[frame.length - 1] * DELAY_STEP_MS;
      heard.atMs = atMs - FLIGHT_MS - heard.lagMs - (frame[2] & 3) * timetable.cueStepMs;
      return done(heard);
    }
    heard.sawStranger = true;
    host.counters.badTags++;
    if (++tries < MAX_TRIES) host.listen(onFrame);
    else done(heard);
  }

  function onFrame(frame: Uint8Array): void {
    if (frame[0] !== FrameType.Cue || frame[2] >> 2 !== timetable.cueGroup) return;
    if (frame[1] === host.settings.networkId && frame.length > partAt + CUE_PART_BYTES + SHORT_TAG_BYTES)
      check(frame);
  }

  host.listen(onFrame);
  host.setAlarm(untilMs, () => {
    host.listen();
    done(heard);
  });
}
