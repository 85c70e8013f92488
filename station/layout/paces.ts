// What differs in a zone's times with the way that its frames take.
import { MAX_HOPS } from '../../shared/limits.js';

/** The station cues the boards itself; or trees of boards pass its frames on; or boards of settings format 2 do. */
export type Way = 'direct' | 'trees' | 'old-forwarders';

/** The longest that a board of settings format 2 holds a frame up. */
export const OLD_HOP_MS = 30;

/** The lists are by level of caution. */
export interface Pace {
  /** Frames keep this far apart for the sake of forwarders that are deaf while they send, and come this much later. */
  frameGapMs: number;
  lagMs: number;
  cueCopies: number;
  /** A fusion node listens this much longer than it should need to, and opens a pass this early. */
  guardMs: number;
  earlyMs: number;
  passes: number[];
  /** In a zone so small that each sensor matters, a pass has this many copies of its reading, which meet as many channels. */
  readingCopies: number;
  /** Where some links are poor on one channel, or some sensors out of range, a fusion node does not wait for them all. */
  isPatchy: boolean;
  hasSpareWitnesses: boolean;
  mostTurns: number;
  resultCopies: number[];
  voteCopies: number[];
}

export const PACES: Record<Way, Pace> = {
  direct: {
    ...{ frameGapMs: 0, lagMs: 0, cueCopies: 4, guardMs: 12, earlyMs: 12 },
    ...{ passes: [2, 2, 3, 4], readingCopies: 1, isPatchy: false, hasSpareWitnesses: true, mostTurns: 32 },
    ...{ resultCopies: [1, 2, 3, 4], voteCopies: [1, 1, 2, 3] },
  },
  // Each hop mends its own losses, so there is one level of caution. The turns are for overhearing alone.
  trees: {
    ...{ frameGapMs: 0, lagMs: 0, cueCopies: 0, guardMs: 14, earlyMs: 12 },
    ...{ passes: [5], readingCopies: 3, isPatchy: true, hasSpareWitnesses: false, mostTurns: 31 },
    ...{ resultCopies: [7], voteCopies: [1] },
  },
  // Such a forwarder would drop a second copy, and the top bit of a turn has another use.
  'old-forwarders': {
    ...{ frameGapMs: 70, lagMs: MAX_HOPS * OLD_HOP_MS, cueCopies: 2, guardMs: 26, earlyMs: 38 },
    ...{ passes: [4, 4, 4, 4], readingCopies: 1, isPatchy: true, hasSpareWitnesses: true, mostTurns: 16 },
    ...{ resultCopies: [1, 1, 1, 1], voteCopies: [1, 1, 1, 1] },
  },
};
