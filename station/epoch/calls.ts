// Answers calls with the time and the pages of the caller's timetable.
//
// A call may be a recording of any age, unless it bears this session's stamp. So only such a call changes anything for
// other boards, and what the rest can cost is the station's own airtime, outside cues and votes.
import { wrapBlock } from '../../shared/crypto/seal.js';
import { endsInTag, epochBinding, sign } from '../../shared/crypto/tags.js';
import { uint16 } from '../../shared/frames/bytes.js';
import { decodeCall } from '../../shared/frames/decode.js';
import { encodeWelcome } from '../../shared/frames/encode.js';
import {
  CALL_BODY_BYTES,
  type CallFields,
  FrameType,
  NONCE_BYTES,
  PAGES_PER_CALL,
  PAGE_BYTES,
  PAGE_TAG_BYTES,
  SHORT_TAG_BYTES,
} from '../../shared/frames/types.js';
import { SETTINGS_FORMAT } from '../../shared/settings.js';
import { SILENCES_TO_BE_AWAY, noteOverdraft } from '../health/evidence.js';
import { type Member, admitted, formatOf, noteFormat } from '../health/member.js';
import { isSagging } from '../health/vitals.js';
import { hostCipher } from '../keys/cipher.js';
import { secondFormatSections } from '../legacy/timetables.js';
import type { Calendar } from '../plan/calendar.js';
import type { PeerLists } from '../plan/peer-lists.js';
import { type Plan, groupIn, homeOf, zoneIn } from '../plan/plan.js';
import { firstPlaceNumbers, sectionsOf, timetableBytes } from '../plan/timetables.js';
import type { HeardFrame } from '../radio/radio.js';
import type { Downlink } from './downlink.js';

/** The caller listens for no longer than this beyond the link's delay. */
const MAX_BACKLOG_MS = 30;

/** A new session's epochs may start at any time, and nodes must get in even if they all call in the busy part. */
const URGENT_ANSWERS_IN_A_SESSION = 3;
const MAX_ANSWERS_IN_AN_EPOCH = 48;
const FORCED_ANSWERS_IN_AN_EPOCH = 4;
const MAX_NONCES_KEPT = 4096;

/** Writing a timetable takes the station some milliseconds, and a board has other keys only after it was flashed. */
const TIMETABLES_IN_AN_EPOCH = 2;

/**
 * Twice the calls that an honest board can make once it has its timetable. Whoever keeps them from the station can let
 * them out all at once, so what a board has not used is carried over.
 */
const HONEST_CALLS = { atFirst: 48, perEpoch: 4, most: 1000 };

/** A board of a tree that has its pages and hears no more searches as a new one does: hard at first, then every 45 s. */
const HONEST_CALLS_IN_TREES = { atFirst: 256, everyMs: 22_500 };

/** Recordings hold one print for each time that a board was flashed with other peers. */
const MOST_HONEST_PRINTS = 16;

/** A board that is at work calls for pages only after a reboot, which on a worn cell each call may bring about. */
const MAX_STALE_CALLS_IN_AN_EPOCH = 24;

export interface Operator {
  /** Whether the station may be deaf for that long from now. An urgent answer gives way only to cues and votes. */
  hasTime(forMs: number, isUrgent: boolean): boolean;
  /** How long a forwarder of settings format 2 that joins is to stay awake for others. */
  searchSeconds(): number;
  /** For a board of a tree that calls with its whole timetable. An answer puts it next to the station. */
  wantsCallFrom(member: Member): boolean;
  takesCallAt(rssiDbm: number): boolean;
  admit(member: Member, rssiDbm: number): void;
}

interface Line {
  /** Of calls by a board that has this session's timetable, and of the others, which may be recordings of any age. */
  nonces: { forTime: Set<string>; forPages: Set<string> };
  honestCallsLeft: number;
  keysPrints: Set<number>;
  /** In this epoch. */
  isOverdrawn: boolean;
  staleCallsInEpoch: number;
  /** It is not at work, and has called with a whole timetable. */
  isAdrift: boolean;
  answers: number;
  epoch: number;
  answersInEpoch: number;
  timetablesInEpoch: number;
  /** Earlier epochs in which it called while the station was busy, and whether it has in this one. */
  busyEpochs: number;
  calledWhileBusy: boolean;
  /** When it was last sent pages. */
  pagedAtMs: number;
  /** For the format and `keysPrint` that it last called with. */
  pages?: { print: string; frames: Uint8Array[] };
}

/** A board calls once more as soon as it has its pages. */
const CONFIRMS_WITHIN_MS = 15_000;

/**
 * A node that missed a change calls in its old slot for ever, and that may now lie in a vote. So it gets its first
 * answers even there, and more in ever rarer epochs, which leaves a captured node little to spoil.
 */
function mustBeLetIn({ presence }: Member, { isAdrift, answers, busyEpochs, answersInEpoch }: Line): boolean {
  if (isAdrift && answers < URGENT_ANSWERS_IN_A_SESSION) return true;
  const isDue = busyEpochs >= 2 && Number.isInteger(Math.log2(busyEpochs));
  return !presence.isConfirmed && isDue && answersInEpoch < FORCED_ANSWERS_IN_AN_EPOCH;
}

function isAtWork({ presence, dossier }: Member): boolean {
  return presence.isConfirmed && dossier.evidence.silences < SILENCES_TO_BE_AWAY;
}

/** Undefined if it was flashed from other settings. */
function formatIn({ fingerprint }: CallFields, member: Member): number | undefined {
  return [SETTINGS_FORMAT, 2][[member.fingerprint, member.secondFormatFingerprint].indexOf(fingerprint)];
}

/** Cuts a timetable into pages that only that board can read. From settings format 3 on, each tag covers their count. */
export function pageFrames(
  member: Member,
  format: number,
  session: number,
  keysPrint: number,
  bytes: number[],
): Uint8Array[] {
  const count = Math.ceil(bytes.length / PAGE_BYTES);
  const binding = [...epochBinding(session, keysPrint), ...(format === SETTINGS_FORMAT ? [count] : [])];
  return Array.from({ length: count }, (_, page) => {
    const block = new Uint8Array(PAGE_BYTES);
    block.set(bytes.slice(page * PAGE_BYTES, (page + 1) * PAGE_BYTES));
    const wrapped = wrapBlock(hostCipher, member.wrappingKey, FrameType.Page, page, binding, block);
    const body = Uint8Array.of(
      FrameType.Page,
      member.settings.networkId,
      ...uint16(member.boardId),
      page,
      ...wrapped,
    );
    return sign(hostCipher, [member.stationKey], body, binding, PAGE_TAG_BYTES);
  });
}

export class Calls {
  private readonly lines = new Map<Member, Line>();

  constructor(
    private readonly plan: Plan,
    private readonly masterKey: Uint8Array,
    private readonly calendar: Calendar,
    private readonly downlink: Downlink,
    private readonly peerLists: PeerLists,
    private readonly operator: Operator,
  ) {}

  /** The board whose authentic call this is, if it can be served. While nobody is at work, any call is believed. */
  recognise(frame: Uint8Array, isAnyoneAtWork = true): Member | undefined {
    const call = decodeCall(frame)!;
    const named = admitted(this.plan.members.filter(({ boardId }) => boardId === call.boardId));
    // A guessed tag would only earn a reply that nobody can use, so these guesses need no bound.
    const member = named.find(({ stationKey }) =>
      endsInTag(hostCipher, stationKey, frame.subarray(0, -1), CALL_BODY_BYTES, []),
    );
    if (!member) return void named.forEach(({ dossier }) => dossier.evidence.strangeCalls++);
    const format = formatIn(call, member);
    const isUsable =
      format !== undefined && noteFormat(member, format, this.hasSession(call) || !isAnyoneAtWork);
    // From a node that is at work, any other is a recording made before it was last flashed.
    member.dossier.needsReflash = !isUsable && !isAtWork(member);
    return isUsable ? member : undefined;
  }

  /** For a call that it has recognised. False if it has heard that very call before. */
  hear(member: Member, { frame, atMs, rssiDbm }: HeardFrame): boolean {
    const call = decodeCall(frame)!;
    const { dossier } = member;
    const format = formatIn(call, member)!;
    const line = this.lineOf(member, atMs);
    const nonce = frame.subarray(CALL_BODY_BYTES - NONCE_BYTES, CALL_BODY_BYTES);
    const hasSession = this.hasSession(call);
    const isForTime = hasSession && call.wantedPages === 0;
    const nonces = isForTime ? line.nonces.forTime : line.nonces.forPages;
    if (nonces.has(nonce.join())) return false;
    if (nonces.add(nonce.join()).size > MAX_NONCES_KEPT) nonces.delete(nonces.values().next().value!);
    line.isAdrift = !isAtWork(member) && (line.isAdrift || call.wantedPages === 0);
    if (line.keysPrints.size < MOST_HONEST_PRINTS) line.keysPrints.add(call.keysPrint);
    if (!line.keysPrints.has(call.keysPrint) || (isForTime && line.honestCallsLeft < 1)) {
      if (!line.isOverdrawn) noteOverdraft(dossier.evidence);
      line.isOverdrawn = true;
    } else if (isForTime) line.honestCallsLeft--;
    else if (
      isAtWork(member) &&
      !isSagging(dossier.vitals) &&
      ++line.staleCallsInEpoch > MAX_STALE_CALLS_IN_AN_EPOCH
    )
      dossier.evidence.badTags++;
    // Only a board of settings format 2 can use an answer that comes by way of its like.
    if (call.delayMs > 0 && !(format === 2 && groupIn(this.plan, member).layout.frameGapMs)) return true;
    if (
      format === SETTINGS_FORMAT &&
      homeOf(this.plan, member) &&
      !hasSession &&
      !this.operator.takesCallAt(rssiDbm)
    )
      return true;
    const isForTree = isForTime && format === SETTINGS_FORMAT && !!homeOf(this.plan, member);
    if (isForTree && atMs > line.pagedAtMs + CONFIRMS_WITHIN_MS && !this.operator.wantsCallFrom(member))
      return true;
    const asked = hasSession ? call : { ...call, firstPage: 0, wantedPages: 0xff };
    if (!this.answer(member, line, asked, format, nonce, atMs) || !isForTree) return true;
    dossier.keysPrint = call.keysPrint;
    dossier.isSlow = nonce[NONCE_BYTES - 1] % 2 === 1;
    this.operator.admit(member, rssiDbm);
    return true;
  }

  private hasSession({ stamp }: CallFields): boolean {
    return stamp === (this.plan.relays.session.id & 0xffff);
  }

  private answer(
    member: Member,
    line: Line,
    call: CallFields,
    format: number,
    nonce: Uint8Array,
    atMs: number,
  ): boolean {
    const { plan, downlink, calendar } = this;
    if (downlink.backlogMs() > MAX_BACKLOG_MS || line.answersInEpoch >= MAX_ANSWERS_IN_AN_EPOCH) return false;
    const pages = this.pagesOf(member, line, format, call.keysPrint);
    if (!pages) return false;
    // An older board that is not yet believed learns only their count. The stamp of its next call proves that it is there.
    const wanted = (formatOf(member) === format ? pages : [])
      .slice(call.firstPage, call.firstPage + PAGES_PER_CALL)
      .filter((_, at) => (call.wantedPages >> at) & 1);
    const { session, layout } = groupIn(plan, member);
    const isInTrees = format === SETTINGS_FORMAT && !!homeOf(plan, member);
    const frameGapMs = format === 2 ? layout.frameGapMs : 0;
    // After a change the caller's neighbours are awake, and pass on even what it hears directly.
    const gapMs = call.delayMs > 0 || call.stamp !== 0 ? frameGapMs : 0;
    const forMs = (wanted.length + 2) * Math.max(gapMs, downlink.frameMs());
    if (!this.operator.hasTime(forMs, line.answers < URGENT_ANSWERS_IN_A_SESSION)) {
      line.calledWhileBusy = true;
      if (isInTrees || !mustBeLetIn(member, line)) return false;
    }
    line.answers++;
    line.answersInEpoch++;
    if (wanted.length > 0) line.pagedAtMs = atMs;
    member.presence.isWelcomed ||= pages.length > 0 && formatOf(member) === format;
    // Never an epoch whose cue has gone out: a node that rebooted could seal a second result with that epoch's nonce.
    // A board of a tree finds the next beat itself.
    const epoch = isInTrees
      ? calendar.nextBefore(plan.periodMs, atMs)
      : calendar.nextBefore(layout.cuesAtMs, atMs + forMs, zoneIn(plan, member)?.epochStep);
    const welcome = encodeWelcome(member.settings.networkId, {
      boardId: member.boardId,
      session: session.id,
      epoch,
      intoEpochMs: Math.round(atMs - call.delayMs - calendar.startMs(epoch)),
      pageCount: Math.max(pages.length, 1),
      searchSeconds: format === 2 && member.role !== 'sensor' ? this.operator.searchSeconds() : 0,
    });
    downlink.awaitTurnaround(atMs);
    // Forwarders nearby are passing the call on just then.
    if (frameGapMs) downlink.holdUntil(atMs + frameGapMs);
    downlink.send(welcome, [member.stationKey], nonce, SHORT_TAG_BYTES, gapMs);
    for (const page of wanted) downlink.sendAsIs(page, gapMs);
    return true;
  }

  /** None for an older board that this plan has no times for. */
  private pagesOf(member: Member, line: Line, format: number, keysPrint: number): Uint8Array[] | undefined {
    const { plan, masterKey } = this;
    const { layout, session } = groupIn(plan, member);
    const isServed = member.role === 'relay' ? layout.lastCueAtMs > layout.cuesAtMs : layout.cueCopies > 0;
    if (format === 2 && !isServed) return [];
    const print = `${format}/${keysPrint}`;
    if (line.pages?.print === print) return line.pages.frames;
    if (line.timetablesInEpoch++ >= TIMETABLES_IN_AN_EPOCH) return undefined;
    const sections =
      format === 2
        ? secondFormatSections(plan, member)
        : sectionsOf(plan, member, firstPlaceNumbers(plan, masterKey, member));
    const bytes = timetableBytes(
      plan,
      masterKey,
      member,
      this.peerLists.flashedWith(plan, member, keysPrint),
      sections,
    );
    line.pages = { print, frames: pageFrames(member, format, session.id, keysPrint, bytes) };
    return line.pages.frames;
  }

  private lineOf(member: Member, atMs: number): Line {
    const isInTrees = !!homeOf(this.plan, member);
    const line = this.lines.get(member) ?? {
      nonces: { forTime: new Set(), forPages: new Set() },
      keysPrints: new Set(),
      honestCallsLeft: (isInTrees ? HONEST_CALLS_IN_TREES : HONEST_CALLS).atFirst,
      epoch: this.calendar.nextBefore(0, -Infinity),
      ...{ isAdrift: false, isOverdrawn: false, calledWhileBusy: false, pagedAtMs: -Infinity },
      ...{ staleCallsInEpoch: 0, answers: 0, answersInEpoch: 0, timetablesInEpoch: 0, busyEpochs: 0 },
    };
    this.lines.set(member, line);
    const epoch = this.calendar.nextBefore(0, atMs);
    if (line.epoch === epoch) return line;
    if (line.calledWhileBusy) line.busyEpochs++;
    line.calledWhileBusy = false;
    const searching = isInTrees ? this.plan.periodMs / HONEST_CALLS_IN_TREES.everyMs : 0;
    const earned = (epoch - line.epoch) * Math.max(HONEST_CALLS.perEpoch, searching);
    const honestCallsLeft = Math.min(line.honestCallsLeft + earned, HONEST_CALLS.most);
    return Object.assign(line, {
      epoch,
      honestCallsLeft,
      isOverdrawn: false,
      staleCallsInEpoch: 0,
      answersInEpoch: 0,
      timetablesInEpoch: 0,
    });
  }
}
