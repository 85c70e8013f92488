// Every frame starts with three bytes: version and type, network ID, and a byte that says who or which
// round. Numbers are big-endian. docs/protocol.md has the layouts.

export const FRAME_VERSION = 1;

/** The whole first byte: the version in its top three bits. */
export enum FrameType {
  // How a board of settings format 1 gets the time and its keys.
  Hello = 0x20,
  Time,
  GroupKey,
  Roster,
  // From a sensor to a group of fusion nodes.
  Reading,
  // The station's orders.
  Request,
  Poll,
  Repeat,
  Release,
  Endorse,
  Relay,
  // The fusion nodes' replies.
  Result,
  Agree,
  Disagree,
  Abstain,
  Missed,
  Mac,
  MacBundle,
  // Every node's reports.
  Tally,
  Health,
  // How a board gets the time and its timetable.
  Call,
  Welcome,
  Page,
  // How an epoch begins for sensors and fusion nodes, begins for relays, and ends.
  Cue,
  RelayCue,
  Rest,
  /** An abstention that says why. */
  Excuse,
  /** The third page of a report. */
  Sample,
  // How boards of settings format 2 measured links.
  Links,
  Probe,
  // Version 2. One hop of a message or an answer: its last frame, one before that, or word that a child's did not come.
  Hop = 0x40,
  HopMore,
  HopGap,
  // How a board out of the station's range joins, and how links are measured.
  Invite = 0x44,
  Join,
  Beacon,
}

export const HEADER_BYTES = 3;

/** On the time, readings and orders. A lucky guess costs one node one reading or an epoch or two. */
export const SHORT_TAG_BYTES = 4;

/** On results, votes and reports, where a lucky guess could tip a verdict. */
export const LONG_TAG_BYTES = 5;

/** On a group key or a roster, where a lucky guess would mislead an honest witness for a whole session. */
export const KEY_TAG_BYTES = 8;

/** Agreement in reply to a poll has a short tag. */
export const SHORT_AGREE_BYTES = HEADER_BYTES + SHORT_TAG_BYTES;

export const NONCE_BYTES = 8;
export const RESULT_BYTES = 6;
export const KEY_BYTES = 16;

/** One bit for each sensor. */
export const ROSTER_BYTES = 13;
export const READING_BODY_BYTES = 7;
export const HELLO_BODY_BYTES = 16;
export const TIME_BODY_BYTES = 16;
export const REPORT_BODY_BYTES = 21;

/** The header and a map of fusion nodes, with which orders and MAC bundles begin. */
export const ADDRESSED_BYTES = 7;

/** Added to a sensor's number where a frame could name either role. */
export const SENSOR_ADDRESS = 0x80;
export const RELAY_ADDRESS = 0x40;

/** No node has this number. As a round it asks each node for its own result, once the paper's steps have failed. */
export const CANVASS_ROUND = 31;

/** The header of a call, a welcome or a page: a board has no number until it has its timetable, and goes by an ID. */
export const NAMED_BYTES = 4;
export const CALL_BODY_BYTES = 22;
export const WELCOME_BODY_BYTES = 18;
export const PAGE_BYTES = 16;
export const PAGE_BODY_BYTES = 21;

/** A lucky guess would mislead an honest board for a whole session. No longer tag fits. */
export const PAGE_TAG_BYTES = 6;
export const PAGES_PER_CALL = 8;

/** The last byte of a call or a cue has no tag: whoever holds the frame up adds the delay, in these steps. */
export const DELAY_STEP_MS = 2;

/** The header and two bytes for all. Each addressee's part and tag follow. */
export const CUE_HEAD_BYTES = 5;
export const CUE_PART_BYTES = 1;
export const RELAY_CUE_PART_BYTES = 3;

/** In a cue's first byte for all. */
export enum CueNews {
  /** 0 to 3: how bad the air is, and so how many copies are sent. */
  Caution = 0x03,
  /** Unless 0, fusion nodes attend a tree's session after the vote. Boards of settings format 2 stay awake for calls. */
  Search = 0x1c,
  Survey = 0x20,
  /** Somebody who is cued with it reports, so forwarders stay for that. */
  Reports = 0x40,
}

/** In its second: the sender's number, and the pages that are wanted from those who report. */
export enum CueAsks {
  Sender = 0x1f,
  Tally = 0x20,
  Health = 0x40,
  ThirdPage = 0x80,
}

/** In an addressee's own byte. A relay's is followed by a map of the zones that it serves. */
export enum CuePart {
  /** 0 for none, `SENDER_TURN`, or `FIRST_WITNESS_TURN` plus a slot. */
  Turn = 0x1f,
  Report = 0x20,
  Call = 0x40,
  /** Enter service mode after this epoch. */
  Service = 0x80,
}
export const SECOND_CUES_FROM_CAUTION = 2;

export const SENDER_TURN = 1;
export const FIRST_WITNESS_TURN = 2;

export const EXCUSE_BODY_BYTES = 17;

/** A survey counts a signal's weakness from this. */
export const STRONGEST_RSSI_DBM = -40;

/** In a report's boot field: the board has served an earlier session since it booted. */
export const VETERAN_BIT = 0x800000;

/** A report's battery percentage, as a Puck.js reckons it for a CR2032 under load. */
export const EMPTY_VOLTS = 2.2;
export const VOLTS_PER_PERCENT = 0.006;

export interface HelloFields {
  fingerprint: number;
  wantsKeys: boolean;
  /** `epochStamp` of the epoch that the node expects. It lets the station serve replays last. */
  stamp: number;
}

export interface TimeFields {
  wantsReport: boolean;
  session: number;
  epoch: number;
  /** When the station heard the request, from the start of `epoch`. Negative before it starts. */
  intoEpochMs: number;
}

export interface ReadingFields {
  sensor: number;
  group: number;
  value: number;
}

export interface OrderFields {
  /** The node whose result is at stake. Each node sends at most one, so this names the round. */
  round: number;
  attempt: number;
  /** Bit n is fusion node n. Tags follow in rising order of node. */
  addressees: number;
}

export interface TallyFields {
  boot: number;
  results: number;
  agrees: number;
  disagrees: number;
  macs: number;
  retries: number;
  frames: number;
  frameBytes: number;
}

export interface HealthFields {
  boot: number;
  batteryPercent: number;
  listenMs: number;
  cpuMs: number;
  syncFrames: number;
  reportFrames: number;
  faults: number;
  badTags: number;
}

export interface CallFields {
  /** A hash of the board's name. Two boards may share one; their tags tell them apart. */
  boardId: number;
  fingerprint: number;
  /** Names the pair keys that the board was flashed with. */
  keysPrint: number;
  /** The low 16 bits of the session whose timetable it has, or has begun to fetch. */
  stamp: number;
  firstPage: number;
  /** Bit n asks for page `firstPage` + n. */
  wantedPages: number;
  delayMs: number;
}

export interface WelcomeFields {
  boardId: number;
  session: number;
  /** The first epoch that the board may work in. */
  epoch: number;
  /** When the call was sent, from the start of `epoch`. */
  intoEpochMs: number;
  pageCount: number;
  /** How long a board that can forward stays awake for others who are lost. */
  searchSeconds: number;
}
