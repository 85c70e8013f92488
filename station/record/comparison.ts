// What the theory predicts for a trial's network, and for the witness-based scheme in its place.
import { costOf, type Settings } from '../analysis/cost.js';
import { exactTally, withoutRoundingNoise } from '../analysis/exact.js';
import { checkQuorum } from '../common/quorum.js';
import type { Deployment } from '../deployment/deployment.js';
import { marginsOf } from '../deployment/margins.js';
import type { Flag } from '../epoch/outcome.js';
import { estimateAirBits } from './air-estimate.js';
import { boardCosts } from './board-costs.js';
import { nodesAt } from './node-samples.js';
import type { TrialReader } from './reader.js';
import type { Comparison, Cost, EpochRange } from './rows.js';
import { readSpending, type Spending } from './spending.js';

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

const ROGUE_FLAGS: Flag[] = ['forging', 'obstructing'];
const SUSPECT_FLAGS: Flag[] = [...ROGUE_FLAGS, 'impossible-report'];

/** For a range within one phase. A node that was a suspect at any time in it is one for all of it. */
export async function compare(
  reader: TrialReader,
  range: EpochRange,
  adversary: Adversary = {},
): Promise<Comparison> {
  const deployment = reader.deploymentAt(range.to);
  const spendings = await readSpending(reader, range, 'fusion');
  const inService = nodesAt(reader, range.to)
    .filter(({ role, revoked }) => role === 'fusion' && !revoked)
    .map(({ index, name, flags, lastHeardUnixMs }): [number, Spending] => {
      const spending = spendings.get(name) ?? { spans: [], spent: {}, flags: [], lastHeardUnixMs };
      return [index, { ...spending, flags: new Set([...flags, ...spending.flags]) }];
    });
  const flagged = (among: Flag[]): [number, Spending][] =>
    inService.filter(([, { flags }]) => among.some((flag) => flags.has(flag)));
  const { scheme, threshold, prices, votes } = deployment;
  const assumed = {
    fusion: marginsOf(deployment).fusionLeft,
    threshold,
    compromised: adversary.compromised ?? flagged(ROGUE_FLAGS).length,
    pf: adversary.pf ?? 0,
    macBits: prices.macBits,
  };
  const suspects = flagged(SUSPECT_FLAGS);
  const boards = await boardCosts(
    reader,
    range,
    new Map(inService.filter((node) => !suspects.includes(node))),
  );
  if (assumed.fusion <= threshold) return { assumed, boards, predicted: null };
  checkQuorum(assumed);
  const predicted = {
    scheme: predict({ ...assumed, scheme, prices }, votes),
    witness: predict({ ...assumed, scheme: 'witness', prices }, votes),
  };
  return { assumed, boards, predicted };
}
