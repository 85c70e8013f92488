// All that a node's machines have of the world. The firmware makes it from Espruino's API, and a test from a timeline.
import type { Cipher } from '../crypto/cmac.js';
import type { BoardSettings } from '../settings.js';
import type { Counters } from './counters.js';

/** Gets whatever bears our company ID, unchecked. */
export type Listener = (frame: Uint8Array, rssiDbm: number) => void;

/** A scan window of one step, so that a repeated frame meets every channel, and chance decides for any other. */
export const HOPPING_MS = 16;

export enum Signal {
  Joining,
  Joined,
  Fault,
}

/** For the cell, between two spans of listening. */
export const RESTING_MS = 110;

/** A node waits for one moment at a time, and listens in one way. */
export interface Host {
  /** Replaces the alarm. Never calls `action` before it returns, which keeps a board's stack shallow. */
  setAlarm(atMs: number, action: () => void): void;
  /** With `windowMs` the receiver stays on one channel for that long, and then `hops` to the next or goes off. */
  listen(listener?: Listener, windowMs?: number, hops?: boolean): void;
  nowMs(): number;
  /** One advertising event, after those that wait. It keeps a copy of the frame. */
  send(frame: Uint8Array): void;
  /** One event now and in each further step, with the receiver off. Each adds `increment` to the frame's `COPY_AT`. */
  repeat(frame: Uint8Array, copies: number, stepMs: number, increment: number): void;
  setBurstMs(burstMs: number): void;
  /** The host adds the time that it listens and computes. */
  counters: Counters;
  cipher: Cipher;
  /** The longest that one block takes. */
  blockMs: number;
  settings: BoardSettings;
  keyFile: Uint8Array;
  randomWord(): number;
  /** Under the receiver's load, which is what browns a worn cell out. */
  batteryPercent(): number;
  /** Whether adverts were dropped unread since it was last asked. */
  hasOverflowed(): boolean;
  show(signal: Signal): void;
  /** Ends the node's work, and lets its owner in over Bluetooth. */
  enterService(): void;
}

/** Without native AES. */
export function isSlow(host: Host): boolean {
  return host.blockMs > 30;
}

export function randomBelow(host: Host, limit: number): number {
  return ((host.randomWord() & 0xffff) / 0x10000) * limit;
}

export function sendSpaced(
  host: Host,
  frames: Uint8Array[],
  atMs: number,
  gapMs: number,
  done: () => void,
): void {
  let sent = 0;
  const send = (): void => {
    host.send(frames[sent++]);
    if (frames[sent]) host.setAlarm(atMs + sent * gapMs, send);
    else done();
  };
  if (frames[0]) host.setAlarm(atMs, send);
  else done();
}
