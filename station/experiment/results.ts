// Each cell's means and intervals, beside the exact analysis.
import { type Estimate, meanEstimate } from '../analysis/estimates.js';
import { predict } from '../record/comparison.js';
import type { Cost } from '../record/rows.js';
import type { Observation } from './block.js';
import type { Cell } from './design.js';
import { blocksOf, type Experiment } from './notebook.js';

export const MEASURES = {
  overheadBits: 'Overhead (bits)',
  airBits: 'On the air (bits)',
  rounds: 'Rounds',
  polls: 'Polls',
  latencyMs: 'Delay (ms)',
  listenMs: 'Listening (ms)',
  cpuMs: 'Processor (ms)',
};
export type Measure = keyof typeof MEASURES;
const MEASURE_NAMES = Object.keys(MEASURES) as Measure[];

export interface CellResult extends Cell {
  epochs: number;
  accepted: number;
  /** Of those accepted, the results that a rogue sent. */
  forged: number;
  /** Null until two epochs have the figure. */
  measured: Record<Measure, Estimate | null>;
  exact: Omit<Cost, 'airBits'>;
  /** From the exact counts and the sizes of the frames, for one hop. */
  estimated: Pick<Cost, 'airBits'>;
}

/** Rounded, so that a cost that never varies equals its exact value to the last digit. */
function estimateOf(observations: Observation[], measure: Measure): Estimate | null {
  const estimate = meanEstimate(observations.flatMap((each) => each[measure] ?? []));
  const round = (value: number): number => Number(value.toFixed(9));
  return estimate && { mean: round(estimate.mean), low: round(estimate.low), high: round(estimate.high) };
}

/** Of the first `limit` epochs in the cell. */
export function resultOf(experiment: Experiment, cell: Cell, limit = Infinity): CellResult {
  const observations = blocksOf(experiment, cell)
    .flatMap((block) => block.observations)
    .slice(0, limit);
  const { fusion, threshold, prices, votes } = experiment.conditions;
  const { airBits, ...exact } = predict({ ...cell, fusion, threshold, prices }, votes);
  const measured = MEASURE_NAMES.map((measure) => [measure, estimateOf(observations, measure)]);
  return {
    ...cell,
    epochs: observations.length,
    accepted: observations.filter(({ outcome }) => outcome === 'accepted').length,
    forged: observations.filter(({ isForged }) => isForged).length,
    measured: Object.fromEntries(measured) as CellResult['measured'],
    exact,
    estimated: { airBits },
  };
}

/** Undefined where the analysis says nothing. */
export function exactOf({ exact }: CellResult, measure: Measure): number | undefined {
  return (exact as Partial<Record<Measure, number>>)[measure];
}
