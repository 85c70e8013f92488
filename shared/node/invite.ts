// A joined board asks missing ones to answer. It repeats the station's invitation for some seconds, so that a newcomer
// that listens only now and then meets a copy, and then listens for one slot.
import { FrameType } from '../frames/types.js';
import {
  COPY_AT,
  INVITE_NOTE_BYTES,
  InviteField,
  JoinField,
  LAST_INVITE_COPY,
  PAYLOAD_AT,
  SENDER_AT,
} from '../mesh/slots.js';
import type { Host } from './host.js';
import type { Slots } from './slot.js';

/** `joinAtMs` is when the slot for answers begins. `done` gets up to `room` joins, as the station takes them. */
export function invite(
  host: Host,
  slots: Slots,
  note: Uint8Array,
  address: number,
  rank: number,
  joinAtMs: number,
  room: number,
  done: (answer: number[]) => void,
): void {
  const copies = note[1];
  const frame = new Uint8Array(PAYLOAD_AT + note.length - INVITE_NOTE_BYTES);
  const prints: string[] = [];
  const answer: number[] = [];
  frame.set([FrameType.Invite, host.settings.networkId, 0, address]);
  frame.set(note.subarray(INVITE_NOTE_BYTES), PAYLOAD_AT);
  frame[COPY_AT] = LAST_INVITE_COPY + 1 - copies;
  frame[InviteField.Wait] += rank;

  function onFrame(join: Uint8Array): void {
    if (join[0] !== FrameType.Join || join[SENDER_AT] !== address) return;
    const fields = join.subarray(PAYLOAD_AT, PAYLOAD_AT + JoinField.Copies);
    const print = fields.join();
    const known = prints.indexOf(print);
    if (known >= 0) answer[known * (JoinField.Copies + 1) + JoinField.Copies]++;
    else if (prints.push(print) <= room)
      for (let at = 0; at <= JoinField.Copies; at++) answer.push(fields[at] ?? 1);
    else prints.pop();
  }

  host.setAlarm(joinAtMs - (copies + 1) * 2 * slots.stepMs, () => {
    host.counters.syncFrames += copies;
    host.repeat(frame, copies, 2 * slots.stepMs, 1);
    host.setAlarm(joinAtMs, () => {
      host.listen(onFrame, slots.stepMs, true);
      host.setAlarm(joinAtMs + slots.slotMs, () => {
        host.listen();
        done(answer);
      });
    });
  });
}
