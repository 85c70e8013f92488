// One frame over one hop. The sender repeats it; the receiver changes channel with each copy, and stops at the first.
import {
  COPIES,
  COPY_AT,
  FLIGHT_MS,
  HOP_EPOCH_AT,
  HOP_TAG_AT,
  HOP_TAG_IN_CIPHERTEXT_AT,
  PARTS_PER_STEP,
  SENDER_AT,
  slotMsFor,
} from '../mesh/slots.js';
import { FrameType } from '../frames/types.js';
import type { Host } from './host.js';

const MAX_BAD_TAGS = 4;

/** From an alarm to a receiver that is on. */
const WAKING_MS = 3;

/** Slots are counted from the start of a session. */
export interface Slots {
  /** The board's clock at slot 0, and its milliseconds for one slot. */
  originMs: number;
  slotMs: number;
  stepMs: number;
  /** How much earlier and later than its time a frame may come. */
  marginMs: number;
  /** How late the last frame was. */
  lateMs: number;
  /** When the last copy of the last frame that it sent leaves. Long work before that would hold up the copies. */
  freeAtMs: number;
  /** Sets what the next tags cover. */
  bind(epochBytes: number[], beat: number): void;
  /** `done` gets nothing if no copy came. Without a key, any frame in that sender's name will do. */
  receive(
    slot: number,
    sender: number,
    key: Uint8Array | undefined,
    done: (frame?: Uint8Array) => void,
  ): void;
  /** Signs the frame in place. `done` is called as the first copy leaves, and must leave the processor free for the rest. */
  send(slot: number, sender: number, key: Uint8Array, frame: Uint8Array, done: () => void): void;
}

export function createSlots(host: Host, stepMs: number): Slots {
  const message = new Uint8Array(32);
  const iv = new Uint8Array(16);
  let beat = 0;
  // Of the slot that is next or under way. Closures made afresh for each would cost more than the cipher.
  let slot = 0;
  let atMs = 0;
  let sender = 0;
  let key: Uint8Array | undefined;
  let sent: Uint8Array;
  let badTags = 0;
  let then: (frame?: Uint8Array) => void;

  function tagOf(frame: Uint8Array): Uint8Array {
    message.set(frame);
    message[COPY_AT] = beat;
    message[HOP_TAG_AT] = slot >> 8;
    message[HOP_TAG_AT + 1] = slot;
    message[HOP_TAG_AT + 2] = 0;
    return host.cipher(message, key!, iv);
  }

  function isGenuine(frame: Uint8Array): boolean {
    const tag = tagOf(frame);
    return !(
      (tag[HOP_TAG_IN_CIPHERTEXT_AT] ^ frame[HOP_TAG_AT]) |
      (tag[HOP_TAG_IN_CIPHERTEXT_AT + 1] ^ frame[HOP_TAG_AT + 1]) |
      (tag[HOP_TAG_IN_CIPHERTEXT_AT + 2] ^ frame[HOP_TAG_AT + 2])
    );
  }

  function take(frame: Uint8Array): void {
    slots.lateMs = host.nowMs() - FLIGHT_MS - atMs - (frame[COPY_AT] * stepMs) / PARTS_PER_STEP;
    host.listen();
    if (!key || isGenuine(frame)) return then(frame);
    host.counters.badTags++;
    if (++badTags < MAX_BAD_TAGS) host.listen(onFrame, stepMs, true);
  }

  function onFrame(frame: Uint8Array): void {
    if (frame[SENDER_AT] === sender && (frame[0] & ~3) === FrameType.Hop && frame[HOP_TAG_AT + 2] >= 0)
      take(frame);
  }

  function giveUp(): void {
    host.listen();
    then();
  }

  function open(): void {
    badTags = 0;
    host.listen(onFrame, stepMs, true);
    host.setAlarm(atMs + COPIES * stepMs + FLIGHT_MS + slots.marginMs, giveUp);
  }

  function repeat(): void {
    host.repeat(sent, COPIES, stepMs, PARTS_PER_STEP);
    then();
  }

  const slots: Slots = {
    originMs: 0,
    slotMs: slotMsFor(stepMs),
    marginMs: 0,
    lateMs: 0,
    freeAtMs: 0,
    receive: (inSlot, from, withKey, done) => {
      atMs = slots.originMs + (slot = inSlot) * slots.slotMs;
      sender = from;
      key = withKey;
      then = done;
      host.setAlarm(atMs - slots.marginMs - WAKING_MS, open);
    },
    send: (inSlot, from, withKey, frame, done) => {
      slot = inSlot;
      key = withKey;
      then = done;
      (sent = frame)[SENDER_AT] = from;
      frame[COPY_AT] = 0;
      frame.set(tagOf(frame).subarray(HOP_TAG_IN_CIPHERTEXT_AT, HOP_TAG_IN_CIPHERTEXT_AT + 3), HOP_TAG_AT);
      slots.freeAtMs = (atMs = slots.originMs + slot * slots.slotMs) + (COPIES - 0.5) * stepMs;
      host.setAlarm(atMs, repeat);
    },
    stepMs,
    bind: (epochBytes, inBeat) => {
      message.set(epochBytes, HOP_EPOCH_AT);
      beat = inBeat;
    },
  };
  return slots;
}
