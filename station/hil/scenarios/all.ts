import type { Scenario } from '../bench.js';
import { forgedPoll, forgedReadings, forgedRest, replayedOrder } from './attacks.js';
import { counters } from './counters.js';
import { answering, forwarding, newPlaces, offDuty, reportingGap, wrongHopTag } from './forwarding.js';
import { forgedCue, replayedCue, replayedPage, replayedTime } from './impostors.js';
import { joining, keepingTime, newSettings, reboot, sleeping } from './life.js';
import { memoryHeadroom, replyTime } from './resources.js';
import { senderTurn, witnessTurn } from './turns.js';
import { agreeing, disagreeing, missedResult, relaying } from './voting.js';
import { fusing, knownInput, sensing } from './work.js';

/** Any order works. In this one, all that runs over the air without --wait fits one vote. */
export const SCENARIOS: readonly Scenario[] = [
  joining,
  replayedTime,
  replayedPage,
  replayedCue,
  forgedCue,
  keepingTime,
  sensing,
  knownInput,
  senderTurn,
  fusing,
  agreeing,
  disagreeing,
  missedResult,
  relaying,
  replayedOrder,
  forgedPoll,
  forgedRest,
  forgedReadings,
  witnessTurn,
  counters,
  sleeping,
  replyTime,
  memoryHeadroom,
  offDuty,
  answering,
  newPlaces,
  forwarding,
  reportingGap,
  wrongHopTag,
  newSettings,
  reboot,
];
