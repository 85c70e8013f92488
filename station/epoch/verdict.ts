import { type Deployment, hasSilentVotes } from '../deployment/deployment.js';
import { valueOfResult } from '../deployment/steps.js';
import { heardOverheadBits } from './bookkeeping.js';
import type { Outcome, Step, Verdict } from './outcome.js';
import type { VoteResult } from './vote.js';

export interface Circumstances {
  epoch: number;
  unixMs: number;
  windowEndedAtMs: number;
  endedAtMs: number;
  isRadioUp: boolean;
  zone?: string;
}

function outcomeOf(vote: VoteResult, isRadioUp: boolean): Outcome {
  if (vote.accepted) return 'accepted';
  if (!isRadioUp) return 'radio-down';
  return vote.isComplete ? 'no-quorum' : 'deadline';
}

export function verdictOf(deployment: Deployment, vote: VoteResult, when: Circumstances): Verdict {
  const sinceWindowMs = (atMs: number): number => Math.round(atMs - when.windowEndedAtMs);
  const steps = vote.turns.map(({ atMs, node, kind, value }): Step => {
    const step = { atMs: sinceWindowMs(atMs), node, kind };
    return value === undefined ? step : { ...step, value: valueOfResult(deployment, value) };
  });
  return {
    epoch: when.epoch,
    ...(when.zone !== undefined && { zone: when.zone }),
    unixMs: Math.round(when.unixMs),
    scheme: deployment.scheme,
    votes: hasSilentVotes(deployment) ? 'silent' : 'explicit',
    ...(deployment.staging && { staged: true as const }),
    outcome: outcomeOf(vote, when.isRadioUp),
    value: vote.accepted && valueOfResult(deployment, vote.accepted.value),
    sender: vote.accepted && vote.accepted.sender,
    rounds: vote.rounds,
    polls: vote.polls,
    retries: vote.retries,
    latencyMs: sinceWindowMs(when.endedAtMs),
    steps,
    heard: { overheadBits: heardOverheadBits(deployment, vote), airBits: vote.heardAirBits },
  };
}
