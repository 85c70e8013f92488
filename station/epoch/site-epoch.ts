// One period of the zones that the station cues itself: sends each cue at its time, and opens each vote.
import { DELAY_STEP_MS, SECOND_CUES_FROM_CAUTION } from '../../shared/frames/types.js';
import type { Cancel } from '../common/clock.js';
import type { Group, Plan, Zone } from '../plan/plan.js';
import { type News, cueFrame } from './cues.js';
import type { Verdict } from './outcome.js';
import type { Programme } from './programme.js';
import type { Term } from './term.js';
import type { Stage } from './verdict.js';
import { ZoneEpoch } from './zone-epoch.js';

/** No node waits longer for its cue. */
const MAX_CUE_LATENESS_MS = 100;

export interface EpochEvents {
  onVoting(zone: Zone, isVoting: boolean): void;
  /** Without a verdict, no vote was held. */
  onZoneDone(zone: Zone, verdict: Verdict | undefined): void;
}

export class SiteEpoch {
  readonly zones: ZoneEpoch[];
  /** Set once any zone's vote has opened. */
  hasVoted = false;
  private readonly timers = new Set<Cancel>();

  constructor(
    private readonly plan: Plan,
    readonly programme: Programme,
    term: Term,
    private readonly stage: Stage,
    private readonly events: EpochEvents,
  ) {
    this.zones = programme.zones.map((each) => new ZoneEpoch(each, stage, term));
  }

  start(): void {
    const { plan, programme } = this;
    this.sendCues(plan.relays, programme.relayNews);
    for (const zoneEpoch of this.zones) {
      this.sendCues(zoneEpoch.programme.zone, zoneEpoch.programme.news);
      this.at(zoneEpoch.opensAtMs, () => this.open(zoneEpoch));
    }
  }

  cancel(): void {
    for (const cancel of this.timers) cancel();
    for (const zone of this.zones) zone.abandon();
  }

  /** The zone whose frames are on the air at that moment. */
  zoneAt(atMs: number): ZoneEpoch | undefined {
    const intoEpochMs = atMs - this.stage.startMs;
    return this.zones.filter(({ programme }) => programme.zone.layout.cuesAtMs <= intoEpochMs).at(-1);
  }

  private at(intoEpochMs: number, action: () => void): void {
    const { clock, startMs } = this.stage;
    this.timers.add(clock.after(startMs + intoEpochMs - clock.nowMs(), action));
  }

  private sendCues(group: Group, news: News): void {
    const { downlink, clock, startMs, oneWayMs, epoch } = this.stage;
    const { parts } = this.programme;
    const { cuesAtMs, cueCopies, cueGapMs, cueStepMs, frameGapMs } = group.layout;
    const binding = group.session.binding(epoch);
    // In clean air a third copy is more than enough, and through forwarders one must do.
    const copies = cueCopies - (news.caution < SECOND_CUES_FROM_CAUTION ? 1 : 0);
    group.cues.forEach((members, cue) => {
      for (let copy = 0; copy < copies && members.some((member) => parts.has(member)); copy++) {
        const dueMs = cuesAtMs + cue * cueGapMs + copy * cueStepMs - oneWayMs;
        const frame = cueFrame(group, cue, copy, binding, news, parts)!;
        this.at(dueMs, () => {
          const lateMs = clock.nowMs() + downlink.backlogMs() - startMs - dueMs;
          frame[frame.length - 1] = Math.max(0, Math.round(lateMs / DELAY_STEP_MS));
          if (lateMs <= MAX_CUE_LATENESS_MS + frameGapMs) downlink.sendAsIs(frame);
        });
      }
    });
  }

  private open(zoneEpoch: ZoneEpoch): void {
    const { zone } = zoneEpoch.programme;
    const { events } = this;
    this.hasVoted = true;
    if (!this.programme.holdsVotes) {
      zoneEpoch.rest();
      return events.onZoneDone(zone, undefined);
    }
    events.onVoting(zone, true);
    zoneEpoch.open((verdict) => {
      events.onVoting(zone, false);
      events.onZoneDone(zone, verdict);
    });
  }
}
