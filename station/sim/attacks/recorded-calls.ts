// An outsider greets a station that has just started with calls from an earlier day, made to look forwarded.
import { readUint16 } from '../../../shared/frames/bytes.js';
import { FrameType } from '../../../shared/frames/types.js';
import type { Insider } from './insider.js';

const CALLS = 4;
const CALL_GAP_MS = 200;
const DELAY_BYTE = 20;

/** After the boards' own calls, and before any has shown that it is at work. */
const BEFORE_FIRST_EPOCH_MS = 1500;

export function recordedCalls(insider: Insider): void {
  const { scene } = insider;
  const victim = [...scene.devices.values()].findLast(
    ({ party, zone }) => party === 'honest' && zone === scene.zone,
  );
  const calls = scene.recordings
    .filter((frame) => frame[0] === FrameType.Call && readUint16(frame, 2) === victim?.boardId)
    .slice(0, CALLS);
  insider.after(0, () => {
    const startMs = scene.times().calendar.startMs(insider.epochNow() + 1);
    for (const [sent, call] of calls.entries())
      insider.after(startMs - BEFORE_FIRST_EPOCH_MS + sent * CALL_GAP_MS - insider.nowMs(), () =>
        insider.send(call.with(-1, DELAY_BYTE)),
      );
  });
}
