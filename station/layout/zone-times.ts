// Where everything lies in one zone's part of the period: cues, reports, passes of readings, turns, check, polls.
import { BURST_MS } from '../../shared/advert.js';
import { FIRST_WITNESS_TURN } from '../../shared/frames/types.js';
import { PAGES_PER_REPORT } from '../../shared/node/report.js';
import { BUNDLING_MS, JUDGING_MS } from '../../shared/node/turn.js';
import {
  type NetworkShape,
  REPLY_CPU_MS,
  REPLY_SLOT_MS,
  type Schedule,
  TAGS_PER_FRAME,
  exchangeMs,
  planSchedule,
} from '../../shared/schedule.js';
import type { SchemeName } from '../../shared/schemes/election.js';
import type { FusionTimes } from '../../shared/timetable.js';
import { OLD_HOP_MS, PACES, type Pace, type Way } from './paces.js';

export const MEMBERS_PER_CUE = 4;

/** Up to this many sensors, a fusion node takes trouble for the sake of a single one. */
export const FEW_SENSORS = 8;

// The allowances for a board's own work are one and a half times what its firmware takes, or more.

/** The work around a burst. */
const AROUND_A_BURST_MS = 7;

/** To fuse the readings and sign the result. */
const FUSING_MS = 115;

/** To check one reading, with a margin and as counted. A board's queue holds so many that are waiting for it. */
const CHECKING_MS = 14;
const COUNTED_CHECKING_MS = 11.5;
const QUEUED_READINGS = 22;

/** For a board without native AES to check its cue and sign its report. */
const REPORTING_MS = 500;

/** Close slots collide, and each reading must be checked before too many more have come. A small zone has time to spare. */
const READING_SLOT_MS = { shortest: 8, collisionFree: 22, shared: 110 };

/** Between the last frame of one part of the period and the first of the next. */
export const MARGIN_MS = 300;

export interface ZoneShape extends NetworkShape {
  threshold: number;
  scheme: SchemeName;
  isSilent: boolean;
  /** Some of its frames may pass through forwarders. */
  isRelayed: boolean;
  /** Its boards of settings format 1 work out their times from this, and the rest must keep to them. */
  released?: NetworkShape;
  /** @internal */
  way: Way;
  /** @internal */
  burstMs: number;
}

/** The cues and reports of one zone, or of the relays of settings format 2. */
export interface Roll {
  cuesAtMs: number;
  /** From one cue to the next, and from one copy of a cue to the next. */
  cueGapMs: number;
  cueStepMs: number;
  cueCopies: number;
  /** When the last copy of the last cue leaves the station. */
  lastCueAtMs: number;
  /** The longest that forwarders of settings format 2 hold up a frame. */
  lagMs: number;
  frameGapMs: number;
  reportsAtMs: number;
  reportSlotMs: number;
  reportsEndMs: number;
}

type VoteTimes = Pick<
  FusionTimes,
  | 'resultAtMs'
  | 'votesAtMs'
  | 'checkAtMs'
  | 'resultCopies'
  | 'voteCopies'
  | 'resultStepMs'
  | 'turnMs'
  | 'voteStepMs'
> & {
  /** For each level of caution: how many witnesses have a turn, and when the last frame of the turns has been sent. */
  witnessTurns: number[];
  turnsEndMs: number[];
};

interface Window {
  /** The first sensor's slot for the first group, in the last pass. */
  lastPassAtMs: number;
  passes: number[];
  passStepMs: number;
  groupStepMs: number;
  /** A fusion node listens from this long before a pass, for this long. */
  earlyMs: number;
  passMs: number;
}

export interface ZoneLayout extends Schedule, Roll, Window, VoteTimes {
  shape: ZoneShape;
  /** Where an epoch starts for its boards of settings format 1. */
  originMs: number;
  replySlotMs: number;
  quietMs: number;
  allowanceMs: number;
}

/** For a board to check an order and sign its answer. The slowest, a one-round objection, takes about 110 ms. */
export function replyAllowanceMs(shape: ZoneShape): number {
  return shape.released ? REPLY_CPU_MS : (shape.scheme === 'one-round' ? 120 : 105) + shape.burstMs;
}

/** How long the station waits after an order that it has sent itself, which calls for `replies` frames. */
export function answerWaitMs(shape: ZoneShape, replies: number): number {
  const { frameGapMs, lagMs } = PACES[shape.way];
  const thereAndBackMs = 2 * Math.max(0, lagMs - OLD_HOP_MS);
  const furtherMs = replyAllowanceMs(shape) - REPLY_CPU_MS + thereAndBackMs;
  return exchangeMs(shape, 1) + furtherMs + (replies - 1) * (frameGapMs || REPLY_SLOT_MS);
}

export function planRoll(
  atMs: number,
  boards: number,
  cues: number,
  pace: Pace,
  frameMs: number,
  burstMs: number,
): Roll {
  const { frameGapMs, lagMs, cueCopies } = pace;
  const boardFrameMs = frameGapMs || burstMs + AROUND_A_BURST_MS;
  const slotMs = Math.max(boardFrameMs, Math.ceil(frameMs) + 2);
  // A node on its own stops at its first copy, so copies follow each other. Forwarders must sit through all that are
  // sent, so there second copies come after all the first.
  const [cueGapMs, cueStepMs] = frameGapMs ? [slotMs, cues * slotMs] : [cueCopies * slotMs, slotMs];
  const lastCueAtMs = atMs + Math.max(0, cues * cueCopies - 1) * slotMs;
  const reportsAtMs = lastCueAtMs + lagMs + REPORTING_MS;
  const reportSlotMs = PAGES_PER_REPORT * boardFrameMs;
  const reportsEndMs = reportsAtMs + boards * reportSlotMs + lagMs;
  return {
    ...{ cuesAtMs: atMs, cueGapMs, cueStepMs, cueCopies, lastCueAtMs, lagMs, frameGapMs },
    ...{ reportsAtMs, reportSlotMs, reportsEndMs },
  };
}

export function readingCopiesOf(shape: ZoneShape): number {
  return shape.sensorCount <= FEW_SENSORS ? PACES[shape.way].readingCopies : 1;
}

/** The passes of a bad day come before the usual ones, so that the vote begins at the same time on any day. */
function planSensing(shape: ZoneShape, atMs: number, passes: number[]): Schedule & Window {
  const { sensorCount, fusionCount } = shape;
  const { guardMs, earlyMs } = PACES[shape.way];
  const { shortest, collisionFree, shared } = READING_SLOT_MS;
  const withinQueueMs = Math.ceil(COUNTED_CHECKING_MS * (1 - QUEUED_READINGS / sensorCount));
  const readingSlotMs = Math.max(
    shortest,
    withinQueueMs,
    Math.min(Math.floor(shared / sensorCount), collisionFree),
  );
  const passMs =
    earlyMs + (sensorCount - 1) * readingSlotMs + readingCopiesOf(shape) * (shape.burstMs + 1) - 2 + guardMs;
  const groupCount = Math.ceil(fusionCount / TAGS_PER_FRAME);
  const groupStepMs = passMs + 2;
  const backlogMs = Math.min(Math.max(0, sensorCount * CHECKING_MS - passMs), QUEUED_READINGS * CHECKING_MS);
  // A fusion node must have seen whether it has enough before its next pass.
  const passStepMs = Math.max(groupCount * groupStepMs, passMs + backlogMs + FUSING_MS / 2 + guardMs) | 0;
  const windowAtMs = atMs + earlyMs + 4;
  const lastPassAtMs = windowAtMs + (Math.max(...passes) - 1) * passStepMs;
  const windowEndMs = lastPassAtMs + (groupCount - 1) * groupStepMs - earlyMs + passMs;
  const votingAtMs = windowEndMs + FUSING_MS + backlogMs;
  const syncListenMs = planSchedule(shape).syncListenMs;
  const copyMs = sensorCount * readingSlotMs;
  return {
    ...{
      syncListenMs,
      senseAtMs: atMs,
      windowAtMs,
      guardMs,
      readingSlotMs,
      copyMs,
      groupMs: groupStepMs,
      groupCount,
    },
    ...{ windowEndMs, votingAtMs, votingEndMs: votingAtMs, activeMs: votingAtMs },
    ...{ lastPassAtMs, passes, passStepMs, groupStepMs, earlyMs, passMs },
  };
}

function releasedSensing(shape: NetworkShape, originMs: number): Schedule & Window {
  const schedule = planSchedule(shape);
  for (const name of ['senseAtMs', 'windowAtMs', 'windowEndMs', 'votingAtMs', 'votingEndMs'] as const)
    schedule[name] += originMs;
  const { windowAtMs, copyMs, groupMs, guardMs } = schedule;
  return {
    ...schedule,
    lastPassAtMs: windowAtMs + copyMs,
    passes: PACES.direct.passes.map(() => 2),
    passStepMs: copyMs,
    groupStepMs: groupMs,
    earlyMs: guardMs,
    passMs: copyMs + BURST_MS + 2 * guardMs,
  };
}

/** In clean air only those have a turn whom the paper would surely ask, so that the boards' counts are the paper's. */
function witnessTurnsOf({ scheme, fusionCount, threshold, isSilent, way }: ZoneShape): number[] {
  const { hasSpareWitnesses, mostTurns, passes } = PACES[way];
  const surelyAsked = scheme === 'variant' ? Math.min(threshold, fusionCount - threshold) : threshold;
  const spares = [0, Math.ceil(threshold / 3), threshold + 1, fusionCount];
  return passes.map((_, level) =>
    Math.min(
      scheme === 'witness' ? fusionCount : surelyAsked + (isSilent || !hasSpareWitnesses ? 0 : spares[level]),
      fusionCount - 1,
      mostTurns - FIRST_WITNESS_TURN,
    ),
  );
}

function planTurns(shape: ZoneShape, votingAtMs: number, guardMs: number): VoteTimes {
  const { scheme, linkDelayMs, fusionCount, released, burstMs } = shape;
  const { frameGapMs, resultCopies, voteCopies } = PACES[shape.way];
  const boardFrameMs = burstMs + AROUND_A_BURST_MS;
  const resultStepMs = frameGapMs || boardFrameMs;
  // A one-round witness must have heard the one before it.
  const turnMs = frameGapMs || burstMs + (scheme === 'one-round' ? 21 : 1);
  const witnessTurns = witnessTurnsOf(shape);
  const voteStepMs = Math.max(witnessTurns.at(-1)! * turnMs, boardFrameMs);
  // In a tree the sender's own place in the list takes a turn.
  const idleTurns = Number(shape.way === 'trees');
  const votesMs = witnessTurns.map(
    (turns, level) => (voteCopies[level] - 1) * voteStepMs + (turns + idleTurns) * turnMs,
  );
  // Through a forwarder, or the station's echo.
  const overhearingMs = frameGapMs ? OLD_HOP_MS + BURST_MS : Math.min(linkDelayMs, 60) + 2 * (burstMs - 1);
  const isBaseline = scheme === 'witness';
  const resultFrames = isBaseline ? 1 + Math.ceil((fusionCount - 1) / TAGS_PER_FRAME) : 1;
  // In a tree nobody needs to overhear the baseline's result.
  const copies = isBaseline && idleTurns ? [1] : resultCopies;
  const resultMs = copies.map((count) => count * resultFrames * resultStepMs);
  const resultAtMs = votesMs.map(
    (ms) => votingAtMs + (isBaseline ? ms + guardMs + (frameGapMs && overhearingMs) + BUNDLING_MS : 0),
  );
  const votesAtMs = resultMs.map(
    (ms) => votingAtMs + (isBaseline ? 0 : Math.max(ms, overhearingMs) + guardMs + JUDGING_MS),
  );
  const turnsEndMs = votesMs.map((ms, level) =>
    isBaseline ? resultAtMs[level] + resultMs[level] : votesAtMs[level] + ms,
  );
  // Farther zones keep their nodes waiting a little, which is cheaper than keeping all forwarders waiting.
  const checkAtMs = turnsEndMs.map((ms) =>
    released ? votingAtMs : ms + (frameGapMs ? 0 : guardMs) + linkDelayMs,
  );
  return {
    ...{ resultAtMs, votesAtMs, checkAtMs, resultCopies: copies, voteCopies },
    ...{ resultStepMs, turnMs, voteStepMs, witnessTurns, turnsEndMs },
  };
}

/** All that follows the roll. `share` of the longest possible vote is allowed for, and none is under 0 or over 1. */
export function planZone(shape: ZoneShape, roll: Roll, share: number): ZoneLayout {
  const { fusionCount, released } = shape;
  const pace = PACES[shape.way];
  const originMs = roll.reportsEndMs;
  const passes = share === 0 ? pace.passes.map(() => 2) : pace.passes;
  const sensing = released ? releasedSensing(released, originMs) : planSensing(shape, originMs, passes);
  const turns = planTurns(shape, sensing.votingAtMs, sensing.guardMs);
  const waitMs = (replies: number): number => answerWaitMs(shape, replies);
  // The one-round scheme's worst case, in which every node uses every attempt, and no later than it always was.
  const longestMs = fusionCount * shape.attempts * (waitMs(1) - replyAllowanceMs(shape) + REPLY_CPU_MS);
  const votingEndMs = Math.round(
    Math.max(
      sensing.votingAtMs + share * longestMs,
      Math.max(...turns.checkAtMs) + Math.min(4 * waitMs(1), longestMs),
    ),
  );
  return {
    ...sensing,
    ...roll,
    ...turns,
    shape,
    originMs,
    votingEndMs,
    activeMs: votingEndMs + MARGIN_MS,
    replySlotMs: pace.frameGapMs || REPLY_SLOT_MS,
    quietMs: pace.frameGapMs ? Math.round(1.7 * waitMs(2)) : 4 * waitMs(TAGS_PER_FRAME),
    allowanceMs: Math.round(1.6 * (sensing.groupCount + 3) * waitMs(pace.frameGapMs ? 1 : TAGS_PER_FRAME)),
  };
}
