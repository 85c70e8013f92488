// One reader for each layout. It returns undefined when the length is wrong, and never checks a tag.
// Boards import the few they need; decode-frame.ts joins them for the station and the dissector.
import { type Bytes, countBits, readInt24, readInt32, readUint16, readUint24, readUint32 } from './bytes.js';
import {
  ADDRESSED_BYTES,
  CALL_BODY_BYTES,
  type CallFields,
  DELAY_STEP_MS,
  WELCOME_BODY_BYTES,
  type WelcomeFields,
  FrameType,
  HEADER_BYTES,
  HELLO_BODY_BYTES,
  type HealthFields,
  type HelloFields,
  KEY_BYTES,
  KEY_TAG_BYTES,
  LONG_TAG_BYTES,
  type OrderFields,
  READING_BODY_BYTES,
  REPORT_BODY_BYTES,
  RESULT_BYTES,
  ROSTER_BYTES,
  type ReadingFields,
  SHORT_TAG_BYTES,
  TIME_BODY_BYTES,
  type TallyFields,
  type TimeFields,
} from './types.js';

export function decodeHello(frame: Bytes): HelloFields | undefined {
  if (frame.length !== HELLO_BODY_BYTES + SHORT_TAG_BYTES) return undefined;
  return { fingerprint: readUint16(frame, 3), wantsKeys: frame[5] % 2 === 1, stamp: readUint16(frame, 6) };
}

export function decodeTime(frame: Bytes): TimeFields | undefined {
  if (frame.length !== TIME_BODY_BYTES + SHORT_TAG_BYTES) return undefined;
  return {
    wantsReport: frame[3] % 2 === 1,
    session: readUint32(frame, 4),
    epoch: readUint32(frame, 8),
    intoEpochMs: readInt32(frame, 12),
  };
}

/** Whether this is a whole group key or roster frame. */
export function isKeyFrame(frame: Bytes): boolean {
  const payloadBytes = frame.length - HEADER_BYTES - KEY_TAG_BYTES;
  if (frame[0] === FrameType.GroupKey) return payloadBytes === KEY_BYTES;
  return frame[0] === FrameType.Roster && payloadBytes === 1 + ROSTER_BYTES;
}

export function decodeReading(frame: Bytes): ReadingFields | undefined {
  const tagBytes = frame.length - READING_BODY_BYTES;
  if (tagBytes <= 0 || tagBytes % SHORT_TAG_BYTES !== 0) return undefined;
  return { sensor: frame[2], group: frame[3], value: readInt24(frame, 4) };
}

/** A repeat carries the sealed result, and a relay order a map of what the station still lacks. */
export function orderBodyBytes(type: number): number {
  if (type === FrameType.Repeat) return ADDRESSED_BYTES + RESULT_BYTES;
  return type === FrameType.Relay ? ADDRESSED_BYTES + 4 : ADDRESSED_BYTES;
}

export function decodeOrder(frame: Bytes): OrderFields | undefined {
  if (frame.length <= ADDRESSED_BYTES || frame[3] > 0x7f) return undefined;
  const addressees = readUint32(frame, 3);
  if (frame.length !== orderBodyBytes(frame[0]) + countBits(addressees) * SHORT_TAG_BYTES) return undefined;
  return { round: frame[2] & 0x1f, attempt: frame[2] >> 5, addressees };
}

export function decodeTally(frame: Bytes): TallyFields | undefined {
  if (frame.length !== REPORT_BODY_BYTES + LONG_TAG_BYTES) return undefined;
  return {
    boot: readUint24(frame, 3),
    results: readUint16(frame, 6),
    agrees: readUint16(frame, 8),
    disagrees: readUint16(frame, 10),
    macs: readUint16(frame, 12),
    retries: readUint16(frame, 14),
    frames: readUint16(frame, 16),
    frameBytes: readUint24(frame, 18),
  };
}

export function decodeHealth(frame: Bytes): HealthFields | undefined {
  if (frame.length !== REPORT_BODY_BYTES + LONG_TAG_BYTES) return undefined;
  return {
    boot: readUint24(frame, 3),
    batteryPercent: frame[6],
    listenMs: readUint24(frame, 7),
    cpuMs: readUint24(frame, 10),
    syncFrames: readUint16(frame, 13),
    reportFrames: readUint16(frame, 15),
    faults: readUint16(frame, 17),
    badTags: readUint16(frame, 19),
  };
}

export function decodeCall(frame: Bytes): CallFields | undefined {
  if (frame.length !== CALL_BODY_BYTES + SHORT_TAG_BYTES + 1) return undefined;
  return {
    boardId: readUint16(frame, 2),
    fingerprint: readUint16(frame, 4),
    keysPrint: readUint32(frame, 6),
    stamp: readUint16(frame, 10),
    firstPage: frame[12],
    wantedPages: frame[13],
    delayMs: frame[CALL_BODY_BYTES + SHORT_TAG_BYTES] * DELAY_STEP_MS,
  };
}

export function decodeWelcome(frame: Bytes): WelcomeFields | undefined {
  if (frame.length !== WELCOME_BODY_BYTES + SHORT_TAG_BYTES) return undefined;
  return {
    boardId: readUint16(frame, 2),
    session: readUint32(frame, 4),
    epoch: readUint32(frame, 8),
    intoEpochMs: readInt32(frame, 12),
    pageCount: frame[16],
    searchSeconds: frame[17],
  };
}
