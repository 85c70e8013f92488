// Forwarding by slots: what boards and station must agree on. docs/protocol.md has the layouts.
//
// A zone is reached by one or two trees of boards. A tree's session is a chain of rounds. In each, one message goes down
// from the station, and then the boards that it lists answer in turn. Every frame has a slot of its own at every hop.

/** Three on each channel. All but the first cost a board about as much as a millisecond of listening. */
export const COPIES = 9;

/** In every repeated frame. It has no tag, so that one tag serves all copies. */
export const COPY_AT = 2;

/** That byte counts in parts of the step between copies, as the station's radio has a pace of its own. */
export const PARTS_PER_STEP = 8;
export const SENDER_AT = 3;
export const PAYLOAD_AT = 4;
export const PAYLOAD_BYTES = 20;

/** A right guess only passes junk on for one hop, so three bytes will do. */
export const HOP_TAG_AT = 24;
export const HOP_FRAME_BYTES = 27;

/** No board has this address. */
export const STATION_ADDRESS = 0x3f;

/** From the start of a burst until a handler reads the clock, on average. */
export const FLIGHT_MS = 10;

/** After the last copy, to check the frame, read it and sign it again. */
const TURNAROUND_MS = 46;

export function stepMsFor(burstMs: number): number {
  return burstMs + 1;
}

export function slotMsFor(stepMs: number): number {
  return COPIES * stepMs + TURNAROUND_MS;
}

/** A cell rests for over 100 ms between two slots of a survey. */
export const PROBE_REST_MS = 100;

/** The slots that a board without native AES takes to pass a frame on. Any other takes one. */
export const SLOW_SLOTS = 3;

/** The first bytes of a round's message. Each listed board follows, as its address and then its depth and frames. */
export enum Head {
  /** From this round to the next, in pairs of slots. 0 ends the session. */
  Next,
  /** From this round to the slot in which the station hears the first answer, in pairs of slots. */
  Answers,
  News,
  Count,
  Bytes,
}

export enum RoundNews {
  Sender = 0x1f,
  /** A slow board forwards in this tree, so frames keep further apart. */
  Slow = 0x20,
  Survey = 0x40,
  /** Sensors sleep through the session's further rounds. */
  VotersOnly = 0x80,
}

export const MOST_ANSWER_FRAMES = 15;

/** From one frame of a round to the next, in slots. */
export function strideOf(news: number): number {
  return (news & RoundNews.Slow) !== 0 ? SLOW_SLOTS + 1 : 2;
}

/** What follows the list: each note is a length, and then an order's frame, or one of these and a board's ID. */
export enum Note {
  /** Never sent. A listed board that finds no note for itself reports, or with one frame only shows that it is there. */
  Report = 0x50,
  Links,
  Invite,
  // The rest are letters: encrypted, and tagged by the station for one board.
  /** Empty. It proves that the station has reached this epoch, so no forwarder can run a board's clock ahead for long. */
  Proof,
  Service,
  Places,
  Timetable,
  Welcome,
}

/** In a sender's answer, before the map of the sensors that it heard. It has no tag, and only says whom to ask. */
export const HEARD_SENSORS = 0;

/** The numbers of one place in a tree. A board's list has its energy allowance first, and then these for each place. */
export enum PlaceField {
  /** Twice the zone's number, plus 1 for its second tree. */
  Tree,
  AtMs,
  Parent,
  /** The slot, from a round's first, in which the parent sends its first frame. */
  ParentRank,
  /** 1 if it has children. */
  Forwards,
  /** The key that the parent shares with its children, in two words. */
  Key,
  Count = 7,
}

/** A sensor that has had its cue attends its second tree only in the epochs that are a multiple of this. */
export const SENSORS_SECOND_TREE_EVERY = 4;

/** A board that has not been asked anything for this many beats searches, as the station may not know where it is. */
export const ASKED_WITHIN_BEATS = 40;

/** A board that has had no letter for this many beats joins afresh. The station sends one three times as often. */
export const PROOF_WITHIN_BEATS = 300;

/** An invitation's copies are two steps apart and end at this number, which tells a newcomer when to answer. */
export const LAST_INVITE_COPY = 255;

/** The note that orders an invitation: its kind, its copies, the round's slot for joins, and then what the frame holds. */
export const INVITE_NOTE_BYTES = 3;

/** In an `Invite` frame. */
export enum InviteField {
  Token = 4,
  StepMs = 7,
  /** From the slot for answers to the next round, in slots. The inviter adds its own rank. */
  Wait,
  Wanted,
}
export const INVITE_TOKEN_BYTES = 3;
export const MOST_WANTED = 18;

/** One byte, which some other missing board may share. Boards of two networks often have the same names. */
export function wantedCode(boardId: number, networkId: number): number {
  return (boardId ^ networkId) & 0xff;
}

/** In a `Join` frame, from `PAYLOAD_AT`. The inviter passes these on, with the number of copies that it heard. */
export enum JoinField {
  BoardId = 0,
  Fingerprint = 2,
  KeysPrint = 4,
  IsSlow = 8,
  Nonce = 9,
  Tag = 15,
  Copies = 19,
}

/** A survey's answer begins with the epoch's low byte and the beat. */
export const SURVEY_ID_BYTES = 2;

/** It then has these for each board heard: its slot, the copies heard and their signal, and its tag. */
export const HEARD_PROBE_BYTES = 4;
export const DB_PER_SIGNAL_STEP = 4;

/** Where the message of a hop's tag has what is not sent. It has one length, so plain CBC is a sound MAC. */
export const HOP_EPOCH_AT = 27;
export const HOP_TAG_IN_CIPHERTEXT_AT = 16;
