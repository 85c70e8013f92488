// Hangs a board that calls next to the station, and holds that tree's session in each epoch, by the production code.
//
// A session has a round for a report if that is wished, and then one of a scenario's own.
import { readUint16 } from '../../shared/frames/bytes.js';
import { Note } from '../../shared/mesh/slots.js';
import type { Cancel } from '../common/clock.js';
import type { Calls } from '../epoch/calls.js';
import { REPORT_FRAMES, signedBody } from '../mesh/errands.js';
import { type Timing, pauseFor } from '../mesh/round.js';
import { TreeSession } from '../mesh/session.js';
import { firstPlacesOf, treeKeyFor } from '../plan/timetables.js';
import { type Tree, setPlaces } from '../plan/tree.js';
import { type Lobby, type Usher, openCalls, passCall } from './usher.js';
import { type Heard, type Visit } from './visit.js';

/** From a board's first call to its first epoch, and at least from its last call. Without native AES it takes this long. */
const LEAD_MS = { first: 8000, least: 3000 };
const PREPARING_MS = 30;

export class TreeUsher implements Usher {
  private calls: Calls | undefined;
  private session: TreeSession | undefined;
  private cancelEpoch: Cancel | undefined;
  private readonly tree: Tree = new Map();
  /** It has reported since it was put in the tree. A call then shows only that it has missed a cue. */
  private isSettled = false;

  constructor(
    private readonly lobby: Lobby,
    private readonly masterKey: Uint8Array,
  ) {}

  hear(call: Heard): void {
    if (!this.calls || this.lobby.isRenewing) this.calls = this.openSession();
    passCall(this.calls, call);
  }

  hearHop({ bytes, atMs }: Heard): void {
    this.session?.hear(bytes, atMs);
  }

  stop(): void {
    this.cancelEpoch?.();
    this.session?.cancel();
    this.isSettled = false;
  }

  private openSession(): Calls {
    const { calendar, firstEpoch } = this.lobby.openSession();
    calendar.move(firstEpoch, this.lobby.medium.clock.nowMs() + LEAD_MS.first);
    return openCalls(this.lobby, this.masterKey, {
      wantsCallFrom: () => !this.isSettled,
      admit: () => this.admit(),
    });
  }

  private admit(): void {
    const { desk, medium } = this.lobby;
    this.stop();
    this.tree.clear();
    setPlaces([this.tree], desk.member, firstPlacesOf(desk.plan, desk.member));
    this.awaitEpoch(
      desk.calendar.nextBefore(desk.zone.layout.cuesAtMs, medium.clock.nowMs() + LEAD_MS.least),
    );
  }

  /** A board that finds no session calls. */
  private awaitEpoch(epoch: number): void {
    const { lobby } = this;
    const { calendar, zone, plan } = lobby.desk;
    const atMs = calendar.startMs(epoch) + zone.layout.cuesAtMs - plan.oneWayMs - PREPARING_MS;
    this.cancelEpoch = lobby.medium.clock.after(atMs - lobby.medium.clock.nowMs(), () => {
      if (lobby.isRenewing) return;
      this.hold(lobby.noteVisit(epoch, lobby.wish));
      this.awaitEpoch(epoch + 1);
    });
  }

  private sessionFor({ epoch, startMs, wish }: Visit): TreeSession {
    const { desk, medium, downlink } = this.lobby;
    const { plan, member } = desk;
    const { treesAtMs, endMs } = plan.layout.trees.blocks[0]!;
    const signer = wish?.falseCue === 'forged' ? plan.members.find((other) => other !== member)! : null;
    const signedEpoch = wish?.falseCue === 'replayed' ? epoch - 1 : epoch;
    const stage = { plan, clock: medium.clock, downlink, epoch: signedEpoch, beat: 0, beatStartMs: startMs };
    return new TreeSession(
      stage,
      0,
      this.tree,
      treeKeyFor(plan, this.masterKey, signer, 0),
      treesAtMs[0],
      endMs,
    );
  }

  private hold(visit: Visit): void {
    const session = (this.session = this.sessionFor(visit));
    const { report, round } = visit.wish ?? {};
    const rounds = [
      ...(report ? [() => this.reportRound(session, visit)] : []),
      ...(round ? [() => round(session)] : []),
    ];
    // A relay takes an epoch's first round for the cue, in which it has no answer of its own.
    if (rounds.length === 0 || this.lobby.desk.member.role === 'relay')
      rounds.unshift(() => session.time({ asks: [], notes: [], news: 0 }));
    const runNext = (): void => {
      const timing = rounds.shift()!();
      if (rounds.length > 0) return session.run(timing, false, runNext);
      const last: Visit['lastRound'] = { session, timing, slot: session.slot, outcomes: [] };
      visit.lastRound = last;
      session.run(timing, true, (outcomes) => (last.outcomes = outcomes));
    };
    runNext();
  }

  private reportRound(session: TreeSession, visit: Visit): Timing {
    const { lobby } = this;
    const { member, reports } = lobby.desk;
    const take = (answer: Uint8Array): boolean => {
      const body = signedBody(member, Note.Report, session.binding, answer);
      if (!body) return false;
      reports.takeWhole(member, visit.epoch, body);
      const { tally, health } = member.dossier.account;
      const first = lobby.heard.find(({ atMs }) => atMs > session.timeOf(timing.answersSlot - 1 / 4))!;
      visit.tally = { ...first, fields: tally! };
      visit.health = { ...first, fields: health! };
      visit.forwardedFrames = readUint16(body, body.length - 2);
      return (this.isSettled = lobby.hasProof = true);
    };
    const asks = [{ member, frames: REPORT_FRAMES, take }];
    const timing = session.time({ asks, notes: [], news: 0, pauseMs: pauseFor(member) });
    return timing;
  }
}
