// The self-test's dialogue, as the station records it and a board plays it.
//
// A tape is a list of events. A byte of 0 fires the alarm. Any other is the length of a frame
// that is heard, and is followed by three bytes of time in milliseconds and by the frame.

export const TIME_BYTES = 3;

/** What a rehearsal replaces. A bundle's own names for these are minified, so it tells them by number. */
export enum StagedPart {
  SetAlarm,
  Listen,
  Repeat,
  NowMs,
  Send,
  Counters,
  BlockMs,
  Settings,
  KeyFile,
  RandomWord,
  BatteryPercent,
  HasOverflowed,
  SensingMs,
  Measure,
}

/** What a node is told in a rehearsal, whatever its hardware says. */
export const STAGED_DELAY_MS = 6;
export const STAGED_BATTERY_PERCENT = 90;
export const STAGED_READING = -20.25;
export const STAGED_RSSI_DBM = -60;

/** Espruino then ends a handler without an exception that could be caught. */
export const EXHAUSTED = 'it ran out of stack or memory';

/** Adds one thing that a node did to the checksum of all that it has done. */
export function fold(checksum: number, deed: number): number {
  return ((checksum << 1) | (checksum >>> 31)) ^ deed;
}

/** Cut at an odd place, where the last bits of a float cannot matter. */
export function wholeMs(atMs: number): number {
  return Math.floor(atMs + 0.371);
}

/** Xorshift. */
export function wordAfter(word: number): number {
  word ^= word << 13;
  word ^= word >>> 17;
  return word ^ (word << 5);
}
