// The station's side of forwarding by slots, for one plan: it runs each beat's sessions, and admits boards to the trees.
import { FrameType } from '../../shared/frames/types.js';
import { JoinField, Note, PAYLOAD_AT } from '../../shared/mesh/slots.js';
import { readUint16 } from '../../shared/frames/bytes.js';
import { writeFields } from '../../shared/timetable.js';
import { Allowance } from '../common/allowance.js';
import type { Cancel, Clock } from '../common/clock.js';
import { type Random, drawBytes } from '../common/random.js';
import type { Downlink } from '../epoch/downlink.js';
import type { SiteMap } from '../epoch/outcome.js';
import { type Member, admitted, isCurrent } from '../health/member.js';
import type { Reports } from '../health/reports.js';
import type { Calendar } from '../plan/calendar.js';
import type { LinkMap } from '../plan/links.js';
import type { PeerLists } from '../plan/peer-lists.js';
import { type Plan, type Zone, hasTrees, homeOf } from '../plan/plan.js';
import { siteMapOf } from '../plan/site-map.js';
import { firstPlacesOf, placeNumbers, sectionsOf, timetableBytes, treeKeyFor } from '../plan/timetables.js';
import { type Places, pathIn, placesOf, rankOf } from '../plan/tree.js';
import type { HeardFrame } from '../radio/radio.js';
import { Agenda, type Office, type Part } from './agenda.js';
import { Attendance } from './attendance.js';
import { type Errand, Errands } from './errands.js';
import { Forest } from './forest.js';
import { Invitations, type Join } from './invitations.js';
import { type Outcome, type Stage, TreeSession } from './session.js';
import { Surveys } from './surveys.js';
import type { TreeVote } from './tree-vote.js';

/** A join calls for invitations and a survey, which cost others. A board can bring those about so often, and then rarely. */
const JOINS = { saved: 4, perBeat: 1 / 96 };

/** Where about a tenth of the frames are lost, and soon half. */
const FAINT_BELOW_DBM = -88;
const BEATS_BEFORE_FAINT_CALLS = 2;

/** A board next to the station gains nothing by giving its places up, while it keeps its times and no zone lacks it. */
const SILENCES_TO_START_AGAIN = { near: 30, otherwise: 6 };

/** A round is planned this long before its first frame must leave. */
const PLANNING_MS = 2;

export interface Surroundings {
  masterKey: Uint8Array;
  clock: Clock;
  random: Random;
  downlink: Downlink;
  links: LinkMap;
  peerLists: PeerLists;
  isRadioUp(): boolean;
  /** The board has shown that it is at work in this session. */
  onProof(member: Member): void;
}

/** One zone's vote in an epoch, as the station runs it. */
export interface ZoneVote {
  channel: TreeVote;
  /** Without a time, nobody has a turn. */
  open(turnsCloseAtMs?: number): void;
  end(): void;
}

export class Mesh implements Office {
  readonly forest: Forest;
  readonly attendance: Attendance;
  readonly errands: Errands;
  readonly surveys: Surveys;
  readonly invitations: Invitations;
  /** No board is moved while the next plan's timetables are handed out. */
  isFrozen = false;
  private readonly joinBudgets = new Map<Member, Allowance>();
  private readonly votingTrees = new Map<Zone, number>();
  private readonly sessions = new Set<TreeSession>();
  /** When the sessions and the survey of this beat that are still to come begin. */
  private dueAtMs: number[] = [];
  private timers: Cancel[] = [];
  /** Boards whose join the station has heard itself in this beat, by ID. */
  private readonly inRange = new Set<number>();
  private beatsSinceArrival = 0;
  private map: { key: string; map: SiteMap } | undefined;

  constructor(
    readonly plan: Plan,
    reports: Reports,
    private readonly around: Surroundings,
  ) {
    this.forest = new Forest(plan, around.links);
    this.attendance = new Attendance(this.forest, around.links);
    this.errands = new Errands(around.masterKey, this.forest, this.attendance, reports, around.onProof);
    this.surveys = new Surveys(plan, around.links);
    this.invitations = new Invitations(around.random);
  }

  /** Those who are reached through trees, or would be. */
  get members(): Member[] {
    return admitted(this.plan.members).filter((member) => isCurrent(member) && homeOf(this.plan, member));
  }

  /** `voteOf` is asked at the start of each zone's block. In the zones of `scouted` the fusion nodes attend an invitation. */
  runEpoch(
    calendar: Calendar,
    epoch: number,
    voteOf: (zone: Zone) => ZoneVote | undefined,
    scouted: Zone[],
  ): void {
    const { plan, around } = this;
    const { beats, beatMs, blocks } = plan.layout.trees;
    if (
      !blocks.some(Boolean) ||
      (this.members.length === 0 && scouted.length === 0 && !plan.zones.some(hasTrees))
    )
      return;
    this.timers = this.timers.slice(-2 * beats - 3 * plan.zones.length);
    for (let beat = 0; beat < beats; beat++) {
      const stage = { ...around, plan, epoch, beat, beatStartMs: calendar.startMs(epoch) + beat * beatMs };
      this.at(stage, -2 * PLANNING_MS, () =>
        this.beginBeat(stage, beat === 0 ? voteOf : () => undefined, beat === 0 ? scouted : []),
      );
      this.at(stage, plan.layout.surveyEndMs + 2 * plan.oneWayMs, () => this.endBeat());
    }
  }

  cancel(): void {
    for (const cancel of this.timers.splice(0)) cancel();
    for (const session of this.sessions) session.cancel();
    this.sessions.clear();
  }

  /** How long from now no frame is due, as far as this beat goes. */
  quietForMs(): number {
    const nowMs = this.around.clock.nowMs();
    return this.sessions.size > 0
      ? 0
      : Math.min(...this.dueAtMs.map((atMs) => (atMs < nowMs ? Infinity : atMs - nowMs)));
  }

  hear({ frame, atMs, rssiDbm }: HeardFrame): void {
    if (frame[0] === FrameType.Beacon) return this.surveys.hear(frame, atMs, rssiDbm);
    if (frame[0] === FrameType.Join)
      return void this.inRange.add(readUint16(frame, PAYLOAD_AT + JoinField.BoardId));
    for (const session of this.sessions) {
      const sender = session.hear(frame, atMs);
      if (sender) sender.dossier.rssiDbm = rssiDbm;
    }
  }

  /** Whether a board that calls with this session's timetable is to start again from its place next to the station. */
  wantsCallFrom(member: Member): boolean {
    const paths = this.forest.pathsTo(member);
    const canWait =
      paths.every(({ length }) => length === 1) && !this.plan.zones.some((zone) => this.isStarved(zone));
    return (
      paths.length === 0 ||
      member.dossier.evidence.silences > SILENCES_TO_START_AGAIN[canWait ? 'near' : 'otherwise']
    );
  }

  /** A faint call is left unanswered for as long as invitations bring boards in, as one of those may be a better way. */
  takesCallAt(rssiDbm: number): boolean {
    return rssiDbm >= FAINT_BELOW_DBM || this.beatsSinceArrival > BEATS_BEFORE_FAINT_CALLS;
  }

  admitCaller(member: Member, rssiDbm: number): void {
    if (!this.noteArrival(member)) return;
    this.forest.put(member, firstPlacesOf(this.plan, member));
    // Its calls have got through, and that is all that is known.
    this.around.links.measure(member, null, 0.5, rssiDbm);
    this.attendance.noteJoin(member);
    const zone = homeOf(this.plan, member)!;
    this.invitations.noteLoss(zone, member);
  }

  welcome(session: TreeSession, join: Join): Errand & { undo(): void } {
    const { plan, forest, around } = this;
    const { member, inviter } = join;
    const before = [forest.trees, forest.next].map((trees) => placesOf(trees, member));
    member.dossier.isSlow = join.isSlow;
    // A relay is at once in the other trees that wait for it, so their zones need not lose a beat.
    const numbers = forest.trees.flatMap((tree, number) => {
      const isWaiting =
        member.role === 'relay' && number % 2 === 0 && this.isStarved(plan.zones[number >> 1]);
      return number === session.number || (isWaiting && tree.get(inviter)?.forwards && pathIn(tree, inviter))
        ? [number]
        : [];
    });
    forest.setForwarding(inviter, session.number);
    // It keeps its other places, whose links may only have faded.
    const places: Places = new Map(before[1]);
    const added: Places = new Map(
      numbers.map((number) => [
        number,
        { parent: inviter, parentRank: rankOf(inviter, forest.trees[number].get(inviter)!), forwards: false },
      ]),
    );
    for (const [number, branch] of added) places.set(number, branch);
    forest.put(member, places);
    const { epoch, beat } = session.stage;
    const sentAtMs =
      beat * plan.layout.trees.beatMs +
      session.atMs +
      (session.slot + places.get(session.number)!.parentRank) * session.slotMs;
    const when = [plan.relays.session.id, epoch >>> 0, beat, session.number, session.slot, sentAtMs];
    const onTaken = (): void => {
      member.dossier.keysPrint = join.keysPrint;
      member.dossier.isFar = true;
      if (this.noteArrival(member)) this.invitations.noteJoin(session, plan.zones[session.number >> 1], join);
      around.links.measure(member, inviter, join.pdr, FAINT_BELOW_DBM);
    };
    const contents = (): number[] => [
      ...writeFields([when]),
      ...this.timetableOf(member, join.keysPrint, places),
    ];
    const errand = this.errands.withLetter(
      session,
      member,
      { kind: Note.Welcome, contents, onTaken },
      join.binding,
    );
    const undo = (): void => {
      forest.put(member, before[0]);
      forest.noteTaken(member, before[1]);
    };
    return { ...errand, pauseMs: 2 * errand.pauseMs, undo };
  }

  timetableOf(member: Member, keysPrint: number, places: Places): number[] {
    const { plan, around } = this;
    const numbers = placeNumbers(plan, around.masterKey, member, places, this.forest.trees);
    const flashed = around.peerLists.flashedWith(plan, member, keysPrint);
    return timetableBytes(plan, around.masterKey, member, flashed, sectionsOf(plan, member, numbers));
  }

  noteRound(session: TreeSession, outcomes: Outcome[]): void {
    for (const outcome of outcomes) {
      this.attendance.note(outcome, session.number);
      if (outcome.isAuthentic) outcome.path.forEach(this.around.onProof);
    }
  }

  /** The same object until something changes. */
  siteMap(): SiteMap {
    const { plan, forest, around } = this;
    const welcomed = plan.members.filter(({ presence }) => presence.isWelcomed).length;
    const key = [around.links.version, forest.version, welcomed, ...this.votingTrees.values()].join();
    const votingTree = (zone: Zone): number => this.votingTrees.get(zone) ?? 2 * zone.index;
    if (this.map?.key !== key)
      this.map = { key, map: siteMapOf(plan, forest.trees, around.links, votingTree) };
    return this.map.map;
  }

  /** The silent relay nearest to the station, if one stands in the way of a silent board. */
  silentRelayBefore(member: Member): Member | undefined {
    const isSilent = ({ role, dossier }: Member): boolean =>
      role === 'relay' && dossier.evidence.silences > 0;
    const blocking = this.forest.pathsTo(member).map((path) => path.slice(0, -1).find(isSilent));
    return blocking.every(Boolean) ? blocking[0] : undefined;
  }

  /** It may have been moved, so what was known of its links goes. False if it has come too often to be made much of. */
  private noteArrival(member: Member): boolean {
    if (!this.joinBudgets.has(member)) this.joinBudgets.set(member, new Allowance(JOINS.saved));
    if (!this.joinBudgets.get(member)!.spend()) return this.forest.pathsTo(member).length === 0;
    this.around.links.forget((key) => key === member.key);
    this.surveys.want();
    this.beatsSinceArrival = 0;
    return true;
  }

  private isStarved(zone: Zone): boolean {
    const present = (members: Member[]): Member[] =>
      admitted(members).filter((member) => !this.attendance.isMissing(member));
    return (
      hasTrees(zone) &&
      (present(zone.fusion).length <= zone.settings.threshold ||
        2 * present(zone.sensors).length <= admitted(zone.sensors).length)
    );
  }

  private at(stage: Stage, intoBeatMs: number, action: () => void): void {
    const { clock } = this.around;
    this.timers.push(
      clock.after(stage.beatStartMs + intoBeatMs - this.plan.oneWayMs - clock.nowMs(), action),
    );
  }

  private beginBeat(stage: Stage, voteOf: (zone: Zone) => ZoneVote | undefined, scouted: Zone[]): void {
    const { plan, forest, around, members } = this;
    const forwarders = members.filter(
      (member) => member.role !== 'sensor' && !this.attendance.isMissing(member),
    );
    this.timers.push(...this.surveys.beginBeat(stage, forwarders, () => [...drawBytes(around.random, 2)]));
    around.links.age();
    forest.beginBeat(this.isFrozen);
    this.beatsSinceArrival++;
    this.errands.age(members);
    this.inRange.clear();
    for (const budget of this.joinBudgets.values()) budget.earn(JOINS.perBeat);
    this.dueAtMs = this.surveys.isOn ? [stage.beatStartMs + plan.layout.surveyAtMs] : [];
    for (const zone of plan.zones) {
      const block = plan.layout.trees.blocks[zone.index];
      if (!block) continue;
      this.invitations.beginBeat(zone, this.isStarved(zone));
      this.dueAtMs.push(
        ...block.treesAtMs
          .filter((_, second) => forest.trees[2 * zone.index + second].size > 0)
          .map((atMs) => stage.beatStartMs + atMs),
      );
      const run = scouted.includes(zone)
        ? () => this.scout(stage, zone)
        : () => this.runBlock(stage, zone, voteOf(zone));
      this.at(stage, block.treesAtMs[0] - PLANNING_MS, run);
    }
  }

  private endBeat(): void {
    const gone = this.attendance.endBeat(this.members, this.around.isRadioUp());
    for (const member of gone) this.invitations.noteLoss(homeOf(this.plan, member)!, member);
    if (gone.some(({ role }) => role !== 'sensor')) this.surveys.want();
  }

  private sessionOf(
    stage: Stage,
    number: number,
    endMs: number,
    tree = this.forest.trees[number],
  ): TreeSession {
    const { plan, around } = this;
    const atMs = plan.layout.trees.blocks[number >> 1]!.treesAtMs[number & 1];
    const session = new TreeSession(
      stage,
      number,
      tree,
      treeKeyFor(plan, around.masterKey, null, number),
      atMs,
      endMs,
    );
    this.sessions.add(session);
    return session;
  }

  private runBlock(stage: Stage, zone: Zone, vote: ZoneVote | undefined): void {
    const { treesAtMs, endMs } = this.plan.layout.trees.blocks[zone.index]!;
    const first = 2 * zone.index;
    const [hasFirst, hasSecond] = [first, first + 1].map((number) => this.forest.trees[number].size > 0);
    const runTree = (number: number, isFollowed: boolean): Part => {
      const session = this.sessionOf(stage, number, isFollowed ? treesAtMs[1] : endMs);
      if (vote && (number === first || vote.channel.vote)) this.votingTrees.set(zone, number);
      const part: Part = {
        ...{ zone, vote: vote?.channel, hasSecond: isFollowed, blockEndMs: endMs },
        onCue: (closeAtMs) => vote!.open(closeAtMs),
        onVoteLeft: () => isFollowed || vote!.end(),
        onEnd: () => this.sessions.delete(session),
      };
      new Agenda(session, this, part).start();
      return part;
    };
    const firstPart = hasFirst ? runTree(first, hasSecond) : undefined;
    if (!hasFirst) vote?.open();
    const runSecond = (): unknown => firstPart?.hasSecond !== false && runTree(first + 1, false);
    if (hasSecond) this.at(stage, treesAtMs[1] - PLANNING_MS, runSecond);
    else if (!hasFirst) this.at(stage, zone.layout.votingAtMs, () => vote?.end());
  }

  /** For a zone that the station cues. A board that answers a fusion node, and that the station cannot hear, needs trees. */
  private scout(stage: Stage, zone: Zone): void {
    const present = admitted(zone.fusion).filter(
      (member) => isCurrent(member) && member.presence.isConfirmed && member.dossier.evidence.silences === 0,
    );
    const tree = new Map(present.map((member) => [member, { parent: null, parentRank: 0, forwards: false }]));
    const session = this.sessionOf(
      stage,
      2 * zone.index,
      this.plan.layout.trees.blocks[zone.index]!.endMs,
      tree,
    );
    const invitation = this.invitations.plan(session, zone, this.strayedFrom(zone), present, 0, false);
    session.run(invitation?.timing ?? session.time({ asks: [], notes: [], news: 0 }), true, () => {
      this.sessions.delete(session);
      for (const { member } of invitation?.joins ?? [])
        member.dossier.isFar ||= !this.inRange.has(member.boardId);
    });
  }

  private strayedFrom(zone: Zone): Member[] {
    return admitted(zone.members).filter(
      (member) => isCurrent(member) && member.dossier.evidence.silences >= 2 && !member.dossier.isFar,
    );
  }

  /** The zones that the station cues whose fusion nodes are to invite a missing board in this epoch. */
  zonesToScout(active: Zone[]): Zone[] {
    const { blocks } = this.plan.layout.trees;
    const wanted = active.filter(
      (zone) => !hasTrees(zone) && blocks[zone.index] && this.strayedFrom(zone).length > 0,
    );
    return wanted.filter((zone) => this.invitations.mayScout(zone));
  }
}
