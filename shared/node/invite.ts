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
  PAYLOAD_BYTES,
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
  done: (joins: number[] | Uint8Array) => void,
): void {
  const copies = note[1];
  const frame = new Uint8Array(PAYLOAD_AT + note.length - INVITE_NOTE_BYTES);
  const prints: string[] = [];
  const joins = new Uint8Array(room * PAYLOAD_BYTES);
  frame.set([FrameType.Invite, host.settings.networkId, 0, address]);
  frame.set(note.subarray(INVITE_NOTE_BYTES), PAYLOAD_AT);
  frame[COPY_AT] = LAST_INVITE_COPY + 1 - copies;
  frame[InviteField.Wait] += rank;

  function onFrame(join: Uint8Array): void {
    if (join[0] !== FrameType.Join || join[SENDER_AT] !== address) return;
    const fields = join.subarray(PAYLOAD_AT, PAYLOAD_AT + JoinField.Copies);
    const print = fields.join();
    if (prints.length < room && !prints.includes(print)) prints.push(print);
    const at = prints.indexOf(print) * PAYLOAD_BYTES;
    if (at < 0) return;
    joins.set(fields, at);
    joins[at + JoinField.Copies]++;
  }

  host.setAlarm(joinAtMs - (copies + 1) * 2 * slots.stepMs, () => {
    host.counters.syncFrames += copies;
    host.repeat(frame, copies, 2 * slots.stepMs, 1);
    host.setAlarm(joinAtMs, () => {
      host.listen(onFrame, slots.stepMs, true);
      host.setAlarm(joinAtMs + slots.slotMs, () => {
        host.listen();
        // An empty view would span the rest of its buffer on a board.
        done(prints[0] ? joins.subarray(0, prints.length * PAYLOAD_BYTES) : []);
      });
    });
  });
}
