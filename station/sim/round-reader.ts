// Follows the rounds of the trees from the station's frames, as anybody in its range can: a message is not secret.
import { FrameType } from '../../shared/frames/types.js';
import {
  COPY_AT,
  HOP_TAG_AT,
  Head,
  PARTS_PER_STEP,
  PAYLOAD_AT,
  SENDER_AT,
  STATION_ADDRESS,
} from '../../shared/mesh/slots.js';
import { notesOf } from '../../shared/node/notes.js';
import type { Station } from '../epoch/station.js';
import type { Plan } from '../plan/plan.js';

/** From the start of a burst to its packet, on average. */
const ADVERTISING_DELAY_MS = 5;

/** What a hop's tag is bound to. */
export interface SlotTime {
  epoch: number;
  beat: number;
  tree: number;
  slot: number;
}

export interface HeardRound extends SlotTime {
  message: Uint8Array;
  notes: Uint8Array[];
  /** What the tags of its letters and reports cover. */
  binding: number[];
}

export interface Listed {
  address: number;
  depth: number;
  frames: number;
}

export function isHop(frame: Uint8Array): boolean {
  return frame[0] >= FrameType.Hop && frame[0] <= FrameType.HopGap;
}

/** The same for all copies of a frame. */
export function copyPrintOf(frame: Uint8Array): string {
  return frame.with(COPY_AT, 0).join();
}

/** The times and the session's number, which every board that has joined is told. */
export function planOf(station: Station): Plan {
  return station['plan'];
}

/** Of a hop's frame that goes on the air at `atMs`. */
export function slotTimeOf(station: Station, frame: Uint8Array, atMs: number): SlotTime {
  const { calendar, layout } = station;
  const { beatMs, blocks, slotMs, stepMs } = layout.trees;
  const midSlotMs = atMs - ADVERTISING_DELAY_MS - (frame[COPY_AT] * stepMs) / PARTS_PER_STEP + slotMs / 2;
  const epoch = calendar.nextBefore(0, midSlotMs) - 1;
  const intoEpochMs = midSlotMs - calendar.startMs(epoch);
  const treesAtMs = blocks.flatMap((block) => block?.treesAtMs ?? [Infinity, Infinity]);
  const tree = treesAtMs.findLastIndex((treeAtMs) => treeAtMs <= intoEpochMs % beatMs);
  const slot = Math.floor(((intoEpochMs % beatMs) - treesAtMs[tree]) / slotMs);
  return { epoch, beat: Math.floor(intoEpochMs / beatMs), tree, slot };
}

export class RoundReader {
  /** The last whose message is whole. */
  round: HeardRound | undefined;
  private begun: { time: SlotTime; bytes: number[] } | undefined;
  private lastPrint = '';

  /** For each frame that the station sends. Returns the round whose message it completes. */
  read(station: Station, frame: Uint8Array, atMs: number): HeardRound | undefined {
    if (!isHop(frame) || frame[SENDER_AT] !== STATION_ADDRESS || copyPrintOf(frame) === this.lastPrint)
      return undefined;
    this.lastPrint = copyPrintOf(frame);
    const now = slotTimeOf(station, frame, atMs);
    // A station that stopped may have left a message unfinished.
    if (this.begun?.time.epoch !== now.epoch || this.begun.time.tree !== now.tree)
      this.begun = { time: now, bytes: [] };
    const { time, bytes } = this.begun;
    bytes.push(...frame.subarray(PAYLOAD_AT, HOP_TAG_AT));
    if (frame[0] === FrameType.HopMore) return undefined;
    this.begun = undefined;
    const message = Uint8Array.from(bytes);
    const { epoch, beat, tree, slot } = time;
    const binding = [...planOf(station).relays.session.binding(epoch), beat, tree, slot >> 8, slot & 0xff];
    const isWhole = Head.Bytes + 2 * message[Head.Count] <= message.length;
    const notes = isWhole ? notesOf({ bytes: message, slot, duties: [], turn: 0 }) : [];
    return (this.round = { ...time, message, notes, binding });
  }
}

/** In the order of answering, with the frames that each may send. */
export function listOf({ message }: HeardRound): Listed[] {
  return Array.from({ length: message[Head.Count] }, (_, at) => {
    const [address, depthAndFrames] = message.subarray(Head.Bytes + 2 * at);
    return { address, depth: depthAndFrames >> 4, frames: depthAndFrames & 15 };
  });
}

/** That board, and those behind it. */
export function listedBehind(round: HeardRound, address: number): Listed[] {
  const list = listOf(round);
  const own = list.findIndex((each) => each.address === address);
  const end = list.findIndex(({ depth }, at) => at > own && depth <= list[own]?.depth);
  return own < 0 ? [] : list.slice(own, end < 0 ? undefined : end);
}
