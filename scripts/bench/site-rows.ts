// Buildings drawn at random, from switching on. Each figure is the worst of all their zones or boards.
import { type Simulation, simulate } from '../../station/sim/simulate.js';
import { randomSite } from '../../station/sim/sites.js';
import { type Row, whole } from './row.js';

/** Shares leave out the first hour, in which every zone must have its first result. */
const JOINING_EPOCHS = 12;

const SEEDS = [1, 2, 3];
const ZONES = 4;

function worstRow(figure: string, values: number[], bound: '≥' | '≤', target: number): Row {
  const worst = bound === '≥' ? Math.min(...values) : Math.max(...values);
  return {
    figure: `${SEEDS.length} random sites: ${figure}`,
    target: `${bound} ${whole(target)}`,
    method: 'simulated',
    ours: values.map((value) => (value < 100 && value % 1 ? value.toFixed(1) : whole(value))).join(', '),
    isMet: bound === '≥' ? worst >= target : worst <= target,
  };
}

export async function siteRows(epochs: number): Promise<Row[]> {
  const runs: Simulation[] = [];
  for (const seed of SEEDS)
    runs.push(await simulate({ deployment: randomSite(seed, { zones: ZONES }), seed, epochs }));
  const firstResult = ({ results }: Simulation['zones'][0]): number =>
    results.findIndex((value) => value !== null) + 1 || Infinity;
  const percentOf = ({ results }: Simulation['zones'][0]): number =>
    (100 * results.slice(JOINING_EPOCHS).filter((value) => value !== null).length) /
    (epochs - JOINING_EPOCHS);
  return [
    worstRow(
      '% of epochs with a result',
      runs.map(({ zones }) => Math.min(...zones.map(percentOf))),
      '≥',
      99.5,
    ),
    worstRow(
      'epoch of the first result',
      runs.map(({ zones }) => Math.max(...zones.map(firstResult))),
      '≤',
      JOINING_EPOCHS,
    ),
    worstRow(
      'p95 in ms',
      runs.map(({ zones }) => Math.max(...zones.map(({ latencyMs }) => latencyMs.p95))),
      '≤',
      4000,
    ),
    worstRow(
      "fusion node's days",
      runs.map(({ batteryDays }) => batteryDays.fusion!),
      '≥',
      240,
    ),
    worstRow(
      "relay's days",
      runs.map(({ batteryDays }) => batteryDays.relay!),
      '≥',
      180,
    ),
  ];
}
