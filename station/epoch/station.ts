// The epoch loop. The live station and the virtual lab run this same code; only its radio and clock differ.
import { decodeFrame } from '../../shared/frames/decode-frame.js';
import { FrameType } from '../../shared/frames/types.js';
import type { Cancel, Clock } from '../common/clock.js';
import type { Random } from '../common/random.js';
import { DEFAULT_BURST_MS, type Deployment, burstMsOf } from '../deployment/deployment.js';
import { USUAL_FRAME_MS } from '../deployment/site-shape.js';
import { bookEpoch, ledgersOf } from '../health/bookkeeping.js';
import { type Dossier, type Member } from '../health/member.js';
import { type Recollection, readMemory, writeMemory } from '../health/memory.js';
import { Notices, type Notify } from '../health/notices.js';
import { peerNamesOf } from '../keys/board-settings.js';
import type { SiteLayout } from '../layout/layout.js';
import { MARGIN_MS } from '../layout/zone-times.js';
import type { Mesh } from '../mesh/mesh.js';
import { Calendar, msUntilNextEpoch } from '../plan/calendar.js';
import { checkChange, isOutdated } from '../plan/changes.js';
import { LinkMap } from '../plan/links.js';
import { PeerLists } from '../plan/peer-lists.js';
import { type Plan, type Zone, hasTrees, makePlan } from '../plan/plan.js';
import type { HeardFrame, Radio } from '../radio/radio.js';
import { Dispatch } from './dispatch.js';
import { Downlink } from './downlink.js';
import { farVote } from './far-vote.js';
import { FrameLog } from './frame-log.js';
import type { Journal, LoggedFrame } from './journal.js';
import { Lull } from './lull.js';
import type { EpochReport, NodeStatus, SiteMap, Verdict } from './outcome.js';
import { ServiceRequests } from './service-requests.js';
import { SiteEpoch } from './site-epoch.js';
import { Succession, calledByMs } from './succession.js';
import { type Lasting, Term } from './term.js';
import type { Stage } from './verdict.js';

/** An epoch's programme is drawn up this long before its first cue must leave. */
const PREPARING_MS = 30;

const NOTICE_EVERY_MS = 5000;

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
  private term!: Term;
  private dispatch!: Dispatch;
  private notices: Notices | undefined;
  private readonly lasting: Lasting;
  private readonly lull: Lull;
  /** The epoch that is under way or comes next. */
  private epoch: number;
  private siteEpoch: SiteEpoch | undefined;
  /** The zones of that epoch whose vote is still to end. */
  private zonesLeft: Zone[] = [];
  private readonly succession: Succession;
  /** The trees of the plan before, until their last beat is over. */
  private lastMesh: Mesh | undefined;
  private readonly services = new ServiceRequests();
  /** When the plan's first epoch starts. */
  private anchorUnixMs = 0;
  private readonly frameLog: FrameLog;
  private isRunning = false;
  private hasFailed = false;
  private cancelEpoch: Cancel = () => undefined;
  private cancelNotice: Cancel | undefined;

  constructor(private readonly options: StationOptions) {
    const { deployment, clock, radio, journal, masterKey, random, unixMs } = options;
    const memory = journal?.recall();
    const past: Recollection = memory
      ? readMemory(memory)
      : { nextEpoch: options.firstEpoch ?? 1, dossiers: new Map() };
    this.epoch = past.nextEpoch;
    const transmit = (frame: Uint8Array): void => {
      if (!this.isRunning) return;
      this.frameLog.add('sent', frame, null);
      radio.send(frame);
    };
    this.lasting = {
      ...{ masterKey, clock, random, unixMs, isRadioUp: () => radio.isUp(), cautions: new Map() },
      downlink: new Downlink(clock, transmit, () => radio.frameMs?.() ?? USUAL_FRAME_MS),
      links: new LinkMap(past.links),
      peerLists: new PeerLists(past.peerLists),
    };
    this.frameLog = new FrameLog(options);
    this.succession = new Succession(this.lasting, radio, (site) => this.termFor(site));
    this.lull = new Lull(clock, () => this.quietForMs());
    const firstEpochInMs =
      options.firstEpochInMs ?? msUntilNextEpoch(deployment, unixMs(), past.anchorUnixMs);
    this.takeUp(this.termFor(deployment, past.dossiers), clock.nowMs() + firstEpochInMs, false);
  }

  start(): void {
    this.options.journal?.remember(this.memory());
    this.isRunning = true;
    this.options.radio.listen((heard) => this.hear(heard));
    this.awaitEpoch();
    this.awaitNotice();
  }

  /** Verdicts that were waiting for a lull are stored and announced. */
  stop(): void {
    this.isRunning = false;
    this.cancelEpoch();
    this.cancelNotice?.();
    this.siteEpoch?.cancel();
    for (const mesh of this.meshes) mesh.cancel();
    this.options.radio.listen(() => undefined);
    this.lull.flush();
  }

  /** On the station's clock: when the verdicts of the epoch that is under way or next must have been announced. */
  nextVerdictByMs(): number {
    const active = this.plan.zones.filter(({ epochStep }) => this.epoch % epochStep === 0);
    const { succession, plan } = this;
    const isPutOff = this.isInEpoch() ? succession.coming?.isPutOff : succession.mustPutOffEpoch(plan);
    const startMs = this.calendar.startMs(this.epoch) + (isPutOff ? calledByMs(plan) : 0);
    return startMs + Math.max(...active.map(({ layout }) => layout.votingEndMs)) + MARGIN_MS / 2;
  }

  /** Where everything lies in the period, until the plan changes. */
  get layout(): SiteLayout {
    return this.plan.layout;
  }

  /** Zone by zone, and then the relays. */
  nodes(): NodeStatus[] {
    return this.term.statusesOf(this.plan.members);
  }

  map(): SiteMap {
    return this.term.mesh.siteMap();
  }

  /**
   * Takes any change that needs no board to be flashed again, and throws an InputError on the rest. The boards are given
   * new timetables after their next vote, and from then on there is a new session, with new group keys. A node that is
   * revoked counts in no epoch that begins from now.
   */
  setDeployment(deployment: Deployment): void {
    checkChange(this.plan.members, deployment);
    this.succession.deployment = deployment;
    if (!this.isInEpoch() && !this.term.hasCuedBoards) this.changePlanNow(deployment);
  }

  /** Runs work that may stall the host, such as a query, once no frame is due for a while. */
  whenQuiet(action: () => void): void {
    if (this.isRunning) this.lull.add(action, this.nextVerdictByMs());
    else action();
  }

  /** Has the board enter service mode after its next epoch, so that it can be flashed over Bluetooth. */
  requestService(name: string): void {
    this.services.add(this.term, name);
  }

  /** Holds no more votes, and asks each node for a last report. */
  closeBooks(): void {
    this.term.reports.isClosingBooks = true;
  }

  /** The nodes whose last report does not cover every epoch. */
  unreported(): Member[] {
    return this.plan.members.filter((member) => this.term.reports.unreportedEpochs(member) > 0);
  }

  private get plan(): Plan {
    return this.term.plan;
  }

  private get meshes(): Mesh[] {
    return this.lastMesh ? [this.lastMesh, this.term.mesh] : [this.term.mesh];
  }

  private isInEpoch(): boolean {
    return this.siteEpoch?.programme.epoch === this.epoch;
  }

  private meshQuietForMs(): number {
    return Math.min(...this.meshes.map((mesh) => mesh.quietForMs()));
  }

  private quietForMs(): number {
    const { calendar, epoch, plan } = this;
    const cued = this.zonesLeft.filter((zone) => !hasTrees(zone)).map(({ layout }) => layout.cuesAtMs);
    const dueAtMs = calendar.startMs(epoch) + (this.isInEpoch() ? Math.min(plan.periodMs, ...cued) : 0);
    const quietMs = Math.min(dueAtMs - plan.oneWayMs - this.options.clock.nowMs(), this.meshQuietForMs());
    return this.lasting.downlink.backlogMs() > 0 ? 0 : quietMs;
  }

  private memory(): string {
    return writeMemory(this.epoch + 1, this.plan.members, {
      peerLists: this.lasting.peerLists.lists,
      links: this.lasting.links.stored(),
      ...(this.plan.isRelayed && { anchorUnixMs: this.anchorUnixMs }),
    });
  }

  private termFor(site: Deployment, dossiers?: Map<string, Dossier>): Term {
    const { masterKey, radio, random } = this.options;
    const known = dossiers ?? new Map(this.plan.members.map(({ key, dossier }) => [key, dossier]));
    const plan = makePlan(site, masterKey, known, random, {
      linkDelayMs: radio.roundTripMs?.(),
      frameMs: radio.frameMs?.(),
    });
    return new Term(plan, this.lasting);
  }

  private takeUp(term: Term, startMs: number, isChange: boolean): void {
    const { options, lasting } = this;
    const { plan } = term;
    const keys = new Set(plan.members.map(({ key }) => key));
    term.reports.isClosingBooks = this.term?.reports.isClosingBooks ?? false;
    this.term = term;
    this.calendar = new Calendar(plan.zones[0].layout, plan.periodMs, this.epoch, startMs);
    term.reports.calendar = this.calendar;
    this.anchorUnixMs = Math.round(options.unixMs() + startMs - options.clock.nowMs());
    this.notices =
      options.onNotice && new Notices(plan, options.radio, isChange, options.onNotice, this.notices);
    for (const { fusion, sensors } of plan.zones)
      for (const [member] of [fusion, sensors]) lasting.peerLists.note(peerNamesOf(plan.site, member));
    lasting.links.forget((key) => !keys.has(key));
    lasting.downlink.longerBurstMs = burstMsOf(plan.site) - DEFAULT_BURST_MS;
    options.radio.setBurstMs?.(burstMsOf(plan.site));
    this.dispatch = new Dispatch(plan, this.calendar, {
      ...lasting,
      ...term,
      siteEpoch: () => this.siteEpoch,
      meshQuietForMs: () => this.meshQuietForMs(),
    });
  }

  /** While no board would notice. */
  private changePlanNow(deployment?: Deployment): void {
    this.succession.coming = undefined;
    this.term.mesh.cancel();
    this.changePlan(this.termFor(deployment ?? this.plan.site), deployment);
  }

  private changePlan(term: Term, deployment?: Deployment): void {
    const { options, succession } = this;
    const startMs = succession.firstStartMs(term.plan.site, this.plan, this.calendar, this.epoch);
    this.siteEpoch?.cancel();
    this.lastMesh = this.term.mesh;
    this.siteEpoch = succession.coming = undefined;
    this.zonesLeft = [];
    this.takeUp(term, startMs, deployment !== undefined);
    if (this.isRunning) this.awaitEpoch();
    if (!deployment) return;
    if (succession.deployment === deployment) succession.deployment = undefined;
    const write = (): void => {
      options.journal?.adopt?.(deployment);
      // The epochs may have moved, and the next verdict is a period away.
      if (this.plan.isRelayed) options.journal?.remember(this.memory());
    };
    this.store(write, () => options.onDeployment?.(deployment), options.clock.nowMs() + MARGIN_MS / 2);
  }

  private hear(heard: HeardFrame): void {
    const { frame: bytes, rssiDbm } = heard;
    const { plan, term } = this;
    if (bytes[1] !== plan.relays.networkId && !plan.zones.some(({ networkId }) => networkId === bytes[1]))
      return;
    const frame = decodeFrame(bytes);
    if (!frame) return;
    this.frameLog.add('heard', bytes, rssiDbm);
    if (frame.type >= FrameType.Hop) return this.meshes.forEach((mesh) => mesh.hear(heard));
    if (frame.type !== FrameType.Hello && frame.type !== FrameType.Call)
      return this.dispatch.hear(frame, heard);
    const isHello = frame.type === FrameType.Hello;
    let caller = isHello
      ? this.dispatch.greeter(heard, term.isAnyoneAtWork)
      : this.dispatch.caller(heard, term.isAnyoneAtWork);
    // An older board needs other times. If nobody has a timetable yet, it can have them from this very epoch.
    const mayRestart = !this.term.hasCuedBoards && !(this.isInEpoch() && this.siteEpoch!.hasVoted);
    if (caller && mayRestart && isOutdated(plan)) {
      this.changePlanNow();
      caller = isHello ? this.dispatch.greeter(heard, false) : this.dispatch.caller(heard, false);
    }
    if (caller && isHello) this.dispatch.answerHello(caller, heard);
    else if (caller) this.dispatch.answerCall(caller, heard);
    this.awaitNotice();
  }

  private awaitNotice(): void {
    this.cancelNotice ??=
      this.notices &&
      this.options.clock.after(NOTICE_EVERY_MS, () => {
        this.cancelNotice = undefined;
        this.notices?.update();
      });
  }

  private awaitEpoch(): void {
    const { clock } = this.options;
    this.cancelEpoch();
    const atMs = this.calendar.startMs(this.epoch) - this.plan.oneWayMs - PREPARING_MS;
    this.cancelEpoch = clock.after(atMs - clock.nowMs(), () => this.beginEpoch());
  }

  private beginEpoch(): void {
    const { options, plan, epoch, term, succession, calendar, services } = this;
    succession.beginEpoch(term, epoch);
    const { coming } = succession;
    const holdsVotes = !coming?.isPutOff && !term.reports.isClosingBooks;
    const isLast = !!coming && coming.epoch <= epoch + 1;
    const isServiceDue = (member: Member): boolean => services.isDue(member);
    services.postLetters(term);
    this.zonesLeft = plan.zones.filter(({ epochStep }) => epoch % epochStep === 0);
    const scouted = coming ? [] : term.mesh.zonesToScout(this.zonesLeft);
    const programme = term.programmer.next({ epoch, isLast, holdsVotes, scouted, isServiceDue });
    const stage: Stage = {
      ...this.lasting,
      epoch,
      startMs: calendar.startMs(epoch),
      oneWayMs: plan.oneWayMs,
      distrusted: term.distrusted,
    };
    this.lastMesh = undefined;
    this.siteEpoch = new SiteEpoch(plan, programme, term, stage, {
      onVoting: (zone, isVoting) => this.dispatch.setVoting(zone, isVoting),
      onZoneDone: (zone, verdict) => this.conclude(zone, verdict),
    });
    this.siteEpoch.start();
    const voteOf = (zone: Zone): ReturnType<typeof farVote> | undefined => {
      if (!hasTrees(zone) || epoch % zone.epochStep !== 0) return undefined;
      const onEnd = (verdict: Verdict | undefined): void => this.conclude(zone, verdict);
      return farVote(zone, { ...term, stage, random: options.random, holdsVotes, onEnd });
    };
    term.mesh.runEpoch(calendar, epoch, voteOf, scouted);
  }

  private conclude(zone: Zone, verdict: Verdict | undefined): void {
    const { options, plan, calendar, succession } = this;
    const relays = plan.relays.members;
    const byMs = this.nextVerdictByMs();
    this.zonesLeft = this.zonesLeft.filter((other) => other !== zone);
    const isLast = this.zonesLeft.length === 0;
    if (isLast && verdict) bookEpoch(relays, options.radio.isUp());
    const report: EpochReport | undefined = verdict && {
      verdict,
      nodes: this.term.statusesOf(zone.members),
      ...(relays.length > 0 && { relays: this.term.statusesOf(relays) }),
      map: this.map(),
      ledgers: ledgersOf(zone.members),
    };
    if (verdict) this.term.reports.lastVerdicts.set(zone, verdict);
    if (isLast && !succession.coming?.isPutOff) {
      // A host that stalled for whole periods skips their numbers, as the nodes have.
      this.epoch = Math.max(
        this.epoch + 1,
        calendar.nextBefore(plan.zones[0].layout.votingAtMs, options.clock.nowMs()),
      );
      this.awaitEpoch();
    }
    if (report) {
      const frames = this.frameLog.take();
      this.store(
        () => options.journal?.commit(report, this.memory(), frames),
        () => options.onEpoch?.(report),
        byMs,
      );
    }
    if (!isLast || !this.isRunning) return;
    this.notices?.update(true);
    const { coming, deployment } = succession;
    if (coming && coming.epoch <= this.epoch) this.changePlan(coming.term, coming.deployment);
    else if (deployment && !this.term.hasCuedBoards) this.changePlanNow(deployment);
  }

  /** Nothing is announced unless the journal has it, and neither holds up a frame. */
  private store(write: () => void, announce: () => void, byMs: number): void {
    const action = (): void => {
      if (this.hasFailed) return;
      try {
        write();
      } catch (error) {
        this.hasFailed = true;
        this.stop();
        if (!this.options.onError) throw error;
        return this.options.onError(error);
      }
      announce();
    };
    if (this.isRunning) this.lull.add(action, byMs);
    else action();
  }
}
