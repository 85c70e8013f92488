// What the station has seen of one node. Only authentic frames count against it, and only in epochs whose quorum
// accepted a result; silence goes to the link quality and nowhere else. Old acts fade, so a flag can clear.
import { withinTolerance } from '../../shared/agreement.js';
import { countBits } from '../../shared/frames/bytes.js';
import type { Turn } from '../../shared/polling/polling.js';
import type { ElectionRules, Proposal } from '../../shared/schemes/election.js';
import type { Flag } from '../epoch/outcome.js';

/** Each new act leaves this much of the weight of earlier ones: a memory of about twenty. */
const FADE = 0.95;

/** Acts also fade while a node is not asked: by half in 350 epochs. */
const FADE_PER_EPOCH = 0.998;

// Four rejected results that are most of what it sent. An honest node's is rejected when it heard odd sensors.
const FORGING = { weight: 3.5, share: 0.5 };
const OBSTRUCTING = { weight: 10, share: 0.7 };
const HARD_TO_HEAR = { belowQuality: 0.4, fromSilences: 6 };

/** Fewer in a row happen by chance in bad air. */
export const SILENCES_TO_BE_AWAY = 3;

/** One wrong tag in every third epoch gets there. The cap lets the flag clear within 30 epochs. */
const BAD_TAGS = { impersonatedFrom: 6, most: 24, fadePerEpoch: 0.95 };
const FLOOD_FADE_PER_EPOCH = 0.5;

/** Four epochs over its budget within about ten. The cap lets the flag clear within 30 epochs. */
const OVERDRAFTS = { floodingFrom: 3, most: 12, fadePerEpoch: 0.95 };

/** One stray cue is no neighbour. The sign outlasts the wrong tags that it explains. */
const STRANGE_CUES = { neighbourFrom: 2, most: 24, fadePerEpoch: 0.95 };

const WRONG_KEYS_FROM_CALLS = 3;
const FLOODING_FROM_CALLS = 40;
const FLOODED_FROM = 0.25;

interface Acts {
  all: number;
  against: number;
}

export interface Evidence {
  /** Results that it sent as a round's sender. */
  results: Acts;
  votes: Acts;
  /** Bit n is set if it rejected the last accepted result of node n that it judged. */
  rejectedSenders: number;
  linkQuality: number | null;
  /** Votes in a row in which it did not answer the first time. */
  absences: number;
  /** Epochs in a row in which it was asked for something and nothing came. */
  silences: number;
  badTags: number;
  /** Calls in its name with a wrong tag, since the last frame with a right one. */
  strangeCalls: number;
  /** Its sync requests, and its abstentions for a flood. Both fade. */
  calls: number;
  floods: number;
  /** @internal Epochs in which it asked for more than any honest board does. */
  overdrafts?: number;
  /** @internal Cues, orders and rests with its network's ID that this station did not send. */
  strangeCues?: number;
}

export function noEvidence(): Evidence {
  const none = (): Acts => ({ all: 0, against: 0 });
  return {
    results: none(),
    votes: none(),
    rejectedSenders: 0,
    linkQuality: null,
    absences: 0,
    silences: 0,
    badTags: 0,
    strangeCalls: 0,
    calls: 0,
    floods: 0,
  };
}

function note(acts: Acts, isAgainst: boolean): void {
  acts.all = acts.all * FADE + 1;
  acts.against = acts.against * FADE + (isAgainst ? 1 : 0);
}

export function noteAnswer(evidence: Evidence, wasHeard: boolean): void {
  evidence.linkQuality = (evidence.linkQuality ?? 1) * FADE + (wasHeard ? 1 - FADE : 0);
}

/** Once for each epoch in which the board went over its budget. */
export function noteOverdraft(evidence: Evidence): void {
  evidence.overdrafts = Math.min((evidence.overdrafts ?? 0) + 1, OVERDRAFTS.most);
}

export function noteStrangeCue(evidence: Evidence): void {
  evidence.strangeCues = Math.min((evidence.strangeCues ?? 0) + 1, STRANGE_CUES.most);
}

export function noteEpochEnd(evidence: Evidence): void {
  for (const acts of [evidence.results, evidence.votes]) {
    acts.all *= FADE_PER_EPOCH;
    acts.against *= FADE_PER_EPOCH;
  }
  evidence.badTags = Math.min(evidence.badTags, BAD_TAGS.most) * BAD_TAGS.fadePerEpoch;
  evidence.calls *= FLOOD_FADE_PER_EPOCH;
  evidence.floods *= FLOOD_FADE_PER_EPOCH;
  evidence.overdrafts &&= evidence.overdrafts * OVERDRAFTS.fadePerEpoch;
  evidence.strangeCues &&= evidence.strangeCues * STRANGE_CUES.fadePerEpoch;
}

/**
 * Holds one authentic turn against the result that the quorum accepted. Honest results lie within the tolerance of each
 * other, and a captured sender can put the accepted one a further tolerance away.
 */
export function judgeTurn(evidence: Evidence, turn: Turn, accepted: Proposal, rules: ElectionRules): void {
  const isWithin = (tolerances: number, value: number): boolean =>
    withinTolerance(value, accepted.value, tolerances * rules.tolerance);
  const senderBit = turn.proposal?.sender === accepted.sender ? 1 << accepted.sender : 0;
  if (turn.kind === 'result')
    note(turn.proposal ? evidence.votes : evidence.results, !isWithin(2, turn.value!));
  else if (turn.kind === 'agree') {
    note(evidence.votes, !isWithin(3, turn.proposal!.value));
    evidence.rejectedSenders &= ~senderBit;
  } else if (turn.kind === 'disagree' && senderBit) {
    // So an honest witness may rightly reject what T senders get accepted, but of T + 1 senders one is honest.
    evidence.rejectedSenders |= senderBit;
    if (countBits(evidence.rejectedSenders) > rules.threshold) note(evidence.votes, true);
  }
}

/** It was slow or silent in its last two votes. */
export function keepsFailing(evidence: Evidence): boolean {
  return evidence.absences >= 2;
}

export function suspicionOf({ results, votes }: Evidence): number {
  // One imagined good act keeps a single bad one from meaning certainty.
  return Math.max(results.against / (results.all + 1), votes.against / (votes.all + 1));
}

export function evidenceFlags(evidence: Evidence, wasEverHeard: boolean): Flag[] {
  const reaches = (acts: Acts, bar: typeof FORGING): boolean =>
    acts.against >= bar.weight && acts.against >= bar.share * acts.all;
  const flags: Flag[] = [];
  if (reaches(evidence.results, FORGING)) flags.push('forging');
  if (reaches(evidence.votes, OBSTRUCTING)) flags.push('obstructing');
  const isGone = evidence.silences >= HARD_TO_HEAR.fromSilences;
  // Anyone can call in its name, so that says nothing of a board that is heard under its right keys.
  if (evidence.strangeCalls >= WRONG_KEYS_FROM_CALLS && (isGone || (!wasEverHeard && evidence.silences > 0)))
    flags.push('wrong-keys');
  else if (isGone || (evidence.linkQuality ?? 1) < HARD_TO_HEAR.belowQuality) flags.push('hard-to-hear');
  if (evidence.badTags >= BAD_TAGS.impersonatedFrom)
    flags.push(
      (evidence.strangeCues ?? 0) >= STRANGE_CUES.neighbourFrom ? 'shared-network-id' : 'impersonated',
    );
  if (evidence.calls >= FLOODING_FROM_CALLS || (evidence.overdrafts ?? 0) >= OVERDRAFTS.floodingFrom)
    flags.push('flooding');
  if (evidence.floods >= FLOODED_FROM) flags.push('flooded');
  return flags;
}
