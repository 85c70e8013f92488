// One board among a simulated station and simulated peers.
import type { ZoneLayout } from '../layout/zone-times.js';
import { groupOf } from '../../shared/schedule.js';
import { SETTINGS_FORMAT } from '../../shared/settings.js';
import { JobError, messageOf } from '../common/errors.js';
import { type Deployment, type NodeRef, type Role, zoneOf } from '../deployment/deployment.js';
import { periodMsOf } from '../keys/board-settings.js';
import { Cable } from './cable/cable.js';
import { check, NotApplicable, Silence } from './checks.js';
import type { Medium } from './medium.js';
import { OpenVote } from './open-vote.js';
import { Peers, type Reading } from './peers.js';
import type { ScenarioOn, ScenarioResult } from './scenario.js';
import { FEW_SENSORS, playSensors } from './sensor-window.js';
import { isCall, type Terms, TestStation } from './test-station.js';
import { checkAtMs, type Heard, isReported, type ReportedVisit, type Visit, type Wish } from './visit.js';

const TRIES_OVER_THE_AIR = 3;

/** A sensor without native AES takes about a second over its report. */
const REPORT_WITHIN_MS = 3000;

/** A board calls by the time that it has missed two cues, and one that has never joined once a minute. */
const LONGEST_SILENCE = { periods: 2.02, marginMs: 60_000 };

const ROLE_NAMES: Record<Role, string> = { fusion: 'a fusion node', sensor: 'a sensor', relay: 'a relay' };

export type Scenario = ScenarioOn<Bench>;

export interface BenchParts {
  /** The whole site. */
  deployment: Deployment;
  masterKey: Uint8Array;
  node: NodeRef;
  medium: Medium;
  /** Over the air, also runs the scenarios that need epochs of their own. */
  wait?: boolean;
  /** Hands the board back, and closes the port or the radio. */
  close?(): Promise<void>;
}

export class Bench {
  readonly site: Deployment;
  readonly node: NodeRef;
  readonly medium: Medium;
  /** Undefined over the air. */
  readonly cable: Cable | undefined;
  readonly station: TestStation;
  private openVote: OpenVote | undefined;
  private needsBoot = true;
  /** Why no further scenario can run. */
  private obstacle: string | undefined;

  constructor(private readonly parts: BenchParts) {
    const { deployment, masterKey, node, medium } = parts;
    this.site = deployment;
    this.node = node;
    this.medium = medium;
    this.cable = medium instanceof Cable ? medium : undefined;
    this.station = new TestStation(deployment, masterKey, node, medium);
  }

  /** The settings that the board works under: its zone's, or for a relay the site's. */
  get deployment(): Deployment {
    return zoneOf(this.station.terms.site, this.node);
  }

  get schedule(): ZoneLayout {
    return this.station.desk.zone.layout;
  }

  /** @internal */
  get masterKey(): Uint8Array {
    return this.parts.masterKey;
  }

  get peers(): Peers {
    return new Peers(zoneOf(this.station.terms.site, { zone: this.node.zone ?? 0 }), this.parts.masterKey);
  }

  /** Never rejects. Over the cable, the firmware starts afresh after a failure. */
  async run(scenario: Scenario): Promise<ScenarioResult> {
    const startMs = performance.now();
    const outcome = await this.attempt(scenario, this.cable ? 1 : TRIES_OVER_THE_AIR);
    return { name: scenario.name, ...outcome, seconds: Math.round(performance.now() - startMs) / 1000 };
  }

  async close(): Promise<void> {
    this.station.reset();
    this.medium.listen(() => undefined);
    await this.parts.close?.();
  }

  /** Skips the scenario over the air. */
  needCable(reason: string): Cable {
    if (!this.cable) throw new NotApplicable(`needs the cable: ${reason}`);
    return this.cable;
  }

  /** Skips the scenario over the air, unless the user has the time. */
  needOwnEpoch(): void {
    if (this.cable || this.parts.wait) return;
    throw new NotApplicable('over the air it takes further epochs: give --wait');
  }

  /** Skips the scenario on a board of settings format 1. */
  async needTimetable(): Promise<void> {
    if (!this.station.settingsFormat) await this.join();
    if (this.station.settingsFormat === 1)
      throw new NotApplicable('the board has the first firmware, which takes no timetable');
  }

  /** @internal Puts the board in a tree from its next epoch on, or skips the scenario. */
  async enterTree(): Promise<void> {
    const { station } = this;
    if (this.node.role !== 'relay') this.needOwnEpoch();
    if (!station.settingsFormat) await this.join();
    if (station.settingsFormat !== SETTINGS_FORMAT)
      throw new NotApplicable('the board has an older firmware, which does not forward in slots');
    if (!station.isInTree) station.renew({ site: this.site, isInTree: true });
  }

  /** Starts the stored code afresh. */
  async boot(): Promise<void> {
    this.openVote = undefined;
    await this.needCable('nothing on the air can restart a board').boot();
    this.station.reset();
    this.needsBoot = false;
  }

  /** Answers the board until it has taken a new session and proved it with a report. */
  async join(): Promise<ReportedVisit> {
    this.station.renew();
    return this.beginReportedEpoch({ isBrief: true });
  }

  /** Has the board work under other terms for as long as `work` lasts. */
  async under<Outcome>(terms: Terms, work: () => Promise<Outcome>): Promise<Outcome> {
    this.endVote();
    this.station.renew(terms);
    try {
      return await work();
    } finally {
      this.endVote();
      this.station.renew();
    }
  }

  /** Resolves as a further epoch begins for the board. */
  async beginEpoch(wish: Wish = {}): Promise<Visit> {
    const { station } = this;
    const own = (station.wish = { ...wish });
    return this.awaitContact(() => [station.visits.at(-1)].find((visit) => visit?.wish === own));
  }

  nextCall(): Promise<Heard> {
    const { heard } = this.station;
    const from = heard.length;
    return this.awaitContact(() => heard.slice(from).find(isCall));
  }

  /** False if the time for the board's report passes without the whole of it. */
  awaitReport(visit: Visit): Promise<boolean> {
    const { medium, station } = this;
    const { group, plan } = station.desk;
    const endMs = station.isInTree ? visit.zone.layout.votingEndMs : group.layout.reportsEndMs;
    const dueMs = visit.startMs + endMs + plan.oneWayMs;
    return medium.until(() => isReported(visit), Math.max(dueMs, medium.clock.nowMs() + REPORT_WITHIN_MS));
  }

  /** Begins epochs until one brings the board's whole report. Over the cable the first must. */
  async beginReportedEpoch(wish: Wish = {}): Promise<ReportedVisit> {
    for (let tries = this.cable ? 1 : TRIES_OVER_THE_AIR; tries > 0; tries--) {
      const visit = await this.beginEpoch({ ...wish, report: true });
      if (await this.awaitReport(visit)) return visit as ReportedVisit;
    }
    throw new Silence('it was told the time, but sent no authentic report');
  }

  /** A vote that the board attends. Over the cable it is a new epoch's; over the air scenarios share one. */
  async vote(readings: Reading[] = this.peers.readings().slice(0, FEW_SENSORS)): Promise<OpenVote> {
    if (!this.cable && this.openVote?.exchanges.hasRoom()) return this.openVote;
    return this.voteIn(await this.beginEpoch(), readings);
  }

  /** Plays the sensors in the epoch that has just begun, and opens its vote. `frames` stands in for their own. */
  async voteIn(visit: Visit, readings: Reading[], frames?: Uint8Array[]): Promise<OpenVote> {
    const { medium, cable, station, peers } = this;
    const binding = visit.session.binding(visit.epoch);
    const group = groupOf(this.node.index);
    playSensors(
      station,
      visit,
      frames ?? readings.map((reading) => peers.readingFrame(reading, group, binding)),
    );
    const vote = new OpenVote(station, peers, visit, readings);
    await medium.until(() => false, checkAtMs(visit));
    if (cable) {
      const isListening = await cable.until(
        () => cable.isListening,
        visit.startMs + this.schedule.votingEndMs,
      );
      check(isListening, 'it did not listen during the vote');
      vote.lateMs = cable.clock.nowMs() - checkAtMs(visit);
    }
    return (this.openVote = vote);
  }

  endVote(): void {
    this.openVote?.release();
    this.openVote = undefined;
  }

  private async awaitContact<Sign>(find: () => Sign | undefined): Promise<Sign> {
    const { station, medium } = this;
    this.endVote();
    const from = station.heard.length;
    const { plan, epochStep } = station.desk;
    const periodMs = Math.max(plan.periodMs * epochStep, periodMsOf(this.deployment));
    const waitMs = periodMs * LONGEST_SILENCE.periods + LONGEST_SILENCE.marginMs;
    const needsReflash = (): boolean => station.member.dossier.needsReflash;
    await medium.until(() => !!find() || needsReflash(), medium.clock.nowMs() + waitMs);
    check(!needsReflash(), 'it was flashed from other settings than this deployment has now: flash it again');
    const sign = find();
    if (sign) return sign;
    throw new Error(
      station.heard.slice(from).some(isCall)
        ? "its sync requests do not carry this node's tag"
        : `it sent no sync request in ${Math.round(waitMs / 1000)} s`,
    );
  }

  private async attempt(
    scenario: Scenario,
    tries: number,
  ): Promise<Pick<ScenarioResult, 'status' | 'detail'>> {
    const roles = [scenario.role ?? this.node.role].flat();
    if (!roles.includes(this.node.role))
      return { status: 'skipped', detail: `only for ${roles.map((role) => ROLE_NAMES[role]).join(' or ')}` };
    if (this.obstacle) return { status: 'skipped', detail: `not run: ${this.obstacle}` };
    if (this.station.terms.isInTree && !scenario.isInTree) this.station.renew();
    try {
      if (this.cable && this.needsBoot) await this.boot();
      return { status: 'passed', detail: await scenario.run(this) };
    } catch (error) {
      const detail = messageOf(error);
      if (error instanceof NotApplicable) return { status: 'skipped', detail };
      if (error instanceof Silence && tries > 1) return this.attempt(scenario, tries - 1);
      this.needsBoot = true;
      if (error instanceof JobError) this.obstacle = detail;
      else if (!this.station.hasProof) this.obstacle = 'the board has not joined';
      return { status: 'failed', detail };
    }
  }
}
