// Plays a recorded dialogue to a node. The flasher sends this to RAM before it starts the stored code.
//
// The node gets virtual time and throw-away keys. Every call to its hardware is still made, and every handler runs
// from a real alarm, one call deeper in the stack than in service.
import type { Host, Listener } from '../../shared/node/host.js';
import {
  EXHAUSTED,
  fold,
  STAGED_BATTERY_PERCENT,
  STAGED_DELAY_MS,
  STAGED_READING,
  STAGED_RSSI_DBM,
  StagedPart,
  TIME_BYTES,
  wholeMs,
  wordAfter,
} from '../../shared/rehearsal.js';

type Parts = Record<string, unknown>;
type Action = () => void;
type Part = (one?: unknown, two?: unknown, three?: unknown, four?: unknown) => unknown;

function ignore(): void {}

export function setStage(settings: object, keyFile: string): void {
  let alarmMs = 0;
  let due: Action;
  let listener: Listener | undefined;
  let setRealAlarm: Host['setAlarm'];
  let tape: Uint8Array;
  let at = 0;
  let nowMs = 0;
  let word = 1;
  let checksum = 0;
  let fault = '';
  let isInHandler = false;
  let isMeasuring = false;
  let measured: Action | undefined;

  function step(): void {
    const frameBytes = tape[at];
    E.kickWatchdog();
    isInHandler = true;
    try {
      if (measured) {
        measured();
        measured = undefined;
        isMeasuring = false;
      } else if (!frameBytes) {
        at++;
        nowMs = Math.max(nowMs, alarmMs);
        due();
      } else {
        nowMs = (tape[at + 1] << 16) | (tape[at + 2] << 8) | tape[at + 3];
        at += 1 + TIME_BYTES + frameBytes;
        const frame = new Uint8Array(tape.subarray(at - frameBytes, at));
        if (listener) listener(frame, STAGED_RSSI_DBM);
      }
    } catch (error) {
      fault = '' + error;
    }
    isInHandler = false;
    if (!fault && !isMeasuring && at < tape.length) setRealAlarm(0, step);
  }

  let standIn = (part: StagedPart, real: Part): unknown => {
    switch (part) {
      case StagedPart.SetAlarm:
        setRealAlarm = real;
        return (atMs: number, action: Action) => {
          checksum = fold(checksum, wholeMs(atMs));
          alarmMs = atMs;
          due = action;
        };
      case StagedPart.Listen:
        return (next?: Listener, windowMs?: number, hops?: boolean) => {
          checksum = fold(checksum, next ? 1 : 0);
          listener = next;
          real(next && ignore, windowMs, hops);
        };
      case StagedPart.NowMs:
        return () => nowMs;
      case StagedPart.Send:
      case StagedPart.Repeat:
        return (frame: Uint8Array, _copies?: number, stepMs?: number) => {
          checksum = fold(checksum, E.CRC32(frame));
          // What goes on the air is zeros, which no network takes for a frame.
          real(new Uint8Array(frame.length), 2, stepMs, 0);
        };
      case StagedPart.Counters:
        // A copy, to which the board adds none of its real time.
        return Object.assign({}, real);
      case StagedPart.BlockMs:
      case StagedPart.SensingMs:
        return STAGED_DELAY_MS;
      case StagedPart.Settings:
        return settings;
      case StagedPart.KeyFile:
        return E.toUint8Array(keyFile);
      case StagedPart.RandomWord:
        return () => (real(), (word = wordAfter(word)));
      case StagedPart.BatteryPercent:
        return () => ((real() as number) >= 0 ? STAGED_BATTERY_PERCENT : 0);
      case StagedPart.HasOverflowed:
        return () => (real(), false);
      case StagedPart.Measure:
        return (done: (value: number) => void) => {
          isMeasuring = true;
          real((value: unknown) => {
            if (typeof value !== 'number') fault = '' + value;
            else if (isInHandler) {
              isMeasuring = false;
              done(STAGED_READING);
            } else {
              measured = () => done(STAGED_READING);
              setRealAlarm(0, step);
            }
          });
        };
      default:
        return real;
    }
  };

  global.mvStage = (owner, numbers) => {
    const parts = owner as Parts;
    for (const name in numbers) parts[name] = standIn(numbers[name], parts[name] as never);
  };

  global.mvPlay = (events) => {
    // A function in RAM holds its own text. These have done their work, and the node needs the room.
    standIn = global.mvStage = global.mvRehearse = keyFile = 0 as never;
    tape = E.toUint8Array(events);
    at = 0;
    setRealAlarm(0, step);
  };

  global.mvPlayed = () => {
    E.kickWatchdog();
    if (isInHandler) return EXHAUSTED;
    return fault || (isMeasuring || at < tape.length ? null : checksum);
  };
}
