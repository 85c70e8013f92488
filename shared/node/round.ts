// A board's part in one round of a tree: the station's message comes down, and the answers go up.
// The message lists who answers and by which way, so a forwarder keeps no routes.
import type { Bytes } from '../frames/bytes.js';
import { FrameType } from '../frames/types.js';
import { HOP_FRAME_BYTES, Head, PAYLOAD_AT, PAYLOAD_BYTES, strideOf } from '../mesh/slots.js';
import type { Host } from './host.js';
import type { Slots } from './slot.js';

/** Where a board hangs in one tree. */
export interface Place {
  parent: number;
  parentRank: number;
  rank: number;
  forwards: number;
  /** Unknown to a newcomer. */
  parentKey?: Uint8Array;
  ownKey?: Uint8Array;
}

export interface Round {
  /** Its first slot. */
  slot: number;
  /** Of its message, as much as the board needed. */
  bytes: Uint8Array;
  /** In pairs: the child that brings an answer, or the board itself; and 16 times the frames before it, plus its own. */
  duties: number[];
  /** 0 unless the board is to answer, and otherwise its place among those who do, from 1. */
  turn: number;
}

/** The list is in depth-first order, so those behind a board follow it. */
export function readDuties(round: Round, address: number): void {
  const message = round.bytes;
  let ownDepth = 0;
  let child = address;
  let framesBefore = 0;
  let turn = 0;
  for (let at = Head.Bytes + 1, end = at + 2 * message[Head.Count]; at < end; at += 2) {
    const depth = message[at] >> 4;
    const frames = message[at] & 15;
    if (depth <= ownDepth) return;
    if (ownDepth) child = depth > ownDepth + 1 ? child : message[at - 1];
    else if (message[at - 1] === address) {
      ownDepth = depth;
      round.turn = frames && turn + 1;
    }
    if (frames) {
      if (ownDepth) round.duties.push(child, framesBefore * 16 + frames);
      framesBefore += frames;
      turn++;
    }
  }
}

/**
 * Hears a round's message and passes it on, frame by frame. All hear its list; the rest is for those who are listed.
 * `onTime` is called at the first frame. `done` gets nothing if a frame was missed. A newcomer has no address, and hears all.
 */
export function sweepDown(
  host: Host,
  slots: Slots,
  place: Place,
  address: number,
  slot: number,
  onTime: () => void,
  done: (round?: Round) => void,
): void {
  let round: Round;
  let at = 0;
  let hasMore = false;

  function next(): void {
    if (!hasMore) return done(round);
    slot += strideOf(round.bytes[Head.News]);
    slots.receive(slot + place.parentRank, place.parent, place.parentKey, take);
  }

  function take(frame?: Uint8Array): void {
    if (!frame) return done();
    const payload = frame.subarray(PAYLOAD_AT, PAYLOAD_AT + PAYLOAD_BYTES);
    hasMore = frame[0] === FrameType.HopMore;
    if (at) round.bytes.set(payload, at);
    else {
      onTime();
      // The message is over before the answers begin, which bounds its length.
      const message = hasMore ? new Uint8Array((payload[Head.Answers] + 1) * PAYLOAD_BYTES) : payload;
      if (hasMore) message.set(payload);
      round = { slot, bytes: message, duties: [], turn: 0 };
    }
    const listEnd = Head.Bytes + 2 * round.bytes[Head.Count];
    const isInList = at < listEnd;
    at += PAYLOAD_BYTES;
    if (isInList && at >= listEnd) readDuties(round, address);
    hasMore = hasMore && at < round.bytes.length && (at < listEnd || !place.parentKey || !!round.duties[1]);
    if (!place.forwards || !(isInList || round.duties.length > (round.turn ? 2 : 0))) return next();
    host.counters.forwardedFrames++;
    slots.send(slot + place.rank, address, place.ownKey!, frame, next);
  }

  slots.receive(slot + place.parentRank, place.parent, place.parentKey, take);
}

/** Sends the board's own `answer`, and passes on those of the boards behind it. Where one fails to come, it says so. */
export function sweepUp(
  host: Host,
  slots: Slots,
  place: Place,
  address: number,
  round: Round,
  answer: number[] | Uint8Array,
  done: () => void,
): void {
  const stride = strideOf(round.bytes[Head.News]);
  const firstSlot = round.slot + 2 * round.bytes[Head.Answers];
  let duty = -2;
  let child = 0;
  let slot = 0;
  let framesLeft = 0;
  let sentBytes = 0;

  function frameOf(type: FrameType, payload: Bytes): Uint8Array {
    const frame = new Uint8Array(HOP_FRAME_BYTES);
    frame.set([type, host.settings.networkId]);
    frame.set(payload, PAYLOAD_AT);
    return frame;
  }

  function pass(frame?: Uint8Array): void {
    frame ??= frameOf(FrameType.HopGap, [child]);
    framesLeft = frame[0] === FrameType.HopMore ? framesLeft - 1 : 0;
    if (child !== address) host.counters.forwardedFrames++;
    slots.send(slot - place.parentRank, address, place.parentKey!, frame, next);
  }

  function next(): void {
    if (framesLeft) slot += stride;
    else {
      const share = round.duties[(duty += 2) + 1];
      if (!share) return done();
      child = round.duties[duty];
      slot = firstSlot + (share >> 4) * stride;
      framesLeft = share & 15;
    }
    if (child !== address) return slots.receive(slot - place.rank, child, place.ownKey, pass);
    host.setAlarm(slots.freeAtMs, sendOwn);
  }

  function sendOwn(): void {
    const payload = answer.slice(sentBytes, (sentBytes += PAYLOAD_BYTES));
    pass(frameOf(answer.length > sentBytes ? FrameType.HopMore : FrameType.Hop, payload));
  }

  next();
}
