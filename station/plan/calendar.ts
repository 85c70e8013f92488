import type { Schedule } from '../../shared/schedule.js';
import type { Deployment } from '../deployment/deployment.js';
import { shortestPeriodMsOf } from '../deployment/site-shape.js';

/** Spreads networks' IDs evenly over the period, however close the IDs are. */
const GOLDEN_RATIO_FRACTION = 0.6180339887;

/** Epochs on the station's monotonic clock, which the wall clock cannot disturb once they have begun. */
export class Calendar {
  constructor(
    /** The times of the first zone. */
    readonly schedule: Schedule,
    readonly periodMs: number,
    private readonly firstEpoch: number,
    private readonly firstStartMs: number,
  ) {}

  startMs(epoch: number): number {
    return this.firstStartMs + (epoch - this.firstEpoch) * this.periodMs;
  }

  /** The first epoch, of those that are a multiple of `step`, that has not yet reached `intoEpochMs` at `atMs`. */
  nextBefore(intoEpochMs: number, atMs: number, step = 1): number {
    const passed = Math.floor((atMs - intoEpochMs - this.firstStartMs) / this.periodMs) + 1;
    return Math.ceil((this.firstEpoch + Math.max(0, passed)) / step) * step;
  }
}

/**
 * How long until the first epoch. Epochs keep their place on the wall clock, so after a restart the nodes wake at
 * the right time and no further epoch is lost. `anchorUnixMs`, the start of any epoch, overrides the usual place.
 */
export function msUntilNextEpoch(deployment: Deployment, unixMs: number, anchorUnixMs?: number): number {
  const periodMs = shortestPeriodMsOf(deployment);
  const phaseMs = anchorUnixMs ?? ((deployment.networkId * GOLDEN_RATIO_FRACTION) % 1) * periodMs;
  return periodMs - ((((unixMs - phaseMs) % periodMs) + periodMs) % periodMs);
}
