// Decodes a frame of any type. This file and what it imports also compile to Lua.
import { MAX_FRAME_BYTES } from '../advert.js';
import {
  COPY_AT,
  HOP_FRAME_BYTES,
  HOP_TAG_AT,
  InviteField,
  JoinField,
  PAYLOAD_AT,
  SENDER_AT,
} from '../mesh/slots.js';
import { type Bytes, countBits, readInt24, readUint16, readUint32 } from './bytes.js';
import {
  decodeCall,
  decodeWelcome,
  decodeHealth,
  decodeHello,
  decodeOrder,
  decodeReading,
  decodeTally,
  decodeTime,
  isKeyFrame,
  orderBodyBytes,
} from './decode.js';
import {
  ADDRESSED_BYTES,
  CALL_BODY_BYTES,
  type CallFields,
  CUE_HEAD_BYTES,
  CUE_PART_BYTES,
  CueAsks,
  CueNews,
  DELAY_STEP_MS,
  EXCUSE_BODY_BYTES,
  PAGE_BODY_BYTES,
  PAGE_TAG_BYTES,
  RELAY_CUE_PART_BYTES,
  SHORT_TAG_BYTES,
  WELCOME_BODY_BYTES,
  type WelcomeFields,
  FrameType,
  HEADER_BYTES,
  HELLO_BODY_BYTES,
  type HealthFields,
  type HelloFields,
  KEY_TAG_BYTES,
  LONG_TAG_BYTES,
  type OrderFields,
  READING_BODY_BYTES,
  REPORT_BODY_BYTES,
  RESULT_BYTES,
  type ReadingFields,
  SHORT_AGREE_BYTES,
  TIME_BODY_BYTES,
  type TallyFields,
  type TimeFields,
} from './types.js';

export interface FrameFields extends Partial<
  HelloFields &
    TimeFields &
    ReadingFields &
    OrderFields &
    TallyFields &
    HealthFields &
    CallFields &
    WelcomeFields
> {
  /** A fusion node's number, or `SENSOR_ADDRESS` plus a sensor's. */
  address?: number;
  minSensors?: number;
  /** In a relay order: whose MACs are wanted. The chosen node's own bit asks for its result. */
  wanted?: number;
  /** In a MAC bundle: whose MACs follow. */
  witnesses?: number;
  page?: number;
  /** Which of a cue's or a rest's copies this is. */
  copy?: number;
  caution?: number;
  sender?: number;
  searchCode?: number;
  hasSurvey?: boolean;
  /** In a cue: each addressee's own byte, the first addressee's highest. */
  parts?: number;
  zone?: number;
  /** In an excuse: more frames came than the node could check. */
  isFlooded?: boolean;
  /** In a probe: its sender. In a links page: the first sender that it covers. */
  number?: number;
}

export interface Frame {
  type: FrameType;
  networkId: number;
  /** Where the tags or MACs begin. */
  bodyBytes: number;
  fields: FrameFields;
}

const MAX_MAC_BYTES = 4;

function frameOf(bytes: Bytes, bodyBytes: number, fields: FrameFields | undefined): Frame | undefined {
  return fields === undefined ? undefined : { type: bytes[0], networkId: bytes[1], bodyBytes, fields };
}

/** A frame whose third byte is the node that it comes from or goes to. */
function addressed(bytes: Bytes, bodyBytes: number, fields: FrameFields | undefined): Frame | undefined {
  if (fields !== undefined) fields.address = bytes[2];
  return frameOf(bytes, bodyBytes, fields);
}

function reply(bytes: Bytes, payloadBytes: number): Frame | undefined {
  const bodyBytes = HEADER_BYTES + payloadBytes;
  const isShortAgree = bytes[0] === FrameType.Agree && bytes.length === SHORT_AGREE_BYTES;
  return addressed(
    bytes,
    bodyBytes,
    isShortAgree || bytes.length === bodyBytes + LONG_TAG_BYTES ? {} : undefined,
  );
}

function keyFrame(bytes: Bytes): Frame | undefined {
  if (!isKeyFrame(bytes)) return undefined;
  const fields = bytes[0] === FrameType.Roster ? { minSensors: bytes[HEADER_BYTES] } : {};
  return addressed(bytes, bytes.length - KEY_TAG_BYTES, fields);
}

function order(bytes: Bytes): Frame | undefined {
  const frame = frameOf(bytes, orderBodyBytes(bytes[0]), decodeOrder(bytes));
  if (frame !== undefined && frame.type === FrameType.Relay) {
    frame.fields.wanted = readUint32(bytes, ADDRESSED_BYTES);
  }
  return frame;
}

function holdsMacs(byteCount: number, macCount: number): boolean {
  return macCount > 0 && byteCount > 0 && byteCount % macCount === 0 && byteCount <= macCount * MAX_MAC_BYTES;
}

function macBundle(bytes: Bytes): Frame | undefined {
  if (bytes.length <= ADDRESSED_BYTES || bytes[3] > 0x7f) return undefined;
  const witnesses = readUint32(bytes, 3);
  const isWhole = holdsMacs(bytes.length - ADDRESSED_BYTES, countBits(witnesses));
  return addressed(bytes, ADDRESSED_BYTES, isWhole ? { witnesses } : undefined);
}

function page(bytes: Bytes): Frame | undefined {
  if (bytes.length !== PAGE_BODY_BYTES + PAGE_TAG_BYTES) return undefined;
  return frameOf(bytes, PAGE_BODY_BYTES, { boardId: readUint16(bytes, 2), page: bytes[4] });
}

function cue(bytes: Bytes, partBytes: number): Frame | undefined {
  const slotBytes = bytes.length - CUE_HEAD_BYTES - 1;
  if (slotBytes <= 0 || slotBytes % (partBytes + SHORT_TAG_BYTES) !== 0) return undefined;
  let parts = 0;
  for (let at = CUE_HEAD_BYTES; at < bytes.length - 1; at += partBytes + SHORT_TAG_BYTES)
    parts = parts * 0x100 + bytes[at];
  return frameOf(bytes, CUE_HEAD_BYTES, {
    group: bytes[2] >> 2,
    copy: bytes[2] & 3,
    caution: bytes[3] & CueNews.Caution,
    searchCode: (bytes[3] & CueNews.Search) >> 2,
    hasSurvey: (bytes[3] & CueNews.Survey) !== 0,
    sender: bytes[4] & CueAsks.Sender,
    parts,
    delayMs: bytes[bytes.length - 1] * DELAY_STEP_MS,
  });
}

function rest(bytes: Bytes): Frame | undefined {
  if ((bytes.length - HEADER_BYTES) % SHORT_TAG_BYTES !== 0) return undefined;
  return frameOf(bytes, HEADER_BYTES, { zone: bytes[2] >> 4, copy: bytes[2] & 0xf });
}

function excuse(bytes: Bytes): Frame | undefined {
  if (bytes.length !== EXCUSE_BODY_BYTES + LONG_TAG_BYTES) return undefined;
  return addressed(bytes, EXCUSE_BODY_BYTES, { isFlooded: bytes[3] % 2 === 1 });
}

function thirdPage(bytes: Bytes): Frame | undefined {
  if (bytes.length !== REPORT_BODY_BYTES + LONG_TAG_BYTES) return undefined;
  if (bytes[0] === FrameType.Links) return addressed(bytes, REPORT_BODY_BYTES, { number: bytes[3] });
  return addressed(bytes, REPORT_BODY_BYTES, bytes[3] % 2 === 1 ? { value: readInt24(bytes, 4) } : {});
}

/** A frame of a tree. Its address is its sender's, or in a join the inviter's. */
function repeated(bytes: Bytes, bodyBytes: number, isWhole: boolean): Frame | undefined {
  return frameOf(bytes, bodyBytes, isWhole ? { copy: bytes[COPY_AT], address: bytes[SENDER_AT] } : undefined);
}

/** Undefined for another version, an unknown type or a wrong length. Nothing here is authenticated. */
export function decodeFrame(bytes: Bytes): Frame | undefined {
  if (bytes.length <= HEADER_BYTES || bytes.length > MAX_FRAME_BYTES) return undefined;
  const type = bytes[0];
  if (type >= FrameType.Request && type <= FrameType.Relay) return order(bytes);
  if (type >= FrameType.Agree && type <= FrameType.Missed) return reply(bytes, 0);
  switch (type) {
    case FrameType.Hello:
      return addressed(bytes, HELLO_BODY_BYTES, decodeHello(bytes));
    case FrameType.Time:
      return addressed(bytes, TIME_BODY_BYTES, decodeTime(bytes));
    case FrameType.GroupKey:
    case FrameType.Roster:
      return keyFrame(bytes);
    case FrameType.Reading:
      return frameOf(bytes, READING_BODY_BYTES, decodeReading(bytes));
    case FrameType.Result:
      return reply(bytes, RESULT_BYTES);
    case FrameType.Mac:
      return addressed(bytes, HEADER_BYTES, holdsMacs(bytes.length - HEADER_BYTES, 1) ? {} : undefined);
    case FrameType.MacBundle:
      return macBundle(bytes);
    case FrameType.Tally:
      return addressed(bytes, REPORT_BODY_BYTES, decodeTally(bytes));
    case FrameType.Health:
      return addressed(bytes, REPORT_BODY_BYTES, decodeHealth(bytes));
    case FrameType.Call:
      return frameOf(bytes, CALL_BODY_BYTES, decodeCall(bytes));
    case FrameType.Welcome:
      return frameOf(bytes, WELCOME_BODY_BYTES, decodeWelcome(bytes));
    case FrameType.Page:
      return page(bytes);
    case FrameType.Cue:
      return cue(bytes, CUE_PART_BYTES);
    case FrameType.RelayCue:
      return cue(bytes, RELAY_CUE_PART_BYTES);
    case FrameType.Rest:
      return rest(bytes);
    case FrameType.Excuse:
      return excuse(bytes);
    case FrameType.Sample:
    case FrameType.Links:
      return thirdPage(bytes);
    case FrameType.Hop:
    case FrameType.HopMore:
    case FrameType.HopGap:
      return repeated(bytes, HOP_TAG_AT, bytes.length === HOP_FRAME_BYTES);
    case FrameType.Invite:
      return repeated(bytes, bytes.length, bytes.length > InviteField.Wanted);
    case FrameType.Join:
      return repeated(bytes, PAYLOAD_AT + JoinField.Tag, bytes.length === PAYLOAD_AT + JoinField.Copies);
    case FrameType.Beacon:
      return frameOf(bytes, 5, bytes.length === 7 ? { number: bytes[3] } : undefined);
    case FrameType.Probe:
      return frameOf(bytes, 4, bytes.length === 4 ? { number: bytes[2] } : undefined);
    default:
      return undefined;
  }
}
