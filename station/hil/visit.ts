import type { Frame } from '../../shared/frames/decode-frame.js';
import { FrameType, type HealthFields, type TallyFields } from '../../shared/frames/types.js';
import type { Part } from '../epoch/cues.js';
import type { Timing } from '../mesh/round.js';
import type { Outcome, TreeSession } from '../mesh/session.js';
import type { Zone } from '../plan/plan.js';
import type { Session } from '../plan/session.js';

export interface Heard extends Frame {
  bytes: Uint8Array;
  atMs: number;
}

/** What a scenario wants of an epoch. */
export interface Wish extends Omit<Part, 'pages'> {
  report?: boolean;
  /** The fusion node whose result opens the vote. */
  sender?: number;
  /** In place of the board's true cue. */
  falseCue?: 'replayed' | 'forged';
  /** Nothing is wanted after the report. */
  isBrief?: boolean;
  /** @internal In a tree: plans the session's last round. */
  round?(session: TreeSession): Timing;
}

/** @internal */
export interface LastRound {
  session: TreeSession;
  timing: Timing;
  /** Its first. */
  slot: number;
  /** Empty until it is over. */
  outcomes: Outcome[];
}

/** An epoch to which the board has been asked. */
export interface Visit {
  /** The board's, or for a relay the first. */
  zone: Zone;
  session: Session;
  epoch: number;
  startMs: number;
  wish?: Wish;
  /** The last frame that gave the board the time. */
  time: Uint8Array;
  /** How many frames had been heard from the board before. */
  heardBefore: number;
  /** Its authentic report pages. */
  tally?: Heard & { fields: TallyFields };
  health?: Heard & { fields: HealthFields };
  /** @internal In a tree: from its report. */
  forwardedFrames?: number;
  /** @internal In a tree: set as that round begins. */
  lastRound?: LastRound;
}

export type ReportedVisit = Visit & Required<Pick<Visit, 'tally' | 'health'>>;

/** Every epoch is cued as in clean air. */
export const CAUTION = 0;

export function isHop({ type }: Frame): boolean {
  return type >= FrameType.Hop && type <= FrameType.HopGap;
}

export function isReported(visit: Visit): visit is ReportedVisit {
  return visit.tally !== undefined && visit.health !== undefined;
}

/** From then on a fusion node takes orders. */
export function checkAtMs({ startMs, zone }: Visit): number {
  return startMs + zone.layout.checkAtMs[CAUTION];
}
