// What one tree's session is used for, round by round: the vote, then errands, then invitations and welcomes.
import { Note, PAYLOAD_BYTES, RoundNews, SENSORS_SECOND_TREE_EVERY } from '../../shared/mesh/slots.js';
import { type Member, admitted, isCurrent, standingOf } from '../health/member.js';
import { UNHEARD_EPOCHS_TO_ASK } from '../health/reports.js';
import type { Zone } from '../plan/plan.js';
import { pathIn } from '../plan/tree.js';
import type { Attendance } from './attendance.js';
import type { Errand, Errands } from './errands.js';
import { type Forest, isSilent } from './forest.js';
import type { Invitation, Invitations, Join } from './invitations.js';
import type { Timing } from './round.js';
import type { Outcome, TreeSession } from './session.js';
import type { Surveys } from './surveys.js';
import type { TreeVote } from './tree-vote.js';

/** A link that has lost something is tried so often in a session. */
const MOST_FAILED_ROUNDS = 3;

/** Of errands to one board in a session. One that was silent before gets a single try. */
const MOST_TRIES = 2;

const ROOMY_SESSION_MS = 20_000;

/** All who are listed hear the whole message and must hold it. */
const MOST_NOTE_BYTES = 30 * PAYLOAD_BYTES;

/** The parts of the mesh that a session draws on. */
export interface Office {
  forest: Forest;
  attendance: Attendance;
  errands: Errands;
  surveys: Surveys;
  invitations: Invitations;
  /** Puts the board into the session's tree for the next round. Without an answer it is taken out again. */
  welcome(session: TreeSession, join: Join): Errand & { undo(): void };
  noteRound(session: TreeSession, outcomes: Outcome[]): void;
}

export interface Part {
  zone: Zone;
  /** In a beat in which the zone's boards sense, and then while the vote is open. */
  vote?: TreeVote;
  /** For the first tree: the second is still to come. The agenda may take that one's time, and then clears this. */
  hasSecond: boolean;
  /** When the zone's block ends, from the start of the beat. */
  blockEndMs: number;
  /** The vote's turns are over by then. */
  onCue(closeAtMs: number): void;
  /** The vote can get no further in this session, or has needed it. */
  onVoteLeft(): void;
  onEnd(): void;
}

export class Agenda {
  private sensorsSleep = false;
  private failedRounds = 0;
  private hasLeftVote = false;
  /** Voters whose last answer was lost or spoilt. */
  private readonly failing = new Set<Member>();
  private joins: Join[] = [];
  /** How often each board has been sent an errand in vain. */
  private readonly misses = new Map<Member, number>();

  constructor(
    private readonly session: TreeSession,
    private readonly office: Office,
    private readonly part: Part,
  ) {}

  start(): void {
    const { session, part } = this;
    if (!part.vote || session.number % 2 === 1) return this.next();
    const cue = part.vote.cue(session);
    // A board with one place skips its work if the cue lists nobody.
    const hasWorkers =
      cue.asks.length > 0 || part.zone.members.some((member) => this.office.forest.placeCount(member) > 1);
    this.sensorsSleep =
      !this.pending().some(({ member }) => member.role === 'sensor') &&
      !this.missing().length &&
      // The vote may be the one that makes a sensor overdue.
      !admitted(part.zone.sensors).some(
        ({ presence }) => presence.unheardEpochs === UNHEARD_EPOCHS_TO_ASK - 1,
      );
    const news = cue.news | this.news | (this.sensorsSleep ? RoundNews.VotersOnly : 0);
    const timing = session.time({ ...cue, news, readyAtSlot: hasWorkers ? cue.readyAtSlot : 0 });
    part.onCue(session.timeOf(timing.nextSlot) - session.stage.plan.oneWayMs - 3);
    this.run({ ...timing, nextSlot: Math.max(timing.nextSlot, timing.answersSlot) }, false, (outcomes) =>
      // A witness's vote cannot be checked until its sender's result has come.
      this.noteVoters(outcomes.filter(({ lostAt, isAuthentic }) => lostAt || isAuthentic !== undefined)),
    );
  }

  private get news(): number {
    return this.office.surveys.isOn ? RoundNews.Survey : 0;
  }

  private pathTo(member: Member): Member[] | undefined {
    const { session, office, part } = this;
    const isAsleep = member.role === 'sensor' && (this.sensorsSleep || this.isSpared(member));
    const path = isAsleep ? undefined : pathIn(session.tree, member);
    if (!path || !office.attendance.isBroken(path, session.number)) return path;
    // A board that has passed nothing on has probably missed the cue, and sleeps until its next tree.
    const isLeftToSecond = part.hasSecond && office.attendance.isCut(path, session.number);
    return isLeftToSecond || this.failedRounds >= MOST_FAILED_ROUNDS ? undefined : path;
  }

  /** Whether the sensor takes its cue in the first tree as enough for this beat. */
  private isSpared(sensor: Member, number = this.session.number): boolean {
    const { office, session } = this;
    const first = number % 2 === 1 && pathIn(office.forest.trees[number - 1], sensor);
    const isCued = first && !office.attendance.isBroken(first, number - 1) && !first.some(isSilent);
    return !!isCued && session.stage.epoch % SENSORS_SECOND_TREE_EVERY !== 0;
  }

  private missing(): Member[] {
    const { zone } = this.part;
    const boards = [...zone.fusion, ...this.session.stage.plan.relays.members, ...zone.sensors];
    // An older board that is not at work may have been flashed since.
    const mayAnswer = (member: Member): boolean => isCurrent(member) || standingOf(member) !== 'current';
    const { attendance } = this.office;
    const isGone = (member: Member): boolean =>
      attendance.isMissing(member) || (!this.part.hasSecond && attendance.isLostAgain(member));
    return admitted(boards).filter((member) => mayAnswer(member) && isGone(member));
  }

  /** Nearest first, as a board moves only after its new parent. */
  private pending(): Errand[] {
    const { session, office, part } = this;
    const second = part.hasSecond ? office.forest.trees[session.number + 1] : undefined;
    const canWait = (member: Member): boolean => {
      const path = second && pathIn(second, member);
      return (
        !!path &&
        !office.attendance.isFailing(path) &&
        path.every(({ dossier }) => dossier.evidence.silences === 0)
      );
    };
    return [...session.tree.keys()]
      .flatMap((member) => {
        const path = this.pathTo(member);
        const tries = member.dossier.evidence.silences > 0 ? 1 : MOST_TRIES;
        const errand =
          path && (this.misses.get(member) ?? 0) < tries && office.errands.for(session, member, path);
        return errand && !(errand.urgency === 'routine' && canWait(member))
          ? [{ errand, depth: path.length }]
          : [];
      })
      .sort((one, other) => one.depth - other.depth)
      .map(({ errand }) => errand);
  }

  /** As many of the first as there is time for. */
  private fit<Each extends Errand>(errands: Each[]): { taken: Each[]; timing: Timing } | undefined {
    const timeOf = (some: Each[]): Timing =>
      this.session.time({
        asks: some,
        notes: some.flatMap(({ note }) => (note ? [note] : [])),
        news: this.news,
        pauseMs: Math.max(...some.map(({ pauseMs }) => pauseMs)),
      });
    let best: { taken: Each[]; timing: Timing } | undefined;
    for (let count = 1, bytes = 0; count <= errands.length && bytes <= MOST_NOTE_BYTES; count++) {
      const taken = errands.slice(0, count);
      const timing = timeOf(taken);
      if (timing.nextSlot > this.session.slotsLeft) break;
      bytes += taken.at(-1)!.note?.length ?? 0;
      best = { taken, timing };
    }
    return best;
  }

  private run(timing: Timing, isLast: boolean, then?: (outcomes: Outcome[]) => void): void {
    const { session, office } = this;
    session.run(timing, isLast, (outcomes) => {
      if (outcomes.some(({ lostAt, isAuthentic }) => lostAt || isAuthentic === false)) this.failedRounds++;
      office.noteRound(session, outcomes);
      then?.(outcomes);
      if (isLast) this.part.onEnd();
      else this.next();
    });
  }

  private next(): void {
    const isUrgent = ({ urgency }: Errand): boolean => urgency === 'now';
    const steps = [
      () => this.askVoters(),
      () => this.welcome(),
      () => this.runErrands(isUrgent),
      // While the zone's own boards are missing, they come before all that can wait.
      () => this.missing().some(({ role }) => role !== 'relay') && this.invite(),
      () => this.runErrands(() => true),
      () => this.fetchLinks(),
      () => this.invite(),
    ];
    if (steps.some((step) => step())) return;
    this.run(this.session.time({ asks: [], notes: [], news: this.news }), true);
  }

  private askVoters(): boolean {
    const { session, part } = this;
    if (!part.vote?.vote || this.hasLeftVote) return false;
    // While enough voters answer, those that do not are no reason to leave the tree: they may be captured.
    const sound = part.zone.fusion.filter((voter) => this.pathTo(voter) && !this.failing.has(voter));
    const hasQuorum = sound.length > part.zone.settings.threshold;
    const isWorthIt = !part.hasSecond || hasQuorum || this.failedRounds < 2;
    const losses = part.hasSecond ? Number(hasQuorum) : Infinity;
    const round = isWorthIt ? part.vote.nextRound((member) => !!this.pathTo(member), losses) : undefined;
    const timing =
      round &&
      session.time({ ...round, news: this.news | (this.canSensorsSleep() ? RoundNews.VotersOnly : 0) });
    if (!timing || timing.nextSlot > session.slotsLeft) {
      this.hasLeftVote = true;
      part.onVoteLeft();
      return false;
    }
    this.sensorsSleep = this.canSensorsSleep();
    part.vote.noteAsked();
    this.run(timing, false, (outcomes) => {
      this.noteVoters(outcomes);
      part.vote!.closeOrder();
    });
    return true;
  }

  private noteVoters(outcomes: Outcome[]): void {
    for (const { path, isAuthentic } of outcomes) this.failing[isAuthentic ? 'delete' : 'add'](path.at(-1)!);
  }

  private canSensorsSleep(): boolean {
    return this.sensorsSleep || !this.pending().some(({ member }) => member.role === 'sensor');
  }

  /** Those for whom there is no time look for another invitation. */
  private welcome(): boolean {
    const welcomes = this.joins.splice(0).map((join) => this.office.welcome(this.session, join));
    const round = this.fit(welcomes);
    for (const each of welcomes) if (!round?.taken.includes(each)) each.undo();
    if (round)
      this.run(round.timing, false, (outcomes) => {
        const isIn = (member: Member): boolean =>
          outcomes.some(({ path, isAuthentic }) => isAuthentic && path.at(-1) === member);
        for (const each of round.taken) {
          if (isIn(each.member)) this.office.attendance.noteJoin(each.member);
          else each.undo();
        }
      });
    return !!round;
  }

  private runErrands(isWanted: (errand: Errand) => boolean): boolean {
    const errands = this.pending();
    const round = this.fit(errands.filter(isWanted));
    if (!round) return false;
    for (const errand of round.taken) errand.onSent?.();
    // What fails of routine work can wait a beat, so it needs no further round to say that all is over.
    const isAll =
      round.taken.length === errands.length &&
      errands.every(({ urgency, note }) => urgency === 'routine' || !note) &&
      // One more silence calls for an invitation.
      errands.every(({ member }) => member.dossier.evidence.silences !== 1);
    this.run(round.timing, isAll && !this.mayInvite() && this.linkAsks().length === 0, (outcomes) =>
      this.noteMisses(outcomes),
    );
    return true;
  }

  private linkAsks(): Errand[] {
    const { session, office } = this;
    return [...session.tree.keys()].flatMap((member) => {
      const ask =
        !this.misses.has(member) &&
        this.pathTo(member) &&
        !office.attendance.isMissing(member) &&
        office.surveys.askOf(session, member);
      return ask ? [ask] : [];
    });
  }

  private fetchLinks(): boolean {
    const asks = this.linkAsks();
    const round = this.fit(asks.map((ask, at) => (at === 0 ? { ...ask, note: [Note.Links] } : ask)));
    if (round) this.run(round.timing, false, (outcomes) => this.noteMisses(outcomes));
    return !!round;
  }

  private noteMisses(outcomes: Outcome[]): void {
    for (const member of outcomes.flatMap(({ path, isAuthentic }) => (isAuthentic ? [] : path.slice(-1))))
      this.misses.set(member, (this.misses.get(member) ?? 0) + 1);
  }

  /** A zone that is cut off is rebuilt in its second tree, and keeps the first in case its links have only faded. */
  private mayInvite(): boolean {
    const { session, office, part } = this;
    const isKept = session.number % 2 === 0 && office.forest.isKeptAside(part.zone);
    return !isKept && office.invitations.hasBudget(part.zone) && this.missing().length > 0;
  }

  /** Half of a short block has no room for an invitation. Once the vote is over, the second tree can spare a beat. */
  private inSecondsTime(planned: () => Invitation | undefined): Invitation | undefined {
    const { session, part } = this;
    const { endMs } = session;
    if (!part.hasSecond || part.vote?.vote || endMs - session.atMs >= ROOMY_SESSION_MS) return undefined;
    session.endMs = part.blockEndMs;
    const invitation = planned();
    if (invitation) part.hasSecond = false;
    else session.endMs = endMs;
    return invitation;
  }

  private invite(): boolean {
    const { session, office, part } = this;
    if (!this.mayInvite() || (part.vote?.vote && !this.hasLeftVote)) return false;
    const isUsable = (member: Member): boolean => {
      const path = this.pathTo(member);
      return (
        !!path && !office.attendance.isBroken(path, session.number) && !path.some(office.attendance.isMissing)
      );
    };
    const inviters = [...session.tree.keys()].filter(isUsable);
    const planned = (): Invitation | undefined =>
      office.invitations.plan(session, part.zone, this.missing(), inviters, this.news, true);
    const invitation = planned() ?? this.inSecondsTime(planned);
    if (invitation) this.run(invitation.timing, false, () => (this.joins = invitation.joins));
    return !!invitation;
  }
}
