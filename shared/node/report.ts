// A node's own account of its work.
import { stationKeyIn } from '../crypto/key-file.js';
import { sign } from '../crypto/tags.js';
import { uint16 } from '../frames/bytes.js';
import { healthPayload, tallyPayload } from '../frames/encode.js';
import { CueAsks, FrameType, HEADER_BYTES, LONG_TAG_BYTES, REPORT_BODY_BYTES } from '../frames/types.js';
import type { Timetable } from '../timetable.js';
import { type Host, sendSpaced } from './host.js';
import { type Epoch, type Shift, localMs } from './role.js';

export const PAGES_PER_REPORT = 3;

/** Both pages begin with the boot number. */
export const BOOT_BYTES = 3;

/** The pages that its cue asks for. */
export function report(host: Host, timetable: Timetable, shift: Shift, epoch: Epoch, done: () => void): void {
  const counters = host.counters;
  const hasTally = epoch.asks & CueAsks.Tally ? 1 : 0;
  const hasHealth = epoch.asks & CueAsks.Health ? 1 : 0;
  const pages =
    epoch.asks & CueAsks.ThirdPage ? [[FrameType.Sample].concat(shift.sample ? shift.sample() : [])] : [];
  counters.reportFrames += pages.length + hasTally + hasHealth;
  counters.batteryPercent = host.batteryPercent();
  if (hasHealth) pages.unshift([FrameType.Health].concat(healthPayload(counters)));
  if (hasTally) pages.unshift([FrameType.Tally].concat(tallyPayload(counters)));
  // All are signed before any is sent, so that no burst outlasts its timer.
  const frames: Uint8Array[] = [];
  for (const page of pages) {
    const body = new Uint8Array(REPORT_BODY_BYTES);
    body.set([page.shift()!, host.settings.networkId, timetable.address]);
    body.set(page, HEADER_BYTES);
    frames.push(sign(host.cipher, [stationKeyIn(host.keyFile)], body, epoch.binding, LONG_TAG_BYTES));
  }
  sendSpaced(host, frames, localMs(epoch, timetable.reportAtMs), 0, done);
}

/** For a tree, where it fills two frames. A sensor's sample stands where a fusion node counts its results and votes. */
export function wholeReport(host: Host, shift: Shift): number[] {
  const counters = host.counters;
  counters.batteryPercent = host.batteryPercent();
  const body = tallyPayload(counters).concat(
    healthPayload(counters).slice(BOOT_BYTES),
    uint16(counters.forwardedFrames),
  );
  if (shift.sample) shift.sample().forEach((byte, at) => (body[BOOT_BYTES + at] = byte));
  return body;
}
