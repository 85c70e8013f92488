// The epoch loop. The live station and the virtual lab run this same code; only its radio and clock differ.
import { decodeFrame } from '../../shared/frames/decode-frame.js';
import { FrameType } from '../../shared/frames/types.js';
import { COPY_AT, Note } from '../../shared/mesh/slots.js';
import { SETTINGS_FORMAT } from '../../shared/settings.js';
import type { Cancel, Clock } from '../common/clock.js';
import { InputError } from '../common/errors.js';
import type { Random } from '../common/random.js';
import { quoted } from '../common/user-text.js';
import { DEFAULT_BURST_MS, type Deployment, allNodes, burstMsOf } from '../deployment/deployment.js';
import { USUAL_FRAME_MS, shortestPeriodMsOf } from '../deployment/site-shape.js';
import { bookEpoch, ledgersOf } from '../health/bookkeeping.js';
import {
  type Dossier,
  type Member,
  admitted,
  dossierKey,
  formatOf,
  isOldBoard,
  statusOf,
} from '../health/member.js';
import { type Recollection, readMemory, writeMemory } from '../health/memory.js';
import { Notices, type Notify } from '../health/notices.js';
import { peerNamesOf } from '../keys/board-settings.js';
import type { SiteLayout } from '../layout/layout.js';
import { MARGIN_MS } from '../layout/zone-times.js';
import { epochsToHandOver, handOver } from '../mesh/handover.js';
import type { Mesh } from '../mesh/mesh.js';
import { Calendar, msUntilNextEpoch } from '../plan/calendar.js';
import { checkChange, isLinkSlow, isOutdated, revokedBy } from '../plan/changes.js';
import { LinkMap } from '../plan/links.js';
import { PeerLists } from '../plan/peer-lists.js';
import { type Plan, type Zone, hasTrees, homeOf, makePlan } from '../plan/plan.js';
import type { HeardFrame, Radio } from '../radio/radio.js';
import { Dispatch } from './dispatch.js';
import { Downlink } from './downlink.js';
import { farVote } from './far-vote.js';
import type { Journal, LoggedFrame } from './journal.js';
import { Lull } from './lull.js';
import type { EpochReport, NodeStatus, SiteMap, Verdict } from './outcome.js';
import { SiteEpoch } from './site-epoch.js';
import { type Lasting, Term } from './term.js';
import type { Stage } from './verdict.js';

/** An epoch's programme is drawn up this long before its first cue must leave. */
const PREPARING_MS = 30;

/** After a change of period, boards have this long beyond their call slots to get the new timetable. */
const CALLING_MS = 2000;
const NOTICE_EVERY_MS = 5000;

/** Handing out timetables is itself what slows a link most, so one slow spell must not bring new ones. */
const SLOW_EPOCHS_TO_REPLAN = 3;

/** A flood must not fill the memory or the disk. */
const MAX_LOGGED_FRAMES_PER_EPOCH = 4000;

/** Of a board that the station cues: one cue may be lost. */
const CUES_FOR_SERVICE = 2;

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
  private nextDeployment: Deployment | undefined;
  /** The plan that takes over at `epoch`. With `isPutOff` that is this one, whose votes wait for it. */
  private coming: { term: Term; deployment?: Deployment; epoch: number; isPutOff: boolean } | undefined;
  /** The trees of the plan before, until their last beat is over. */
  private lastMesh: Mesh | undefined;
  private slowEpochs = 0;
  /** By dossier key: how many more cues are to tell it. */
  private readonly serviceCues = new Map<string, number>();
  /** When the plan's first epoch starts. */
  private anchorUnixMs = 0;
  private frames: LoggedFrame[] = [];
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
      this.log('sent', frame, null);
      radio.send(frame);
    };
    this.lasting = {
      ...{ masterKey, clock, random, unixMs, isRadioUp: () => radio.isUp(), cautions: new Map() },
      downlink: new Downlink(clock, transmit, () => radio.frameMs?.() ?? USUAL_FRAME_MS),
      links: new LinkMap(past.links),
      peerLists: new PeerLists(past.peerLists),
    };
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
    const isPutOff = this.isInEpoch() ? this.coming?.isPutOff : this.mustPutOffEpoch();
    const startMs = this.calendar.startMs(this.epoch) + (isPutOff ? this.calledByMs() : 0);
    return startMs + Math.max(...active.map(({ layout }) => layout.votingEndMs)) + MARGIN_MS / 2;
  }

  /** Where everything lies in the period, until the plan changes. */
  get layout(): SiteLayout {
    return this.plan.layout;
  }

  /** Zone by zone, and then the relays. */
  nodes(): NodeStatus[] {
    return this.statusesOf(this.plan.members);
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
    this.nextDeployment = deployment;
    if (!this.isInEpoch() && !this.hasCuedBoards()) this.changePlanNow(deployment);
  }

  /** Runs work that may stall the host, such as a query, once no frame is due for a while. */
  whenQuiet(action: () => void): void {
    if (this.isRunning) this.lull.add(action, this.nextVerdictByMs());
    else action();
  }

  /** Has the board enter service mode after its next epoch, so that it can be flashed over Bluetooth. */
  requestService(name: string): void {
    const member = admitted(this.plan.members).find(({ entry }) => entry.name === name);
    if (!member) throw new InputError(`no board is named ${quoted(name)}`);
    if (formatOf(member) === null) throw new InputError(`${quoted(name)} has not joined`);
    if (formatOf(member) !== SETTINGS_FORMAT)
      throw new InputError(`${quoted(name)} has firmware that only its button puts into service mode`);
    const letter = { kind: Note.Service, contents: () => [], onTaken: () => undefined };
    if (homeOf(this.plan, member)) this.term.mesh.errands.posts.set(member, letter);
    else this.serviceCues.set(member.key, CUES_FOR_SERVICE);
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

  private statusesOf(members: readonly Member[]): NodeStatus[] {
    const { mesh } = this.term;
    return members.map((member) =>
      statusOf(member, member.dossier.evidence.silences ? mesh.silentRelayBefore(member) : undefined),
    );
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
   * settings format 1 could not follow in time, and there a revoked sensor's zone goes without a result instead.
   */
  private mustPutOffEpoch(): boolean {
    const { plan, nextDeployment } = this;
    if (!nextDeployment || plan.isRelayed || admitted(plan.members).some(isOldBoard)) return false;
    return revokedBy(nextDeployment, plan).length > 0;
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

  /** When the next epoch starts under a new plan for `site`. */
  private firstStartMs(site: Deployment): number {
    const { options, plan, calendar, epoch, coming } = this;
    const nowMs = options.clock.nowMs();
    const lastStartMs = calendar.startMs(coming?.isPutOff ? epoch : epoch - 1);
    const readyAtMs = coming ? lastStartMs + this.calledByMs() : nowMs + CALLING_MS;
    if (coming?.isPutOff) return readyAtMs;
    // Boards behind forwarders look for the new plan at the old one's time.
    if (shortestPeriodMsOf(site) === plan.periodMs || (coming && plan.isRelayed))
      return calendar.startMs(epoch);
    const waitMs = Math.max(0, readyAtMs - nowMs);
    return nowMs + waitMs + msUntilNextEpoch(site, options.unixMs() + waitMs);
  }

  /** While no board would notice. */
  private changePlanNow(deployment?: Deployment): void {
    this.coming = undefined;
    this.term.mesh.cancel();
    this.changePlan(this.termFor(deployment ?? this.plan.site), deployment);
  }

  private changePlan(term: Term, deployment?: Deployment): void {
    const { options } = this;
    const startMs = this.firstStartMs(term.plan.site);
    this.siteEpoch?.cancel();
    this.lastMesh = this.term.mesh;
    this.siteEpoch = this.coming = undefined;
    this.zonesLeft = [];
    this.takeUp(term, startMs, deployment !== undefined);
    if (this.isRunning) this.awaitEpoch();
    if (!deployment) return;
    if (this.nextDeployment === deployment) this.nextDeployment = undefined;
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
    this.log('heard', bytes, rssiDbm);
    if (frame.type >= FrameType.Hop) return this.meshes.forEach((mesh) => mesh.hear(heard));
    if (frame.type !== FrameType.Hello && frame.type !== FrameType.Call)
      return this.dispatch.hear(frame, heard);
    const isHello = frame.type === FrameType.Hello;
    let caller = isHello
      ? this.dispatch.greeter(heard, term.isAnyoneAtWork)
      : this.dispatch.caller(heard, term.isAnyoneAtWork);
    // An older board needs other times. If nobody has a timetable yet, it can have them from this very epoch.
    const mayRestart = !this.hasCuedBoards() && !(this.isInEpoch() && this.siteEpoch!.hasVoted);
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

  private log(direction: LoggedFrame['direction'], frame: Uint8Array, rssiDbm: number | null): void {
    const { journal, onFrame } = this.options;
    if (!journal && !onFrame) return;
    const logged = { unixMs: this.options.unixMs(), direction, frame, rssiDbm };
    const last = this.frames.at(-1)?.frame;
    const isCopy =
      frame[0] >= FrameType.Hop && last?.every((byte, at) => at === COPY_AT || byte === frame[at]);
    if (journal && !isCopy && this.frames.length < MAX_LOGGED_FRAMES_PER_EPOCH) this.frames.push(logged);
    onFrame?.(logged);
  }

  private awaitEpoch(): void {
    const { clock } = this.options;
    this.cancelEpoch();
    const atMs = this.calendar.startMs(this.epoch) - this.plan.oneWayMs - PREPARING_MS;
    this.cancelEpoch = clock.after(atMs - clock.nowMs(), () => this.beginEpoch());
  }

  /** Boards in trees are sent their next timetables beforehand, which on a large site takes some epochs. */
  private prepareChange(): void {
    const { plan, nextDeployment, epoch } = this;
    const { mesh } = this.term;
    this.slowEpochs = isLinkSlow(plan, this.options.radio) ? this.slowEpochs + 1 : 0;
    if (this.coming || !(nextDeployment || isOutdated(plan) || this.slowEpochs >= SLOW_EPOCHS_TO_REPLAN))
      return;
    const isPutOff = this.mustPutOffEpoch();
    const term = this.termFor(nextDeployment ?? plan.site);
    this.coming = {
      term,
      deployment: nextDeployment,
      isPutOff,
      epoch: epoch + (isPutOff ? 0 : epochsToHandOver(mesh)),
    };
    handOver(mesh, term.mesh, this.coming.epoch);
  }

  private beginEpoch(): void {
    this.prepareChange();
    const { options, plan, epoch, term, coming, calendar, serviceCues } = this;
    if (this.nextDeployment) this.shutOutRevoked(this.nextDeployment);
    const holdsVotes = !coming?.isPutOff && !term.reports.isClosingBooks;
    const isLast = !!coming && coming.epoch <= epoch + 1;
    const isServiceDue = ({ key }: Member): boolean => {
      const cuesLeft = serviceCues.get(key) ?? 0;
      if (cuesLeft > 0) serviceCues.set(key, cuesLeft - 1);
      return cuesLeft > 0;
    };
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
    this.siteEpoch = new SiteEpoch(plan, programme, term.programmer, stage, {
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

  private shutOutRevoked(next: Deployment): void {
    const { distrusted } = this.term;
    distrusted.push(...revokedBy(next, this.plan));
    const staying = new Set(
      allNodes(next)
        .filter(({ entry }) => !entry.revoked)
        .map(dossierKey),
    );
    for (const member of this.plan.members)
      if (!staying.has(member.key)) member.entry = { ...member.entry, revoked: true };
  }

  private conclude(zone: Zone, verdict: Verdict | undefined): void {
    const { options, plan, calendar, frames, coming } = this;
    const relays = plan.relays.members;
    const byMs = this.nextVerdictByMs();
    this.zonesLeft = this.zonesLeft.filter((other) => other !== zone);
    const isLast = this.zonesLeft.length === 0;
    if (isLast && verdict) bookEpoch(relays, options.radio.isUp());
    const report: EpochReport | undefined = verdict && {
      verdict,
      nodes: this.statusesOf(zone.members),
      ...(relays.length > 0 && { relays: this.statusesOf(relays) }),
      map: this.map(),
      ledgers: ledgersOf(zone.members),
    };
    if (verdict) this.term.reports.lastVerdicts.set(zone, verdict);
    if (isLast && !coming?.isPutOff) {
      // A host that stalled for whole periods skips their numbers, as the nodes have.
      this.epoch = Math.max(
        this.epoch + 1,
        calendar.nextBefore(plan.zones[0].layout.votingAtMs, options.clock.nowMs()),
      );
      this.awaitEpoch();
    }
    if (report) {
      this.frames = [];
      this.store(
        () => options.journal?.commit(report, this.memory(), frames),
        () => options.onEpoch?.(report),
        byMs,
      );
    }
    if (!isLast || !this.isRunning) return;
    this.notices?.update(true);
    if (this.coming && this.coming.epoch <= this.epoch)
      this.changePlan(this.coming.term, this.coming.deployment);
    else if (this.nextDeployment && !this.hasCuedBoards()) this.changePlanNow(this.nextDeployment);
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
