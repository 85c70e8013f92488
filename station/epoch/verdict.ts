import type { Clock } from '../common/clock.js';
import { hasSilentVotes } from '../deployment/deployment.js';
import { valueOfResult } from '../deployment/steps.js';
import { bookEpoch, bookReadings, bookVote, heardOverheadBits } from '../health/bookkeeping.js';
import { causeOf, distrustOf } from '../health/cause.js';
import type { Member } from '../health/member.js';
import type { Zone } from '../plan/plan.js';
import type { Downlink } from './downlink.js';
import type { Outcome, Step, Verdict } from './outcome.js';
import type { VoteResult } from './vote.js';

/** What all zones share in one epoch. */
export interface Stage {
  epoch: number;
  /** On the station's clock. */
  startMs: number;
  oneWayMs: number;
  clock: Clock;
  downlink: Downlink;
  unixMs(): number;
  isRadioUp(): boolean;
  /** Those who are revoked, which the fusion nodes have yet to learn. */
  distrusted: readonly Member[];
}

const distrustedIn = (zone: Zone, stage: Stage): Member[] =>
  zone.sensors.filter((sensor) => stage.distrusted.includes(sensor));

export function canVote(zone: Zone, stage: Stage): boolean {
  return stage.isRadioUp() && distrustedIn(zone, stage).length === 0;
}

function outcomeOf(vote: VoteResult, isRadioUp: boolean): Outcome {
  if (vote.accepted) return 'accepted';
  if (!isRadioUp) return 'radio-down';
  return vote.isComplete ? 'no-quorum' : 'deadline';
}

function verdictOf({ settings: deployment, fusion, layout }: Zone, vote: VoteResult, stage: Stage): Verdict {
  const sinceWindowMs = (atMs: number): number =>
    Math.max(0, Math.round(atMs - stage.startMs - layout.windowEndMs));
  const steps = vote.turns.map(({ atMs, node, kind, value }): Step => {
    const step = { atMs: sinceWindowMs(atMs), node, kind };
    return value === undefined ? step : { ...step, value: valueOfResult(deployment, value) };
  });
  return {
    epoch: stage.epoch,
    ...(fusion[0].zone !== undefined && { zone: deployment.name }),
    unixMs: Math.round(stage.unixMs()),
    scheme: deployment.scheme,
    votes: hasSilentVotes(deployment) ? 'silent' : 'explicit',
    ...(deployment.staging && { staged: true as const }),
    outcome: outcomeOf(vote, stage.isRadioUp()),
    value: vote.accepted && valueOfResult(deployment, vote.accepted.value),
    sender: vote.accepted && vote.accepted.sender,
    rounds: vote.rounds,
    polls: vote.polls,
    retries: vote.retries,
    latencyMs: sinceWindowMs(stage.clock.nowMs()),
    steps,
    heard: { overheadBits: heardOverheadBits(deployment, vote), airBits: vote.heardAirBits },
  };
}

/** Books the vote and the epoch. `relays` are those on the zone's last known routes. */
export function concludeVote(zone: Zone, vote: VoteResult, stage: Stage, relays: Member[]): Verdict {
  const { settings, members, fusion, sensors } = zone;
  const distrusted = distrustedIn(zone, stage);
  bookVote(settings, fusion, vote);
  const verdict = verdictOf(zone, vote, stage);
  if (stage.isRadioUp() && distrusted.length > 0)
    Object.assign(verdict, { outcome: 'no-quorum', cause: distrustOf(distrusted) });
  else if (!vote.accepted) verdict.cause = causeOf(zone, vote, verdict.outcome, relays);
  bookReadings(settings, sensors, verdict);
  bookEpoch(members, stage.isRadioUp());
  return verdict;
}
