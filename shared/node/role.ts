import type { Reader, Timetable } from '../timetable.js';

/** One epoch, as a role sees it. */
export interface Epoch {
  /** The board's clock at the epoch's start, and its milliseconds for one of the station's. */
  startMs: number;
  rate: number;
  binding: number[];
  /** The cue's two bytes for all and the node's own. Without a cue, only what lasts of the one before. */
  news: number;
  asks: number;
  part: number;
  /** How far the clock may be out, beyond what the timetable allows for. 0 after a cue. */
  errorMs: number;
}

/** The board's clock at a time of the timetable. */
export function localMs(epoch: Epoch, intoEpochMs: number): number {
  return epoch.startMs + intoEpochMs * epoch.rate;
}

/** What sensors, fusion nodes and relays do differently, under one timetable. */
export interface Shift {
  /** How long before its cue `prepare` starts. */
  leadMs: number;
  prepare(epoch: Epoch, done: () => void): void;
  work(epoch: Epoch, done: () => void): void;
  /** For a sensor's report: 1 and its last reading, or nothing. */
  sample?(): number[];
  /** For a fusion node in a tree: its frames in reply to these orders, or without any, those of its turn. */
  answer?(orders: Uint8Array[]): number[];
}

export interface Role {
  /** The calls that each epoch earns it. */
  callsPerEpoch: number;
  /** It looks for invitations as if it had been lost for at least this long. Nobody waits to join through a sensor. */
  wearyMs: number;
  /** Reads the rest of a new timetable. `head` is its first 16 bytes. */
  takeUp(timetable: Timetable, reader: Reader, head: Uint8Array): Shift;
}
