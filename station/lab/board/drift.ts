import type { Random } from '../../common/random.js';
import { TICKS_PER_SECOND } from '../engines/engine.js';

/** How fast a board's clock runs at a time on the timeline, in ppm. It is also asked about the future. */
export type Drift = (atMs: number) => number;

/** Nordic's rating of the nRF52's RC oscillator. */
export const MAX_DRIFT_PPM = 500;
export const TICK_MS: number = 1000 / TICKS_PER_SECOND;

const DAY_MS = 86_400_000;
const DAILY_SWING_C = 10;
const MAX_PPM_PER_C = 5;
/** Drift is taken as constant for this long. */
const SEGMENT_MS = 30_000;

/** The default: an offset of its own, plus a slope of its own times a temperature that swings daily. */
export function temperatureDrift(random: Random): Drift {
  const within = (limit: number): number => (2 * random() - 1) * limit;
  const swingPpm = within(MAX_PPM_PER_C) * DAILY_SWING_C;
  const offsetPpm = within(MAX_DRIFT_PPM - Math.abs(swingPpm));
  const phase = within(Math.PI);
  return (atMs) => offsetPpm + swingPpm * Math.sin(phase + (2 * Math.PI * atMs) / DAY_MS);
}

/** A board's own time, which starts from zero at `startMs` on the timeline. */
export class DriftingClock {
  private segmentLocalMs = 0;
  private rate: number;

  constructor(
    private readonly drift: Drift,
    private segmentStartMs: number,
  ) {
    this.rate = this.rateFrom(segmentStartMs);
  }

  /** In whole ticks. `atMs` never goes back. */
  localMs(atMs: number): number {
    return Math.floor(this.exactMs(atMs) / TICK_MS) * TICK_MS;
  }

  exactMs(atMs: number): number {
    while (atMs >= this.segmentStartMs + SEGMENT_MS) {
      this.segmentLocalMs += SEGMENT_MS * this.rate;
      this.segmentStartMs += SEGMENT_MS;
      this.rate = this.rateFrom(this.segmentStartMs);
    }
    return this.segmentLocalMs + (atMs - this.segmentStartMs) * this.rate;
  }

  /** For looking ahead without moving this clock on. */
  copy(): DriftingClock {
    return Object.assign(new DriftingClock(this.drift, this.segmentStartMs), this);
  }

  /** When, on the timeline, this clock will read `localMs`. Past a month the last rate is taken to hold. */
  timelineMs(localMs: number): number {
    let { segmentStartMs: startMs, rate } = this;
    let remainingMs = localMs - this.segmentLocalMs;
    while (remainingMs > SEGMENT_MS * rate && startMs < this.segmentStartMs + 30 * DAY_MS) {
      remainingMs -= SEGMENT_MS * rate;
      startMs += SEGMENT_MS;
      rate = this.rateFrom(startMs);
    }
    return startMs + remainingMs / rate;
  }

  private rateFrom(startMs: number): number {
    return 1 + this.drift(startMs + SEGMENT_MS / 2) / 1e6;
  }
}
