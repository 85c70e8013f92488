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
import { type Bytes, countBits, readInt24, readUint16, readUint24, readUint32 } from './bytes.js';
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
  /** Which copy this is. A hop's counts in `PARTS_PER_STEP` for each. */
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
  /** In a probe or a beacon: its sender. In a links page: the first sender that it covers. */
  number?: number;
  /** In a gap: the address of the board whose frame did not come. */
  missing?: number;
  /** In an invitation. */
  token?: number;
  stepMs?: number;
  waitSlots?: number;
  wantedBoards?: number;
  /** In a join: whom it answers, and whether the newcomer lacks native AES. */
  inviter?: number;
  isSlow?: boolean;
}

export interface Frame {
  type: FrameType;
  networkId: number;
  /** Where the tags or MACs begin. */
  bodyBytes: number;
  fields: FrameFields;
}

const MAX_MAC_BYTES = 4;
const BEACON_BODY_BYTES = 5;
const BEACON_TAG_BYTES = 2;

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

function hop(bytes: Bytes): Frame | undefined {
  if (bytes.length !== HOP_FRAME_BYTES) return undefined;
  const fields: FrameFields = { copy: bytes[COPY_AT], address: bytes[SENDER_AT] };
  if (bytes[0] === FrameType.HopGap) fields.missing = bytes[PAYLOAD_AT];
  return frameOf(bytes, HOP_TAG_AT, fields);
}

function invite(bytes: Bytes): Frame | undefined {
  if (bytes.length <= InviteField.Wanted) return undefined;
  return frameOf(bytes, bytes.length, {
    copy: bytes[COPY_AT],
    address: bytes[SENDER_AT],
    token: readUint24(bytes, InviteField.Token),
    stepMs: bytes[InviteField.StepMs],
    waitSlots: bytes[InviteField.Wait],
    wantedBoards: bytes.length - InviteField.Wanted,
  });
}

function join(bytes: Bytes): Frame | undefined {
  if (bytes.length !== PAYLOAD_AT + JoinField.Copies) return undefined;
  return frameOf(bytes, PAYLOAD_AT + JoinField.Tag, {
    inviter: bytes[SENDER_AT],
    boardId: readUint16(bytes, PAYLOAD_AT + JoinField.BoardId),
    fingerprint: readUint16(bytes, PAYLOAD_AT + JoinField.Fingerprint),
    keysPrint: readUint32(bytes, PAYLOAD_AT + JoinField.KeysPrint),
    isSlow: bytes[PAYLOAD_AT + JoinField.IsSlow] === 1,
  });
}

/** The station and the relays are of no zone. */
function beacon(bytes: Bytes): Frame | undefined {
  if (bytes.length !== BEACON_BODY_BYTES + BEACON_TAG_BYTES) return undefined;
  const fields: FrameFields = { number: bytes[3] };
  if (bytes[4] > 0) fields.zone = bytes[4] - 1;
  return frameOf(bytes, BEACON_BODY_BYTES, fields);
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
      return hop(bytes);
    case FrameType.Invite:
      return invite(bytes);
    case FrameType.Join:
      return join(bytes);
    case FrameType.Beacon:
      return beacon(bytes);
    case FrameType.Probe:
      return frameOf(bytes, 4, bytes.length === 4 ? { number: bytes[2] } : undefined);
    default:
      return undefined;
  }
}
