// Maps a bridge's clock to the station's.
//
// A bridge stamps its answer after the ping left and before the answer came, which bounds the offset between the
// two clocks on both sides. Old bounds loosen as the clocks drift, and the tightest ones hold. So a slow exchange
// moves nothing, and jitter on the link stays out of the time that nodes are told. Bounds from a minute or two
// apart limit the drift in turn, so that they need loosen only a little.

/** The oscillator's 500 ppm, the 549 that Espruino 2v22 adds, and the host's own. */
const MAX_DRIFT = 1200e-6;
/** How far temperature may move the drift from its recent mean. */
const WANDER = 50e-6;
const BASELINE_MS = 60_000;
/** Stamps are rounded to whole milliseconds. */
const ROUNDING_MS = 0.5;

/** On the station's time less the bridge's, as they were at a time of the station's. */
interface Bounds {
  minMs: number;
  maxMs: number;
  atMs: number;
}

export class BridgeClock {
  private offset: Bounds = { minMs: -Infinity, maxMs: Infinity, atMs: 0 };
  /** Two at most, `BASELINE_MS` apart, the older first. */
  private earlier: Bounds[] = [];
  /** How fast the offset may be growing. */
  private drift = { min: -MAX_DRIFT, max: MAX_DRIFT };

  /** One ping: when it left and when its answer came on the station's clock, and the answer's stamp. */
  learn(sentAtMs: number, stampMs: number, answeredAtMs: number): void {
    const { offset, drift } = this;
    const passedMs = answeredAtMs - offset.atMs;
    const slackMs = ROUNDING_MS + (answeredAtMs - sentAtMs) * MAX_DRIFT;
    const [minMs, maxMs] = [sentAtMs - stampMs - slackMs, answeredAtMs - stampMs + slackMs];
    this.offset = {
      minMs: Math.max(offset.minMs + passedMs * drift.min, minMs),
      maxMs: Math.min(offset.maxMs + passedMs * drift.max, maxMs),
      atMs: answeredAtMs,
    };
    // Bounds that contradict each other mean that one of the clocks has jumped.
    if (this.offset.minMs > this.offset.maxMs) {
      this.offset = { minMs, maxMs, atMs: answeredAtMs };
      this.earlier = [];
    }
    this.learnDrift();
  }

  /** Call `learn` first. */
  stationTimeOf(stampMs: number): number {
    const { offset, drift } = this;
    const roughMs = stampMs + (offset.minMs + offset.maxMs) / 2;
    return roughMs + ((roughMs - offset.atMs) * (drift.min + drift.max)) / 2;
  }

  private learnDrift(): void {
    const { offset } = this;
    const newest = this.earlier.at(-1);
    if (!newest || offset.atMs - newest.atMs >= BASELINE_MS)
      this.earlier = [...this.earlier.slice(-1), offset];
    const [oldest] = this.earlier;
    const spanMs = offset.atMs - oldest.atMs;
    this.drift = { min: -MAX_DRIFT, max: MAX_DRIFT };
    if (spanMs <= 0) return;
    this.drift.min = Math.max(-MAX_DRIFT, (offset.minMs - oldest.maxMs) / spanMs - WANDER);
    this.drift.max = Math.min(MAX_DRIFT, (offset.maxMs - oldest.minMs) / spanMs + WANDER);
  }
}
