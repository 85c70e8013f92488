// The orders and replies that a tree's frames carry.
import { type Frame, decodeFrame } from '../../../shared/frames/decode-frame.js';
import { FrameType } from '../../../shared/frames/types.js';
import { HOP_TAG_AT, PAYLOAD_AT, PAYLOAD_BYTES } from '../../../shared/mesh/slots.js';
import { unpacked } from '../../mesh/tree-vote.js';
import type { HeardRound } from '../round-reader.js';
import { isOrder, isReply } from './frame-kinds.js';

type Carried = Frame & { bytes: Uint8Array };

function carried(bytes: Uint8Array): Carried[] {
  const frame = decodeFrame(bytes);
  return frame ? [{ ...frame, bytes }] : [];
}

export function ordersIn({ notes }: HeardRound): Carried[] {
  return notes.filter(([type]) => isOrder(type)).flatMap(carried);
}

/** The first, if this hop frame begins that node's own answer. */
export function replyIn(hop: Uint8Array, address: number | undefined): Carried | undefined {
  const [bytes] = unpacked(hop.subarray(PAYLOAD_AT));
  return bytes && isReply(bytes[0]) && bytes[2] === address ? carried(bytes)[0] : undefined;
}

/** A whole answer in that hop frame's place, still to be signed. What does not fit one frame is cut off. */
export function answerWith(hop: Uint8Array, reply: Uint8Array): Uint8Array {
  const answer = hop.with(0, FrameType.Hop).fill(0, PAYLOAD_AT, HOP_TAG_AT);
  answer.set([reply.length, ...reply].slice(0, PAYLOAD_BYTES), PAYLOAD_AT);
  return answer;
}
