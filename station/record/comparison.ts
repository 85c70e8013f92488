// What the theory predicts for a trial's network, and for the witness-based scheme in its place.
import { costOf, type Settings } from '../analysis/cost.js';
import { exactTally, withoutRoundingNoise } from '../analysis/exact.js';
import { checkQuorum } from '../common/quorum.js';
import type { Deployment } from '../deployment/deployment.js';
import { marginsOf } from '../deployment/margins.js';
import type { NodeStatus } from '../epoch/outcome.js';
import { estimateAirBits } from './air-estimate.js';
import { nodesAt } from './node-samples.js';
import type { TrialReader } from './reader.js';
import type { Comparison, Cost } from './rows.js';

/** A record cannot know these. Unset, C is the number of suspects and Pf is 0. */
export interface Adversary {
  compromised?: number;
  pf?: number;
}

/** The page asks after every verdict, and a large network's walk is too slow to repeat that often. */
const predictions = new Map<string, Cost>();

export function predict(settings: Settings, votes: Deployment['votes']): Cost {
  const key = JSON.stringify([settings, votes]);
  if (!predictions.has(key)) {
    const tally = exactTally(settings);
    const { overheadBits, rounds, polls } = withoutRoundingNoise(costOf(tally, settings.prices));
    predictions.set(key, { overheadBits, airBits: estimateAirBits(tally, settings, votes), rounds, polls });
  }
  return predictions.get(key)!;
}

function playsTheRogue({ role, revoked, flags }: NodeStatus): boolean {
  return role === 'fusion' && !revoked && flags.some((flag) => flag === 'forging' || flag === 'obstructing');
}

/** As things stood at `epoch`. */
export function compare(reader: TrialReader, epoch: number, adversary: Adversary = {}): Comparison {
  const deployment = reader.deploymentAt(epoch);
  const { scheme, threshold, prices, votes } = deployment;
  const assumed = {
    fusion: marginsOf(deployment).fusionLeft,
    threshold,
    compromised: adversary.compromised ?? nodesAt(reader, epoch).filter(playsTheRogue).length,
    pf: adversary.pf ?? 0,
    macBits: prices.macBits,
  };
  const boards = reader.ledgersAt(epoch);
  if (assumed.fusion <= threshold) return { assumed, boards, predicted: null };
  checkQuorum(assumed);
  const predicted = {
    scheme: predict({ ...assumed, scheme, prices }, votes),
    witness: predict({ ...assumed, scheme: 'witness', prices }, votes),
  };
  return { assumed, boards, predicted };
}
