// Everything a board counts, from its boot. Reports carry the low bits, and the station takes differences.
import type { HealthFields, TallyFields } from '../frames/types.js';

export type Counters = TallyFields & HealthFields & { forwardedFrames: number };

export function createCounters(): Counters {
  // A board finds a property by walking the object, so the busiest come first.
  return {
    cpuMs: 0,
    listenMs: 0,
    forwardedFrames: 0,
    frames: 0,
    frameBytes: 0,
    results: 0,
    agrees: 0,
    disagrees: 0,
    macs: 0,
    retries: 0,
    boot: 0,
    batteryPercent: 0,
    syncFrames: 0,
    reportFrames: 0,
    faults: 0,
    badTags: 0,
  };
}
