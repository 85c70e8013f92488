import { type Deployment, generationOf } from '../deployment/deployment.js';
import type { TrialReader } from './reader.js';
import { type EpochRange, resultUnit } from './rows.js';

/** A stretch of a trial whose epochs can be averaged, and set beside one prediction. */
export interface Phase {
  range: EpochRange;
  /** The settings that it ended with. */
  deployment: Deployment;
}

function whatSetsTheCost(deployment: Deployment): string {
  const { scheme, threshold, votes, order, prices, periodSeconds, attempts, reportEveryEpochs } = deployment;
  const boards = [deployment.fusion, deployment.sensors].map((nodes) =>
    nodes.map((node) => [node.name, generationOf(node), node.revoked]),
  );
  const measured = [resultUnit(deployment), deployment.measurement.quantity, deployment.rule.kind];
  return JSON.stringify([
    scheme,
    threshold,
    votes,
    order,
    prices,
    periodSeconds,
    attempts,
    reportEveryEpochs,
    boards,
    measured,
  ]);
}

/**
 * Oldest first, and cut to `within`. A new name for the network or a sensor's offset starts no new phase; a new scheme
 * or period does, and so does a board that is added, revoked or replaced.
 */
export function readPhases(reader: TrialReader, within: EpochRange = reader.wholeRange()): Phase[] {
  const { from, to } = within;
  const phases: Phase[] = [];
  for (const { firstEpoch, deployment } of reader.settings()) {
    if (firstEpoch === null || firstEpoch > to) continue;
    const last = phases.at(-1);
    if (last && whatSetsTheCost(last.deployment) === whatSetsTheCost(deployment)) {
      last.deployment = deployment;
    } else {
      if (last) last.range.to = firstEpoch - 1;
      phases.push({ range: { from: Math.max(from, firstEpoch), to }, deployment });
    }
  }
  return phases.filter(({ range }) => reader.verdicts(range, 1, 'oldest').length > 0);
}
