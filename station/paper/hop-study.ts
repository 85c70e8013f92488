// One zone at the end of ever longer chains of relays.
import { ADVERT_HEADER_BYTES, airBits } from '../../shared/advert.js';
import { MAX_HOPS } from '../../shared/limits.js';
import type { SchemeName } from '../../shared/schemes/election.js';
import { SCHEME_TITLES } from '../analysis/describe.js';
import { type Estimate, meanEstimate } from '../analysis/estimates.js';
import type { Role } from '../deployment/deployment.js';
import { type Usage, batteryDays, usageBetween } from '../lab/index.js';
import type { VirtualNetwork } from '../sim/network.js';
import { chainSite } from '../sim/sites.js';
import { type Effort, runBoards } from './board-runs.js';
import { range } from './paper-settings.js';

export const HOP_SCHEMES: SchemeName[] = ['variant', 'witness'];
/** Smaller than the paper's network, as a room's is. The cost of finding routes grows with the square of its size. */
export const HOP_ZONE = { fusion: 5, threshold: 2, sensors: 3 };
export const HOP_CAPTURED = 1;

/** Boards join and routes form in these, so they are left out. */
export const SETTLING_EPOCHS = 16;

const FEWEST_RUNS = 2;

interface HopRun {
  epochs: number;
  correct: number;
  /** From the honest fusion nodes' counters, for each epoch that had a result. */
  overheadBits: number;
  /** All that honest fusion nodes and relays put on the air in an epoch, forwarded frames included. */
  airBits: number;
  medianDelayMs: number;
  /** The worst honest board of the role. One hop has no relay. */
  fusionDays: number;
  relayDays: number | null;
}

export type HopFigure = Exclude<keyof HopRun, 'epochs' | 'correct'>;

/** Means over independent runs. Epochs are summed. */
export interface HopRow extends Pick<HopRun, 'epochs' | 'correct'>, Record<HopFigure, Estimate | null> {
  scheme: SchemeName;
  hops: number;
  runs: number;
}

/** Reads what the honest fusion nodes and the relays spend from now on. */
function startMeter(network: VirtualNetwork): () => Pick<HopRun, 'airBits' | 'fusionDays' | 'relayDays'> {
  const nodes = [...network.honest('fusion'), ...network.honest('relay')];
  const atStart = new Map<string, Usage>(nodes.map(({ board }) => [board.name, { ...board.usage() }]));
  let bits = 0;
  network.air.watch(({ sender, advert }) => {
    if (atStart.has(sender)) bits += airBits(1, advert.length - ADVERT_HEADER_BYTES);
  });
  const daysOf = (role: Role): number[] =>
    network
      .honest(role)
      .map(({ board }) => batteryDays(usageBetween(atStart.get(board.name)!, board.usage())));
  return () => ({
    airBits: bits,
    fusionDays: Math.min(...daysOf('fusion')),
    relayDays: daysOf('relay').length > 0 ? Math.min(...daysOf('relay')) : null,
  });
}

/** One whole round of reports, so that each run bears the same share of them. */
async function runOnce(scheme: SchemeName, hops: number, seed: number, effort: Effort): Promise<HopRun> {
  const site = chainSite(hops, { scheme, ...HOP_ZONE });
  const epochs = site.deployment.reportEveryEpochs;
  const delaysMs: number[] = [];
  let [verdicts, correct] = [0, 0];
  let network: VirtualNetwork;
  let readMeter: ReturnType<typeof startMeter>;
  let spent!: ReturnType<typeof readMeter>;
  const run = await runBoards(
    {
      ...site,
      label: `${SCHEME_TITLES[scheme]} over ${hops} hops`,
      ...{ compromised: HOP_CAPTURED, pf: 0, loss: 0, seed },
      epochs: SETTLING_EPOCHS + epochs,
      onStart: (started) => (network = started),
      onEpoch({ verdict }, judgement) {
        if (++verdicts === SETTLING_EPOCHS) readMeter = startMeter(network);
        if (verdicts <= SETTLING_EPOCHS) return;
        delaysMs.push(verdict.latencyMs);
        if (judgement === 'correct') correct++;
        if (delaysMs.length === epochs) spent = readMeter();
      },
    },
    effort,
  );
  return {
    ...{ epochs, correct, ...spent },
    overheadBits: (run.perEpoch.overheadBits * run.epochs) / Math.max(1, run.epochs - run.noResult),
    airBits: spent.airBits / epochs,
    medianDelayMs: delaysMs.sort((one, other) => one - other)[epochs >> 1],
  };
}

async function measure(scheme: SchemeName, hops: number, effort: Effort): Promise<HopRow> {
  const runs: HopRun[] = [];
  const total = (name: 'epochs' | 'correct'): number => runs.reduce((sum, run) => sum + run[name], 0);
  while (runs.length < FEWEST_RUNS || total('epochs') < effort.epochs / 6)
    runs.push(await runOnce(scheme, hops, effort.seed + runs.length, effort));
  const meanOf = (figure: HopFigure): Estimate | null =>
    meanEstimate(runs.flatMap((run) => run[figure] ?? []));
  return {
    ...{ scheme, hops, runs: runs.length, epochs: total('epochs'), correct: total('correct') },
    ...{
      overheadBits: meanOf('overheadBits'),
      airBits: meanOf('airBits'),
      medianDelayMs: meanOf('medianDelayMs'),
    },
    ...{ fusionDays: meanOf('fusionDays'), relayDays: meanOf('relayDays') },
  };
}

export async function studyHops(effort: Effort): Promise<HopRow[]> {
  const rows: HopRow[] = [];
  for (const scheme of HOP_SCHEMES)
    for (const hops of range(1, MAX_HOPS)) rows.push(await measure(scheme, hops, effort));
  return rows;
}
