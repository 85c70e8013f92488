// Serves one zone's boards of settings format 1: answers their sync requests with the time and the keys.
import { BURST_MS } from '../../shared/advert.js';
import { wrapBlock } from '../../shared/crypto/seal.js';
import { endsInTag } from '../../shared/crypto/tags.js';
import type { Bytes } from '../../shared/frames/bytes.js';
import { decodeHello } from '../../shared/frames/decode.js';
import { encodeBody, epochStamp, rosterPayload, timePayload } from '../../shared/frames/encode.js';
import {
  FrameType,
  HELLO_BODY_BYTES,
  KEY_TAG_BYTES,
  NONCE_BYTES,
  SHORT_TAG_BYTES,
} from '../../shared/frames/types.js';
import { minSensorsOf } from '../deployment/steps.js';
import { hostCipher } from '../keys/cipher.js';
import type { Calendar } from '../plan/calendar.js';
import type { Downlink } from '../epoch/downlink.js';
import { type Member, noteFormat } from '../health/member.js';
import type { Zone } from '../plan/plan.js';
import type { Reports } from '../health/reports.js';

// A request that the node made for this very epoch may queue for longer than one that could be a replay.
const MAX_BACKLOG_MS = { expected: 5 * BURST_MS, unexpected: 1.5 * BURST_MS };

/** Replays cannot be told from a lost node's requests, so a vote is disturbed this often at most. */
const MAX_ANSWERS_IN_A_VOTE = 4;

/** A new session's epochs may start at another time, so that every node calls during the vote. These are not counted. */
const FREE_ANSWERS_IN_A_SESSION = 3;
const MAX_NONCES_KEPT = 64;

/** Twice what an honest board asks for in time. */
const MAX_EXPECTED_ANSWERS = 8;

/** One node's dealings with the station in the epoch that it was last told. */
interface Visit {
  epoch: number;
  nonces: Set<string>;
  expectedCalls: number;
}

export class Hellos {
  private readonly visits = new Map<Member, Visit>();
  private readonly keyed = new Set<Member>();
  /** The last epoch for which each node asked by its right stamp. */
  private readonly lastOnTime = new Map<Member, number>();
  private readonly answersGiven = new Map<Member, number>();
  private answersLeftInVote = Infinity;

  constructor(
    private readonly zone: Zone,
    private readonly calendar: Calendar,
    private readonly downlink: Downlink,
    private readonly reports: Reports,
  ) {}

  setVoting(isVoting: boolean): void {
    this.answersLeftInVote = isVoting ? MAX_ANSWERS_IN_A_VOTE : Infinity;
  }

  /** Whether this is the sync request of a board that carries the deployment's settings, and so must be served. */
  recognises(member: Member, frame: Uint8Array, atMs: number, isAnyoneAtWork = true): boolean {
    const { dossier } = member;
    // A guessed tag would only earn a reply that nobody can use, so these guesses need no bound.
    if (!endsInTag(hostCipher, member.stationKey, frame, HELLO_BODY_BYTES, [])) return false;
    // It is then a recording made before the board was last flashed, or a lie.
    if ((dossier.settingsFormat ?? 1) > 1) return false;
    const hello = decodeHello(frame)!;
    const isCurrent = hello.fingerprint === member.firstFormatFingerprint;
    dossier.needsReflash =
      !isCurrent && this.epochAt(atMs) - (this.lastOnTime.get(member) ?? -Infinity) > this.zone.epochStep;
    // Until the zone has its times, it asks after the window has opened.
    const isFresh = [0, this.zone.epochStep].some(
      (ago) => hello.stamp === epochStamp(this.zone.session.id, this.epochAt(atMs) - ago),
    );
    return isCurrent && noteFormat(member, 1, isFresh || !isAnyoneAtWork);
  }

  /** For a request that it `recognises`. True if that proves that the node is alive now. */
  answer(member: Member, frame: Uint8Array, atMs: number): boolean {
    const { session, layout } = this.zone;
    const hello = decodeHello(frame)!;
    const epoch = this.epochAt(atMs);
    const isExpected = hello.stamp === epochStamp(session.id, epoch);
    if (isExpected) this.lastOnTime.set(member, epoch);

    const visit = this.visitOf(member, epoch);
    const nonce = frame.subarray(HELLO_BODY_BYTES - NONCE_BYTES, HELLO_BODY_BYTES);
    if (visit.nonces.has(nonce.join())) return false;
    if (visit.nonces.size < MAX_NONCES_KEPT) visit.nonces.add(nonce.join());
    if (isExpected && visit.nonces.has(nonce.join())) member.dossier.evidence.calls++;
    if (isExpected && ++visit.expectedCalls > MAX_EXPECTED_ANSWERS) return true;

    const hasRoom = this.downlink.backlogMs() <= MAX_BACKLOG_MS[isExpected ? 'expected' : 'unexpected'];
    const answersGiven = this.answersGiven.get(member) ?? 0;
    if (hasRoom && (answersGiven < FREE_ANSWERS_IN_A_SESSION || this.answersLeftInVote-- > 0)) {
      this.answersGiven.set(member, answersGiven + 1);
      member.presence.isWelcomed = true;
      this.downlink.awaitTurnaround(atMs);
      const time = {
        wantsReport: this.reports.isOwed(member, epoch),
        session: session.id,
        epoch,
        intoEpochMs: Math.round(atMs - this.calendar.startMs(epoch) - layout.originMs),
      };
      this.send(member, FrameType.Time, timePayload(time), nonce);
      if (member.role === 'fusion' && (hello.wantsKeys || !this.keyed.has(member)))
        this.sendKeys(member, epoch);
    }
    return isExpected;
  }

  private epochAt(atMs: number): number {
    return this.calendar.nextBefore(this.zone.layout.windowAtMs, atMs, this.zone.epochStep);
  }

  private visitOf(member: Member, epoch: number): Visit {
    let visit = this.visits.get(member);
    if (visit?.epoch !== epoch) {
      visit = { epoch, nonces: new Set(), expectedCalls: 0 };
      this.visits.set(member, visit);
      if (this.reports.isDue(member)) this.reports.ask(member, epoch, [FrameType.Tally, FrameType.Health]);
    }
    return visit;
  }

  private sendKeys(member: Member, epoch: number): void {
    const { session, settings } = this.zone;
    const binding = session.binding(epoch);
    const wrapped = wrapBlock(
      hostCipher,
      member.wrappingKey,
      FrameType.GroupKey,
      member.index,
      binding,
      session.groupKey,
    );
    const revoked = settings.sensors.flatMap((sensor, index) => (sensor.revoked ? [index] : []));
    this.send(member, FrameType.GroupKey, wrapped, binding);
    this.send(member, FrameType.Roster, rosterPayload(minSensorsOf(settings), revoked), binding);
    this.keyed.add(member);
  }

  private send(member: Member, type: FrameType, payload: Bytes, binding: Bytes): void {
    this.downlink.send(
      encodeBody(type, this.zone.networkId, member.address, payload),
      [member.stationKey],
      binding,
      type === FrameType.Time ? SHORT_TAG_BYTES : KEY_TAG_BYTES,
    );
  }
}
