// Has joined boards invite missing ones, within a budget for each zone, and checks the joins that come back.
import { timingSafeEqual } from 'node:crypto';
import { readUint16, readUint32 } from '../../shared/frames/bytes.js';
import { ANSWER_TAG_BYTES, longTag } from '../../shared/mesh/letters.js';
import {
  COPIES,
  INVITE_TOKEN_BYTES,
  JoinField,
  MOST_WANTED,
  Note,
  PAYLOAD_BYTES,
  wantedCode,
} from '../../shared/mesh/slots.js';
import { Allowance } from '../common/allowance.js';
import { type Random, drawBytes } from '../common/random.js';
import type { Member } from '../health/member.js';
import { hostCipher } from '../keys/cipher.js';
import type { Zone } from '../plan/plan.js';
import { mayBeParent } from '../plan/planner.js';
import { pathIn, rankOf } from '../plan/tree.js';
import { MAX_HOPS } from '../../shared/limits.js';
import type { Timing } from './round.js';
import type { TreeSession } from './session.js';

/** They send at the same time. */
const MOST_INVITERS = 3;
const MOST_JOINS = 8;

/** A board that has just been switched on looks every 4 s, and one that has just been lost every 8. One that looks more rarely is caught the sooner, the longer it lasts. */
const LASTS_MS = { shortest: 4100, longest: 8000 };

/** Slots for one board's welcome, about. */
const WELCOME_SLOTS = 17;

/** For the joins, and for an inviter to sign its answer. */
const JOIN_SLOTS = 2;

/** Fewer copies of a join show a link that would lose the welcome. */
const LEAST_COPIES = 3;

/** What a zone may save up and earns: for each beat, for each beat without a quorum, and for a board that joins or goes. */
const BUDGET = { most: 12, perBeat: 1 / 16, perStarvedBeat: 2, perJoin: 2, perLoss: 1 };

/** A board that goes missing again so soon is on a link that fades, and comes back by itself. */
const FADING_WITHIN_BEATS = 96;

/** After so many beats without a quorum, an eighth of the rate. */
const PATIENCE_BEATS = 600;

/** In one session. A zone with a quorum spreads its few invitations out, as a board may be away for hours. */
const MOST_VAIN = { starved: 4, otherwise: 1 };

const SCOUTING_EVERY_EPOCHS = 48;

interface Budget {
  allowance: Allowance;
  starvedBeats: number;
  epochsShort: number;
  beats: number;
  /** The beat in which each board last went missing. */
  lastLost: Map<Member, number>;
}

export interface Join {
  member: Member;
  inviter: Member;
  keysPrint: number;
  isSlow: boolean;
  pdr: number;
  /** What its welcome's tag must cover. */
  binding: number[];
}

export interface Invitation {
  timing: Timing;
  /** Filled as the round goes on. */
  joins: Join[];
}

export class Invitations {
  private readonly budgets = new Map<Zone, Budget>();
  /** When each board last invited, by zone, and was last wanted. */
  private readonly lastInvited = new Map<string, number>();
  private readonly lastWanted = new Map<Member, number>();
  private readonly vain = new WeakMap<TreeSession, number>();
  private count = 0;

  constructor(private readonly random: Random) {}

  beginBeat(zone: Zone, isStarved: boolean): void {
    const budget = this.budgetOf(zone);
    budget.beats++;
    budget.starvedBeats = isStarved ? budget.starvedBeats + 1 : 0;
    const starvedRate = BUDGET.perStarvedBeat / (budget.starvedBeats > PATIENCE_BEATS ? 8 : 1);
    budget.allowance.earn(isStarved ? starvedRate : BUDGET.perBeat);
  }

  hasBudget(zone: Zone): boolean {
    return this.budgetOf(zone).allowance.hasOne;
  }

  /** Once in each epoch that a zone that the station cues lacks a board. That is most likely dead, so ever more rarely. */
  mayScout(zone: Zone): boolean {
    const epochs = ++this.budgetOf(zone).epochsShort;
    return (
      this.hasBudget(zone) && (Number.isInteger(Math.log2(epochs)) || epochs % SCOUTING_EVERY_EPOCHS === 0)
    );
  }

  noteLoss(zone: Zone, member: Member): void {
    const { allowance, beats, lastLost } = this.budgetOf(zone);
    if (beats - (lastLost.get(member) ?? -Infinity) > FADING_WITHIN_BEATS) allowance.earn(BUDGET.perLoss);
    lastLost.set(member, beats);
  }

  /** A board that has joined may have more behind it, and its inviter more around it. */
  noteJoin(session: TreeSession, zone: Zone, { inviter }: Join): void {
    this.budgetOf(zone).allowance.earn(BUDGET.perJoin);
    this.lastInvited.set(`${zone.index}/${inviter.key}`, -0.5);
    this.vain.set(session, 0);
  }

  /** Undefined if there is no budget, no time or nobody to ask. With `welcomes`, time is left for those. */
  plan(
    session: TreeSession,
    zone: Zone,
    missing: Member[],
    usable: Member[],
    news: number,
    welcomes: boolean,
  ): Invitation | undefined {
    const { stepMs, slotMs } = session.stage.plan.layout.trees;
    const inviters = this.pickInviters(session, zone, missing, usable);
    if (
      !this.hasBudget(zone) ||
      inviters.length === 0 ||
      (this.vain.get(session) ?? 0) >=
        MOST_VAIN[this.budgetOf(zone).starvedBeats > 0 ? 'starved' : 'otherwise']
    )
      return undefined;
    const wanted = missing
      .filter((member) => mayBeParent(inviters[0], member))
      .sort((one, other) => (this.lastWanted.get(one) ?? -1) - (this.lastWanted.get(other) ?? -1))
      .slice(0, MOST_WANTED);
    const token = [...drawBytes(this.random, INVITE_TOKEN_BYTES)];
    const joins: Join[] = [];
    const timeFor = (lastsMs: number, room: number): Timing & { joinSlot: number } => {
      const copies = Math.min(Math.ceil(lastsMs / (2 * stepMs)), 255);
      const codes = wanted.map(({ boardId, settings }) => wantedCode(boardId, settings.networkId));
      const asks = inviters.map((member) => ({
        member,
        frames: room,
        take: (answer: Uint8Array) => this.takeJoins(answer, member, missing, token, joins),
      }));
      const timeWith = (joinSlot: number, wait: number): Timing =>
        session.time({
          ...{ asks, news, readyAtSlot: session.slot + joinSlot + JOIN_SLOTS },
          notes: [[Note.Invite, copies, joinSlot, ...token, stepMs, wait, ...codes]],
        });
      const joinSlot = timeWith(0, 0).downEndSlot + Math.ceil(((copies + 2) * 2 * stepMs) / slotMs);
      return { ...timeWith(joinSlot, timeWith(joinSlot, 0).nextSlot - joinSlot), joinSlot };
    };
    const spareSlots = session.slotsLeft - timeFor(LASTS_MS.shortest, 1).nextSlot;
    const slotsPerJoin = WELCOME_SLOTS + 2 * inviters.length;
    const room = Math.min(wanted.length, MOST_JOINS, welcomes ? Math.floor(spareSlots / slotsPerJoin) : 1);
    if (spareSlots < 0 || (room < 1 && spareSlots < WELCOME_SLOTS)) return undefined;
    const idleMs = Math.max(0, spareSlots - Math.max(room, 1) * slotsPerJoin) * slotMs;
    const timing = timeFor(Math.min(LASTS_MS.shortest + idleMs, LASTS_MS.longest), Math.max(room, 1));
    this.budgetOf(zone).allowance.spend();
    this.vain.set(session, (this.vain.get(session) ?? 0) + 1);
    this.count++;
    for (const inviter of inviters) this.lastInvited.set(`${zone.index}/${inviter.key}`, this.count);
    for (const member of wanted) this.lastWanted.set(member, this.count);
    return { timing, joins };
  }

  /** Those who have waited longest. All have one role, as a relay must not answer a fusion node. */
  private pickInviters(session: TreeSession, zone: Zone, missing: Member[], usable: Member[]): Member[] {
    const { tree, stage } = session;
    const depthOf = (member: Member): number => pathIn(tree, member)!.length;
    const canTake = (inviter: Member, member: Member): boolean =>
      mayBeParent(inviter, member) && depthOf(inviter) < MAX_HOPS + Number(member.role === 'sensor');
    const turnOf = (member: Member): number => this.lastInvited.get(`${zone.index}/${member.key}`) ?? -1;
    const able = usable
      .filter((member) => rankOf(member, tree.get(member)!) < stage.plan.layout.trees.deepestRank)
      .filter((inviter) => inviter.role !== 'sensor' && missing.some((member) => canTake(inviter, member)))
      .sort((one, other) => turnOf(one) - turnOf(other) || depthOf(other) - depthOf(one));
    return able.filter(({ role }) => role === able[0].role).slice(0, MOST_INVITERS);
  }

  /** The answer has no tag of its own, so it proves nothing of the inviter. */
  private takeJoins(
    answer: Uint8Array,
    inviter: Member,
    missing: Member[],
    token: number[],
    joins: Join[],
  ): undefined {
    for (let at = 0; at + PAYLOAD_BYTES <= answer.length; at += PAYLOAD_BYTES) {
      const fields = answer.subarray(at, at + JoinField.Tag);
      const tag = answer.subarray(at + JoinField.Tag, at + JoinField.Copies);
      const member = missing.find(
        ({ boardId, stationKey, fingerprint }) =>
          boardId === readUint16(fields, JoinField.BoardId) &&
          fingerprint === readUint16(fields, JoinField.Fingerprint) &&
          timingSafeEqual(tag, longTag(hostCipher, stationKey, Note.Invite, token, fields, ANSWER_TAG_BYTES)),
      );
      const copies = answer[at + JoinField.Copies];
      if (
        !member ||
        !mayBeParent(inviter, member) ||
        copies < LEAST_COPIES ||
        joins.some((join) => join.member === member)
      )
        continue;
      joins.push({
        ...{
          member,
          inviter,
          keysPrint: readUint32(fields, JoinField.KeysPrint),
          isSlow: fields[JoinField.IsSlow] === 1,
        },
        ...{
          pdr: Math.min(copies / (COPIES - 2), 1),
          binding: [...fields.subarray(JoinField.Nonce), ...token],
        },
      });
    }
  }

  private budgetOf(zone: Zone): Budget {
    if (!this.budgets.has(zone))
      this.budgets.set(zone, {
        allowance: new Allowance(BUDGET.most),
        starvedBeats: 0,
        epochsShort: 0,
        beats: 0,
        lastLost: new Map(),
      });
    return this.budgets.get(zone)!;
  }
}
