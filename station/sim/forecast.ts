// What `init` expects of a new network. It is the very run that `sim` makes with `simFlags`, so the two agree.
import { type Deployment, allNodes } from '../deployment/deployment.js';
import { DEFAULT_EPOCHS, simulate } from './simulate.js';

export const FORECAST_LOSS = 0.1;

/** Boards times epochs. A network of over 40 boards gets a shorter run, so that nobody waits for long. */
const MAX_BOARD_EPOCHS = 4000;

type Days = { fusion: number; sensor: number };

export interface Forecast {
  /** Simulated: the worst node of each role on 220 mAh, at `FORECAST_LOSS` with no node captured. */
  batteryDays: Days;
  /** The same on what a cell really gives. */
  expectedDays?: Days;
  shortestPeriodSeconds: number;
}

function epochsFor(deployment: Deployment): number {
  return Math.min(DEFAULT_EPOCHS, Math.floor(MAX_BOARD_EPOCHS / allNodes(deployment).length));
}

export function simFlags(deployment: Deployment): string {
  const epochs = epochsFor(deployment);
  return `--loss ${FORECAST_LOSS}${epochs < DEFAULT_EPOCHS ? ` --epochs ${epochs}` : ''}`;
}

export async function forecast(deployment: Deployment): Promise<Forecast> {
  const run = await simulate({ deployment, epochs: epochsFor(deployment), loss: FORECAST_LOSS });
  const daysOf = (days: typeof run.expectedDays): Days => ({
    fusion: days?.fusion ?? NaN,
    sensor: days?.sensor ?? NaN,
  });
  return {
    batteryDays: daysOf(run.batteryDays),
    expectedDays: daysOf(run.expectedDays),
    shortestPeriodSeconds: run.shortestPeriodSeconds,
  };
}
