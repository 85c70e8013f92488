// An outsider makes up links in each survey, so that routes will be planned over links that do not exist.
import { FrameType } from '../../../shared/frames/types.js';
import { COPIES, PROBE_REST_MS } from '../../../shared/mesh/slots.js';
import type { Overheard } from './adversary.js';
import type { Insider } from './insider.js';

const PROBES = 32;
const PROBES_PER_BOARD = 3;
const PROBE_GAP_MS = 20;
const BEACON_TAG_BYTES = 2;

/** The untagged probes of settings format 2, in the names of the forwarders. */
export function sendOldProbes(insider: Insider): void {
  for (let sent = 0; sent < PROBES; sent++) {
    const probe = insider.body(FrameType.Probe, Math.floor(sent / PROBES_PER_BOARD), [0]);
    insider.after(sent * PROBE_GAP_MS, () => insider.send(probe));
  }
}

/** Carries a true probe to every board, within its slot. */
export function echoProbe(insider: Insider, { bytes }: Overheard): void {
  const { stepMs } = insider.scene.times().layout.trees;
  for (let copy = 0; copy < COPIES - 1; copy++) insider.after(copy * stepMs, () => insider.send(bytes));
}

/** Tries to be the first in the next slot, with a guessed tag. */
export function preemptProbe(insider: Insider, { bytes }: Overheard): void {
  const { slotMs } = insider.scene.times().layout.trees;
  const guess = insider.withGuessedTag(bytes.with(3, bytes[3] + 1), BEACON_TAG_BYTES);
  for (const earlyMs of [8, 4, 0]) insider.after(slotMs + PROBE_REST_MS - earlyMs, () => insider.send(guess));
}

export function falseProbes(insider: Insider): void {
  let surveys = 0;
  let epoch: number | undefined;
  if (insider.scene.zone > 0) return;
  insider.onSiteFrame((frame) => {
    if (frame.type !== FrameType.Beacon && frame.type !== FrameType.Probe) return;
    if (epoch !== insider.epochNow()) {
      epoch = insider.epochNow();
      surveys++;
      sendOldProbes(insider);
    }
    if (frame.type === FrameType.Beacon) (surveys % 2 ? echoProbe : preemptProbe)(insider, frame);
  });
}
