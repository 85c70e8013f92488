// The epoch loop. The live station and the virtual lab run this same code; only its radio and clock differ.
import { decodeFrame } from '../../shared/frames/decode-frame.js';
import { FrameType } from '../../shared/frames/types.js';
import type { SiteLayout } from '../../shared/layout.js';
import type { Cancel, Clock } from '../common/clock.js';
import { InputError } from '../common/errors.js';
import { quoted } from '../common/user-text.js';
import type { Random } from '../common/random.js';
import type { Deployment } from '../deployment/deployment.js';
import { USUAL_FRAME_MS, shortestPeriodMsOf } from '../deployment/site-shape.js';
import { peerNamesOf } from '../keys/board-settings.js';
import { linkDelayWarning } from '../radio/link-delay.js';
import type { HeardFrame, Radio } from '../radio/radio.js';
import { ledgersOf } from './bookkeeping.js';
import { Calendar, msUntilNextEpoch } from './calendar.js';
import type { Caution } from './caution.js';
import { checkChange, isLinkSlow, isOutdated, revokedBy } from './changes.js';
import { Downlink } from './downlink.js';
import { FrontDesk } from './front-desk.js';
import type { Journal, LoggedFrame } from './journal.js';
import { LinkMap } from './link-map.js';
import { type Dossier, type Member, admitted, dossierKey, isOldBoard, statusOf } from './member.js';
import { type Recollection, readMemory, writeMemory } from './memory.js';
import { Notices, type Notify } from './notices.js';
import type { EpochReport, NodeStatus, SiteMap, Verdict } from './outcome.js';
import { PeerLists } from './peer-lists.js';
import { type Plan, type Zone, makePlan, zoneIn } from './plan.js';
import { Programmer } from './programme.js';
import { SiteEpoch } from './site-epoch.js';
import { allNodes } from '../deployment/deployment.js';

/** An epoch's programme is drawn up this long before its first cue must leave. */
const PREPARING_MS = 30;

/** After a change of period, boards have this long beyond their call slots to get the new timetable. */
const CALLING_MS = 2000;
const NOTICE_EVERY_MS = 5000;

/** Handing out timetables is itself what slows a link most, so one slow spell must not bring new ones. */
const SLOW_EPOCHS_TO_REPLAN = 3;

/** A flood must not fill the memory or the disk. */
const MAX_LOGGED_FRAMES_PER_EPOCH = 4000;

export interface StationOptions {
  deployment: Deployment;
  masterKey: Uint8Array;
  radio: Radio;
  clock: Clock;
  /** It draws the group key, so a live station must use `secureRandom`. */
  random: Random;
  unixMs(): number;
  journal?: Journal;
  /** By default epochs keep a fixed place on the wall clock. */
  firstEpochInMs?: number;
  /** For a station with no past. The default is 1. */
  firstEpoch?: number;
  /** Called once the journal has the report. */
  onEpoch?(report: EpochReport): void;
  /** A deployment that `setDeployment` took is now in force. */
  onDeployment?(deployment: Deployment): void;
  /** Who has joined, who has new settings, and what is wrong with the link. */
  onNotice?: Notify;
  /** Every frame that the station sends, and every frame of its network that it hears. */
  onFrame?(frame: LoggedFrame): void;
  /** The journal failed, and the station has stopped. Without this handler the error is thrown. */
  onError?(error: unknown): void;
}

export class Station {
  /** Replaced with each plan. */
  calendar!: Calendar;
  private plan!: Plan;
  private desk!: FrontDesk;
  private programmer!: Programmer;
  private notices: Notices | undefined;
  private readonly downlink: Downlink;
  private readonly links: LinkMap;
  private readonly peerLists: PeerLists;
  private readonly cautions = new Map<string, Caution>();
  /** The epoch that is under way or comes next. */
  private epoch: number;
  private siteEpoch: SiteEpoch | undefined;
  private nextDeployment: Deployment | undefined;
  /** This epoch's cues told everybody to call for a new plan. */
  private isPlanEnding = false;
  /** They did so before its votes, which are held again under that plan. */
  private isEpochPutOff = false;
  private slowEpochs = 0;
  /** When the plan's first epoch starts. */
  private anchorUnixMs = 0;
  private frames: LoggedFrame[] = [];
  private isRunning = false;
  private linkWarning: string | undefined;
  private cancelEpoch: Cancel = () => undefined;
  private cancelNotice: Cancel | undefined;

  constructor(private readonly options: StationOptions) {
    const { deployment, clock, radio, journal } = options;
    const memory = journal?.recall();
    const past: Recollection = memory
      ? readMemory(memory)
      : { nextEpoch: options.firstEpoch ?? 1, dossiers: new Map() };
    this.epoch = past.nextEpoch;
    this.links = new LinkMap(past.links);
    this.peerLists = new PeerLists(past.peerLists);
    const transmit = (frame: Uint8Array): void => {
      if (!this.isRunning) return;
      this.log('sent', frame, null);
      radio.send(frame);
    };
    this.downlink = new Downlink(clock, transmit, () => radio.frameMs?.() ?? USUAL_FRAME_MS);
    const firstEpochInMs =
      options.firstEpochInMs ?? msUntilNextEpoch(deployment, options.unixMs(), past.anchorUnixMs);
    this.takeUp(deployment, past.dossiers, clock.nowMs() + firstEpochInMs);
    this.notices = options.onNotice && new Notices(this.plan.members, false, options.onNotice);
  }

  start(): void {
    this.options.journal?.remember(this.memory());
    this.isRunning = true;
    this.options.radio.listen((heard) => this.hear(heard));
    this.awaitEpoch();
    this.awaitNotice();
  }

  stop(): void {
    this.isRunning = false;
    this.cancelEpoch();
    this.cancelNotice?.();
    this.siteEpoch?.cancel();
    this.options.radio.listen(() => undefined);
  }

  /** On the station's clock: when the votes of the epoch that is under way or next must be over. */
  nextVerdictByMs(): number {
    const active = this.plan.zones.filter(({ epochStep }) => this.epoch % epochStep === 0);
    const isPutOff = this.isInEpoch() ? this.isEpochPutOff : this.mustPutOffEpoch();
    const startMs = this.calendar.startMs(this.epoch) + (isPutOff ? this.calledByMs() : 0);
    return startMs + active.at(-1)!.layout.votingEndMs;
  }

  /** Where everything lies in the period, until the plan changes. */
  get layout(): SiteLayout {
    return this.plan.layout;
  }

  /** Zone by zone, and then the relays. */
  nodes(): NodeStatus[] {
    return this.plan.members.map(statusOf);
  }

  map(): SiteMap {
    return this.programmer.routing.siteMap();
  }

  /**
   * Takes any change that needs no board to be flashed again, and throws an InputError on the rest. The next cues tell
   * the boards to call after their vote, and from then on there is a new session, with new group keys. A node that is
   * revoked counts in no epoch that begins from now.
   */
  setDeployment(deployment: Deployment): void {
    checkChange(this.plan.members, deployment);
    this.nextDeployment = deployment;
    if (!this.isInEpoch() && !this.hasCuedBoards()) this.changePlan(true);
  }

  /** Runs work that may stall the host, such as a query, once no frame is due for a while. */
  whenQuiet(action: () => void): void {
    const { clock } = this.options;
    const waitMs = this.isInEpoch() ? this.nextVerdictByMs() - clock.nowMs() : 0;
    if (this.isRunning && waitMs > 0) clock.after(waitMs, action);
    else action();
  }

  /** Has the board enter service mode after its next epoch, so that it can be flashed over Bluetooth. */
  requestService(name: string): void {
    const member = this.plan.members.find(({ entry }) => entry.name === name);
    if (!member) throw new InputError(`no board is named ${quoted(name)}`);
    throw new InputError(`${quoted(name)} has firmware that only its button puts into service mode`);
  }

  /** Holds no more votes, and asks each node for a last report. */
  closeBooks(): void {
    this.desk.reports.isClosingBooks = true;
  }

  /** The nodes whose last report does not cover every epoch. */
  unreported(): Member[] {
    return this.plan.members.filter((member) => this.desk.reports.unreportedEpochs(member) > 0);
  }

  private isInEpoch(): boolean {
    return this.siteEpoch?.programme.epoch === this.epoch;
  }

  /** Whether any board has a timetable of this plan. */
  private hasCuedBoards(): boolean {
    return this.plan.members.some((member) => member.presence.isWelcomed && !isOldBoard(member));
  }

  /** Into the epoch: when all who were told to call have the new timetable. */
  private calledByMs(): number {
    const { layout, members } = this.plan;
    return layout.callsAtMs + members.length * layout.callSlotMs + CALLING_MS;
  }

  /**
   * Until they have new timetables, fusion nodes count a revoked sensor and use a group key that a revoked fusion node
   * knows. So the votes wait for those, and later epochs keep the new place. Boards that need forwarders or are of
   * settings format 1 could not follow in time, and there a revoked sensor's zone goes without one result instead.
   */
  private mustPutOffEpoch(): boolean {
    const { plan, nextDeployment } = this;
    if (!nextDeployment || plan.isRelayed || admitted(plan.members).some(isOldBoard)) return false;
    return revokedBy(nextDeployment, plan).length > 0;
  }

  private memory(): string {
    return writeMemory(this.epoch + 1, this.plan.members, {
      peerLists: this.peerLists.lists,
      links: this.links.stored(),
      ...(this.plan.isRelayed && { anchorUnixMs: this.anchorUnixMs }),
    });
  }

  private takeUp(site: Deployment, dossiers: Map<string, Dossier>, startMs: number): void {
    const { options, downlink, links, peerLists } = this;
    const { masterKey, radio, random, clock } = options;
    const plan = makePlan(site, masterKey, dossiers, random, {
      linkDelayMs: radio.roundTripMs?.(),
      frameMs: radio.frameMs?.(),
    });
    this.calendar = new Calendar(plan.zones[0].layout, plan.periodMs, this.epoch, startMs);
    this.anchorUnixMs = Math.round(options.unixMs() + startMs - clock.nowMs());
    for (const { fusion, sensors } of plan.zones)
      for (const [member] of [fusion, sensors]) peerLists.note(peerNamesOf(site, member));
    links.adopt(plan);
    const isClosingBooks = this.desk?.reports.isClosingBooks ?? false;
    this.plan = plan;
    this.desk = new FrontDesk(plan, this.calendar, {
      ...{ masterKey, clock, downlink, links, peerLists, unixMs: options.unixMs },
      siteEpoch: () => this.siteEpoch,
      searchSeconds: () => this.programmer.search.secondsAfterWelcome(),
    });
    this.desk.reports.isClosingBooks = isClosingBooks;
    this.programmer = new Programmer(plan, this.desk.reports, links, this.cautions, random);
  }

  /** When the next epoch starts under a new plan for `site`. */
  private firstStartMs(site: Deployment): number {
    const { options, plan, calendar, epoch } = this;
    const periodMs = shortestPeriodMsOf(site);
    const nowMs = options.clock.nowMs();
    const lastStartMs = calendar.startMs(this.isEpochPutOff ? epoch : epoch - 1);
    const readyAtMs = this.isPlanEnding ? lastStartMs + this.calledByMs() : nowMs + CALLING_MS;
    if (periodMs === plan.periodMs) return this.isEpochPutOff ? readyAtMs : calendar.startMs(epoch);
    const waitMs = Math.max(0, readyAtMs - nowMs);
    // A board that misses the change keeps calling at its old time, so that is when forwarders must go on searching.
    if (plan.isRelayed) return lastStartMs + Math.ceil((nowMs + waitMs - lastStartMs) / periodMs) * periodMs;
    return nowMs + waitMs + msUntilNextEpoch(site, options.unixMs() + waitMs);
  }

  private changePlan(takesDeployment: boolean): void {
    const { options, plan } = this;
    const next = takesDeployment ? this.nextDeployment : undefined;
    const site = next ?? plan.site;
    const startMs = this.firstStartMs(site);
    this.siteEpoch?.cancel();
    this.siteEpoch = undefined;
    this.isPlanEnding = this.isEpochPutOff = false;
    this.takeUp(site, new Map(plan.members.map(({ key, dossier }) => [key, dossier])), startMs);
    this.notices =
      options.onNotice &&
      new Notices(this.plan.members, next !== undefined || !this.notices, options.onNotice);
    if (this.isRunning) this.awaitEpoch();
    if (!next) return;
    this.nextDeployment = undefined;
    this.guarded(
      () => {
        options.journal?.adopt?.(next);
        // The epochs may have moved, and the next verdict is a period away.
        if (this.plan.isRelayed) options.journal?.remember(this.memory());
      },
      () => options.onDeployment?.(next),
    );
  }

  private hear(heard: HeardFrame): void {
    const { frame: bytes, rssiDbm } = heard;
    const { plan } = this;
    if (bytes[1] !== plan.relays.networkId && !plan.zones.some(({ networkId }) => networkId === bytes[1]))
      return;
    const frame = decodeFrame(bytes);
    if (!frame) return;
    this.log('heard', bytes, rssiDbm);
    if (frame.type === FrameType.Hello) this.hearHello(heard);
    else this.desk.hear(frame, heard);
    if (frame.type === FrameType.Hello || frame.type === FrameType.Call) this.awaitNotice();
  }

  private awaitNotice(): void {
    this.cancelNotice ??=
      this.notices &&
      this.options.clock.after(NOTICE_EVERY_MS, () => {
        this.cancelNotice = undefined;
        this.notices?.update();
      });
  }

  private hearHello(heard: HeardFrame): void {
    let member = this.desk.greeter(heard);
    // The zone must keep to the board's own timetable. If nobody has another yet, it can do so from this very epoch.
    const mayRestart = !this.hasCuedBoards() && !(this.isInEpoch() && this.siteEpoch!.hasVoted);
    if (member && mayRestart && !zoneIn(this.plan, member)!.layout.shape.released) {
      this.changePlan(false);
      member = this.desk.greeter(heard);
    }
    if (member) this.desk.answerHello(member, heard);
  }

  private log(direction: LoggedFrame['direction'], frame: Uint8Array, rssiDbm: number | null): void {
    const { journal, onFrame } = this.options;
    if (!journal && !onFrame) return;
    const logged = { unixMs: this.options.unixMs(), direction, frame, rssiDbm };
    if (journal && this.frames.length < MAX_LOGGED_FRAMES_PER_EPOCH) this.frames.push(logged);
    onFrame?.(logged);
  }

  private awaitEpoch(): void {
    const { clock } = this.options;
    this.cancelEpoch();
    const atMs = this.calendar.startMs(this.epoch) - this.plan.oneWayMs - PREPARING_MS;
    this.cancelEpoch = clock.after(atMs - clock.nowMs(), () => this.beginEpoch());
  }

  private beginEpoch(): void {
    const { options, plan, epoch, downlink, programmer } = this;
    const { clock, radio, unixMs } = options;
    this.slowEpochs = isLinkSlow(plan, radio) ? this.slowEpochs + 1 : 0;
    this.isPlanEnding =
      this.nextDeployment !== undefined || isOutdated(plan) || this.slowEpochs >= SLOW_EPOCHS_TO_REPLAN;
    this.isEpochPutOff = this.mustPutOffEpoch();
    const distrusted = this.nextDeployment ? revokedBy(this.nextDeployment, plan) : [];
    this.shutOutRevoked();
    const programme = programmer.next(epoch, this.isPlanEnding, this.isEpochPutOff);
    const stage = {
      epoch,
      startMs: this.calendar.startMs(epoch),
      oneWayMs: plan.oneWayMs,
      clock,
      downlink,
      unixMs,
      isRadioUp: () => radio.isUp(),
      distrusted,
    };
    this.siteEpoch = new SiteEpoch(plan, programme, programmer, this.links, stage, {
      onVoting: (zone, isVoting) => this.desk.setVoting(zone, isVoting),
      onZoneDone: (zone, verdict, isLast) => this.conclude(zone, verdict, isLast),
    });
    this.siteEpoch.start();
  }

  private shutOutRevoked(): void {
    if (!this.nextDeployment) return;
    const staying = new Set(
      allNodes(this.nextDeployment)
        .filter(({ entry }) => !entry.revoked)
        .map(dossierKey),
    );
    for (const member of this.plan.members)
      if (!staying.has(member.key)) member.entry = { ...member.entry, revoked: true };
  }

  private conclude(zone: Zone, verdict: Verdict | undefined, isLast: boolean): void {
    const { options, plan, calendar, frames } = this;
    const relays = plan.relays.members;
    const report: EpochReport | undefined = verdict && {
      verdict,
      nodes: zone.members.map(statusOf),
      ...(relays.length > 0 && { relays: relays.map(statusOf) }),
      map: this.map(),
      ledgers: ledgersOf(zone.members),
    };
    if (isLast && !this.isEpochPutOff) {
      // A host that stalled for whole periods skips their numbers, as the nodes have.
      this.epoch = Math.max(
        this.epoch + 1,
        calendar.nextBefore(plan.zones[0].layout.votingAtMs, options.clock.nowMs()),
      );
      this.awaitEpoch();
    }
    if (report) {
      this.frames = [];
      this.guarded(
        () => options.journal?.commit(report, this.memory(), frames),
        () => options.onEpoch?.(report),
      );
    }
    if (!isLast || !this.isRunning) return;
    this.notices?.update();
    this.warnOfLink();
    if (this.isPlanEnding || (this.nextDeployment && !this.hasCuedBoards())) this.changePlan(true);
  }

  private warnOfLink(): void {
    const old = admitted(this.plan.members).filter(isOldBoard);
    const linkDelayMs = Math.min(...old.map(({ settings }) => settings.linkDelayMs));
    const warning =
      old.length > 0
        ? linkDelayWarning(
            this.options.radio,
            linkDelayMs,
            old.map(({ entry }) => entry.name),
          )
        : undefined;
    if (warning && !this.linkWarning) this.options.onNotice?.('warn', warning);
    this.linkWarning ??= warning;
  }

  /** Nothing is announced unless the journal has it. */
  private guarded(write: () => void, announce: () => void): void {
    try {
      write();
    } catch (error) {
      this.stop();
      if (!this.options.onError) throw error;
      return this.options.onError(error);
    }
    announce();
  }
}
