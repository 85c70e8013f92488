// Answers the board's calls through the production switchboard, and cues its epochs.
//
// Over the cable epochs are a period apart. Over the air each cue tells the board to call afterwards, and each answer
// puts the next epoch a moment away.
import { FrameType } from '../../shared/frames/types.js';
import type { Cancel } from '../common/clock.js';
import { type News, type Part, cueFrame } from '../epoch/cues.js';
import type { Calls } from '../epoch/calls.js';
import type { Desk } from './desk.js';
import { type Lobby, type Usher, openCalls, passCall } from './usher.js';
import { CAUTION, type Heard, type Visit } from './visit.js';

/** For a board to call again, and to take up its timetable. Over the cable, waiting costs nothing. */
const LEAD_MS = { air: 1000, oldRelay: 4500, cable: 10_000 };

/** A sensor or a relay may have no native AES, and then each page and each tag takes a while. */
const SLOW_BOARD_MS = { timetable: 2500, perFusionNode: 100 };
const PREPARING_MS = 30;

export class TimetableUsher implements Usher {
  private switchboard: Calls | undefined;
  private nextEpoch = 0;
  private timers: Cancel[] = [];

  constructor(
    private readonly lobby: Lobby,
    private readonly masterKey: Uint8Array,
  ) {}

  hear(call: Heard): void {
    if (!this.switchboard || this.lobby.isRenewing) this.switchboard = this.openSession();
    passCall(this.switchboard, call);
  }

  stop(): void {
    for (const cancel of this.timers.splice(0)) cancel();
  }

  private openSession(): Calls {
    const { medium } = this.lobby;
    const desk = this.lobby.openSession();
    const { plan, member, zone } = desk;
    this.nextEpoch = desk.firstEpoch;
    if (!medium.isLossless) {
      // No other board needs a slot, so it may call as soon as its work is done.
      const { votingAtMs, checkAtMs, quietMs } = zone.layout;
      const callsAtMs = member.role === 'relay' ? checkAtMs[CAUTION] + 2 * quietMs : votingAtMs;
      plan.layout = { ...plan.layout, callsAtMs, callSlotMs: 0 };
    }
    return openCalls(this.lobby, this.masterKey, {
      // Asked only when an answer is about to go out.
      hasTime: (forMs) => {
        this.bringEpochForward(desk, forMs);
        return true;
      },
    });
  }

  private bringEpochForward({ member, zone, group, plan, calendar }: Desk, answerMs: number): void {
    const { timetable, perFusionNode } = SLOW_BOARD_MS;
    const sensingMs =
      zone.fusion.length * perFusionNode + (zone.settings.measurement.script?.timeLimitMs ?? 0);
    const slowMs = { fusion: 0, relay: timetable, sensor: timetable + sensingMs };
    const airMs = group.layout.frameGapMs ? LEAD_MS.oldRelay : LEAD_MS.air;
    const leadMs = this.lobby.medium.isLossless ? LEAD_MS.cable : airMs;
    const cuesAtMs =
      this.lobby.medium.clock.nowMs() + answerMs + plan.oneWayMs + leadMs + slowMs[member.role];
    calendar.move(this.nextEpoch, cuesAtMs - group.layout.cuesAtMs);
    this.stop();
    this.awaitEpoch();
  }

  /** For what is to be on the air at that time into the epoch. */
  private at(epoch: number, intoEpochMs: number, action: () => void): void {
    const { medium, desk } = this.lobby;
    const atMs = desk.calendar.startMs(epoch) + intoEpochMs - desk.plan.oneWayMs;
    this.timers.push(medium.clock.after(atMs - medium.clock.nowMs(), action));
  }

  private awaitEpoch(): void {
    const { lobby } = this;
    this.at(this.nextEpoch, lobby.desk.group.layout.cuesAtMs - PREPARING_MS, () => {
      this.stop();
      this.cue(lobby.noteVisit(this.nextEpoch, lobby.isRenewing ? undefined : lobby.wish));
      this.nextEpoch += lobby.desk.epochStep;
      this.awaitEpoch();
    });
  }

  private cue({ epoch, session, wish = {} }: Visit): void {
    const { desk, medium, downlink, isRenewing, settingsFormat } = this.lobby;
    const { member, group, plan } = desk;
    const sample = member.role === 'sensor' ? [FrameType.Sample] : [];
    const pages = wish.report ? [FrameType.Tally, FrameType.Health, ...sample] : [];
    desk.reports.ask(member, epoch, pages);
    // Any later board would read this as the order to enter service mode.
    const forwards = settingsFormat === 2 && wish.forwards;
    const part: Part = { mustCall: isRenewing || !medium.isLossless, ...wish, forwards, pages };
    const news: News = {
      caution: CAUTION,
      searchCode: 0,
      hasReports: pages.length > 0,
      sender: wish.sender ?? 0,
    };
    const captured = plan.members.find((other) => other !== member)!;
    const signer = wish.falseCue === 'forged' ? { ...member, stationKey: captured.stationKey } : member;
    const cues = group.cues.map((members) => members.map((each) => (each === member ? signer : each)));
    const cue = cues.findIndex((members) => members.includes(signer));
    const binding = session.binding(wish.falseCue === 'replayed' ? epoch - desk.epochStep : epoch);
    const { cuesAtMs, cueCopies, cueGapMs, cueStepMs } = group.layout;
    for (let copy = 0; copy < cueCopies; copy++) {
      const frame = cueFrame({ ...group, cues }, cue, copy, binding, news, new Map([[signer, part]]))!;
      this.at(epoch, cuesAtMs + cue * cueGapMs + copy * cueStepMs, () => downlink.sendAsIs(frame));
    }
  }
}
