// Takes the reports that the station has asked for, and the readings that it happens to overhear.
import { expectedShortTag, endsInTag, shortTagAt } from '../../shared/crypto/tags.js';
import type { MacKey } from '../../shared/crypto/cmac.js';
import type { Frame } from '../../shared/frames/decode-frame.js';
import { decodeHealth, decodeTally } from '../../shared/frames/decode.js';
import { readInt24, readUint16 } from '../../shared/frames/bytes.js';
import { BOOT_BYTES } from '../../shared/node/report.js';
import {
  HEADER_BYTES,
  type HealthFields,
  LONG_TAG_BYTES,
  type TallyFields,
  CALL_BODY_BYTES,
  FrameType,
  REPORT_BODY_BYTES,
  SHORT_TAG_BYTES,
} from '../../shared/frames/types.js';
import { MAX_BAD_TAGS_PER_NODE } from '../../shared/limits.js';
import { TAGS_PER_FRAME } from '../../shared/schedule.js';
import { hostCipher } from '../keys/cipher.js';
import { keyNameOf, peerKeyOf } from '../keys/derive.js';
import { bookForwarding, bookHealth, bookTally } from './account.js';
import type { Calendar } from '../plan/calendar.js';
import { type Member, isCurrent, isOldBoard } from './member.js';
import type { Plan, Zone } from '../plan/plan.js';
import { bookReadings } from './bookkeeping.js';
import type { Verdict } from '../epoch/outcome.js';
import { isSagging, noteHealth } from './vitals.js';

const CALL_BYTES = CALL_BODY_BYTES + SHORT_TAG_BYTES + 1;
const MAX_READINGS_CHECKED = 4;

/** A board is asked what is wrong after this many epochs without a word, so that a dead one is offline within six. */
export const UNHEARD_EPOCHS_TO_ASK = 3;

/** A report shows one reboot at most, so a worn cell's are counted as they come. Recorded calls can ask no more often. */
function mayBeBrowningOut({ presence, dossier }: Member): boolean {
  return !!presence.mayHaveRebooted && isSagging(dossier.vitals) && dossier.account.epochsSinceHealth >= 2;
}

interface Ask {
  epoch: number;
  /** Those that have yet to come, of `count`. */
  pages: Set<FrameType>;
  count: number;
  badTags: number;
}

export class Reports {
  /** Every report is due, as the trial is ending. */
  isClosingBooks = false;
  /** @internal Set as the plan takes effect. */
  calendar!: Calendar;
  /** @internal In a tree a sensor's reading comes after the verdict that it is held against. */
  readonly lastVerdicts = new Map<Zone | undefined, Verdict>();
  /** Their tallies came while their vote was open, and so counted votes that were not yet booked. With the verdict before. */
  private readonly early = new Map<Member, Verdict | undefined>();
  private readonly asks = new Map<Member, Ask>();
  private readonly overheard = new Map<Member, { keys: MacKey[]; epoch: number; checked: number }>();

  constructor(
    private readonly plan: Plan,
    private readonly masterKey: Uint8Array,
    private readonly unixMs: () => number,
  ) {}

  unreportedEpochs({ dossier: { account } }: Member): number {
    return account.tally && account.health
      ? Math.max(account.witnessed.epochs, account.epochsSinceHealth)
      : Infinity;
  }

  isDue(member: Member): boolean {
    return this.unreportedEpochs(member) >= this.intervalOf(member) || this.isInDoubt(member);
  }

  /** @internal What a cue is to ask for. With `willSpeak` its turn in the vote shows whether it is there. */
  pagesFrom(member: Member, willSpeak: boolean): FrameType[] {
    const { role, presence, dossier } = member;
    const { account, evidence } = dossier;
    const isQuiet = role !== 'relay' && presence.unheardEpochs >= UNHEARD_EPOCHS_TO_ASK + Number(willSpeak);
    if (!this.isDue(member) && !isQuiet) return [];
    const isWhole = this.isInDoubt(member) || this.unreportedEpochs(member) === Infinity;
    const isStale = (epochs: number): boolean => isWhole || 2 * epochs > this.intervalOf(member);
    const hasTally = isStale(account.witnessed.epochs);
    // A third page gives a board that may be gone a third chance to show that it is not.
    const isLastCall = evidence.silences > 0 && isWhole && isCurrent(member);
    return [
      ...(hasTally ? [FrameType.Tally] : []),
      ...(isStale(account.epochsSinceHealth) || !hasTally ? [FrameType.Health] : []),
      ...((role === 'sensor' && hasTally) || isLastCall ? [FrameType.Sample] : []),
    ];
  }

  isDueInTree(member: Member): boolean {
    const isStillOpen =
      this.early.has(member) && this.early.get(member) === this.lastVerdicts.get(this.zoneOf(member));
    if (isStillOpen && !this.isClosingBooks) return false;
    return (
      this.unreportedEpochs(member) >= Math.max(1, this.intervalOf(member)) ||
      !member.presence.isConfirmed ||
      mayBeBrowningOut(member)
    );
  }

  /** For the authentic body of a report that has come through a tree in that epoch. */
  takeWhole(member: Member, epoch: number, body: Uint8Array): void {
    const pageOf = (...parts: Uint8Array[]): Uint8Array =>
      Buffer.concat([new Uint8Array(HEADER_BYTES), ...parts], REPORT_BODY_BYTES + LONG_TAG_BYTES);
    const healthAt = REPORT_BODY_BYTES - HEADER_BYTES;
    const tally = decodeTally(pageOf(body.subarray(0, healthAt)))!;
    const health = decodeHealth(pageOf(body.subarray(0, BOOT_BYTES), body.subarray(healthAt)))!;
    if (member.role === 'sensor') {
      if (body[BOOT_BYTES] === 1) member.presence.readingSteps = readInt24(body, BOOT_BYTES + 1);
      tally.results = tally.agrees = 0;
    }
    const zone = this.zoneOf(member);
    const verdict = this.lastVerdicts.get(zone);
    const isVoteOpen =
      !this.isClosingBooks && epoch % (zone?.epochStep ?? 1) === 0 && verdict?.epoch !== epoch;
    member.dossier.account.witnessed.orderedFrames = null;
    if (member.role === 'fusion' && isVoteOpen) this.early.set(member, verdict);
    else this.takeTally(member, tally, epoch);
    const forwarded = bookForwarding(member.dossier.account, tally.boot, readUint16(body, body.length - 2));
    this.takeHealth(member, health, forwarded);
    if (verdict?.epoch === epoch) bookReadings(member.settings, [member], verdict);
    member.presence.readingSteps = undefined;
  }

  ask(member: Member, epoch: number, pages: FrameType[]): void {
    const owed = new Set(pages);
    this.asks.set(member, { epoch, pages: owed, count: owed.size, badTags: 0 });
  }

  /** @internal How many pages it was asked for in that epoch, and how many came. */
  pagesIn(member: Member, epoch: number): [asked: number, heard: number] {
    const ask = this.asks.get(member);
    return ask?.epoch === epoch ? [ask.count, ask.count - ask.pages.size] : [0, 0];
  }

  isOwed(member: Member, epoch: number): boolean {
    const ask = this.asks.get(member);
    return ask?.epoch === epoch && ask.pages.size > 0;
  }

  /** True if the page is authentic. Counters are taken once in an epoch, so that no page can be replayed. */
  hear(member: Member, { type, fields }: Frame, bytes: Uint8Array, atMs: number): boolean {
    const ask = this.asks.get(member);
    if (!ask?.pages.has(type) || ask.badTags >= MAX_BAD_TAGS_PER_NODE) return false;
    // A report would seem to deny a vote if someone held it back until afterwards.
    const { layout, session } = this.zoneOf(member) ?? this.plan.relays;
    const zone = this.zoneOf(member);
    if (atMs >= this.calendar.startMs(ask.epoch) + (zone?.layout.votingAtMs ?? layout.reportsEndMs))
      return false;
    const { account, evidence } = member.dossier;
    if (!endsInTag(hostCipher, member.stationKey, bytes, REPORT_BODY_BYTES, session.binding(ask.epoch))) {
      ask.badTags++;
      evidence.badTags++;
      return false;
    }
    ask.pages.delete(type);
    if (type === FrameType.Sample) member.presence.readingSteps = fields.value;
    // What a board of settings format 2 forwards is among its frames.
    if (layout.frameGapMs) account.witnessed.orderedFrames = null;
    if (type === FrameType.Tally) this.takeTally(member, decodeTally(bytes)!, ask.epoch - 1);
    if (type === FrameType.Health) this.takeHealth(member, decodeHealth(bytes)!, 0);
    return true;
  }

  private intervalOf({ settings }: Member): number {
    return this.isClosingBooks ? 1 : settings.reportEveryEpochs;
  }

  private isInDoubt(member: Member): boolean {
    if (isOldBoard(member)) return false;
    const { presence, dossier } = member;
    const owesSample = member.role === 'sensor' && this.asks.get(member)?.pages.has(FrameType.Sample);
    const isSilent = dossier.evidence.silences >= (presence.unheardEpochs > UNHEARD_EPOCHS_TO_ASK ? 1 : 2);
    return !presence.isConfirmed || isSilent || !!owesSample || mayBeBrowningOut(member);
  }

  private zoneOf({ role, zone = 0 }: Member): Zone | undefined {
    return role === 'relay' ? undefined : this.plan.zones[zone];
  }

  private takeTally(
    { dossier: { account }, role, settings }: Member,
    tally: TallyFields,
    throughEpoch: number,
  ): void {
    bookTally(account, tally, role === 'fusion', settings.prices);
    account.reportedThroughEpoch = throughEpoch;
  }

  private takeHealth(member: Member, health: HealthFields, forwardedFrames: number): void {
    const { account, vitals } = member.dossier;
    member.presence.mayHaveRebooted = false;
    const spent = bookHealth(account, health, isOldBoard(member) ? undefined : CALL_BYTES);
    const { epochs = 0, listenMs = 0, cpuMs = 0, syncFrames = 0, reportFrames = 0 } = spent ?? {};
    const frames =
      forwardedFrames +
      syncFrames +
      reportFrames +
      account.totals.frames -
      (account.framesAtHealth ?? account.totals.frames);
    account.framesAtHealth = account.totals.frames;
    const periodMs = this.plan.periodMs * (this.zoneOf(member)?.epochStep ?? 1);
    noteHealth(vitals, {
      unixMs: this.unixMs(),
      batteryPercent: health.batteryPercent,
      reboots: account.reboots,
      spent: { epochs, periodMs, listenMs, cpuMs, frames },
    });
  }

  /** True if it has the sensor's tag for the first fusion node of its group, which that node could make too. */
  overhear(zone: Zone, epoch: number, { fields, bodyBytes }: Frame, bytes: Uint8Array): boolean {
    const sensor = zone.sensors[fields.sensor!];
    const first = zone.fusion[fields.group! * TAGS_PER_FRAME];
    if (!sensor || !first || sensor.entry.revoked || first.entry.revoked) return false;
    const state = this.overheard.get(sensor) ?? { keys: [], epoch, checked: 0 };
    this.overheard.set(sensor, state);
    if (state.epoch !== epoch) Object.assign(state, { epoch, checked: 0 });
    if (state.checked++ >= MAX_READINGS_CHECKED) return false;
    const key = (state.keys[fields.group!] ??= peerKeyOf(this.masterKey, sensor, keyNameOf(first.entry)));
    if (
      shortTagAt(bytes, bodyBytes, 0) !==
      expectedShortTag(hostCipher, key, bytes, bodyBytes, zone.session.binding(epoch))
    )
      return false;
    state.checked = Infinity;
    // A captured fusion node could have made it, so it stands only for a board that has no report page for its reading.
    if (isOldBoard(sensor) && zone.settings.rule.kind === 'median')
      sensor.presence.readingSteps = fields.value;
    return true;
  }
}
