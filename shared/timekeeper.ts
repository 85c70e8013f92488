// Turns the station's time into a board's, learns how fast the board's clock runs, and knows how wrong it may be.

/** Nordic rates the RC oscillator at 500 ppm, and Espruino 2v22 runs 549 ppm fast. This leaves a margin over either. */
const FIRST_DOUBT = 650e-6;

/** How far temperature may move the drift between two samples: at once, and for each millisecond between them. */
const WANDER = 7e-6;
const WANDER_PER_MS = 8e-12;

/** A new sample never counts for less against the forecast. */
const LEAST_TRUST = 0.6;

export interface Clock {
  /** The last sample: the board's clock at a moment of an epoch, and how far out that may be. Without one that is 0. */
  localMs: number;
  epoch: number;
  intoEpochMs: number;
  noiseMs: number;
  periodMs: number;
  /** The board's milliseconds for one of the station's, and how far out that may be. */
  rate: number;
  doubt: number;
}

export function newClock(): Clock {
  return { localMs: 0, epoch: 0, intoEpochMs: 0, noiseMs: 0, periodMs: 0, rate: 1, doubt: FIRST_DOUBT };
}

/** What the board's clock reads at `intoEpochMs` of `epoch`. */
export function clockAt(clock: Clock, epoch: number, intoEpochMs: number): number {
  // Epoch numbers wrap at 32 bits, and so does their difference.
  return (
    clock.localMs +
    (((epoch - clock.epoch) | 0) * clock.periodMs + intoEpochMs - clock.intoEpochMs) * clock.rate
  );
}

/** How far out that may be, when the board's clock reads `atLocalMs`. */
export function errorAt(clock: Clock, atLocalMs: number): number {
  return clock.noiseMs + clock.doubt * (atLocalMs - clock.localMs);
}

/** When cues keep failing to come at their time, the clock may be to blame. */
export function doubtMore(clock: Clock): void {
  clock.doubt = Math.min(2 * clock.doubt, FIRST_DOUBT);
}

/** A Kalman filter for the rate alone. The doubt and the noise are bounds, which combine as deviations do. */
export function learnTime(
  clock: Clock,
  epoch: number,
  intoEpochMs: number,
  atLocalMs: number,
  noiseMs: number,
): void {
  const spanMs = atLocalMs - clock.localMs;
  const change = (atLocalMs - clockAt(clock, epoch, intoEpochMs)) / spanMs;
  const noise = (clock.noiseMs + noiseMs) / spanMs;
  const excess = Math.abs(change) - noise;
  clock.localMs = atLocalMs;
  if (clock.noiseMs && spanMs > 0 && excess < 2 * FIRST_DOUBT) {
    const variance = excess > clock.doubt ? excess * excess : clock.doubt * clock.doubt;
    const trust = variance / (variance + noise * noise);
    const wander = WANDER + WANDER_PER_MS * spanMs;
    // Whoever forwards cues could otherwise teach it a rate that no oscillator has, and from which it never recovers.
    clock.rate = Math.max(1 - FIRST_DOUBT, Math.min(clock.rate + trust * change, 1 + FIRST_DOUBT));
    clock.doubt = Math.min(Math.sqrt((1 - trust) * variance + wander * wander), FIRST_DOUBT);
    if (noiseMs === clock.noiseMs) clock.localMs -= (1 - Math.max(trust, LEAST_TRUST)) * change * spanMs;
  }
  clock.epoch = epoch;
  clock.intoEpochMs = intoEpochMs;
  clock.noiseMs = noiseMs;
}
