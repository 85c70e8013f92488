// Both ledgers and the energy of each scheme on the virtual boards, at the paper's headline settings.
import { type Estimate, Sample, studentQuantile } from '../analysis/estimates.js';
import { exactCost } from '../analysis/exact.js';
import type { Deployment } from '../deployment/deployment.js';
import { type ChargeCause, chargeByCauseMah } from '../lab/index.js';
import type { Simulation } from '../sim/simulate.js';
import { boardDeployment, type Effort, runBoards } from './board-runs.js';
import { HEADLINE } from './paper-settings.js';

export const LEDGER_LOSS = 0.1;

/** The boards report sums and not single epochs, so the sampling error comes from independent runs. */
export const RUNS = 5;
const QUANTILE = studentQuantile(RUNS - 1);

export interface LedgerRow {
  label: string;
  /** Fits under a bar. */
  shortLabel: string;
  epochs: number;
  /** In the paper's model, with no loss. */
  exactOverheadBits: number;
  overheadBits: Estimate;
  airBits: Estimate;
  /** With the frames that keep time and the reports. */
  totalAirBits: Estimate;
  fusionDays: Estimate;
  sensorDays: Estimate;
  /** What the worst honest fusion node draws in an epoch. */
  chargeUah: Record<Exclude<ChargeCause, 'led' | 'buttonWatch'>, Estimate>;
}

export interface LedgerStudy {
  variant: LedgerRow;
  silent: LedgerRow;
  oneRound: LedgerRow;
  paperWitness: LedgerRow;
  witness: LedgerRow;
}

async function measure(
  label: string,
  shortLabel: string,
  deployment: Deployment,
  effort: Effort,
): Promise<LedgerRow> {
  const epochs = Math.ceil(effort.epochs / RUNS);
  const attack = { compromised: HEADLINE.compromised, pf: 0 };
  const runs: Simulation[] = [];
  for (let run = 0; run < RUNS; run++) {
    const seed = effort.seed * RUNS + run;
    runs.push(await runBoards({ label, deployment, ...attack, loss: LEDGER_LOSS, epochs, seed }, effort));
  }
  const across = (valueOf: (run: Simulation) => number | null): Estimate => {
    const sample = new Sample();
    for (const run of runs) sample.add(valueOf(run) ?? NaN);
    return sample.estimate(QUANTILE);
  };
  const charge = (cause: ChargeCause): Estimate =>
    across(({ worstUsage: { fusion } }) => fusion && (1000 * chargeByCauseMah(fusion)[cause]) / epochs);
  const { scheme, prices } = deployment;
  return {
    label,
    shortLabel,
    epochs: epochs * RUNS,
    exactOverheadBits: exactCost({ scheme, ...HEADLINE, ...attack, prices }).overheadBits,
    overheadBits: across((run) => run.perEpoch.overheadBits),
    airBits: across((run) => run.perEpoch.airBits),
    totalAirBits: across((run) => run.perEpoch.totalAirBits),
    fusionDays: across((run) => run.batteryDays.fusion),
    sensorDays: across((run) => run.batteryDays.sensor),
    chargeUah: {
      scanning: charge('scanning'),
      cpu: charge('cpu'),
      idle: charge('idle'),
      advertising: charge('advertising'),
    },
  };
}

export async function studyLedgers(effort: Effort): Promise<LedgerStudy> {
  return {
    variant: await measure('Variant-round', 'Variant', boardDeployment('variant', 'explicit'), effort),
    silent: await measure(
      'Variant-round, silent votes (unsafe)',
      'Silent',
      boardDeployment('variant', 'silent'),
      effort,
    ),
    oneRound: await measure('One-round', 'One-round', boardDeployment('one-round', 'explicit'), effort),
    paperWitness: await measure(
      'Witness-based, 4-bit MACs',
      'Witness 4',
      boardDeployment('witness', 'explicit', 4),
      effort,
    ),
    witness: await measure(
      'Witness-based, 32-bit MACs',
      'Witness 32',
      boardDeployment('witness', 'explicit', 32),
      effort,
    ),
  };
}
