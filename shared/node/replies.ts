// What a fusion node says in its turn or to an order, and how that counts in the paper's ledger.
import type { MacKey } from '../crypto/cmac.js';
import { bucketOf, endorsement, macBytesFor, macsPerBundle } from '../crypto/endorsement.js';
import { type FusedResult, openResult, sealResult } from '../crypto/seal.js';
import { expectedShortTag, replyBinding, shortTagAt, sign } from '../crypto/tags.js';
import { type Bytes, countBits, readUint32, uint32 } from '../frames/bytes.js';
import { decodeOrder, orderBodyBytes } from '../frames/decode.js';
import { encodeBody, mapOfNodes, nodesOfMap } from '../frames/encode.js';
import {
  ADDRESSED_BYTES,
  CANVASS_ROUND,
  FrameType,
  HEADER_BYTES,
  LONG_TAG_BYTES,
  RESULT_BYTES,
  SHORT_TAG_BYTES,
} from '../frames/types.js';
import { MAX_FUSION_NODES } from '../limits.js';
import { type FusionTimes, Scheme } from '../timetable.js';
import type { Conduct } from './conduct.js';
import type { Host } from './host.js';

/** What a fusion node knows in one epoch's vote. */
export interface Ballot {
  /** Undefined when the node abstains, and then it has an excuse. */
  result: FusedResult | undefined;
  excuse: Uint8Array | undefined;
  host: Host;
  times: FusionTimes;
  node: number;
  binding: number[];
  key: MacKey;
  groupKey: Uint8Array;
  conduct: Conduct;
  /** Sealed once, so that the epoch's nonce never meets a second plaintext. */
  sealedClaim?: number[];
  /** The last result frame on the air. Only the station can tell whether it is genuine. */
  overheard?: Uint8Array;
  /** The last MAC frame in each witness's name. */
  macFrames?: Uint8Array[];
  /** The witnesses whose MACs it has passed on. */
  relayed: number;
  /** By round and frame type, what it has said before. */
  said: number[];
  /** What it said in its turn. */
  spoken: Uint8Array[];
  /** The tags of the orders that it has obeyed. A replayed one gets no second reply. */
  obeyed: number[];
  badTags: number;
}

function bodyOf(ballot: Ballot, type: FrameType, payload: Bytes): Uint8Array {
  return encodeBody(type, ballot.host.settings.networkId, ballot.node, payload);
}

function reply(
  ballot: Ballot,
  type: FrameType,
  round: number,
  payload: Bytes,
  judged?: Bytes,
  tagBytes?: number,
): Uint8Array {
  return sign(
    ballot.host.cipher,
    [ballot.key],
    bodyOf(ballot, type, payload),
    replyBinding(ballot.binding, round, judged),
    tagBytes || LONG_TAG_BYTES,
  );
}

function result(ballot: Ballot, own: FusedResult, round: number, judged?: Bytes): Uint8Array {
  if (!ballot.sealedClaim) {
    const claim = { value: ballot.conduct.claim(own.value), sensorsHeard: own.sensorsHeard };
    ballot.sealedClaim = sealResult(ballot.host.cipher, ballot.groupKey, ballot.binding, ballot.node, claim);
  }
  return reply(ballot, FrameType.Result, round, ballot.sealedClaim, judged);
}

/** Agreement with an overheard result is by far the most common reply. The station allows one guess at its short tag. */
function vote(
  ballot: Ballot,
  own: FusedResult,
  round: number,
  judged: Bytes,
  isOverheard: boolean,
): Uint8Array {
  const proposed = openResult(ballot.host.cipher, ballot.groupKey, ballot.binding, round, judged);
  const isVariant = ballot.times.scheme === Scheme.Variant;
  if (ballot.conduct.agrees(own.value, proposed.value, round))
    return reply(ballot, FrameType.Agree, round, [], judged, isOverheard && isVariant ? SHORT_TAG_BYTES : 0);
  return isVariant
    ? reply(ballot, FrameType.Disagree, round, [], judged)
    : result(ballot, own, round, judged);
}

function mac(ballot: Ballot, own: FusedResult, chosen: number): Uint8Array {
  const bucket = bucketOf(ballot.conduct.endorse(own.value, chosen), ballot.times.tolerance);
  const bytes = endorsement(ballot.host.cipher, ballot.key, ballot.binding, bucket, ballot.times.macBits);
  return bodyOf(ballot, FrameType.Mac, bytes);
}

function bundle(ballot: Ballot, witnesses: number[]): Uint8Array {
  const macBytes = macBytesFor(ballot.times.macBits);
  const payload = new Uint8Array(4 + witnesses.length * macBytes);
  payload.set(uint32(mapOfNodes(witnesses)));
  witnesses.forEach((witness, at) =>
    payload.set(ballot.macFrames![witness].subarray(HEADER_BYTES), 4 + at * macBytes),
  );
  return bodyOf(ballot, FrameType.MacBundle, payload);
}

function relay(ballot: Ballot, own: FusedResult, wanted: number): Uint8Array[] {
  const frames = wanted & (1 << ballot.node) ? [result(ballot, own, ballot.node)] : [];
  const held = nodesOfMap(wanted).filter(
    (witness) => witness !== ballot.node && (ballot.macFrames || [])[witness],
  );
  while (held.length) frames.push(bundle(ballot, held.splice(0, macsPerBundle(ballot.times.macBits))));
  return frames;
}

/** Keeps a peer's result or MAC frame, which may be asked about. */
export function overhear(ballot: Ballot, frame: Uint8Array): void {
  if (frame[1] !== ballot.host.settings.networkId) return;
  const payloadBytes = frame.length - HEADER_BYTES;
  if (frame[0] === FrameType.Result) {
    if (payloadBytes === RESULT_BYTES + LONG_TAG_BYTES) ballot.overheard = frame;
  } else if (frame[0] === FrameType.Mac && frame[2] < MAX_FUSION_NODES) {
    if (payloadBytes === macBytesFor(ballot.times.macBits)) (ballot.macFrames ??= [])[frame[2]] = frame;
  }
}

/** A turn in the timetable is answered as the order that it saves. `order` is needed for a repeat or a relay order. */
export function repliesTo(ballot: Ballot, type: FrameType, round: number, order?: Uint8Array): Uint8Array[] {
  const own = ballot.result;
  if (!own) return [reply(ballot, FrameType.Excuse, round, ballot.excuse!)];
  if (type === FrameType.Poll) {
    const overheard = ballot.overheard;
    if (!overheard || overheard[2] !== round) return [reply(ballot, FrameType.Missed, round, [])];
    return [vote(ballot, own, round, overheard.subarray(HEADER_BYTES), true)];
  }
  if (type === FrameType.Repeat) return [vote(ballot, own, round, order!.subarray(ADDRESSED_BYTES), false)];
  if (type === FrameType.Request) return [result(ballot, own, round)];
  if (type === FrameType.Endorse) return [mac(ballot, own, round)];
  return relay(ballot, own, order ? readUint32(order, ADDRESSED_BYTES) : 0x7fffffff);
}

/** A copy, a retry or an answer to a canvass is no new message. Returns whether the frame is to go on the air. */
export function countReply(ballot: Ballot, frame: Uint8Array, round: number): boolean {
  const counters = ballot.host.counters;
  const type = frame[0];
  const isNew = round !== CANVASS_ROUND && !ballot.said.includes(round * 0x100 + type);
  if (type === FrameType.MacBundle) {
    const map = readUint32(frame, HEADER_BYTES);
    if (map & ballot.relayed) counters.retries++;
    counters.macs += countBits(map & ~ballot.relayed);
    ballot.relayed |= map;
  } else if (!isNew) counters.retries++;
  else if (type === FrameType.Agree) counters.agrees++;
  else if (type === FrameType.Result) counters.results++;
  else if (type === FrameType.Disagree) counters.disagrees++;
  if (isNew) ballot.said.push(round * 0x100 + type);
  return type !== FrameType.Agree || !ballot.times.silent;
}

export function countFrames(host: Host, frames: Uint8Array[]): void {
  host.counters.frames += frames.length;
  for (const frame of frames) host.counters.frameBytes += frame.length;
}

/** Its place among those whom an order names. */
export function slotIn(ballot: Ballot, order: Uint8Array): number {
  return countBits(readUint32(order, HEADER_BYTES) & ((1 << ballot.node) - 1));
}

/** The replies to an order that names the node, bears the station's tag and is new. */
export function obey(ballot: Ballot, frame: Uint8Array): Uint8Array[] | undefined {
  const host = ballot.host;
  const order = decodeOrder(frame);
  if (!order || frame[1] !== host.settings.networkId || frame[0] === FrameType.Release) return undefined;
  const bodyBytes = orderBodyBytes(frame[0]);
  const tag = shortTagAt(frame, bodyBytes, slotIn(ballot, frame));
  if (ballot.obeyed.includes(tag)) return undefined;
  if (tag !== expectedShortTag(host.cipher, ballot.key, frame, bodyBytes, ballot.binding)) {
    host.counters.badTags++;
    ballot.badTags++;
    return undefined;
  }
  ballot.obeyed.push(tag);
  return repliesTo(ballot, frame[0], order.round, frame).filter((each) =>
    countReply(ballot, each, order.round),
  );
}
